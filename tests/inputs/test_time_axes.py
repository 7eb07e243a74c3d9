"""Time axes that are no plain run of dates: numbers, timetables, rates and pandas' own offsets."""

import pickle
import sys
import zoneinfo
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

import ssakit
from ssakit._inputs import read_aligned, read_one, spacing
from ssakit.baselines import Naive
from ssakit.errors import InputError, MissingDependencyError, SSAWarning

YEARS = 2000 + np.arange(240) / 12
TRADING = pd.offsets.CDay(calendar=USFederalHolidayCalendar())


def series(index):
    return pd.Series(np.arange(len(index), dtype=float), index=index, name="y")


def stored_labels(y):
    return pickle.loads(pickle.dumps(read_one(y)[1]))


def ahead(y, steps):
    return stored_labels(y).future(np.zeros(steps)).index


def bare(index):
    return pd.DatetimeIndex(index, freq=None)


@pytest.mark.parametrize("digits", [2, 3, 12])
@pytest.mark.parametrize("late", [0, 1 / 24])
@pytest.mark.parametrize("order", [1, -1])
def test_decimal_years_are_months(digits, late, order):
    y = series(np.round(YEARS + late, digits))
    values, labels = read_one(y.iloc[::order])
    pd.testing.assert_series_equal(labels.past(values), y)
    assert labels.period == 12
    np.testing.assert_allclose(ahead(y.iloc[::order], 13), 2020 + late + np.arange(13) / 12)


@pytest.mark.parametrize("digits", [2, 12])
def test_decimal_years_with_absent_rows_get_the_error_of_dates(digits):
    absent = np.r_[50:60, 100:108]
    messages = set()
    for index in (YEARS.round(digits), pd.date_range("2000", periods=240, freq="MS")):
        with pytest.raises(InputError, match="no row for 2004-03") as error:
            read_one(series(np.delete(index, absent)))
        messages.add(str(error.value))
    assert len(messages) == 1


def test_decimal_years_line_up_however_they_were_rounded():
    target, (other,), _, _ = read_aligned(series(YEARS), series(YEARS.round(2))[2001.0:])
    assert (target[0], other[0]) == (12, 12)
    assert read_aligned(series(YEARS), series(range(240)))[0][0] == 0


@pytest.mark.parametrize("index", [np.arange(1900, 2000, 5), 2000 + np.arange(20) / 52])
def test_other_years_are_sorted_too(index):
    assert read_one(series(index).iloc[::-1])[0].tolist() == list(range(20))
    assert ahead(series(index).iloc[::-1], 1)[0] == pytest.approx(2 * index[-1] - index[-2])


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (np.delete(np.arange(100) / 10, 40), "from 3.9 to 4.1"),
        ([1990, 1995, 2000, 2002, 2007], "from 2000 to 2002"),
        ([0.5, 1.0, np.nan, 2.0], "from 1 to nan"),
        (np.arange(9.0)[::-1], "falls"),
    ],
)
def test_uneven_numbers_are_named(index, message):
    with pytest.warns(SSAWarning, match=message):
        values, labels = read_one(series(index))
    pd.testing.assert_series_equal(labels.past(values), series(index))


def test_rounded_numbers_are_even():
    assert ahead(series((np.arange(360) / 36).round(2)), 1)[0] == pytest.approx(10, abs=0.01)


@pytest.mark.parametrize("start", [pd.Timedelta(0), pd.Timestamp("2024-01-01", tz="Asia/Tokyo")])
@pytest.mark.parametrize("unit", ["ns", "us"])
def test_a_step_that_nanoseconds_cannot_hold(start, unit):
    index = (start + pd.to_timedelta(np.arange(1100) / 360, unit="s")).as_unit(unit)
    y = series(index)
    assert abs(ahead(y[:1000], 100) - index[1000:]).max() <= pd.Timedelta(2, unit)
    assert len(ssakit.AutoSSA().fit(y[:1000]).update(y[1000:]).fitted) == 1100
    with pytest.raises(InputError, match="no row for"):
        read_one(y.drop(index[500]))


