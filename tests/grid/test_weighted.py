"""A search of weighted forecasts, whose weights are found anew at each origin."""

import pickle

import numpy as np
import pytest

import ssakit
from helpers import assert_close, sine
from oracle import Oracle
from ssakit import MSSA, SSA, _core, grid_search
from ssakit.errors import NoRecurrenceError, SSAWarning, TooLargeError

RNG = np.random.default_rng(3)
Y, OTHER, THIRD = 20 + 2 * sine(90, 12) + RNG.normal(size=(3, 90)).cumsum(axis=1) / 2
SMALL = {"method": "weighted", "windows": (5, 14), "test_size": 8, "horizons": (1, 5)}


def textbook(known, window, layout, rank, steps):
    """The target's forecast, with each step's weights from refits in the last third."""
    count = min(map(len, known)) // 3
    fits = {k: Oracle([y[:-k] for y in known], window, layout) for k in range(1, count + 1)}
    weights = np.ones((steps, len(known)))
    for step in range(min(steps, count)):
        ratios = [
            [y[step - hidden] for y in known] / fit.recurrent(step + 1, rank, weights=weights)[step]
            for hidden, fit in fits.items()
            if step < hidden
        ]
        weights[step] = np.median(ratios, axis=0)
    return Oracle(known, window, layout).recurrent(steps, rank, weights=weights)[:, 0]


def swept(y, window, rank, steps, origins, supports=(), lead=0, layout="horizontal"):
    """The search's forecasts by origin and step."""
    options = {"lead": lead, "layout": layout, "test_size": origins, "method": "weighted"}
    search = _core.GridSearch(
        [y, *supports], windows=[window], max_rank=rank, horizons=range(1, steps + 1), **options
    )
    return search.forecasts([(window, rank, rank)], 1)[0].reshape(origins, steps)


def looped(y, window, rank, steps, origins):
    fits = (SSA(y[:t], window, n_components=rank) for t in range(len(y) - origins, len(y)))
    return [fit.forecast(steps, rank=rank, method="weighted").mean for fit in fits]


@pytest.mark.parametrize(
    ("supports", "layout", "lead", "window", "rank", "steps"),
    [
        ((), "horizontal", 0, 14, 10, 4),
        pytest.param((), "horizontal", 0, 3, 2, 18, id="more steps than lags or origins"),
        ((OTHER,), "horizontal", 2, 9, 4, 3),
        ((OTHER, THIRD), "vertical", -2, 4, 5, 7),
        ((OTHER,), "vertical", 3, 3, 4, 7),
    ],
)
def test_forecasts_are_those_of_the_oracle(supports, layout, lead, window, rank, steps):
    y = Y[:54]
    found = swept(y, window, rank, steps, steps, supports, lead, layout)
    for origin in (0, steps - 1):
        length = len(y) - steps + origin
        known = [y[:length], *(other[: length + lead] for other in supports)]
        assert_close(found[origin], textbook(known, window, layout, rank, steps))


@pytest.mark.parametrize(
    ("length", "window", "rank"),
    [(640, 200, 3), (330, 260, 3), (3200, 6, 2)],
    ids=["leading vectors", "early fits with fewer columns than ranks", "a thousand refits"],
)
def test_long_series_equal_a_loop(length, window, rank):
    noise = np.random.default_rng(0).normal(size=length)
    y = 50 + 0.01 * np.arange(length) + 3 * sine(length, 7) + noise
    np.testing.assert_allclose(swept(y, window, rank, 2, 2), looped(y, window, rank, 2, 2), 1e-8)


@pytest.mark.filterwarnings("ignore::ssakit.errors.ExplosiveForecastWarning")
@pytest.mark.parametrize(
    "y",
    [
        pytest.param(np.r_[np.zeros(50), Y[:20]], id="zero forecasts give no ratio"),
        pytest.param(np.r_[np.full(52, 20.0), Y[:18]], id="the numerical rank grows"),
        pytest.param(np.r_[Y[:55] * 1e-20, Y[:15]], id="each refit has its own scale"),
        pytest.param(Y[:70] - Y[:70].mean(), id="ratios of both signs"),
        pytest.param(Y[:70] * 1e150, id="huge"),
    ],
)
def test_hard_series_equal_a_loop(y):
    for rank in (1, 3, 9):
        np.testing.assert_allclose(swept(y, 12, rank, 3, 3), looped(y, 12, rank, 3, 3), 1e-8)


def test_a_forecast_ignores_the_points_after_its_origin():
    changed = np.r_[Y[:-6], 1000 * OTHER[:6]]
    before, after = (swept(y, 14, 3, 5, 12) for y in (Y, changed))
    np.testing.assert_allclose(after[:7], before[:7], rtol=1e-12)
    assert not np.isclose(after[7:], before[7:]).any()


def test_a_cell_without_an_earlier_origin_has_no_loss():
    options = {"windows": (80, 81), "max_rank": 3}
    loss = grid_search(Y, **SMALL | options).loss
    np.testing.assert_array_equal(np.isnan(loss[..., 0]), [[False, False, True], [True] * 3])
    with pytest.raises(NoRecurrenceError, match="shorter windows"):
        grid_search(Y, **SMALL | {"windows": 81}).best()


def test_steps_without_a_weight_are_pointed_out():
    grid_search(Y[:23], **SMALL)
    with pytest.warns(SSAWarning, match="weights for 4 steps.*shorter `?horizons"):
        grid_search(Y[:22], **SMALL | {"windows": 5})


def test_the_holdout_and_the_final_forecast_are_weighted_too():
    grid = grid_search(Y, holdout=6, **SMALL)
    best = grid.best(1)
    assert grid.loss.tobytes() == grid_search(Y[:-6], **SMALL).loss.tobytes()
    errors = Y[-6:] - np.ravel(looped(Y, best.window, best.rank, 1, 6))
    assert best.holdout_loss == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-8)
    expected = SSA(Y, best.window).forecast(4, rank=best.rank, method="weighted")
    for copy in (grid, pickle.loads(pickle.dumps(grid)), ssakit.from_json(ssakit.to_json(grid))):
        found = copy.forecast(4, horizon=1)
        assert_close(found.mean, expected.mean)
        assert_close(found.weights, expected.weights)
        assert "weighted SSA" in str(copy)


def test_the_final_forecast_with_a_support():
    grid = grid_search(Y, support=OTHER, layout="vertical", **SMALL)
    fit = MSSA([Y, OTHER], grid.best().window, layout="vertical")
    expected = fit.forecast(3, rank=grid.best().rank, method="weighted")
    assert_close(grid.forecast(3).mean, expected.mean[:, 0])


def test_a_loss_function_sees_the_same_forecasts():
    own = grid_search(Y, loss=lambda errors: np.abs(errors).mean(), **SMALL)
    np.testing.assert_allclose(own.loss, grid_search(Y, loss="mae", **SMALL).loss, rtol=1e-12)


def test_the_refits_count_against_the_budgets():
    y = 2 + sine(3_000_000, 12)
    for options in ({"test_size": 5000, "horizons": 5000}, {"test_size": 1_000_000, "horizons": 1}):
        with pytest.raises(TooLargeError, match="smaller `max_rank` or `test_size`"):
            grid_search(y, windows=100, method="weighted", **options)
