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
    if isinstance(value, np.ndarray):
        return not value.ndim
    return isinstance(value, str | bytes) or not hasattr(value, "__len__")


def _plain(array: Any) -> Arrival:
    rows = to_floats(array.ravel(), NAME).reshape(array.shape)
    length, count = rows.shape
    labels = Labels("numpy", "frame", (None,) * count, (length,) * count, (None,) * count)
    return Arrival(rows, labels)


def _chunk(values: Any) -> Arrival:
    if isinstance(values, np.ndarray) and values.ndim == 2 and values.shape[1]:
        return _plain(as_array(values, NAME))  # Unlike a whole series, it may have a single row.
    columns, labels = unpack(values, NAME)
    first = labels.times()
    if not all(first.same_as(labels.times(i)) for i in range(1, len(columns))):
        raise InputError(
            f"the series of {NAME} differ in their lengths or dates: pass the same times of each, "
            "with NaN where one has no value"
        )
    return Arrival(np.column_stack([to_floats(column, NAME) for column in columns]), labels)


def _is_row_of_frame(values: Any, several: bool) -> bool:
    """Whether a pandas series runs across the series, as `frame.loc[date]` does."""
    if library_of(values) != "pandas" or not hasattr(values, "to_frame"):
        return False
    dated = isinstance(values.name, datetime.date) or type(values.name).__name__ == "Period"
    return several or (dated and values.index.inferred_type == "string")


def read_arrival(values: Any, count: int) -> Arrival:
    """`values` for a stream of `count` series, or of 0 if it has had none yet."""
    if isinstance(values, float):
        return Arrival(np.array([[values]]), _ONE_NUMBER, True)
    if _is_scalar(values):
        item = np.fromiter([values[()] if isinstance(values, np.ndarray) else values], object)
        return Arrival(to_floats(item, NAME)[None], _ONE_NUMBER, True)
    if isinstance(values, Mapping) and values and all(map(_is_scalar, values.values())):
        return _chunk({key: [value] for key, value in values.items()})._replace(point=True)
    if _is_row_of_frame(values, count > 1):
        return _chunk(values.to_frame().T)._replace(point=True)
    if count > 1 and not is_many(values) and len(row := as_array(values, NAME)):
        return _plain(row[None])._replace(point=True)
    return _chunk(values)


def order_of(arrival: Arrival, known: Labels) -> list[int] | None:
    """Where the arrival has each of a stream's series, or None if it has them in their order."""
    names, wanted = arrival.labels.names, known.names
    if len(names) != len(wanted):
        cause = f"the stream follows {len(wanted)} series, and {NAME} holds {len(names)}"
        raise InputError(advising(cause, "pass a value of each, or a chunk as (time, series)"))
    if len(names) == 1 or names == wanted or any(name is None for name in (*names, *wanted)):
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
