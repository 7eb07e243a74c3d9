"""With a small `max_rank`, a long window follows only its leading vectors."""

import numpy as np
import pytest

from helpers import sine
from oracle import Oracle
from ssakit import SSA, _core, grid_search

METHODS = ["recurrent", "vector"]
HORIZONS = (1, 5)


def daily(n, seed=0, noise=1.0):
    signal = 50 + 0.01 * np.arange(n) + 3 * sine(n, 7) + 5 * sine(n, 365.25)
    return signal + noise * np.random.default_rng(seed).normal(size=n)


def assert_equals_the_complete_search(y, max_rank, rtol=1e-7, **options):
    """Every rank takes the complete SVD, which the other tests hold against the oracle."""
    options = {"horizons": HORIZONS, "test_size": 20} | options
    found = grid_search(y, max_rank=max_rank, **options).loss
    expected = grid_search(y, **options).loss[:, :max_rank]
    assert np.isfinite(expected).all()
    np.testing.assert_allclose(found, expected, rtol=rtol)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("window", [460, 800], ids=["below K", "above K"])
def test_losses_are_those_of_the_oracle(window, method):
    y, ranks, origins = daily(1000), (1, 6, 11), 4
    grid = grid_search(y, windows=window, max_rank=11, horizons=1, test_size=origins, method=method)
    fits = [Oracle(y[:t], window) for t in range(len(y) - origins, len(y))]
    for rank in ranks:
        errors = y[-origins:] - [fit.forecast(1, rank, method)[0, 0] for fit in fits]
        assert grid.loss[0, rank - 1, 0] == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-7)


@pytest.mark.parametrize(
    ("layout", "window", "lead"), [("horizontal", 300, -4), ("vertical", 150, 3)]
)
def test_supports_in_both_layouts(layout, window, lead):
    support = daily(800 + lead, seed=1)
    assert_equals_the_complete_search(
        daily(800), 12, support=support, lead=lead, layout=layout, windows=window
    )


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda y, t: y + 200 * (t == 790), id="an outlier"),
        pytest.param(lambda y, t: y + 30 * (t >= 785), id="a shift"),
        pytest.param(lambda y, t: y + 1e6, id="a large level"),
        pytest.param(lambda y, t: y * 1e-140, id="a tiny scale"),
        pytest.param(lambda y, t: np.cumsum(y - 54), id="a random walk"),
    ],
)
def test_hard_series(change):
    assert_equals_the_complete_search(change(daily(800), np.arange(800)), 12, windows=300)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("y", "rank"),
    [
        pytest.param(daily(1500, noise=0), 6, id="noise-free"),
        pytest.param(sum(sine(1499, period) for period in (4, 6, 12)), 6, id="tied"),
        pytest.param(np.arange(1499) % 12 == 0, 12, id="twelve equal values"),
        pytest.param(np.zeros(1500), 1, id="zeros"),
    ],
)
def test_a_series_of_finite_rank_is_forecast_exactly_from_that_rank_on(y, rank, method):
    grid = grid_search(
        y.astype(float), windows=600, max_rank=15, horizons=HORIZONS, test_size=24, method=method
    )
    assert grid.loss[0, rank - 1 :].max() < 1e-9


def test_later_points_change_no_forecast():
    def first_forecasts(y):
        options = {"lead": 0, "layout": "horizontal", "horizons": [1], "method": "recurrent"}
        search = _core.GridSearch([y], windows=[400], max_rank=10, test_size=16, **options)
        return search.forecasts([(400, 1, 10)], 1)[0].reshape(16, 10)[:10]

    y = daily(1000)
    for later in (0.0, 1e6, 1e200):
        changed = np.r_[y[:-7], np.full(7, later)]
        np.testing.assert_allclose(first_forecasts(changed), first_forecasts(y), rtol=1e-8)


def test_a_window_whose_square_would_not_fit_in_memory():
    y = daily(200_000, noise=0.1)
    grid = grid_search(y, windows=100_000, max_rank=6, horizons=1, test_size=2, holdout=2)
    ahead = [SSA(y[:t], 100_000, n_components=6).forecast(1, rank=6).mean[0] for t in (-4, -3)]
    assert grid.loss[0, 5, 0] == pytest.approx(np.sqrt(np.mean((y[-4:-2] - ahead) ** 2)), rel=1e-6)
    assert grid.best().holdout_loss < 0.5


def test_the_best_cell_forecasts_at_a_rank_that_a_default_fit_lacks():
    y = np.sin(np.outer(np.arange(9002), np.linspace(0.1, 3, 27))).sum(axis=1)
    grid = grid_search(y[:-2], windows=4000, max_rank=54, horizons=1, test_size=1)
    np.testing.assert_allclose(grid.forecast(2).mean, y[-2:], atol=1e-8)


def test_the_bits_do_not_depend_on_the_threads():
    options = {"windows": (100, 400, 500), "max_rank": 10, "horizons": HORIZONS, "test_size": 12}
    one, three = (grid_search(daily(1100), n_jobs=n, **options).loss for n in (1, 3))
    assert one.tobytes() == three.tobytes()
