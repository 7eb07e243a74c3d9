import decimal
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from ssakit._inputs import is_many, read_many, read_one, table
from ssakit.errors import InputError, InputTypeError, MissingDependencyError, TooLargeError

SIX = np.arange(6.0)
MONTHS = pd.date_range("2020-01-01", periods=6, freq="MS", name="month")


@pytest.mark.parametrize(
    "data",
    [
        SIX,
        np.arange(6),
        np.arange(6, dtype=np.uint8),
        SIX.astype(np.float32),
        SIX.astype(np.longdouble),
        SIX.astype(">f8"),
        SIX.astype(object),
        SIX[::-1].copy()[::-1],
        np.repeat(SIX, 2)[::2],
        np.frombuffer(SIX.tobytes()),
        np.ma.masked_array(SIX),
        SIX[:, None],
        SIX.tolist(),
        (0, 1.0, np.int32(2), decimal.Decimal(3), 4, 5),
        range(6),
        [SIX],
        {"a": SIX},
        pd.Series(SIX),
        pd.Series(SIX, dtype="Int64"),
        pd.Series(SIX, dtype="float64[pyarrow]"),
        pd.Series(SIX, dtype="category"),
        pd.DataFrame({"a": SIX}),
        pd.Index(SIX),
        pl.Series(range(6)),
        pl.LazyFrame({"a": SIX}),
        pa.chunked_array([SIX]),
        pa.array(SIX),
    ],
)
def test_any_container_gives_a_private_float64_copy(data):
    values, labels = read_one(data)
    np.testing.assert_array_equal(values, SIX)
    assert values.dtype == np.dtype("=f8")
    assert values.flags.c_contiguous
    assert values.flags.writeable
    assert not np.shares_memory(values, SIX)
    assert labels.lengths == (6,)
    assert len(labels.future(np.ones(1))) == 1


MISSING = [
    np.array([1, 2, np.nan, np.nan]),
    np.ma.masked_array([1, 2, 3, 4], [0, 0, 1, 1]),
    [1, 2, None, np.ma.masked],
    [1.0, 2.0, pd.NA, pd.NA],
    pd.Series([1, 2, pd.NA, pd.NA], dtype="Int64"),
    pd.Series([1, 2, pd.NA, None], dtype=object),
    pl.Series([1, 2, None, None]),
]


@pytest.mark.parametrize("data", MISSING)
def test_missing_values_point_to_fill_gaps_unless_allowed(data):
    with pytest.raises(InputError, match=r"missing value.*position 2.*fill_gaps"):
        read_one(data)
    np.testing.assert_array_equal(read_one(data, allow_missing=True)[0], [1, 2, np.nan, np.nan])


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ([1, -np.inf], InputError, r"infinite value \(-inf\) at position 1"),
        ([1, 10**400], InputError, "infinite.*position 1"),
        ([np.nan, None], InputError, "all 2 values"),
        (np.array([1, 2j]), InputTypeError, "complex.*position 1"),
        ([1, 2, "3"], InputTypeError, "text, '3', at position 2"),
        (np.array(["a"]), InputTypeError, "text.*position 0"),
        (pd.Series([1.0, "n/a"]), InputTypeError, "text, 'n/a', at position 1"),
        (pl.Series(["a"]), InputTypeError, "text"),
        (MONTHS.values, InputTypeError, "datetime64"),
        ([1, [2, 3]], InputTypeError, "list.*position 1"),
        ([], InputError, "empty"),
        ({}, InputError, "empty"),
        (np.zeros(0), InputError, "empty"),
        (pd.Series([], dtype=float), InputError, "empty"),
        (pd.DataFrame(), InputError, "empty"),
        ("data.csv", InputTypeError, "not a series"),
        (None, InputTypeError, "not a series"),
        (3.0, InputTypeError, "not a series"),
        ({1, 2}, InputTypeError, "not a series"),
        (iter([1, 2]), InputTypeError, "not a series"),
        (np.array(3.0), InputError, r"shape \(\)"),
        (np.zeros((2, 2, 2)), InputError, r"shape \(2, 2, 2\)"),
        (np.zeros((1, 9)), InputError, "transpose"),
        (np.zeros((360, 5)), InputError, "5 series of 360 points.*MSSA"),
        (pd.DataFrame(np.zeros((360, 5))), InputError, "5 series of 360 points"),
        (range(10**13), TooLargeError, "memory"),
        (np.broadcast_to(1.0, 10**13), TooLargeError, "memory"),
    ],
)
def test_bad_input_names_its_cause(data, error, message):
    with pytest.raises(error, match=message):
        read_one(data, allow_missing=True)


def test_a_list_that_holds_itself_is_refused():
    loop = []
    loop.append(loop)
    with pytest.raises(InputError, match="nested"):
        read_many(loop)


