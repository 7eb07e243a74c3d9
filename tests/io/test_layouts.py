"""Long tables, dates in several columns, local times, and advice that works."""

import io

import numpy as np
import pandas as pd
import pytest

from random_files import advised, attempt
from ssakit.errors import InputError, InputTypeError
from ssakit.io import read_series

MONTHS = pd.date_range("2021", periods=8, freq="MS")


def read(table, **options):
    text = table if isinstance(table, str) else table.to_csv(index=False)
    return attempt(text.encode(), **options)


def quietly(table, **options):
    frame, said = read(table, **options)
    assert not said
    return frame


def long(key="unique_id", ids=("A", "B"), times=MONTHS):
    rows = [(own, t, 100.5 * (k + 1) + i) for k, own in enumerate(ids) for i, t in enumerate(times)]
    return pd.DataFrame(rows, columns=[key, "ds", "y"])


def assert_pivots(frame, table):
    expected = table.pivot(index="ds", columns=table.columns[0], values="y").rename(columns=str)
    np.testing.assert_array_equal(frame[expected.columns], expected)


@pytest.mark.parametrize("ids", [("A", "B"), (7, 3), ("NA", "null"), ("007", "07")])
@pytest.mark.parametrize("times", [MONTHS, range(1, 9), range(2001, 2009)])
def test_a_long_table_in_any_order_of_rows(ids, times):
    table = long(ids=ids, times=times).iloc[2:-3].sample(frac=1, random_state=0)
    assert_pivots(quietly(table), table)


def test_numbers_after_the_dates_name_series_only_when_asked():
    table = long("plant", (1, 2))
    _, (said,) = read(table[["ds", "plant", "y"]])
    assert advised(said) == [{"id_column": 1}]
    for name in 1, "plant":
        assert_pivots(quietly(table[["ds", "plant", "y"]], id_column=name), table)


def test_a_key_that_is_still_missing_is_added_to_the_advice():
    table = pd.concat(long().assign(unit=unit) for unit in ("kg", "t"))
    _, (said,) = read(table, id_column="unique_id")
    (option,) = advised(said)
    assert list(quietly(table, **option)) == ["A kg", "B kg", "A t", "B t"]
    assert list(quietly(table, id_column=["unit", "unique_id"])) == ["kg A", "kg B", "t A", "t B"]


def test_a_changing_word_is_a_doubt_that_either_option_settles():
    table = long("basis", ["old"]).assign(basis=["old"] * 4 + ["new"] * 4)
    frame, (said,) = read(table)
    assert list(frame) == ["y"]
    assert [list(quietly(table, **option)) for option in advised(said)] == [["old", "new"], ["y"]]


@pytest.mark.parametrize(("key", "order"), [("country", "country"), ("unique_id", "ds")])
def test_series_whose_dates_alternate_are_not_joined(key, order):
    days = pd.date_range("2021", periods=16)
    table = pd.concat([long(key, "A", days[::2]), long(key, "B", days[1::2])])
    assert_pivots(quietly(table.sort_values(order, kind="stable")), table)


def test_a_name_may_stand_only_where_it_changes():
    table = long()
    assert_pivots(quietly(table.assign(unique_id=table.unique_id.drop_duplicates())), table)


def test_a_total_below_a_long_table_is_skipped():
    assert_pivots(quietly(long().to_csv(index=False) + "Total,,2468\n"), long())


