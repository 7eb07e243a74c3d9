"""Parquet and gzip."""

import gzip
import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

from ssakit.errors import InputError, TooLargeError
from ssakit.io import read_series

VALUES = {"a": [1.234, np.nan, 1 / 3, 1e-300], "2020": [1.0, 2.0, 3.0, 4.0]}
MONTHS = pd.date_range("2021", periods=4, freq="MS")


def parquet(frame, **options):
    return read_series(io.BytesIO(frame.to_parquet()), **options)


@pytest.mark.parametrize(
    "index", [MONTHS, pd.date_range("2023-10-29 01:00", periods=4, freq="h", tz="Europe/Berlin")]
)
def test_parquet_keeps_every_bit_and_the_zone(index):
    frame = pd.DataFrame(VALUES, index)
    for stored in frame, frame[::-1].rename_axis("when").reset_index():
        assert parquet(stored).equals(frame)
        assert parquet(stored).index.tz == index.tz


def test_parquet_with_periods_or_without_dates():
    frame = pd.DataFrame(VALUES, MONTHS)
    assert parquet(frame.to_period()).equals(frame)
    assert parquet(frame.reset_index(drop=True)).equals(pd.DataFrame(VALUES))


def test_a_long_table_from_polars(tmp_path):
    columns = {"unique_id": [1] * 4 + [2] * 4, "ds": [*MONTHS.date] * 2, "y": [*range(7), None]}
    pl.DataFrame(columns).write_parquet(tmp_path / "long.parquet")
    frame = read_series(tmp_path / "long.parquet")
    assert frame.equals(pd.DataFrame({"1": [0.0, 1, 2, 3], "2": [4, 5, 6, np.nan]}, MONTHS))


def test_gzip_is_told_by_its_content(tmp_path):
    frame = pd.DataFrame(VALUES, MONTHS)
    (tmp_path / "plain").write_bytes(gzip.compress(frame.rename_axis("date").to_csv().encode()))
    assert read_series(tmp_path / "plain").equals(frame)
    assert read_series(io.BytesIO(gzip.compress(frame.to_parquet()))).equals(frame)


def test_damaged_files():
    frame = pd.DataFrame(VALUES, MONTHS)
    with pytest.raises(InputError, match="damaged Parquet"):
        read_series(io.BytesIO(frame.to_parquet()[:-20]))
    with pytest.raises(InputError, match="damaged gzip"):
        read_series(io.BytesIO(gzip.compress(frame.to_csv().encode())[:-12]))


def test_the_limits_hold_for_what_a_file_unpacks_to():
    with pytest.raises(TooLargeError, match="unpacks to more than the limit of 50 MB"):
        read_series(io.BytesIO(gzip.compress(b"1\n" * 26_000_000, 1)))
    with pytest.raises(TooLargeError, match="over 10,000,000 cells"):
        parquet(pd.DataFrame({"y": np.zeros(10_000_001, np.int8)}))
