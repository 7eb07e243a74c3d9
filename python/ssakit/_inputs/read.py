"""Reading one series or several from arrays, lists, dicts, pandas, polars and xarray."""

import datetime
import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit._base.checks import show
from ssakit._base.samples import Array
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.columns import library_of, narwhals_column, native, pandas_column, wrap
from ssakit._inputs.cubes import take_apart
from ssakit._inputs.evenness import checked
from ssakit._inputs.indexes import from_narwhals, from_numpy, read_index
from ssakit._inputs.labels import Labels
from ssakit._inputs.values import as_array, check_size, check_values, to_floats
from ssakit.errors import InputError


class Unpacked(NamedTuple):
    """A container taken apart. The columns are oldest first, and not yet converted or checked."""

    columns: list[NDArray[Any]]
    labels: Labels


class Reversed(Unpacked):
    """One whose rows came newest first."""


def is_many(data: Any) -> bool:
    """Whether `data` is laid out as several series, even if it holds only one."""
    if isinstance(data, list | tuple):
        return bool(data) and _is_series(data[0])
    return isinstance(data, Mapping) or len(getattr(data, "shape", ())) > 1


def _is_series(item: Any) -> bool:
    return isinstance(item, list | tuple | range | Mapping) or bool(getattr(item, "shape", ()))


def _together(
    library: str,
    container: str,
    names: list[Any],
    columns: list[NDArray[Any]],
    time: tuple[TimeAxis, bool] | None = None,
) -> Unpacked:
    """Columns that share one time axis, or none."""
    axis, reverse = time or (None, False)
    lengths = tuple(len(column) for column in columns)
    labels = Labels(library, container, tuple(names), lengths, (axis,) * len(columns))
    return (
        Reversed([own[::-1] for own in columns], labels) if reverse else Unpacked(columns, labels)
    )


def _only_date_column(found: list[Any], names: list[Any], name: str) -> Any:
    if len(found) > 1:
        listed = ", ".join(show(names[i]) for i in found)
        raise InputError(f"{name} has several date columns ({listed}): keep only the time axis")
    return found[0] if found else None


def _holds_dates(column: NDArray[Any]) -> bool:
    if column.dtype.kind not in "OU" or not len(column):
        return column.dtype.kind == "M"
    first = column[0]
    if isinstance(first, str):
        return from_numpy(column[:1], None).dated and from_numpy(column, None).dated
    return isinstance(first, datetime.date) or type(first).__name__ == "Period"


def _unpack_pandas(data: Any, name: str, even: bool) -> Unpacked:
    import pandas as pd

    if isinstance(data, pd.Series):
        time = read_index(data.index, name, even)
        return _together("pandas", "series", [data.name], [pandas_column(data)], time)
    if not isinstance(data, pd.DataFrame):
        return _unpack_array(data, name)
    names, index = data.columns.tolist(), data.index
    if all(isinstance(kind, np.dtype) and kind.kind in "fiub" for kind in data.dtypes):
        columns = list(data.to_numpy(dtype=np.float64).T)
    else:
        columns = [pandas_column(column) for _, column in data.items()]
        dates = [i for i, column in enumerate(columns) if _holds_dates(column)]
        date = _only_date_column(dates, names, name)
        if date is not None and not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            index = pd.Index(data.iloc[:, date])
            del names[date], columns[date]
    return _together("pandas", "frame", names, columns, read_index(index, name, even))


def _unpack_narwhals(data: Any, library: str, name: str, even: bool) -> Unpacked:
    import narwhals as nw

    wrapped = wrap(data, name)
    if isinstance(wrapped, nw.Series):
        return _together(library, "series", [wrapped.name or None], [narwhals_column(wrapped)])
    if not isinstance(wrapped, nw.DataFrame):
        return _unpack_array(data, name)
    names = list(wrapped.columns)
    columns = [narwhals_column(wrapped[column]) for column in names]
    date = _only_date_column([i for i, c in enumerate(columns) if _holds_dates(c)], names, name)
    time = None
    if date is not None:
        axis, local = from_narwhals(wrapped[names[date]])
        time = checked(axis, local, name) if even else (axis, False)
        del names[date], columns[date]
    return _together(library, "frame", names, columns, time)


def _unpack_cube(data: Any, name: str, even: bool) -> Unpacked:
    index, names, columns, cube = take_apart(data, name)
    container = "frame" if cube.sizes else "series"
    found = _together("xarray", container, names, columns, read_index(index, name, even))
    return found._replace(labels=replace(found.labels, cube=tuple(cube)))


def _unpack_array(data: Any, name: str) -> Unpacked:
    array = as_array(data, name)
    if array.ndim == 1:
        return Unpacked([array], _plain_labels(len(array)))
    if array.ndim != 2:
        raise InputError(
            f"{name} has shape {array.shape}: pass one series as a 1-D array, and several as "
            "(time, series)"
        )
    rows, count = array.shape
    if rows < 2 <= count:
        raise InputError(
            f"{name} has shape {array.shape}, which is {count} series of {rows} points: time runs "
            "down the rows, so pass its transpose"
        )
    return _together("numpy", "frame", [None] * count, list(array.T))