def test_a_row_entered_twice_is_not_another_series():
    table = long().assign(flag="final")
    _, (said,) = read(pd.concat([table, table[3:4].assign(flag="revised")]))
    assert "line 5 and line 18 are both dated" in said


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"id_column": "shop"}, InputError, "id_column='shop' is unknown"),
        ({"id_column": "ds"}, InputError, "holds the dates"),
        ({"id_column": []}, InputError, "id_column is empty"),
        ({"id_column": 1.5}, InputTypeError, "id_column"),
        ({"id_column": False}, InputError, "both dated"),
        ({"timezone": "Mars/Olympus"}, InputError, "Mars/Olympus"),
        ({"timezone": 1}, InputTypeError, "timezone"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        read_series(io.StringIO(long().to_csv(index=False)), **options)


@pytest.mark.parametrize(
    ("freq", "parts"),
    [
        ("W-MON", {"year": "%G", "week": "%V"}),
        ("D", {"YEAR": "%Y", "DOY": "%j"}),
        ("D", {"day": "%d", "month": "%m", "year": "%Y"}),
        ("10min", {"#YY": "%Y", "MM": "%m", "DD": "%d", "hh": "%H", "mm": "%M"}),
        ("30min", {"Date": "%d.%m.%Y", "Time": "%H:%M:%S"}),
    ],
)
def test_dates_spread_over_columns(freq, parts):
    index = pd.date_range("2020-12-14", periods=300, freq=freq)
    table = pd.DataFrame({name: index.strftime(form) for name, form in parts.items()})
    frame = quietly(table.assign(y=np.arange(300) / 2))
    assert frame.index.equals(index)
    assert frame.to_dict("list") == {"y": list(np.arange(300) / 2)}


def test_a_column_of_years_gives_way_to_the_dates_beside_it():
    rows = (f"{month:%Y%m%d},2021,{month.month}.5" for month in MONTHS)
    assert quietly("\n".join([",year,y", *rows])).index.equals(MONTHS)


def test_an_interval_is_dated_by_its_start():
    rows = (f"01.02.2023 0{i}:00 - 01.02.2023 0{i + 1}:00,{i}.5" for i in range(5))
    frame = quietly("\n".join(["MTU,y", *rows]), dayfirst=True)
    assert frame.index.equals(pd.date_range("2023-02-01", periods=5, freq="h"))


def test_numbers_that_describe_a_table_are_no_part_of_it():
    above = "latitude,longitude\n52.52,13.42\n\ntime,y\n2021-01,1.5\n2021-02,2.5#\n"
    assert quietly(above).to_dict("list") == {"y": [1.5, 2.5]}
    beside = "Land,Lat,2021-01,2021-02,2021-03\nA,3.5,1,2,3\nA,7.5,2,3,4\nB,9.5,4,5,6\n"
    assert list(quietly(beside)) == ["A 3.5", "A 7.5", "B 9.5"]
    codes = long().rename(columns={"y": "Value"}).assign(scale=3, fiscal=2021)
    assert list(quietly(codes)) == ["A", "B"]


@pytest.mark.parametrize(("freq", "count", "parts"), [("M", 31, "days"), ("D", 24, "hours")])
def test_columns_that_may_be_days_or_hours_are_doubted(freq, count, parts):
    table = pd.DataFrame(np.full((5, count), 0.5), columns=range(1, count + 1))
    table.insert(0, "date", pd.period_range("2021-01", periods=5, freq=freq))
    assert f"if they are {parts}" in read(table)[1][0]
    assert quietly(table, column="7").shape == (5, 1)


def test_years_and_quarters_in_two_rows():
    frame = quietly(",2021,,,,2022,\n,Q1,Q2,Q3,Q4,Q1,Q2\nGDP,1.5,2.5,3.5,4.5,5.5,6.5\n")
    assert frame.index.equals(pd.date_range("2021", periods=6, freq="QS"))
    assert frame["GDP"].tolist() == [1.5, 2.5, 3.5, 4.5, 5.5, 6.5]


def test_parts_of_the_date_are_left_out_but_series_like_them_are_not():
    days = pd.date_range("2021-01-20", periods=40)
    parts = {"Year": days.year, "Month": days.month, "weekday": days.day_of_week}
    rain = np.r_[np.zeros(39), 4]
    alike = {"mm": rain, "min": rain, "state": days.month, "index": 2021 + np.sin(np.arange(40))}
    assert list(quietly(pd.DataFrame({"date": days} | parts | alike))) == list(alike)


@pytest.mark.parametrize("start", ["2023-03-25", "2023-10-28"])
@pytest.mark.parametrize("freq", ["h", "15min"])
@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("ids", [["A"], ["A", "B"]])
def test_local_times_across_a_clock_change(start, freq, way, ids):
    index = pd.date_range(start, periods=200, freq=freq, tz="Europe/Berlin")
    table = long(ids=ids, times=index.tz_localize(None))[::way]
    frame, (said,) = read(table)
    assert frame is None
    assert {"timezone": "Europe/Berlin"} in advised(said)
    frame = quietly(table, timezone="Europe/Berlin")
    assert frame.index.equals(index)
    assert (frame.diff().iloc[1:] == 1).all(axis=None)


def test_offsets_are_converted_to_the_zone():
    index = pd.date_range("2023-11-04 20:00", periods=12, freq="h", tz="America/New_York")
    table = long(ids=["A"], times=index)
    assert quietly(table).index.equals(index.tz_convert("UTC"))
    assert quietly(table, timezone="Asia/Tokyo").index.equals(index.tz_convert("Asia/Tokyo"))


def test_a_time_that_the_clock_skips_is_named():
    table = long(ids=["A"], times=pd.date_range("2023-03-26", periods=6, freq="h"))
    _, (said,) = read(table, timezone="Europe/Berlin")
    assert "line 4: '2023-03-26 02:00:00' is a time that the clock skips" in said


def test_a_mistyped_date_does_not_pass_for_a_holiday():
    days = pd.bdate_range("2021-03-01", periods=30).strftime("%F").tolist()
    days[20] = "2021-04-12"
    assert "line 22: '2021-04-12' is out of order" in read(long(ids="A", times=days))[1][0]


def test_a_zone_without_dates_is_not_ignored_in_silence():
    assert "has no effect" in read("y\n1.5\n2.5\n4\n", timezone="UTC")[1][0]


@pytest.mark.parametrize(
    ("labels", "values", "words"),
    [
        (["2021-03-04", "2021-02-01", "2020-07-09"], [3, 2, 1], "run backwards"),
        (["2021-03-04", "2020-02-01", "2020-07-09"], [1, 2, 3], "in no order"),
        (["week 9", "week 7", "week 2"], [1, 2, 3], "run backwards: sort"),
    ],
)
def test_order_is_never_lost_in_silence(labels, values, words):
    frame, (said,) = read(pd.DataFrame({"when": labels, "y": [1, 2, 3]}), date_column=False)
    assert frame["y"].tolist() == values
    assert words in said


@pytest.mark.parametrize("code", ["-99.99", "-999", "-9999", "9999.9", "-99.9", "1e+20"])
def test_a_code_for_missing_is_named(code):
    table = long(ids=["A"]).assign(y=[-1.5, 2.5, code, 0.5, -3.5, 1.5, 2.5, 4.5])
    (option,) = advised(read(table)[1][0])
    assert quietly(table, **option)["y"].isna().tolist() == [False] * 2 + [True] + [False] * 5


def test_such_a_number_among_its_like_is_a_value():
    table = long(ids=["A"]).assign(y=[-80.5, -120.5, -99.99, -101.5, 999, 1020, 980, 1.5])
    assert quietly(table)["y"].equals(pd.Series(table.y.to_numpy(), MONTHS))


@pytest.mark.parametrize("row", [1000, 2500])
@pytest.mark.parametrize(("column", "cell"), [("y", "1.5x"), ("ds", "2021-13-01"), ("ds", "soon")])
def test_cells_outside_the_sample_are_checked_too(row, column, cell):
    table = long(ids=["A"], times=pd.date_range("2001", periods=5000).astype(str)).astype(object)
    table.loc[row, column] = cell
    frame, (said,) = read(table)
    assert frame is None
    assert f"line {row + 2}" in said
    assert cell in said


def test_numbers_have_the_bits_that_python_gives_them():
    rng = np.random.default_rng(0)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-8, 20, 3000)
    forms = rng.choice(["{!r}", "{:.2f}", "{:.14g}", "{:.6e}", "{:.20f}"], 3000)
    cells = [form.format(value) for form, value in zip(forms, values.tolist(), strict=True)]
    assert quietly("\n".join(["y", *cells]))["y"].tolist() == list(map(float, cells))
