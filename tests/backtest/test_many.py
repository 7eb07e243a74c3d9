import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import sine
from ssakit import AutoSSA, _core, forecast_many
from ssakit.errors import InputError, InputTypeError, SSAWarning, TooLargeError


def dated(n, freq, seed):
    values = 30 + 3 * sine(n, 12) + np.cumsum(np.random.default_rng(seed).normal(size=n))
    return pd.Series(values, pd.date_range("2001-01-01", periods=n, freq=freq))


def stack(series):
    parts = [
        pd.DataFrame({"unique_id": k, "ds": y.index, "y": y.values}) for k, y in series.items()
    ]
    return pd.concat(parts, ignore_index=True)


SERIES = {"m": dated(70, "MS", 0), "q": dated(41, "QE", 1) - 30, "short": dated(10, "MS", 2)}
SERIES["holes"] = dated(60, "D", 3).mask(np.arange(60) % 10 == 9)
LONG = stack(SERIES)


def assert_equals_the_loop(result, series, steps, model=None):
    assert list(result.ids) == list(series)
    rows = result.to_frame().groupby("unique_id")
    for key, y in series.items():
        fit = (model or AutoSSA()).fit(y)
        expected, own = fit.forecast(steps, level=result.level).to_frame(), rows.get_group(key)
        assert list(own.ds) == list(expected.index)
        assert own[list(expected)].to_numpy().tolist() == expected.to_numpy().tolist()
        assert result.fallbacks.get(key, ()) == fit.fallbacks


@pytest.mark.parametrize("n_jobs", [1, 3])
@pytest.mark.parametrize("model", [None, AutoSSA(6, combine="best", max_rank=3)])
def test_a_long_frame_gives_the_bits_of_the_loop(model, n_jobs):
    result = forecast_many(LONG, 7, model=model, level=0.9, n_jobs=n_jobs)
    assert_equals_the_loop(result, SERIES, 7, model)
    assert result.mean.shape == result.upper.shape == (4, 7)
    assert repr(result).startswith("ManyForecasts(4 series, 7 steps, 90% intervals; 0 failed")


def test_without_dates_each_period_is_inferred_from_the_values():
    series = {p: pd.Series(9 * sine(90, p) + dated(90, "D", p).to_numpy()) for p in (5, 7, 12)}
    assert [AutoSSA().fit(y).period for y in series.values()] == [5, 7, 12]
    assert_equals_the_loop(forecast_many(stack(series), 4), series, 4)


def test_columns_may_be_renamed_and_rows_shuffled():
    frame = LONG.set_axis(["shop", "day", "sales"], axis=1).sample(frac=1, random_state=0)
    result = forecast_many(frame, 3, id_column="shop", time_column="day", value_column="sales")
    actual = result.to_frame().sort_values(["shop", "day"], ignore_index=True)
    expected = forecast_many(LONG, 3).to_frame().set_axis(["shop", "day", "mean"], axis=1)
    pd.testing.assert_frame_equal(actual, expected.sort_values(["shop", "day"], ignore_index=True))


def test_a_wide_frame_forecasts_each_column_from_its_own_end():
    series = {"a": dated(60, "MS", 0), "b": dated(50, "MS", 1)[5:]}
    assert_equals_the_loop(forecast_many(pd.DataFrame(series), 5, level=0.5), series, 5)


@pytest.mark.parametrize("wide", [False, True])
def test_polars_in_gives_polars_out(wide):
    frame = pd.DataFrame({"ds": SERIES["m"].index, "a": SERIES["m"].values}) if wide else LONG
    actual = forecast_many(pl.from_pandas(frame), 4, level=0.8).to_frame()
    assert actual.equals(pl.from_pandas(forecast_many(frame, 4, level=0.8).to_frame()))


@pytest.mark.parametrize("pool", [None, ThreadPoolExecutor(2)])
def test_a_bad_series_is_named_and_the_others_return(pool):
    y = dated(40, "MS", 5)
    bad = {
        "tiny": y[:3],
        "empty": y * np.nan,
        "infinite": y.mask(np.arange(40) == 7, np.inf),
        "skips": y.drop(y.index[20]),
    }
    with pytest.warns(SSAWarning, match="4 of 8 series.*'tiny': the series is too short"):
        result = forecast_many(stack(bad | SERIES), 3, level=0.9, executor=pool)
    assert list(result.failures) == list(bad)
    assert "position 7" in result.failures["infinite"]
    assert "2002-09" in result.failures["skips"]
    assert_equals_the_loop(result, SERIES, 3)


def test_when_every_series_fails_the_frame_is_empty():
    with pytest.warns(SSAWarning, match="1 of 1"):
        result = forecast_many(LONG[:2], 3, level=0.9)
    assert result.to_frame().shape == (0, 5)


def test_processes_give_the_same_bits():
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert_equals_the_loop(forecast_many(LONG, 5, level=0.9, executor=pool), SERIES, 5)


def test_threads_need_one_call_of_the_core_and_workers_one_thread_each(monkeypatch):
    threads, real = [], _core.auto_forecast_many

    def spy(*arguments):
        threads.append(arguments[3])
        return real(*arguments)

    monkeypatch.setattr(_core, "auto_forecast_many", spy)
    forecast_many(LONG, 2, n_jobs=2)
    assert threads == [2]
    with ThreadPoolExecutor(2) as pool:
        forecast_many(LONG, 2, executor=pool)
    assert threads == [2, 1, 1, 1, 1]


def test_the_result_pickles_and_cannot_be_changed_through_its_frame():
    result = forecast_many(LONG, 3)
    frame = result.to_frame()
    restored = pickle.loads(pickle.dumps(result))
    frame.loc[:, "mean"] = 0.0
    pd.testing.assert_frame_equal(restored.to_frame(), result.to_frame())
    assert not restored.mean.flags.writeable


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"steps": 0}, InputError, "steps=0"),
        ({"steps": 10**12}, TooLargeError, "fewer steps"),
        ({"level": 95}, InputError, "such as 0.95"),
        ({"model": "ets"}, InputTypeError, "AutoSSA"),
        ({"executor": 2}, InputTypeError, "Executor"),
        ({"id_column": LONG.unique_id}, InputTypeError, "id_column is a Series"),
        ({"value_column": "sales"}, InputError, "'sales'"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        forecast_many(LONG, **({"steps": 3} | arguments))
