import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from ssakit._inputs import align, read_aligned, read_many, read_one
from ssakit.errors import InputError

AHEAD = 15


def series(index):
    return pd.Series(np.arange(len(index), dtype=float), index=index, name="y")


def dates(start, freq, periods=45, **options):
    return pd.date_range(start, periods=periods, freq=freq, **options)


SPACED = {
    "month start": (dates("2000-01-01", "MS"), 12),
    "month end": (dates("2000-01-31", "ME"), 12),
    "mid month": (dates("2000-01-01", "MS") + pd.Timedelta(days=14, hours=9), 12),
    "business month end": (dates("2000-01-01", "BME"), 12),
    "business month start": (dates("2000-01-01", "BMS"), 12),
    "quarter start": (dates("2000-01-01", "QS"), 4),
    "quarter end": (dates("2000-01-01", "QE-NOV"), 4),
    "half year": (dates("2000-06-30", "6ME"), 2),
    "year start": (dates("1960-01-01", "YS"), 1),
    "year end": (dates("1960-01-01", "YE"), 1),
    "week": (dates("2020-01-01", "W-WED"), 52),
    "day": (dates("2020-02-01", "D", unit="s"), 7),
    "business day": (dates("1969-12-10", "B"), 5),
    "zoned day": (dates("2021-02-20", "D", tz="Europe/Berlin"), 7),
    "zoned business day": (dates("2021-01-25", "B", tz="America/New_York"), 5),
    "zoned month": (dates("2021-01-01", "MS", tz="Asia/Tokyo"), 12),
    "hours, clock change ahead": (dates("2021-10-29 16:00", "h", tz="Europe/Berlin"), 24),
    "hours, clock change behind": (dates("2021-03-27 16:00", "h", tz="Europe/Berlin"), 24),
    "fixed offset": (dates("2021-03-27 16:00+05:30", "30min"), 48),
    "monthly periods": (pd.period_range("2000-01", periods=45, freq="M"), 12),
    "fiscal quarters": (pd.period_range("2000Q1", periods=45, freq="Q-MAR"), 4),
    "old years": (pd.period_range("1500", periods=45, freq="Y"), 1),
    "weekly periods": (pd.period_range("2000-01-03", periods=45, freq="W"), 52),
    "daily periods": (pd.period_range("2000-01-03", periods=45, freq="D"), 7),
    "hourly periods": (pd.period_range("2000-01-03", periods=45, freq="h"), 24),
    "date objects": (pd.Index(dates("2000-01-01", "MS").date), 12),
    "text months": (dates("2000-01-01", "MS").strftime("%Y-%m"), 12),
    "text hours": (dates("2000-01-01", "h").strftime("%Y-%m-%d %H:%M"), 24),
    "durations": (pd.timedelta_range(0, periods=45, freq="h"), 24),
    "years": (pd.Index(np.arange(1970, 2015)), 1),
}


def without_freq(index):
    timed = isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex)
    return type(index)(index, freq=None) if timed else index


@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("case", SPACED)
def test_forecasts_carry_the_right_dates(case, newest_first):
    index, period = SPACED[case]
    y = series(without_freq(index[:-AHEAD]).rename("when"))
    values, labels = read_one(y.iloc[::-1] if newest_first else y)
    labels = pickle.loads(pickle.dumps(labels))
    assert labels.period == period
    assert labels.past(values).to_dict() == y.to_dict()
    ahead = labels.future(np.zeros(AHEAD)).index
    assert (type(ahead), ahead.name) == (type(index), "when")
    assert list(map(str, ahead)) == list(map(str, index[-AHEAD:]))


@pytest.mark.parametrize("case", [c for c in SPACED if isinstance(SPACED[c][0], pd.DatetimeIndex)])
def test_polars_dates(case):
    index = SPACED[case][0]
    if case == "fixed offset":
        index = index.tz_convert("Asia/Kolkata")
    frame = pl.DataFrame({"when": pl.Series(index), "y": np.arange(45.0)})
    values, labels = read_one(frame[:-AHEAD])
    assert labels.past(values).equals(frame[:-AHEAD])
    assert labels.future(np.arange(30.0, 45)).equals(frame[-AHEAD:])


@pytest.mark.parametrize(
    "freq",
    ["MS", "QE", "B", "2B", "W", "SMS", "bh", "WOM-2TUE", pd.offsets.CDay(holidays=["2024-01-09"])],
)
def test_an_index_with_its_own_frequency_keeps_it(freq):
    index = dates("2024-01-01", freq, periods=12)
    values, labels = read_one(series(index[:4]))
    pd.testing.assert_series_equal(labels.past(values), series(index[:4]))
    pd.testing.assert_series_equal(labels.future(np.arange(8.0)), series(index[4:]))


