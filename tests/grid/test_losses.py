"""The table of losses against outside results, the oracle, and a loop of separate fits."""

import csv
import warnings

import numpy as np
import pytest

from hard_cases import EPSILON
from helpers import assert_close, reference, shared_data, sine
from oracle import Oracle
from ssakit import MSSA, SSA, grid_search
from ssakit.datasets import employment_us
from ssakit.errors import ExplosiveForecastWarning, InputError

METHODS = ["recurrent", "vector"]
LAYOUTS = ["horizontal", "vertical"]


def noisy(n, seed):
    rng = np.random.default_rng(seed)
    return 5 + 2 * sine(n, 12) + np.cumsum(rng.normal(size=n)) / 3 + rng.normal(size=n)


def loop_rmse(forecast, series, lead, test_size, horizons):
    """Refit at each origin; `forecast(known, steps)` gives the target's next values."""
    y = series[0]
    errors = {h: [] for h in horizons}
    for t in range(len(y) - test_size, len(y)):
        ahead = forecast([y[:t], *(s[: t + lead] for s in series[1:])], max(horizons))
        for h in horizons:
            if t + h <= len(y):
                errors[h].append(y[t + h - 1] - ahead[h - 1])
    return np.array([np.sqrt(np.mean(np.square(errors[h]))) for h in horizons])


def separate_fit(window, rank, method, layout):
    def forecast(known, steps):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ExplosiveForecastWarning)
                warnings.filterwarnings("ignore", "the last third of the data gives weights")
                if len(known) == 1:
                    return (
                        SSA(known[0], window=window).forecast(steps, rank=rank, method=method).mean
                    )
                model = MSSA(known, window=window, layout=layout)
                return model.forecast(steps, rank=rank, method=method).mean[:, 0]
        except InputError:
            return np.full(steps, np.nan)

    return forecast


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "case", reference("grid")["cases"], ids=lambda c: f"{c['name']} {c['layout']}"
)
def test_matches_rssa(case, method):
    keys = ("support", "lead", "layout", "windows", "max_rank", "test_size", "horizons")
    grid = grid_search(case["series"], method=method, **{key: case[key] for key in keys})
    np.testing.assert_allclose(grid.loss, np.array(case[method], float), rtol=1e-8)


