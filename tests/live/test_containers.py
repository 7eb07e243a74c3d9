"""What a stream is fed: points, rows and chunks, with and without dates."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from pandas.tseries.holiday import USFederalHolidayCalendar

from helpers import assert_close, sine
from ssakit import MSSA, SSA, OnlineSSA
from ssakit.errors import InputError, SSAWarning

N = 90
VALUES = 5 + sine(N, 12)[:, None] * [1, 2] + np.random.default_rng(0).normal(size=(N, 2)) / 5
FRAME = pd.DataFrame(VALUES, pd.date_range("2001-01", periods=N, freq="MS"), ["a", "b"])
INDEXES = {
    "months": FRAME.index,
    "without a freq": pd.DatetimeIndex(list(FRAME.index)),
    "periods": pd.period_range("2001Q1", periods=N, freq="Q"),
    "working days": pd.DatetimeIndex(list(pd.bdate_range("2024-01-01", periods=N))),
    "a clock change": pd.date_range("2024-03-29", periods=N, freq="h", tz="Europe/Berlin"),
    "years": pd.Index(np.arange(1900, 1900 + N)),
    "durations": pd.timedelta_range(0, periods=N, freq="10ms"),
    "steps of five": pd.Index(100 + 5 * np.arange(N)),
    "decimal years": pd.Index(2000 + np.arange(N) / 4),
    "rows": pd.RangeIndex(N),
    "labels": pd.Index([f"row {i}" for i in range(N)]),
}


def fed(*chunks):
    stream = OnlineSSA(12, 3)
    for chunk in chunks:
        stream.update(chunk)
    return stream


def assert_same(found, expected):
    assert type(found) is type(expected)
    assert list(found.index) == list(expected.index)
    assert_close(found, expected)


@pytest.mark.parametrize("size", [1, 3, 50])
@pytest.mark.parametrize("index", INDEXES.values(), ids=INDEXES)
def test_the_forecast_is_dated_as_that_of_one_fit(index, size):
    y = pd.Series(VALUES[:, 0], index, name="a")
    expected = SSA(y, 12).forecast(4, rank=3).mean
    assert_same(fed(*(y.iloc[i : i + size] for i in range(0, N, size))).forecast(4).mean, expected)
    assert_same(fed(y.iloc[:60], *y.iloc[60:]).forecast(4).mean, expected)
    assert_same(fed(y.iloc[:60], y.to_numpy()[60:80], y.iloc[80:]).forecast(4).mean, expected)


def test_dates_that_come_late_are_taken_up():
    y = FRAME["a"]
    found = fed(*y.iloc[:40], y.iloc[40:]).forecast(2).mean
    assert_same(found, SSA(y, 12).forecast(2, rank=3).mean)


def test_plain_values_are_counted():
    assert list(fed(VALUES[:50, 0], VALUES[50:, 0]).forecast(2).to_frame().index) == [N, N + 1]
    restarting = fed(pd.Series(VALUES[:50, 0]), pd.Series(VALUES[50:, 0]))
    assert list(restarting.forecast(2).mean.index) == [N, N + 1]


def test_dates_do_not_pile_up():
    hours = pd.date_range("2020", periods=9001, freq="h")
    y = pd.Series(np.resize(VALUES[:, 0], 9000), hours[:-1])
    stream = fed(y.iloc[:2000])
    size = len(pickle.dumps(stream))
    for chunk in y.iloc[2000:5000], *np.split(y.to_numpy()[5000:], 40):
        stream.update(chunk)
    assert len(pickle.dumps(stream)) < size + 20
    assert stream.forecast(1).mean.index[0] == hours[-1]


@pytest.mark.parametrize(
    ("chunk", "words"),
    [
        (FRAME.iloc[59:70], "2005-12 does not come after the stream's last, 2005-12"),
        (FRAME.iloc[61:70], "ends at 2005-12, and values from 2006-02 .* with NaN"),
        (FRAME.iloc[60:70].tz_localize("UTC"), "another kind"),
        (FRAME.iloc[60:70].rename(columns={"b": "c"}), r"\['a', 'c'\]: pass those"),
        (FRAME["a"].to_frame().iloc[60:70], "follows 2 series, and values holds 1"),
        ([1.0, 2.0, 3.0], "follows 2 series, and values holds 3"),
        (1.0, "follows 2 series"),
        ([[5.0, 6.0], [5.1, 6.1]], "may hold rows or series"),
        (FRAME.iloc[[60, 61, 63]], "do not continue its spacing"),
        ({"a": [1.0, 2.0], "b": [1.0]}, "differ in their lengths"),
    ],
)
def test_what_does_not_continue_the_stream_is_refused(chunk, words):
    stream = fed(FRAME.iloc[:60])
    before = pickle.dumps(stream)
    with pytest.raises(InputError, match=words):
        stream.update(chunk)
    assert pickle.dumps(stream) == before


@pytest.mark.parametrize(
    "form",
    [
        lambda row: row,
        lambda row: row[::-1],
        lambda row: row.to_numpy(),
        lambda row: row.to_numpy()[None],
        lambda row: row.tolist(),
        lambda row: row[::-1].to_dict(),
        lambda row: row.to_frame().T,
        lambda row: row[::-1].to_xarray(),
        lambda row: next(row[::-1].to_frame().T.itertuples(index=False)),
    ],
)
def test_one_point_of_several_series(form):
    stream = fed(FRAME.iloc[:60], *(form(row) for _, row in FRAME.iloc[60:].iterrows()))
    assert_same(stream.forecast(3).mean, MSSA(FRAME, 12).forecast(3, rank=3).mean)


def test_the_rows_of_a_dated_frame_can_start_a_stream():
    stream = fed(*(row for _, row in FRAME.iterrows()))
    assert_same(stream.forecast(3).mean, MSSA(FRAME, 12).forecast(3, rank=3).mean)


def test_the_rows_of_another_frame_are_not_taken_for_one_series():
    with pytest.raises(InputError, match="start the stream with a frame or a dict"):
        fed(*(row for _, row in FRAME.reset_index(drop=True).iterrows()))
    with pytest.raises(InputError, match="pass those of the stream"):
        fed(FRAME[["a"]], {"b": 1.0})


@pytest.mark.parametrize("size", [1, 5, 20, 250])
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_trading_days_may_come_in_chunks_of_any_size(size, library):
    closed = USFederalHolidayCalendar().holidays("2018", "2024")
    days = pd.DatetimeIndex(list(pd.bdate_range("2018-01-02", periods=1400).difference(closed)))
    frame = pd.DataFrame({"day": days, "y": np.resize(VALUES[:, 0], len(days))})
    frame = frame if library == "pandas" else pl.from_pandas(frame)
    stream = fed(frame[:1000], *(frame[i : i + size] for i in range(1000, len(days), size)))
    found, expected = stream.forecast(3).to_frame(), SSA(frame, 12).forecast(3, rank=3).to_frame()
    assert_close(found["mean"], expected["mean"])
    assert str(found).count("2023-05-1") == str(expected).count("2023-05-1") == 3


def test_single_values_of_other_libraries():
    with pytest.warns(SSAWarning, match="bridges"):
        stream = fed(xr.DataArray(1.0), pa.scalar(2), pa.scalar(None), np.ma.masked, np.array(3))
    assert (stream.n_points, stream.n_missing) == (5, 2)


def test_scores_come_in_the_form_of_the_values():
    expected = OnlineSSA(12, 3).update(FRAME)
    assert list(expected) == ["a", "b"]
    swapped = fed(FRAME.iloc[:60]).update(FRAME.iloc[60:, ::-1])
    pd.testing.assert_frame_equal(swapped, expected.iloc[60:, ::-1])
    assert_close(fed(VALUES[:-1]).update(VALUES[-1]), expected.iloc[-1], 0)
    assert fed(VALUES).update([]).shape == (0,)


def test_polars_keeps_its_date_column():
    frame = pl.from_pandas(FRAME.reset_index(names="date"))
    found = fed(frame[:50], frame[50:51], frame[51:]).forecast(2).mean
    expected = MSSA(frame, 12).forecast(2, rank=3).mean
    assert found["date"].to_list() == expected["date"].to_list()
    assert_close(found["b"], expected["b"])
