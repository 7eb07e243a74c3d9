"""xarray's DataArray: which dimension is time, and the others as series."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit._base.checks import show
from ssakit._base.optional import require
from ssakit._base.samples import Array
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.indexes import from_numpy, to_pandas
from ssakit._inputs.values import check_size
from ssakit.errors import InputError

_TIME_NAMES = ("time", "date", "ds", "t", "year")


class Cube(NamedTuple):
    """A DataArray without its times and values.

    `sizes` are those of the dimensions other than `time`, and `coords` has the name, dimensions
    and values of each coordinate that does not run along time.
    """

    name: Any
    dims: tuple[Any, ...]
    time: Any
    sizes: tuple[int, ...]
    coords: tuple[tuple[Any, tuple[Any, ...], NDArray[Any]], ...]


def _time_coordinate(data: Any, name: str) -> Any:
    """The coordinate of dates, else the dimension named as time, else the first dimension."""
    kinds = {
        key: from_numpy(coordinate.values[:1], None).kind
        for key, coordinate in data.coords.items()
        if coordinate.ndim == 1
    }
    dated = [key for key, kind in kinds.items() if kind in ("datetime", "date", "text", "cftime")]
    dated += [key for key, index in data.indexes.items() if getattr(index, "freq", None)]
    named = [dim for dim in data.dims if str(dim).lower() in _TIME_NAMES]
    # A station's opening date is a coordinate of dates too, but it indexes no dimension.
    indexing = [dim for dim in data.dims if dim in dated]
    for found in (
        [dim for dim in indexing if dim in named],
        indexing,
        [key for key in dated if data[key].dims[0] in named][:1],
        named,
        dated,
        [dim for dim in data.dims if kinds.get(dim) == "duration"],
    ):
        if len(found) > 1:
            raise InputError(
                f"{name} has several time coordinates ({show(found)}): call the one to forecast "
                "along 'time'"
            )
        if found:
            return found[0]
    return data.dims[0]


def take_apart(data: Any, name: str) -> tuple[Any, list[Any], list[NDArray[Any]], Cube]:
    """A DataArray's pandas index of times, the names and values of its series, and the rest."""
    import pandas as pd

    if not data.ndim:
        raise InputError(f"{name} is a single value: pass a DataArray with a time dimension")
    check_size(data.size, name)
    key = _time_coordinate(data, name)
    (time,) = data[key].dims
    index = data.get_index(key) if key == time else pd.Index(data[key].values)
    others = [dim for dim in data.dims if dim != time]
    labels = [data.get_index(dim).to_numpy() for dim in others]
    # `tolist` would turn times into integers.
    listed = [list(own) if own.dtype.kind in "Mm" else own.tolist() for own in labels]
    names = listed[0] if len(others) == 1 else list(itertools.product(*listed))
    coords = tuple(
        (label, tuple(coordinate.dims), np.array(coordinate.values))
        for label, coordinate in data.coords.items()
        if time not in coordinate.dims
    )
    columns = list(data.transpose(*others, time).values.reshape(len(names), len(index)))
    cube = Cube(data.name, tuple(data.dims), time, tuple(map(len, labels)), coords)
    return index.rename(key), names if others else [data.name], columns, cube


def plain_cube(axis: TimeAxis | None, name: Any, names: Sequence[Any] | None = None) -> Cube:
    """The cube of one series, or of those called `names` along a dimension "series"."""
    time = "time" if axis is None or axis.name is None else axis.name
    if names is None:
        return Cube(name, (time,), time, (), ())
    labels = np.fromiter(names, dtype=object, count=len(names))
    return Cube(name, (time, "series"), time, (len(names),), (("series", ("series",), labels),))


def build_cube(cube: Cube, values: Array, axis: TimeAxis | None) -> Any:
    """A DataArray of (time,) or (time, series) values, which it takes over."""
    xarray = require("xarray", "a result of this kind")
    coords: dict[Any, Any] = {label: (dims, own.copy()) for label, dims, own in cube.coords}
    if axis is not None:
        key = cube.time if axis.name is None else axis.name
        coords[key] = (cube.time, to_pandas(axis).to_flat_index().rename(key))
    dims = [cube.time, *(dim for dim in cube.dims if dim != cube.time)]
    shaped = values.reshape(len(values), *cube.sizes)
    return xarray.DataArray(shaped, coords, dims, cube.name).transpose(*cube.dims)
