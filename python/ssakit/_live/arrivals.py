"""Reading what a stream is fed: a number, a row with a value of each series, or a chunk."""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.checks import show
from ssakit._base.messages import advising
from ssakit._inputs import Array, Labels, TimeAxis, is_many
from ssakit._inputs.columns import library_of
from ssakit._inputs.read import unpack
from ssakit._inputs.values import as_array, to_floats
from ssakit.errors import InputError

NAME = "values"
_ONE_NUMBER = Labels("numpy", "series", (None,), (1,), (None,))


class Arrival(NamedTuple):
    """`rows` is (time, series), in the order of `labels`. A `point` is one time and no chunk."""

    rows: Array
    labels: Labels
    point: bool = False

    @property
    def axis(self) -> TimeAxis | None:
        return self.labels.axes[0]

    def like(self, rows: Array) -> Any:
        """Other `rows` in the form in which these came."""
        if not self.point:
            return self.labels.past(rows)
        return float(rows[0, 0]) if self.labels is _ONE_NUMBER else rows[0]


def _is_scalar(value: Any) -> bool:
    sized = hasattr(value, "__len__") and not isinstance(value, str | bytes)
    return not sized or getattr(value, "ndim", None) == 0


def _item(scalar: Any) -> Any:
    """What an array without dimensions, or a scalar of Arrow, holds."""
    if hasattr(scalar, "as_py"):
        return scalar.as_py()
    return np.asanyarray(scalar)[()] if hasattr(scalar, "ndim") else scalar


def _plain(array: Any) -> Arrival:
    rows = to_floats(array.ravel(), NAME).reshape(array.shape)
    length, count = rows.shape
    labels = Labels("numpy", "frame", (None,) * count, (length,) * count, (None,) * count)
    return Arrival(rows, labels)


def _chunk(values: Any, dated: bool = False) -> Arrival:
    """`dated` says that the stream has dates, with which those of the chunk will be checked."""
    if isinstance(values, np.ndarray) and values.ndim == 2 and values.shape[1]:
        return _plain(as_array(values, NAME))  # Unlike a whole series, it may have a single row.
    try:
        columns, labels = unpack(values, NAME)
    except InputError:
        # A week with a holiday is uneven on its own, but not after years of trading days.
        columns, labels = unpack(values, NAME, even=not dated)
    first = labels.times()
    if not all(first.same_as(labels.times(i)) for i in range(1, len(columns))):
        raise InputError(
            f"the series of {NAME} differ in their lengths or dates: pass the same times of each, "
            "with NaN where one has no value"
        )
    return Arrival(np.column_stack([to_floats(column, NAME) for column in columns]), labels)


def _with_names(values: Any, several: bool) -> Any:
    """A row that names its series, as a dict or a frame; None for anything else."""
    if isinstance(values, tuple) and several and hasattr(values, "_asdict"):
        values = values._asdict()
    if isinstance(values, Mapping):
        is_row = values and all(map(_is_scalar, values.values()))
        return {key: [_item(value)] for key, value in values.items()} if is_row else None
    library = library_of(values)
    if library == "xarray" and several and values.ndim == 1 and values.indexes:
        return values.to_pandas().to_frame(0).T
    if library != "pandas" or values.ndim != 1 or not hasattr(values, "index"):
        return None
    # `frame.loc[date]` has the date as its name.
    dated = isinstance(values.name, datetime.date) or type(values.name).__name__ == "Period"
    return values.to_frame().T if several or dated else None


def read_arrival(values: Any, known: Labels | None) -> Arrival:
    """`values` for a stream with these labels, or with none as yet."""
    if isinstance(values, float):
        return Arrival(np.array([[values]]), _ONE_NUMBER, True)
    if _is_scalar(values):
        item = np.fromiter([_item(values)], object)
        return Arrival(to_floats(item, NAME)[None], _ONE_NUMBER, True)
    count, axis = (len(known.names), known.axes[0]) if known else (0, None)
    if (row := _with_names(values, count > 1)) is not None:
        return _chunk(row)._replace(point=True)
    if count > 1 and not is_many(values) and len(flat := as_array(values, NAME)):
        return _plain(flat[None])._replace(point=True)
    arrival = _chunk(values, axis is not None and axis.dated)
    unnamed = arrival.labels.container == "list" and not any(arrival.labels.names)
    if count > 1 and unnamed and len(arrival.rows) == count:
        raise InputError(
            f"{NAME} is a list that may hold rows or series: pass an array of shape (time, series)"
        )
    return arrival


def order_of(arrival: Arrival, known: Labels) -> list[int] | None:
    """Where the arrival has each of a stream's series, or None if it has them in their order."""
    names, wanted = arrival.labels.names, known.names
    if len(names) != len(wanted):
        cause = f"the stream follows {len(wanted)} series, and {NAME} holds {len(names)}"
        raise InputError(advising(cause, "pass a value of each, or a chunk as (time, series)"))
    alone = "series" in (arrival.labels.container, known.container)
    if alone or names == wanted or any(name is None for name in (*names, *wanted)):
        return None
    if set(names) != set(wanted) or len(set(names)) < len(names):
        raise InputError(
            f"{NAME} has the series {show(list(names))}: pass those of the stream, "
            f"{show(list(wanted))}"
        )
    return [names.index(name) for name in wanted]


def count_missing(arrival: Arrival) -> int:
    """How many values are NaN. An infinite one is refused."""
    finite = np.isfinite(arrival.rows)
    missing = finite.size - np.count_nonzero(finite)
    if missing and (infinite := np.isinf(arrival.rows)).any():
        raise InputError(
            f"{NAME} has an infinite value at position {np.argwhere(infinite)[0, 0]}: correct it, "
            "or pass NaN to have it bridged"
        )
    return int(missing)
