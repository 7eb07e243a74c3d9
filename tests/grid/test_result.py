"""The arguments of a search, and what its result says and does."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import assert_close, sine
from ssakit import MSSA, SSA, grid_search
from ssakit.datasets import employment_us
from ssakit.errors import (
    ExplosiveForecastWarning,
    InputError,
    InputTypeError,
    NoRecurrenceError,
    SSAWarning,
    TooLargeError,
)

DATA = employment_us(backend="numpy")
Y, OTHER = DATA["machinery"][:120], DATA["chemicals"][:120]
SMALL = {"windows": [6, 13, 24], "test_size": 14}


def test_the_default_grid():
    grid = grid_search(Y)
    assert grid.windows.tolist() == list(range(2, 45))
    assert grid.ranks.tolist() == list(range(1, 44))
    assert grid.horizons.tolist() == [1, 3, 6, 12]
    exists = grid.ranks < grid.windows[:, None]
    np.testing.assert_array_equal(np.isfinite(grid.loss).all(axis=2), exists)


def test_vertical_ranks_go_up_to_the_sum_of_the_windows_less_the_series():
    grid = grid_search(Y[:117], support=OTHER, lead=3, layout="vertical", **SMALL)
    assert grid.ranks[-1] == 24 + 27 - 2


def test_best_is_the_least_loss_at_a_horizon_or_on_average():
    grid = grid_search(Y)
    for horizon, table in [(3, grid.loss[..., 1]), (None, grid.loss.mean(axis=2))]:
        i, j = np.unravel_index(np.nanargmin(table), table.shape)
        best = grid.best(horizon=horizon)
        assert (best.horizon, best.window, best.rank) == (horizon, grid.windows[i], grid.ranks[j])
        assert best.loss == pytest.approx(table[i, j], rel=1e-14)
        assert best.holdout_loss is None
    assert grid.best(3).naive_loss == pytest.approx(np.sqrt(np.mean((Y[90:] - Y[87:-3]) ** 2)))


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("rmse", lambda errors: np.sqrt(np.mean(errors**2))),
        ("mae", lambda actual, forecast: np.mean(np.abs(actual - forecast))),
        ("mape", lambda actual, forecast: 100 * np.mean(np.abs(1 - forecast / actual))),
    ],
)
def test_a_function_gives_what_the_named_loss_does(name, function):
    named, custom = (grid_search(Y, loss=loss, holdout=12, **SMALL) for loss in (name, function))
    np.testing.assert_allclose(custom.loss, named.loss, rtol=1e-11)
    pd.testing.assert_frame_equal(custom.to_frame(), named.to_frame(), rtol=1e-11)


def test_the_holdout_is_hidden_from_the_search_and_then_scored():
    grid = grid_search(Y, holdout=20, **SMALL)
    np.testing.assert_array_equal(grid.loss, grid_search(Y[:100], **SMALL).loss)
    best = grid.best(6)
    fits = [SSA(Y[:t], window=best.window) for t in range(100, 115)]
    errors = Y[105:] - [fit.forecast(6, rank=best.rank).mean[5] for fit in fits]
    assert best.holdout_loss == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-8)
    assert best.naive_holdout_loss == pytest.approx(np.sqrt(np.mean((Y[105:] - Y[99:114]) ** 2)))


@pytest.mark.parametrize("holdout", [0, 12])
def test_the_result_says_that_its_best_loss_is_tuned(holdout):
    grid = grid_search(Y, holdout=holdout, **SMALL)
    for text in (repr(grid), repr(grid.best(1))):
        assert "tuned on the points that it scores" in text
        assert "holdout" in text
        assert f"{grid.best(1).naive_loss:.4g}" in text
    frame = grid.to_frame()
    assert list(frame.index) == ["1", "3", "6", "12", "all"]
    assert ("holdout_loss" in frame) == bool(holdout)
    assert grid.to_frame(cells=True).loc[(13, 2, 3), "tuned_loss"] == grid.loss[1, 1, 1]


def test_forecast_refits_the_choice_on_all_the_data():
    grid = grid_search(Y, holdout=12, method="vector", **SMALL)
    for horizon in (None, 1):
        best = grid.best(horizon)
        expected = SSA(Y, window=best.window).forecast(5, rank=best.rank, method="vector")
        assert_close(grid.forecast(5, horizon=horizon).mean, expected.mean, 1e-12)
    banded = grid.forecast(5, level=0.8, replicates=50)
    assert banded.level == 0.8
    assert banded.lower.shape == (5,)
    assert (banded.lower < banded.upper).all()


def test_a_target_is_cut_to_where_its_support_has_the_lead():
    options = {"support": OTHER, "lead": 3, "layout": "vertical", "max_rank": 6, **SMALL}
    cut, whole = grid_search(Y[:117], **options), grid_search(Y, **options)
    np.testing.assert_array_equal(whole.loss, cut.loss)
    model = MSSA([Y[:117], OTHER], window=cut.best().window, layout="vertical")
    assert_close(cut.forecast(4).mean, model.forecast(4, rank=cut.best().rank).mean[:, 0], 1e-12)
    with pytest.warns(SSAWarning, match="3 point"):
        whole.forecast(4)


def test_an_exploding_forecast_warns():
    y = np.r_[np.ones(40), 1.5 ** np.arange(20)]
    grid = grid_search(y, windows=[3], test_size=3, horizons=[1])
    with pytest.warns(ExplosiveForecastWarning):
        grid.forecast(24)


def test_frames_are_aligned_on_their_dates_and_the_forecast_is_dated():
    frame = employment_us().iloc[:120]
    grid = grid_search(frame["machinery"], support=frame["chemicals"].iloc[10:], **SMALL)
    np.testing.assert_array_equal(grid.loss, grid_search(Y[10:], support=OTHER[10:], **SMALL).loss)
    mean = grid.forecast(2).mean
    assert mean.name == "machinery"
    assert list(mean.index) == list(employment_us().index[120:122])


def test_polars_in_gives_polars_out():
    frame = employment_us(backend="polars")
    grid = grid_search(frame.head(120).select("date", "machinery"), **SMALL)
    assert isinstance(grid.to_frame(), pl.DataFrame)
    assert grid.forecast(2).mean["date"].to_list() == frame["date"][120:122].to_list()


def test_the_result_is_frozen_and_pickles():
    y = Y.copy()
    grid = grid_search(y, holdout=12, **SMALL)
    forecast = grid.forecast(3).mean
    y[:] = 0
    copy = pickle.loads(pickle.dumps(grid))
    assert repr(copy) == repr(grid)
    np.testing.assert_array_equal(copy.forecast(3).mean, forecast)
    with pytest.raises(ValueError, match="read-only"):
        copy.loss[0] = 0
    with pytest.raises(AttributeError):
        grid.method = "vector"


def test_zeros_are_forecast_as_zeros():
    assert grid_search(np.zeros(60), **SMALL).best().loss == 0


def test_a_search_without_any_recurrence_says_so():
    grid = grid_search(np.r_[np.zeros(19), 1, 2], windows=[5], test_size=1, horizons=[1])
    assert "No cell has a finite loss" in repr(grid)
    with pytest.raises(NoRecurrenceError, match="finite loss"):
        grid.best()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"windows": [400]}, InputError, "window=400.*from 2 to 87"),
        ({"windows": [1]}, InputError, "at least 2"),
        ({"windows": []}, InputError, "empty"),
        ({"windows": [2.5]}, InputTypeError, "integer"),
        ({"test_size": 118}, InputError, "test_size=118.*from 1 to 117"),
        ({"test_size": 5}, InputError, "horizon=6.*test_size"),
        ({"horizons": [0]}, InputError, "at least 1"),
        ({"max_rank": 0}, InputError, "max_rank=0"),
        ({"method": "direct"}, InputError, "'recurrent', 'vector', 'weighted'"),
        ({"layout": "diagonal"}, InputError, "'horizontal', 'vertical'"),
        ({"loss": "mse"}, InputError, "'rmse', 'mae', 'mape'"),
        ({"loss": lambda: 0}, InputTypeError, "actual, forecast"),
        ({"loss": lambda errors: errors}, InputTypeError, "one number"),
        ({"holdout": 5}, InputError, "at least 12"),
        ({"holdout": 120}, InputError, "holdout=120"),
        ({"holdout": 118}, InputError, "smaller `lead` or `holdout`"),
        ({"lead": 2}, InputError, "pass `support`"),
        ({"support": OTHER, "lead": 120}, InputError, "from -119 to 119"),
        ({"support": OTHER, "lead": -(10**9)}, InputError, "from -119 to 119"),
        ({"support": [1.0, np.nan]}, InputError, "fill_gaps"),
        ({"n_jobs": 0}, InputError, "n_jobs=0"),
    ],
)
def test_bad_arguments_name_the_cause_and_the_fix(arguments, error, message):
    with pytest.raises(error, match=message):
        grid_search(Y, **arguments)


def test_a_percentage_loss_refuses_a_zero():
    with pytest.raises(InputError, match="0 at position 100"):
        grid_search(np.r_[Y[:100], 0, Y[101:]], loss="mape")


def test_a_horizon_that_was_not_searched():
    with pytest.raises(InputError, match=r"\[1, 3, 6, 12\]"):
        grid_search(Y, **SMALL).best(2)


@pytest.mark.parametrize("max_rank", [None, 3])
def test_a_default_grid_on_a_very_long_series_is_refused(max_rank):
    with pytest.raises(TooLargeError, match=r"49983 windows.*`windows`"):
        grid_search(sine(100_000, 12), max_rank=max_rank)
