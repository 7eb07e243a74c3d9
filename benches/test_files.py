"""`read_series` against `pandas.read_csv`, and at its limits."""

import gzip

import numpy as np
import pandas as pd
import pytest

from ssakit.errors import TooLargeError
from ssakit.io import read_series
from timing import added_megabytes, race, report, seconds

ROWS = 100_000
# How the file is written, and what pandas must be told to read it.
STYLES = {
    "two decimals": ({"float_format": "%.2f"}, {}),
    "17 digits": ({}, {}),
    "German": (
        {"float_format": "%.2f", "sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"},
        {"sep": ";", "decimal": ",", "dayfirst": True},
    ),
}


def walks(rows, count=3, freq="h"):
    values = 100 + np.random.default_rng(0).normal(size=(rows, count)).cumsum(axis=0)
    index = pd.date_range("2001", periods=rows, freq=freq, name="date")
    return pd.DataFrame(values, index, [f"s{i}" for i in range(count)])


def as_long(frame):
    table = frame.reset_index().melt("date", var_name="unique_id", value_name="y")
    return table.set_index("unique_id")


@pytest.mark.parametrize("style", [*STYLES, "long"])
def test_against_pandas(benchmark, tmp_path, style):
    (written, told), path = STYLES.get(style, STYLES["two decimals"]), tmp_path / "series.csv"
    # Changes have every sign and size, so their rows have the most shapes.
    frame = walks(ROWS).diff().bfill() if style == "17 digits" else walks(ROWS)
    (as_long(frame) if style == "long" else frame).to_csv(path, **written)

    def by_pandas():
        return pd.read_csv(path, index_col="date", parse_dates=True, **told)

    expected = by_pandas()
    if style == "long":
        expected = expected.pivot(columns="unique_id", values="y")
    found = read_series(path)
    assert found.index.equals(expected.index)
    np.testing.assert_allclose(
        found, expected, atol=1e-12, rtol=0
    )  # pandas is off in the last digits.
    times = race(benchmark, {"ssakit": lambda: read_series(path), "pandas": by_pandas}, rounds=7)
    ratio = times["ssakit"] / times["pandas"]
    report(f"read_series, 3 series of {ROWS:,} hours, {style}", times | {"ssakit / pandas": ratio})


AT_THE_LIMIT = {
    "3 series": lambda: walks(1_100_000, freq="min").to_csv(float_format="%.2f"),
    "17 digits": lambda: walks(650_000, freq="min").to_csv(),
    "long": lambda: as_long(walks(1500, 1000)).to_csv(float_format="%.2f"),
    "1,000 series": lambda: (walks(9900, 1000) + 400).to_csv(float_format="%.0f"),
    "160,000 ids": lambda: as_long(walks(20, 160_000, "YS") % 9).to_csv(
        float_format="%.0f", date_format="%Y"
    ),
    "one column": lambda: "y\n" + "12.5\n9.25\n" * 4_999_000,
}


@pytest.mark.parametrize("shape", AT_THE_LIMIT)
def test_at_the_limit(benchmark, tmp_path, shape):
    (path := tmp_path / "large.csv").write_text(AT_THE_LIMIT[shape]())
    setup = "import pandas, ssakit.io"
    added = added_megabytes(setup, f"ssakit.io.read_series({str(path)!r})")
    times = race(benchmark, {"seconds": lambda: read_series(path)}, rounds=1)
    size = path.stat().st_size / 1e6
    report(f"read_series at the limit, {shape}", {"file, MB": size, "added MB": added} | times)


PAST_THE_LIMIT = {
    "51 MB": lambda: b"2001-01-01,1.5,2\n" * 3_000_000,
    "gzip of 1 GB": lambda: gzip.compress(b"1\n" * 5_000_000) * 100,
    "10.2 million cells in short rows": lambda: b"1,2,3\n" * 3_400_000,
    "10.2 million cells in quotes": lambda: b'"1","2","3"\n' * 3_400_000,
    "10.2 million cells in one column": lambda: b"1.5\n" * 10_200_000,
    "10.2 million cells in long rows": lambda: (b"1.5 " * 10_200 + b"\n") * 1000,
}


def test_past_the_limit(benchmark, tmp_path):
    def refuse():
        with pytest.raises(TooLargeError):
            read_series(tmp_path / "large.csv")

    times = {}
    for name, content in PAST_THE_LIMIT.items():
        (tmp_path / "large.csv").write_bytes(content())
        times[name] = seconds(refuse)
    benchmark.pedantic(refuse, rounds=1)
    report("seconds until read_series refuses", times)