def test_german_chemicals_land_near_the_published_figures():
    with shared_data("production_de.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["date"][:7] <= "2014-02"]
    grid = grid_search([float(row["chemicals"]) for row in rows if row["chemicals"]])
    best = [grid.best(h).loss for h in (1, 3, 6, 12)]
    np.testing.assert_allclose(best, [2.82, 3.09, 3.43, 2.26], atol=0.006)


@pytest.mark.parametrize("method", [*METHODS, "weighted"])
@pytest.mark.parametrize(
    ("supports", "layout", "lead"),
    [(0, "horizontal", 0)]
    + [(count, layout, lead) for count, lead in [(1, 0), (1, 3), (2, -2)] for layout in LAYOUTS],
)
def test_a_cell_equals_a_loop_of_separate_fits(supports, layout, lead, method):
    series = [noisy(36, 0), *(noisy(36 + lead, 1 + k) for k in range(supports))]
    options = {"lead": lead, "test_size": 5, "horizons": (1, 4)}
    # The longest window exceeds K.
    grid = grid_search(
        series[0],
        support=series[1:] or None,
        windows=[2, 7, 22],
        layout=layout,
        method=method,
        **options,
    )
    compared = 0
    for i, window in enumerate(grid.windows):
        for j, rank in enumerate(grid.ranks):
            expected = loop_rmse(separate_fit(window, rank, method, layout), series, **options)
            np.testing.assert_array_equal(np.isnan(grid.loss[i, j]), np.isnan(expected))
            # Where one rounding error moves the loss, no method has eight digits of it.
            nudged = [y * (1 + EPSILON * np.cos(np.arange(len(y)) ** 2)) for y in series]
            moved = loop_rmse(separate_fit(window, rank, method, layout), nudged, **options)
            if np.allclose(moved, expected, rtol=1e-10, atol=0):
                np.testing.assert_allclose(grid.loss[i, j], expected, rtol=1e-8)
                compared += 1
    assert compared >= 12


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("y", "window", "ranks"),
    [
        (np.arange(50.0) + sine(50, 7), 13, [1, 4, 5, 12]),
        (2 * sine(125, 12) + sine(125, 5), 60, [2, 4, 30, 59]),
        (sine(125, 12) + sine(125, 5), 60, [4]),
        (np.tile(np.arange(5.0), 8), 10, [1, 3, 5]),
        (np.full(30, 7.0), 10, [1, 9]),
        (1.03 ** np.arange(40) + sine(40, 6), 26, [1, 3]),
    ],
    ids=["noise-free", "tied pairs", "four tied", "periodic", "constant", "L > K"],
)
def test_degenerate_series_equal_a_loop_of_separate_fits(y, window, ranks, method):
    options = {"test_size": 8, "horizons": (1, 5)}
    grid = grid_search(y, windows=[window], method=method, **options)
    for rank in ranks:
        expected = loop_rmse(separate_fit(window, rank, method, None), [y], 0, **options)
        np.testing.assert_allclose(grid.loss[0, rank - 1], expected, rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_high_ranks_of_long_windows_match_the_oracle(layout, method):
    series = [noisy(200, 5), noisy(200, 6)]
    window = 75 if layout == "horizontal" else 37
    options = {"test_size": 4, "horizons": (1, 3)}
    grid = grid_search(
        series[0], support=series[1], windows=[window], layout=layout, method=method, **options
    )
    for rank in (1, 8, 9, 31, 48, 56, 57, 64, 65, 70):

        def forecast(known, steps, rank=rank):
            return Oracle(known, window, layout).forecast(steps, rank, method)[:, 0]

        expected = loop_rmse(forecast, series, 0, **options)
        np.testing.assert_allclose(grid.loss[0, rank - 1], expected, rtol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("supports", "window"), [(0, 15), (0, 53), (0, 54), (0, 81), (0, 113), (0, 130), (1, 59)]
)
def test_every_route_of_a_window_matches_the_oracle_far_ahead(supports, window, method):
    """The windows lie on both sides of where the FFT starts and the vector leaps grow longer."""
    series, steps = [noisy(330, seed) for seed in range(1 + supports)], [1, 2, 3, 4, 5, 37]
    options = {"support": series[1:] or None, "layout": "vertical", "method": method}
    grid = grid_search(series[0], windows=window, horizons=steps, test_size=37, **options)
    oracles = [Oracle([y[:t] for y in series], window, "vertical") for t in range(293, 330)]
    for rank in (1, 9, window // 2, window - 4):
        forecasts = iter(oracle.forecast(37, rank, method)[:, 0] for oracle in oracles)
        expected = loop_rmse(lambda *_, ahead=forecasts: next(ahead), series, 0, 37, steps)
        np.testing.assert_allclose(grid.loss[0, rank - 1], expected, rtol=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_a_noise_free_sine_is_exact_at_rank_two_for_every_window(method):
    grid = grid_search(sine(120, 12), method=method)
    assert np.isnan(grid.loss[0, 1]).all()
    assert grid.loss[1:, 1].max() < 1e-11
    assert grid.best().loss < 1e-11
    assert grid.best().rank == 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [1e-150, 1e150, 1e-300, 1e300])
def test_the_losses_scale_with_the_data(factor, method):
    options = {"windows": [5, 24], "max_rank": 6, "method": method}
    y = noisy(90, 2)
    scaled = grid_search(y * factor, **options).loss / factor
    np.testing.assert_allclose(scaled, grid_search(y, **options).loss, rtol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_a_large_offset_keeps_the_precision_of_a_dense_svd(method):
    y = employment_us(backend="numpy")["machinery"][:230] / 10 + 1e7
    grid = grid_search(y, windows=[48], method=method, test_size=100, horizons=[1, 6])
    for rank in (3, 12):

        def forecast(known, steps, rank=rank):
            return Oracle(known, 48).forecast(steps, rank, method)[:, 0]

        assert_close(grid.loss[0, rank - 1], loop_rmse(forecast, [y], 0, 100, (1, 6)), 1e-6)


def test_a_long_run_of_updates_does_not_drift():
    y = noisy(20_100, 3)
    last = {}

    def keep_last(actual, forecasts):
        last[len(last) + 1] = forecasts[-1]
        return 0.0

    grid_search(y, windows=[12], max_rank=8, test_size=20_000, horizons=[1], loss=keep_last)
    expected = [Oracle(y[:-1], 12).forecast(1, rank)[0, 0] for rank in range(1, 9)]
    assert_close([last[rank] for rank in range(1, 9)], expected, 1e-9)


def test_a_series_too_long_to_embed_at_once():
    y = noisy(40_000, 4)
    grid = grid_search(y, windows=[64], max_rank=3, test_size=1, horizons=[1])
    model = Oracle(y[:-1], 64)
    assert_close(grid.loss.ravel(), [abs(y[-1] - model.forecast(1, r)[0, 0]) for r in (1, 2, 3)])


@pytest.mark.parametrize("method", METHODS)
def test_max_rank_and_other_windows_change_no_cell(method):
    y = noisy(120, 7)
    whole = grid_search(y, method=method)
    part = grid_search(y, windows=[40, 11], max_rank=13, method=method)
    assert part.windows.tolist() == [40, 11]
    np.testing.assert_allclose(part.loss, whole.loss[[38, 9], :13], rtol=1e-12)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_no_forecast_depends_on_later_data(layout, method):
    def first_forecasts(y, support):
        seen = []

        def record(actual, forecasts):
            seen.append(forecasts[:11])
            return 0.0

        grid_search(
            y,
            support=support,
            lead=2,
            windows=[4, 19],
            max_rank=12,
            test_size=20,
            horizons=[1, 6],
            layout=layout,
            method=method,
            loss=record,
        )
        return seen

    y, support = noisy(80, 8), noisy(82, 9)
    before = first_forecasts(y, support)
    # The eleventh origin knows 70 points of y and 72 of its support.
    y[70:], support[72:] = 5 * noisy(10, 10), -30
    np.testing.assert_array_equal(first_forecasts(y, support), before)
    support[71] += 1
    assert not np.array_equal(first_forecasts(y, support), before)