def shop_hours():
    hours = pd.date_range("2024-03-04", periods=24 * 70, freq="h", tz="Europe/Berlin")
    closing = np.where(hours.day_of_week == 5, 13, 18)
    return hours[(hours.day_of_week < 6) & (hours.hour >= 9) & (hours.hour < closing)]


TIMETABLES = {
    "six days": (pd.bdate_range("2024", periods=99, freq="C", weekmask="1111110"), 6),
    "Sunday to Thursday": (pd.bdate_range("2024", periods=99, freq="C", weekmask="1111001"), 5),
    "office hours": (pd.date_range("2024-03-04 09:00", periods=333, freq="bh"), 8),
    "a short Saturday, across a clock change": (shop_hours(), 49),
    "trading days": (pd.date_range("2013", "2018-01-31", freq=TRADING), 5),
}


@pytest.mark.parametrize("case", TIMETABLES)
def test_a_repeating_calendar_is_found_and_continued(case):
    index, period = TIMETABLES[case]
    y = series(bare(index[:-50]))
    assert stored_labels(y).period == period
    assert list(ahead(y, 50)) == list(index[-50:])
    long = pl.DataFrame({"unique_id": "a", "ds": pl.Series(y.index), "y": y.to_numpy()})
    many = ssakit.forecast_many(long, 50).to_frame()
    assert many["ds"].to_list() == list(index[-50:])


def test_the_seasons_of_a_timetable():
    index = bare(TIMETABLES["office hours"][0])
    y = pd.Series(np.resize(np.random.default_rng(0).normal(size=40), len(index)), index)
    np.testing.assert_allclose(ssakit.AutoSSA().fit(y[:-40]).forecast(40).mean, y[-40:], atol=1e-6)
    year = stored_labels(series(bare(TIMETABLES["trading days"][0]))).times().seasons[-1]
    assert year == pytest.approx(251, abs=1)


@pytest.mark.parametrize(
    ("case", "rows", "message"),
    [
        ("six days", [20], "no row for 2024-01-24"),
        ("office hours", [20, 30], "no row for 2024-03-06 13:00"),
        ("trading days", range(300, 320), "no row for 2014-03-14"),
    ],
)
def test_a_hole_in_a_timetable_is_no_holiday(case, rows, message):
    with pytest.raises(InputError, match=message):
        read_one(series(TIMETABLES[case][0].delete(list(rows))))


def test_absent_days_that_never_come_back_are_doubted():
    days = pd.bdate_range("2015", "2019")
    y = series(days.delete(np.random.default_rng(0).choice(len(days) - 2, 30) + 1))
    with pytest.warns(SSAWarning, match="taken for holidays"):
        read_one(y)
    with pytest.warns(SSAWarning, match="series 'a' .* taken for holidays"):
        ssakit.forecast_many(y.rename_axis("ds").reset_index().assign(unique_id="a"), 1)


def test_every_day_of_the_week_leaves_no_room_for_holidays():
    with pytest.raises(InputError, match="no row for 2024-01-11"):
        read_one(series(pd.date_range("2024", periods=99).delete([10, 40])))