def test_an_error_names_the_series_and_the_date():
    frame = pd.DataFrame({"a": SIX, "b": [0, 1, np.nan, 3, 4, 5]}, index=MONTHS)
    with pytest.raises(InputError, match=r"series 'b' of data.*position 2 \(2020-03\)"):
        read_many(frame)


@pytest.mark.parametrize(
    ("data", "many"),
    [(SIX, False), ([1, 2], False), (pd.Series(SIX), False), (pl.Series(SIX), False)]
    + [(data, True) for data in (SIX[:, None], [SIX], {"a": SIX}, pl.DataFrame({"a": SIX}))],
)
def test_is_many(data, many):
    assert is_many(data) is many


def test_no_dimension_is_dropped():
    for data in (SIX, SIX[:, None]):
        values, labels = read_many(data)
        assert labels.past(values).shape == (6, 1)
        assert labels.future(np.ones((1, 1))).shape == (1, 1)


def test_lists_and_dicts_keep_their_lengths():
    values, labels = read_many([SIX, [1, 2]])
    assert [part.tolist() for part in labels.past(values)] == [SIX.tolist(), [1, 2]]
    assert labels.future(np.ones((3, 2))).shape == (3, 2)
    values, labels = read_many({"a": SIX, "b": pd.Series(SIX[:4], MONTHS[:4])})
    back = labels.past(values)
    assert isinstance(back["a"], np.ndarray)
    pd.testing.assert_series_equal(back["b"], pd.Series(SIX[:4], MONTHS[:4], name="b"))


def test_each_series_continues_from_its_own_end():
    _, labels = read_many([pd.Series(SIX, MONTHS, name="a"), pd.Series(SIX[:4], MONTHS[:4])])
    block = np.array([[1.0, 2.0], [3.0, 4.0]])
    assert labels.future(block).index.tolist() == [1, 2]
    assert labels.future_table({"mean": block})["mean"].to_dict() == {
        ("a", pd.Timestamp("2020-07")): 1,
        ("a", pd.Timestamp("2020-08")): 3,
        ("series 1", pd.Timestamp("2020-05")): 2,
        ("series 1", pd.Timestamp("2020-06")): 4,
    }


@pytest.mark.parametrize("columns", [["a", "b"], ["a", "a"], [3, 4], [("a", 1), ("a", 2)]])
def test_pandas_frames_come_back_as_they_went(columns):
    frame = pd.DataFrame(np.c_[SIX, -SIX], index=MONTHS, columns=pd.Index(columns))
    values, labels = read_many(frame)
    stored = pickle.dumps(labels)
    assert b"pandas.core" not in stored
    pd.testing.assert_frame_equal(pickle.loads(stored).past(values), frame)


def test_a_date_column_is_the_time_axis_in_every_library():
    days = MONTHS.values.astype("M8[D]")
    columns = {"a": SIX[::-1], "day": days[::-1]}
    for frame in (columns, pl.DataFrame(columns), pa.table(columns)):
        values, labels = read_one(frame)
        np.testing.assert_array_equal(values, SIX)
        ahead = labels.future(np.ones(2))
        assert type(ahead) is type(frame)
        assert np.asarray(ahead["day"]).astype(str).tolist() == ["2020-07-01", "2020-08-01"]
        np.testing.assert_array_equal(labels.past(values)["day"], days)
    _, labels = read_one(pd.DataFrame(columns))
    assert labels.future(np.ones(1)).index[0] == pd.Timestamp("2020-07")


def test_polars_in_gives_polars_out():
    values, labels = read_one(pl.Series("a", SIX))
    assert labels.past(values).equals(pl.Series("a", SIX), check_names=True)
    assert labels.future_table({"mean": np.ones(1)}).rows() == [(6, 1.0)]
    assert table({"x": [1, 2.5, None], "s": ["a", "b", None]}, labels)["x"][1] == 2.5


def test_results_are_copies():
    values, labels = read_one(pd.Series(SIX, MONTHS))
    for result in (labels.past(values), labels.future(values), labels.past_table({"a": values})):
        result.iloc[0] = 99
    assert values[0] == 0


def test_tables_use_whichever_library_is_installed(monkeypatch):
    assert table({"a": [1], "b": [2]}, index="a").loc[1, "b"] == 2
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert table({"a": [1], "b": [2]}, index="a").rows() == [(1, 2)]
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(MissingDependencyError, match="pip install pandas"):
        table({"a": [1]})


def test_numpy_input_imports_no_frame_library():
    code = """
import sys
from ssakit import datasets
from ssakit._inputs import read_many, read_one
values, labels = read_many(datasets.employment_us("numpy"))
assert str(labels.future([[0] * 8])["date"][0]) == "2019-10-01"
read_one(values[0])[1].past(values[0])
assert not {"pandas", "polars", "narwhals", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
