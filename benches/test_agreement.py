"""The check of the grid benchmark can fail, and its exact losses are those of the textbook."""

import functools

import numpy as np
import pytest

import agreement
import baselines
import exact
from oracle import Oracle
from ssakit import grid_search
from test_grid import METHODS, ORIGINS, STEPS, Y

# The highest ranks of the first two are badly conditioned, and that of the last is vertical.
WINDOWS = (18, 31, 53)

pytestmark = [
    pytest.mark.skipif(not exact.AVAILABLE, reason="long double is no wider than double"),
    pytest.mark.parametrize("method", METHODS),
]


@functools.cache
def tables(method: str) -> tuple[np.ndarray, np.ndarray]:
    options = {"windows": WINDOWS, "horizons": range(1, STEPS + 1), "test_size": ORIGINS}
    ours = grid_search(Y, method=method, **options).loss
    return ours, baselines.grid_rmse([Y], WINDOWS, ORIGINS, STEPS, method)


def check(ours: np.ndarray, theirs: np.ndarray, method: str) -> str:
    return agreement.check(ours, theirs, Y, WINDOWS, ORIGINS, method)


def test_exact_forecasts_are_the_textbook_ones(method: str) -> None:
    origin, oracle = exact.Origin(Y, 24, 1), Oracle(Y, 24)
    for rank in range(1, 23):
        forecasts, slack, *_ = origin.outcome(rank, STEPS, method, 0)
        np.testing.assert_allclose(forecasts, oracle.forecast(STEPS, rank, method)[:, 0], 1e-9)
        assert slack == pytest.approx(oracle.slack(rank), rel=1e-8)


def test_the_search_passes_and_the_baseline_that_squares_fails(method: str) -> None:
    ours, theirs = tables(method)
    assert check(ours, theirs, method) != "none"
    with pytest.raises(AssertionError, match="bounds from the exact"):
        check(theirs, ours, method)


@pytest.mark.parametrize("factor", [1 + 3e-6, np.nan, np.inf])
@pytest.mark.parametrize("rank", [5, 30])
def test_one_wrong_loss_fails(method: str, rank: int, factor: float) -> None:
    ours = tables(method)[0]
    wrong = ours.copy()
    wrong[1, rank - 1, -1] *= factor
    with pytest.raises(AssertionError, match=f"window 31, rank {rank}"):
        check(wrong, ours, method)


def test_a_vertical_cell_must_be_nan(method: str) -> None:
    ours = tables(method)[0]
    (cell,) = exact.cells(Y, WINDOWS[2], [WINDOWS[2] - 1], ORIGINS, STEPS, method)
    assert cell.vertical.any()
    unguarded = ours.copy()
    unguarded[2, -1] = cell.loss
    assert check(ours, unguarded, method) != "none"
    with pytest.raises(AssertionError, match="inf bounds"):
        check(unguarded, ours, method)
