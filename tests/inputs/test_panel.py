import numpy as np
import pandas as pd
import polars as pl
import pytest

from ssakit._inputs import read_one, read_panel, table
from ssakit.errors import InputError

INDEXES = {
    "monthly": pd.date_range("2000-01-01", periods=20, freq="MS"),
    "later": pd.date_range("2003-01-01", periods=9, freq="MS"),
    "ends": pd.date_range("2000-01-31", periods=14, freq="QE"),
    "gap": pd.date_range("2000-01-01", periods=20, freq="MS").delete(4),
    "business": pd.date_range("2021-03-01", periods=19, freq="B"),
    "once": pd.DatetimeIndex(["2000-01-01"]),
}


def long_frame(zone=None):
    parts = [
        pd.DataFrame({"unique_id": key, "ds": index.tz_localize(zone), "y": range(len(index))})
        for key, index in INDEXES.items()
    ]
    return pd.concat(parts).sample(frac=1, random_state=0)


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("convert", [lambda frame: frame, pl.from_pandas])
def test_a_long_frame_equals_its_series_read_one_by_one(convert, zone):
    frame = long_frame(zone)
    panel = read_panel(convert(frame))
    assert panel.ids.tolist() == frame["unique_id"].unique().tolist()
    problems = {panel.ids[i]: cause for i, cause in panel.problems.items()}
    assert set(problems) == {"gap", "once"}
    assert "no row for 2000-05-01" in problems["gap"]
    good = [i for i in range(len(panel.ids)) if i not in panel.problems]
    ahead = list(table({"ds": panel.future_times(3, good)}, panel.labels)["ds"])
    for row, i in enumerate(good):
        alone = frame[frame["unique_id"] == panel.ids[i]].set_index("ds")["y"].sort_index()
        values, labels = read_one(alone)
        np.testing.assert_array_equal(panel.values[panel.offsets[i] : panel.offsets[i + 1]], values)
        assert panel.periods[i] == labels.period
        assert ahead[3 * row : 3 * row + 3] == list(labels.future(np.zeros(3)).index)


def test_integer_times_other_names_and_one_series_of_text():
    frame = pd.DataFrame({"id": [7, 7, 8, 8], "t": [1, 2, 10, 20], "v": [1, "x", 3, 4]})
    panel = read_panel(frame, id_column="id", time_column="t", value_column="v")
    assert "text, 'x', at position 1" in panel.problems[0]
    assert panel.future_times(2, [1]).values.tolist() == [30, 40]
    assert panel.periods.tolist() == [0, 0]


@pytest.mark.parametrize("freq", ["MS", "SMS"])
def test_wide_columns_are_trimmed_and_continue_from_their_own_ends(freq):
    index = pd.date_range("2000-01-01", periods=5, freq=freq)
    nan = np.nan
    frame = pd.DataFrame({"a": [nan, 1, nan, 3], "b": [1, 2, 3, nan], "c": nan}, index=index[:4])
    panel = read_panel(frame)
    np.testing.assert_array_equal(panel.values, [1, nan, 3, 1, 2, 3])
    assert list(panel.problems) == [2]
    np.testing.assert_array_equal(panel.future_times(1, [0, 1]).values, index[[4, 3]])


def test_a_plain_array_is_wide():
    panel = read_panel(np.ones((5, 2)))
    assert panel.ids.tolist() == [0, 1]
    assert panel.future_times(1).values.tolist() == [5, 5]


@pytest.mark.parametrize("column", ["unique_id", "ds", "y"])
def test_a_missing_column_names_the_argument(column):
    with pytest.raises(InputError, match=f"no single column '{column}': set .*_column"):
        read_panel(long_frame().rename(columns={column: "other"}))
