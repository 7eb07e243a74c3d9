"""One column of anything, as a private float64 array."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._base.checks import show
from ssakit._base.messages import advising, marked
from ssakit._base.samples import Array
from ssakit.errors import InputError, InputTypeError, TooLargeError

# Below this many values no machine is short of memory, and asking would slow the common case.
_SURELY_FITS = 4_000_000


def check_size(count: int, name: str) -> None:
    """Refuse a view or a range that is far larger than the memory that its copy would need."""
    if count <= _SURELY_FITS:
        return
    memory = _core.memory_limit()
    if 8 * count > memory // 2:
        raise TooLargeError(
            f"{name} has {count:,} values, and this process's memory holds a copy of at most "
            f"{memory // 16:,}: pass a part of it"
        )


def as_array(data: Any, name: str) -> NDArray[Any]:
    """`data` as an array of any type and shape; a list that is not all numbers keeps its items."""
    if isinstance(data, np.ndarray):
        check_size(data.size, name)
        return data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)
    if isinstance(data, range):
        check_size((data.stop - data.start) // data.step, name)
        return np.arange(data.start, data.stop, data.step)
    listed = isinstance(data, Sequence) and not isinstance(data, str | bytes | bytearray)
    if not listed and (not hasattr(data, "__array__") or isinstance(data, np.generic)):
        raise InputTypeError(
            f"{name}={show(data)} is a {type(data).__name__}, not a series: pass an array, a list "
            "of numbers, or a pandas or polars series"
        )
    if not listed:
        return np.asarray(data)
    if set(map(type, data)) <= {float, np.float64}:
        return np.array(data, dtype=np.float64)
    return np.fromiter(data, dtype=object, count=len(data))


def to_floats(column: NDArray[Any], name: str) -> Array:
    """A float64 copy of a 1-D array, with NaN for every kind of missing value."""
    if isinstance(column, np.ma.MaskedArray):
        values = to_floats(column.filled(0), name)
        values[np.ma.getmaskarray(column)] = np.nan
        return values
    kind = column.dtype.kind
    if kind in "fiub":
        if column.itemsize <= 8:
            return column.astype(np.float64)
        with np.errstate(over="ignore"):
            return column.astype(np.float64)
    if kind == "c" and len(column):
        position = int(np.argmax(column.imag != 0))
        _to_float(column[position], position, name)
    items = (_to_float(item, position, name) for position, item in enumerate(column))
    return np.fromiter(items, dtype=np.float64, count=len(column))


def _to_float(item: Any, position: int, name: str) -> float:
    if type(item) is float:
        return item
    if item is None or item is np.ma.masked or type(item).__name__ in ("NAType", "NaTType"):
        return np.nan
    if isinstance(item, str | bytes):
        cause, fix = "text", "convert it to numbers (ssakit.io.read_series reads files)"
    elif isinstance(item, complex | np.complexfloating):
        cause, fix = "a complex value", "pass its real part or its modulus"
    else:
        cause, fix = f"a {type(item).__name__}", "pass real numbers"
        if not isinstance(item, np.datetime64 | np.timedelta64) and not getattr(item, "ndim", 0):
            try:
                return float(item)
            except OverflowError:
                return np.inf
            except (TypeError, ValueError):
                pass
    raise InputTypeError(f"{name} has {cause}, {show(item)}, at position {position}: {fix}")


def check_values(
    values: Array, name: str, allow_missing: bool, label: Callable[[int], str] | None = None
) -> None:
    """Refuse an empty series and the first value that is not finite; `label` dates a position."""
    if not len(values):
        raise InputError(advising(f"{name} is empty", "pass a series with at least one value"))
    finite = np.isfinite(values)
    if np.count_nonzero(finite) == len(values):
        return
    bad = np.isinf(values) if allow_missing else ~finite
    if not bad.any():
        if finite.any():
            return
        raise InputError(f"all {len(values)} values of {name} are missing: pass observed values")
    position = int(np.argmax(bad))
    where = f"position {position}" + (f" ({label(position)})" if label else "")
    if np.isinf(values[position]):
        cause = f"{name} has an infinite value ({values[position]}) at {where}"
        fix = marked("correct it, or set it to NaN and fill the gap with `ssakit.fill_gaps`")
        raise InputError(advising(cause, fix))
    raise InputError(
        f"{name} has a missing value (NaN) at {where}, {np.isnan(values).sum()} in all: fill gaps "
        + marked("with `ssakit.fill_gaps`, or cut them off if they lie at the ends")
    )
