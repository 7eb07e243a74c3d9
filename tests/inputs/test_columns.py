"""Column types for which a plain `to_numpy` gives something else than the values."""

import datetime

import narwhals as nw
import numpy as np
import polars as pl
import pyarrow as pa
import pytest

from ssakit._inputs import read_many, read_one, read_panel
from ssakit.errors import InputError, InputTypeError

COLUMNS = {"date": [datetime.date(2020, month, 1) for month in (1, 2, 3)], "y": [4, 5, 7]}


@pytest.mark.parametrize(
    "frame",
    [
        pa.record_batch(COLUMNS),
        nw.from_native(pl.DataFrame(COLUMNS)),
        pl.LazyFrame(COLUMNS),
        pl.DataFrame(COLUMNS).cast({"y": pl.Int128}),
    ],
    ids=["record batch", "narwhals", "lazy", "128 bits"],
)
def test_dates_and_values_stay_apart(frame):
    values, labels = read_one(frame)
    assert values.tolist() == read_panel(frame).values.tolist() == COLUMNS["y"]
    assert labels.future_times(1).text(0) == "2020-04"


def test_a_null_in_an_arrow_dictionary_is_missing():
    column = pa.chunked_array([pa.array([1.0, None, 3.0]).dictionary_encode()])
    np.testing.assert_array_equal(read_one(column, allow_missing=True)[0], [1, np.nan, 3])


@pytest.mark.parametrize(
    "column", [pl.Series([{"a": 1}] * 3), pl.Series([[1, 2]] * 3, dtype=pl.Array(pl.Int64, 2))]
)
def test_nested_values_are_refused(column):
    with pytest.raises(InputTypeError, match="at position 0"):
        read_many(column)


def test_repeated_arrow_names_are_refused():
    with pytest.raises(InputError, match="two columns of one name"):
        read_many(pa.table([[1, 2], [3, 4]], names=["a", "a"]))
