"""The cells of a Parquet file."""

import io
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from ssakit._base.checks import show
from ssakit._base.optional import require
from ssakit._inputs.zones import zone_name
from ssakit.errors import InputError, SSAError
from ssakit.io._sheet import (
    Sheet,
    check_cells,
    check_unpacked,
    stored_number,
    stored_sheet,
    stored_text,
)

_CELLS_AT_ONCE = 2**18


def _text(value: Any) -> str:
    if isinstance(value, float | int) and math.isfinite(value):
        return stored_number(value + 0)  # True becomes 1.
    if type(value).__name__ == "Decimal" and value.is_finite():
        return _text(float(value))
    return stored_text(str(value))


def _texts(column: Any) -> list[str]:
    if "period" in str(column.dtype):
        column = column.dt.start_time
    if column.dtype.kind == "M" and column.dt.tz is None:
        return list(column.astype(str).where(column.notna(), ""))
    return list(map(_text, column.astype(object).where(column.notna(), "")))


def _rows(frame: Any) -> Iterator[Sequence[str]]:
    """The headings, in as many rows as they have levels, and then the data."""
    for level in range(frame.columns.nlevels):
        yield [stored_text(str(name)) for name in frame.columns.get_level_values(level)]
    size, count = 0, _CELLS_AT_ONCE // max(frame.shape[1], 1) + 1
    for start in range(0, len(frame), count):
        columns = [_texts(column) for _, column in frame.iloc[start : start + count].items()]
        check_unpacked(size := size + sum(sum(map(len, column)) for column in columns))
        yield from zip(*columns, strict=True)


def read_parquet(content: bytes) -> Sheet:
    """Its columns as cells, so that every layout is found as in other files."""
    parquet = require("pyarrow.parquet", "reading Parquet", "parquet")
    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        about = file.metadata
        check_cells(about.num_rows * about.num_columns)
        check_unpacked(sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups)))
        frame = file.read().to_pandas()
        # An index of integers without a name is only what was left of row numbers.
        counts = frame.index.name is None and frame.index.dtype.kind == "i"
        frame = frame.reset_index(drop=counts, allow_duplicates=True)
        zones = [zone_name(kind.tz) for kind in frame.dtypes if getattr(kind, "tz", None)]
        sheet = stored_sheet(_rows(frame))
    except SSAError:
        raise
    except Exception as error:  # A damaged file can fail anywhere in pyarrow.
        raise InputError(f"it is a damaged Parquet file ({show(error)}): save it again") from error
    return replace(sheet, heading=True, zone=zones[0] if zones else None)
