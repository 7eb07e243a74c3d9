"""Files in the shape of real downloads, with invented numbers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from random_files import advised, attempt
from ssakit.io import read_series

FOLDER = Path(__file__).with_name("fixtures") / "ordinary"
SIX = [f"{field} {ticker}" for field in ("Close", "High", "Volume") for ticker in ("AAA", "BBB")]
# The names, the first time with the step and the count, and the first known values.
RIGHT = {
    "bls_flat.csv": (["Value"], "2021 MS 24", [100.5]),
    "bundesbank.csv": (["BBXX1.M.AAA.000"], "2021 MS 24", [1.1]),
    "date_and_time_columns.csv": (["Load"], "2023-01-30 h 40", [5000]),
    "decimal_year_column.csv": ([f"column {n}" for n in (4, 5, 6, 7)], "2021 MS 24", [34.5]),
    "destatis_english.csv": (["Index", "Change on previous month"], "2021 MS 24", []),
    "eurostat_confidential.tsv": ([f"M,NR,{c}{c}" for c in "ABCDEFGHIJ"], "2021 MS 12", [1000]),
    "long_consecutive_spans.csv": (["A", "B"], "2021 MS 24", [100, 200]),
    "long_different_spans.csv": (["A", "B"], "2021 MS 22", [100, 200]),
    "long_namibia.csv": (["NA", "ZA", "BW"], "2021 MS 12", [100, 200, 300]),
    "long_numeric_ids.csv": (["0", "1", "2"], "2021 MS 12", [100, 200, 300]),
    "long_two_values.csv": (["y A", "y B", "price A", "price B"], "2021 MS 12", [100, 200, 5]),
    "owid_two_values.csv": (
        ["Coal Aland", "Coal Borland", "Gas Aland", "Gas Borland"],
        "2005 YS 12",
        [100, 200, 10, 20],
    ),
    "sdmx_two_keys.csv": (
        ["NSA AT", "NSA BE", "SCA AT", "SCA BE"],
        "2021 MS 9",
        [100.5, 200.5, 150.5, 250.5],
    ),
    "statcan_long.csv": (["All-items", "Food"], "2021 MS 12", [100.5, 200.5]),
    "three_stars.csv": (["value"], "2010 MS 140", [-1.55]),
    "transform_row.csv": (["INCOME", "OUTPUT", "JOBLESS"], "2021 MS 24", [2000, 20, 6]),
    "weekends_marked_missing.csv": (["Rate"], "2023-01-02 B 20", [1.1]),
    "yahoo_three_rows.csv": (["Close", "High", "Volume"], "2023-03-01 B 20", [100, 110, 120]),
    "yahoo_three_rows_two.csv": (SIX, "2023-03-01 B 20", [100, 110, 120]),
    "ymdh_columns.csv": (["pm"], "2023-01-30 h 40", [50]),
}
# Whether the file is refused, what the reader says, and the option that it names.
DOUBTS = {
    "abs_layout.xlsx": (True, "sheets", {"sheet": "Data1"}),
    "comment_heading.txt": (False, "line 9", {"missing": "-99.99"}),
    "hourly_autumn_local.csv": (True, "clock changes", {"timezone": "Europe/Berlin"}),
    "newest_first_release_days.csv": (True, "line 2", {"date_column": False}),
    "one_stray_date.csv": (True, "line 19: '2021-06-15'", {"date_column": False}),
    "psl_index.txt": (False, "line 13", {"missing": "-99.99"}),
    "sentinel_among_negatives.csv": (False, "line 4", {"missing": "-99.99"}),
    "sentinel_year_rows.csv": (False, "line 13", {"missing": "-99.99"}),
    "trends_below_one.csv": (False, "line 4", {"missing": "<1"}),
    "uneven_years_across.csv": (True, "not evenly spaced", {"allow_gaps": True}),
}


def read(name, **options):
    return attempt((FOLDER / name).read_bytes(), **options)


def times(text, zone=None):
    start, freq, count = text.split()
    return pd.date_range(start, periods=int(count), freq=freq, tz=zone)


def assert_run(series, index, first, step):
    series = series.dropna()
    assert series.index.equals(index)
    np.testing.assert_allclose(series, first + step * np.arange(len(index)), rtol=1e-15)


def test_every_file_is_tested():
    assert sorted(path.name for path in FOLDER.iterdir()) == sorted(RIGHT | DOUBTS)


@pytest.mark.parametrize("name", RIGHT)
def test_read_without_an_option_or_a_word(name):
    (frame, said), (names, span, firsts) = read(name), RIGHT[name]
    assert not said
    assert list(frame) == names
    assert frame.index.equals(times(span))
    assert frame.bfill().iloc[0].tolist()[: len(firsts)] == firsts


@pytest.mark.parametrize("name", DOUBTS)
def test_the_doubt_is_named_and_its_option_settles_it(name):
    (frame, said), (refused, words, option) = read(name), DOUBTS[name]
    assert (frame is None) == refused
    assert words in said[-1]
    assert advised(said[-1]) == [option]
    frame, said = read(name, **option)
    assert frame is not None
    assert not any(map(advised, said))


@pytest.mark.parametrize(
    ("name", "options", "span", "first", "step"),
    [
        ("abs_layout.xlsx", {"sheet": "Data1", "column": "City 1"}, None, 200, 1),
        ("bls_flat.csv", {}, "2021 MS 24", 100.5, 1),
        ("bundesbank.csv", {"column": "Erfundener Kurs"}, "2021 MS 24", 1.1, 0.0013),
        ("date_and_time_columns.csv", {}, "2023-01-30 h 40", 5000, 10),
        ("long_consecutive_spans.csv", {"column": "A"}, "2021 MS 12", 100, 1),
        ("long_consecutive_spans.csv", {"column": "B"}, "2022 MS 12", 200, 1),
        ("long_different_spans.csv", {"column": "A"}, "2021-01 MS 14", 100, 1),
        ("long_different_spans.csv", {"column": "B"}, "2021-09 MS 14", 200, 1),
        ("owid_two_values.csv", {"column": "Gas Borland"}, "2005 YS 12", 20, 1),
        ("yahoo_three_rows.csv", {"column": "Close"}, "2023-03-01 B 20", 100, 0.25),
        ("ymdh_columns.csv", {}, "2023-01-30 h 40", 50, 1),
    ],
)
def test_every_value_of_a_series(name, options, span, first, step):
    series = read_series(FOLDER / name, **options)
    assert len(series) == 12 or span
    assert_run(series, times(span) if span else series.index, first, step)


def test_the_hour_that_the_clock_repeats():
    series = read_series(FOLDER / "hourly_autumn_local.csv", timezone="Europe/Berlin")
    assert_run(series, times("2023-10-28T18:00 h 24", "Europe/Berlin"), 5000, 10)


@pytest.mark.parametrize("name", ["psl_index.txt", "sentinel_year_rows.csv"])
def test_years_of_months_without_their_codes(name):
    frame, _ = read(name, missing="-99.99")
    assert frame.index.equals(times("2010 MS 140"))
    assert frame.equals(read("three_stars.csv")[0])


@pytest.mark.parametrize(
    ("name", "column", "gaps"),
    [
        ("sentinel_among_negatives.csv", "Beta", "2021 MS 4"),
        ("comment_heading.txt", "average", "2021-04 MS 1"),
        ("eurostat_confidential.tsv", "M,NR,BB", "2021-05 MS 1"),
    ],
)
def test_where_the_gaps_are(name, column, gaps):
    frame, _ = read(name, missing="-99.99")
    assert frame.index[frame[column].isna()].equals(times(gaps))


def test_dates_that_are_ignored_still_give_the_order():
    frame, (said,) = read("newest_first_release_days.csv", date_column=False)
    assert frame["Index"].iloc[[0, -1]].tolist() == [50, 86]
    assert "run backwards" in said


def test_a_dash_from_destatis_is_zero_in_english_too():
    frame, _ = read("destatis_english.csv")
    assert (frame.iloc[:, 1] == 0).sum() == 6
    assert frame.notna().all(axis=None)


def test_a_value_below_a_bound_is_half_of_it():
    assert read("trends_below_one.csv")[0].iloc[0].tolist() == [60, 0.5]


def test_a_heading_of_a_long_table_stands_for_all_its_ids():
    assert list(read_series(FOLDER / "long_two_values.csv", "y")) == ["A", "B"]
    assert list(read_series(FOLDER / "long_two_values.csv", "B")) == ["y B", "price B"]


def test_a_column_that_restates_the_date_is_there_for_the_asking():
    assert read_series(FOLDER / "decimal_year_column.csv", "column 3").iloc[0] == 2021.042