@pytest.mark.parametrize(
    "freq",
    [
        pd.offsets.CustomBusinessMonthBegin(calendar=USFederalHolidayCalendar()),
        pd.offsets.CustomBusinessMonthEnd(holidays=["2026-12-31"]),
        pd.offsets.CDay(calendar=np.busdaycalendar("1111010", ["2024-02-20"])),
        pd.offsets.BusinessHour(start="08:00", end="18:00"),
        pd.offsets.BusinessHour(start=["08:00", "13:30"], end=["12:00", "16:30"]),
        pd.offsets.CustomBusinessHour(holidays=["2024-01-09"]),
        pd.offsets.FY5253(weekday=5, startingMonth=1, variation="nearest"),
        pd.offsets.FY5253Quarter(weekday=5, startingMonth=1, qtr_with_extra_week=4),
        pd.offsets.Easter(),
        pd.DateOffset(months=1),
        pd.DateOffset(days=3),
    ],
    ids=lambda freq: type(freq).__name__,
)
@pytest.mark.filterwarnings("ignore::pandas.errors.PerformanceWarning")
def test_an_index_s_own_freq_gives_the_next_dates(freq):
    index = pd.date_range("2024-01-01", periods=60, freq=freq)
    y = series(index[:30])
    # pandas tells an offset made from a NumPy calendar from one with the same days and holidays.
    pd.testing.assert_index_equal(bare(stored_labels(y).past(y.to_numpy()).index), bare(y.index))
    pd.testing.assert_index_equal(bare(ahead(y, 30)), bare(index[30:]))
    many = ssakit.forecast_many(y.to_frame(), 30, model=Naive())
    assert list(many.to_frame()["ds"]) == list(index[30:])
    assert b"pandas._libs" not in pickle.dumps(stored_labels(y))


def test_custom_business_days_of_format_1_still_continue():
    stored = Path(__file__).with_name("custom_days_format_1.pickle").read_bytes()
    freq = pd.offsets.CDay(2, weekmask="Mon Tue Wed Thu Sat", holidays=["2024-03-12"])
    mean = pickle.loads(stored).forecast(9, rank=2).mean
    assert list(mean.index) == list(pd.date_range("2024", periods=33, freq=freq)[24:])


def test_stored_timetables_and_offsets_of_format_2_still_continue():
    stored = pickle.loads(Path(__file__).with_name("calendars_format_2.pickle").read_bytes())
    for case, ssa in stored.items():
        assert list(ssa.forecast(50, rank=2).mean.index) == list(TIMETABLES[case][0][-50:])
    assert list(stored) == ["trading days", "office hours"]


@pytest.mark.parametrize(
    "dtype", [pa.date32(), pa.date64(), pa.timestamp("us"), pa.timestamp("s", "UTC")]
)
def test_an_arrow_index_lines_up_with_the_caller_s(dtype):
    months = pd.date_range("2020", periods=36, freq="MS")
    index = pd.Index(pa.array(months).cast(dtype), dtype=pd.ArrowDtype(dtype))
    frame = series(index).to_frame()
    frame["trend"] = ssakit.SSA(frame["y"], 12).reconstruct(2)
    np.testing.assert_allclose(frame["trend"], frame["y"], atol=1e-9)
    assert str(ahead(frame["y"], 1)[0]).startswith("2023-01-01")


def test_seconds_where_the_default_integer_has_32_bits(monkeypatch):
    class Narrow:
        def __getattr__(self, name):
            return getattr(np, name)

        def arange(self, *ends, dtype=np.int32):
            return np.arange(*ends, dtype=dtype)

    monkeypatch.setattr(spacing, "np", Narrow())
    index = pd.date_range("2024", periods=30, freq="s", unit="ns")
    assert list(ahead(series(index[:20]), 10)) == list(index[20:])


def test_a_zone_without_tzdata_names_the_package(monkeypatch):
    days = pd.date_range("2024", periods=30, tz="America/Lima")
    frame = pl.DataFrame({"when": pl.Series(days), "y": np.arange(30.0)})

    def absent(name):
        raise zoneinfo.ZoneInfoNotFoundError(name)

    monkeypatch.setattr(zoneinfo, "ZoneInfo", absent)
    monkeypatch.setattr(zoneinfo, "available_timezones", set)
    monkeypatch.setitem(sys.modules, "tzdata", None)
    with pytest.raises(MissingDependencyError, match="pip install tzdata"):
        read_one(frame)[1].future_times(2)
