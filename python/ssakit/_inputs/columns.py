"""Which library a container comes from, and its columns as NumPy arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base.checks import choice
from ssakit._base.optional import require
from ssakit.errors import InputError

_FRAME_LIBRARIES = ("pandas", "polars", "pyarrow", "xarray")


def library_of(data: Any) -> str:
    """Which library's container this is, found without importing any."""
    for base in type(data).__mro__:
        if (package := base.__module__.partition(".")[0]) in _FRAME_LIBRARIES:
            return package
    return "numpy"


def import_library(name: str) -> Any:
    """The library of a container. The name may come from a stored text, so no other is imported."""
    return require(choice("library", name, _FRAME_LIBRARIES), "a result of this kind")


def native(data: Any) -> Any:
    """The container inside a narwhals wrapper, which as an array would turn dates into numbers."""
    wrapped = type(data).__module__.startswith("narwhals") and hasattr(data, "to_native")
    return data.to_native() if wrapped else data


def wrap(data: Any, name: str) -> Any:
    """A polars or Arrow container as an eager narwhals one; anything else as it is."""
    import narwhals as nw

    if type(data).__name__ == "RecordBatch":
        data = nw.dependencies.get_pyarrow().table(data)
    try:
        wrapped = nw.from_native(data, allow_series=True, pass_through=True)
    except nw.exceptions.DuplicateError:
        raise InputError(f"{name} has two columns of one name: rename one") from None
    return wrapped.collect() if isinstance(wrapped, nw.LazyFrame) else wrapped


def narwhals_column(column: Any) -> NDArray[Any]:
    """The values of a polars or Arrow column, one item for each row."""
    import narwhals as nw

    # `to_numpy` fills the nulls of an Arrow dictionary with a neighbour, spreads nested values
    # over a second axis, and fails on 128 bits.
    kind = column.dtype
    if kind.is_nested() or kind in (nw.Categorical, nw.Unknown, nw.Int128, nw.UInt128):
        return np.fromiter(column.to_list(), dtype=object, count=len(column))
    return np.asarray(column.to_numpy())


def pandas_column(column: Any) -> NDArray[Any]:
    """The values of a pandas series; nullable numbers come as floats with NaN."""
    if not isinstance(column.dtype, np.dtype) and column.dtype.kind in "fiub":
        return np.asarray(column.to_numpy(dtype=np.float64, na_value=np.nan))
    return np.asarray(column.to_numpy())