def test_last_trading_days_are_monthly():
    index = pd.DatetimeIndex(["2024-01-31", "2024-02-29", "2024-03-28", "2024-04-30"])
    assert read_one(series(index))[1].future_times(1).text(0) == "2024-05-31"


@pytest.mark.parametrize(
    ("index", "ahead"),
    [
        (pd.RangeIndex(4), [4, 5]),
        (pd.RangeIndex(10, 30, 5), [30, 35]),
        (pd.Index([3, 5, 7, 9]), [11, 13]),
        (pd.Index([0.0, 0.5, 1.0, 1.5]), [2.0, 2.5]),
        (pd.RangeIndex(2003, 1999, -1), [4, 5]),
        (pd.Index([7, 2, 9, 9]), [4, 5]),
        (pd.Index(list("dcba")), [4, 5]),
        (pd.MultiIndex.from_product([[1, 2], ["a", "b"]], names=["p", "q"]), [4, 5]),
    ],
)
def test_other_indexes_never_reorder_the_values(index, ahead):
    values, labels = read_one(series(index))
    pd.testing.assert_series_equal(labels.past(values), series(index))
    assert labels.future(np.zeros(2)).index.tolist() == ahead
    assert len(labels.past_table({"a": values})) == 4


MONTHS = dates("2000-01-01", "MS")


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (MONTHS.delete(14), "no row for 2001-03-01.*fill_gaps"),
        (MONTHS.delete(1), "no row for 2000-02-01"),
        (MONTHS.delete(14)[::-1], "no row for 2001-03-01"),
        (MONTHS.to_period().delete(14), "no row for 2001-03"),
        (dates("2000-01-31", "ME").delete(1), "no row for 2000-02-29"),
        (dates("2024-01-01", "B").delete(10), "no row for 2024-01-15"),
        (dates("2024-01-01", "h", tz="Asia/Tokyo").delete(5), "no row for 2024-01-01 05:00"),
        (pd.Index([1990, 1991, 1993, 1994]), "no row for 1992"),
        (MONTHS.insert(3, MONTHS[3]), "2000-04-01 more than once"),
        (MONTHS[[0, 2, 1, 3]], "out of order, with 2000-02-01 after 2000-03-01"),
        (MONTHS.insert(2, pd.NaT), "no date at position 2"),
        (MONTHS.insert(2, pd.Timestamp("2000-02-17")), "not evenly spaced.*2000-02-17"),
    ],
)
def test_uneven_dates_are_named(index, message):
    with pytest.raises(InputError, match=message):
        read_one(series(index))


def test_dates_never_wrap_around():
    _, labels = read_one(series(dates("2000-01-01", "YS", unit="ns")))
    with pytest.raises(InputError, match="past the last date"):
        labels.future(np.zeros(300))


def test_cut_labels_continue_from_the_cut():
    _, labels = read_one(series(MONTHS))
    assert labels.cut(2, 5).future(np.zeros(1)).index[0] == MONTHS[5]


def test_series_are_cut_to_their_latest_start():
    y = series(MONTHS)
    support = {"late": y[5:], "short": y[2:20].to_period(), "ends": y.shift(freq="ME")}
    target, others, labels, other_labels = read_aligned(y[:30], support)
    assert [(v[0], v[-1]) for v in (target, *others)] == [(5, 29), (5, 44), (5, 19), (5, 44)]
    assert labels.past(target).index[0] == MONTHS[5]
    assert other_labels.lengths == (40, 15, 40)
    assert [v[0] for v in align(*read_many([y, y[7:]]))[0]] == [7, 7]


def test_quarters_align_whether_dated_by_start_or_end():
    starts, ends = series(dates("2000-01-01", "QS")), series(dates("2000-12-31", "QE"))
    assert read_aligned(starts, ends)[0][0] == 3


def test_integer_indexes_align_and_arrays_start_together():
    y = series(pd.RangeIndex(9))
    assert read_aligned(y, y[3:])[0][0] == 3
    assert read_aligned(series(MONTHS), np.ones(7))[0][0] == 0


@pytest.mark.parametrize(
    ("support", "message"),
    [
        (series(dates("2010-01-01", "MS")), "do not overlap"),
        (series(dates("2000-01-01", "QS")), "differ in frequency"),
        (series(dates("2000-01-01", "D")), "differ in frequency"),
        ([series(MONTHS[3:]), np.ones(9)], "has no dates"),
    ],
)
def test_series_that_cannot_be_aligned(support, message):
    with pytest.raises(InputError, match=message):
        read_aligned(series(MONTHS), support)