def _unpack_members(data: Any, name: str, even: bool) -> Unpacked:
    keyed = isinstance(data, Mapping)
    keys = list(data) if keyed else list(range(len(data)))
    parts = [_single(data[key], f"{name}[{show(key)}]") for key in keys]
    columns = [part.columns[0] for part in parts]
    libraries = tuple(part.labels.library for part in parts)
    date = None
    if keyed and set(libraries) == {"numpy"}:
        date = _only_date_column([i for i, c in enumerate(columns) if _holds_dates(c)], keys, name)
    if date is not None:
        axis = from_numpy(columns.pop(date), keys.pop(date))
        for key, column in zip(keys, columns, strict=True):
            if len(column) != len(axis):
                raise InputError(
                    f"{name} has {len(axis)} dates and {len(column)} values of {show(key)}: pass "
                    "columns of one length"
                )
        time = checked(axis, axis.values, name) if even else (axis, False)
        return _together("numpy", "columns", keys, columns, time)
    labels = Labels(
        library=next((library for library in libraries if library != "numpy"), "numpy"),
        container="dict" if keyed else "list",
        names=tuple(keys if keyed else (part.labels.names[0] for part in parts)),
        lengths=tuple(len(column) for column in columns),
        axes=tuple(part.labels.axes[0] for part in parts),
        members=libraries,
    )
    return Unpacked(columns, labels)


def unpack(data: Any, name: str, even: bool = True) -> Unpacked:
    """Any container of at least one series, taken apart. Without `even`, times go unchecked."""
    data = native(data)
    library = library_of(data)
    if library == "pandas":
        unpacked = _unpack_pandas(data, name, even)
    elif library == "xarray" and hasattr(data, "get_index") and not isinstance(data, Mapping):
        unpacked = _unpack_cube(data, name, even)
    elif library in ("polars", "pyarrow"):
        unpacked = _unpack_narwhals(data, library, name, even)
    elif isinstance(data, Mapping) or (isinstance(data, list | tuple) and is_many(data)):
        if name.count("[") > 2:
            raise InputError(f"{name} is nested too deeply: pass a list or dict of series")
        unpacked = _unpack_members(data, name, even)
    else:
        unpacked = _unpack_array(data, name)
    if not unpacked.columns:
        raise InputError(f"{name} is empty: pass at least one series of numbers")
    return unpacked


def _single(data: Any, name: str) -> Unpacked:
    unpacked = unpack(data, name)
    columns, labels = unpacked
    if len(columns) > 1:
        named = labels.names[0] is not None
        listed = f" ({', '.join(labels.titles[:4])}{', ...' * (len(columns) > 4)})" * named
        raise InputError(
            f"{name} holds {len(columns)} series of {max(labels.lengths)} points{listed}, and one "
            "is expected: select a column, or use MSSA or forecast_many for several"
        )
    return unpacked


@functools.lru_cache(maxsize=256)
def _plain_labels(length: int) -> Labels:
    return Labels("numpy", "series", (None,), (length,), (None,))


def _convert(column: NDArray[Any], axis: TimeAxis | None, name: str, allow_missing: bool) -> Array:
    values = to_floats(column, name)
    timed = axis is not None and (axis.dated or axis.kind == "year")
    check_values(values, name, allow_missing, axis.text if axis is not None and timed else None)
    return values


def read_one(data: Any, *, name: str = "y", allow_missing: bool = False) -> tuple[Array, Labels]:
    """One series as a private float64 array, oldest first. A frame of one column will do."""
    if type(data) is np.ndarray and data.ndim == 1:
        check_size(len(data), name)
        values = to_floats(data, name)
        check_values(values, name, allow_missing)
        return values, _plain_labels(len(values))
    (column,), labels = _single(data, name)
    if labels.container in ("list", "dict") or (labels.library, labels.axes[0]) == ("numpy", None):
        labels = labels.select(0)
    return _convert(column, labels.axes[0], name, allow_missing), labels


def read_further(data: Any, name: str) -> tuple[Array, TimeAxis | None]:
    """Values that continue a series, and their axis. Any of them, or all, may be missing."""
    (column,), labels = _single(data, name)
    values = to_floats(column, name)
    if not len(values) or not np.isnan(values).all():
        check_values(values, name, allow_missing=True)
    return values, labels.axes[0]


def read_many(
    data: Any, *, name: str = "data", allow_missing: bool = False
) -> tuple[list[Array], Labels]:
    """Several series as private float64 arrays, oldest first. One series is one column."""
    columns, labels = unpack(data, name)
    if labels.container == "series":
        values = _convert(columns[0], labels.axes[0], name, allow_missing)
        return [values], replace(labels, container="frame")
    return [
        _convert(column, axis, f"series {show(i if key is None else key)} of {name}", allow_missing)
        for i, (column, axis, key) in enumerate(
            zip(columns, labels.axes, labels.names, strict=True)
        )
    ], labels


def read_any(data: Any, *, allow_missing: bool = False) -> tuple[list[Array], Labels]:
    """`y` as one series or several, with labels that hand results back as it came."""
    if is_many(data):
        return read_many(data, name="y", allow_missing=allow_missing)
    values, labels = read_one(data, allow_missing=allow_missing)
    return [values], labels
