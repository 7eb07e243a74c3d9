"""Building the series, frames and tables that the caller gets back."""

import importlib.util
import sys
from collections.abc import Container, Mapping, Sequence
from typing import Any

import numpy as np

from ssakit._base.optional import require
from ssakit._base.samples import Array
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.columns import import_library
from ssakit._inputs.cubes import build_cube, plain_cube
from ssakit._inputs.indexes import to_narwhals, to_numpy, to_pandas

# The libraries in which a single series carries its times.
INDEXED = ("pandas", "xarray")


def build_series(library: str, values: Array, name: Any, axis: TimeAxis | None) -> Any:
    """One series of `library`. It takes over `values`."""
    if library == "numpy":
        return values
    if library == "xarray":
        return build_cube(plain_cube(axis, name), values, axis)
    module = import_library(library)
    if library == "pandas":
        return module.Series(values, index=None if axis is None else to_pandas(axis), name=name)
    if library == "polars":
        return module.Series("" if name is None else str(name), values)
    return module.chunked_array([values])


def build_frame(library: str, values: Array, names: Sequence[Any], axis: TimeAxis | None) -> Any:
    """A frame of `library` from (time, series) values, which it takes over."""
    if library == "xarray":
        return build_cube(plain_cube(axis, None, names), values, axis)
    if library == "pandas":
        pandas = import_library(library)
        index = None if axis is None else to_pandas(axis)
        return pandas.DataFrame(values, index=index, columns=pandas.Index(list(names)))
    keys = list(names) if library == "numpy" else [str(name) for name in names]
    columns: dict[Any, Any] = {} if axis is None else {free_name(axis.title, keys): axis}
    columns.update(zip(keys, np.ascontiguousarray(values.T), strict=True))
    if library == "numpy":
        return {k: to_numpy(v) if isinstance(v, TimeAxis) else v for k, v in columns.items()}
    return _narwhals_frame(columns, library)


def free_name(name: str, taken: Container[Any]) -> str:
    """`name`, lengthened until it differs from all that are taken."""
    while name in taken:
        name += "_"
    return name


def _narwhals_frame(columns: Mapping[str, Any], library: str) -> Any:
    import narwhals as nw

    import_library(library)

    def native(name: str, column: Any) -> Any:
        if isinstance(column, TimeAxis):
            return to_narwhals(column, name, library).to_native()
        if isinstance(column, np.ndarray):
            return column.tolist() if column.dtype.kind in "OU" else column.copy()
        items = list(column)
        kinds = {type(item) for item in items if item is not None}
        if len(kinds) > 1 and any(issubclass(kind, float) for kind in kinds):
            return [None if item is None else float(item) for item in items]
        return items

    data = {str(name): native(str(name), column) for name, column in columns.items()}
    return nw.from_dict(data, backend=library).to_native()  # type: ignore[arg-type]


def _installed(module: str) -> bool:
    if module in sys.modules:
        return sys.modules[module] is not None
    return importlib.util.find_spec(module) is not None


def build_table(library: str, columns: Mapping[str, Any], index: str | Sequence[str] | None) -> Any:
    """A table of `library`; for NumPy data, of pandas, unless only polars is installed."""
    if library == "numpy":
        library = "polars" if not _installed("pandas") and _installed("polars") else "pandas"
    if library not in INDEXED:
        return _narwhals_frame(columns, library)
    pandas = require("pandas", "to_frame()", "cli")
    frame = pandas.DataFrame(
        {
            name: to_pandas(column).to_flat_index() if isinstance(column, TimeAxis) else column
            for name, column in columns.items()
        }
    )
    if index is None:
        return frame
    return frame.set_index(index if isinstance(index, str) else list(index))
