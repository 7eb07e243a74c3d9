"""What is remembered of the caller's container, to hand results back in its kind."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ssakit._base.frozen import Frozen
from ssakit._base.samples import Array
from ssakit._inputs.axis import TimeAxis, concatenate, positions
from ssakit._inputs.cubes import Cube, build_cube
from ssakit._inputs.frames import INDEXED, build_frame, build_series, build_table, free_name


class Rows(NamedTuple):
    """A table as plain columns, which needs no pandas. It takes the arguments of `table`."""

    columns: Mapping[str, Any]
    labels: "Labels | None" = None
    keys: str | Sequence[str] | None = None


def table(
    columns: Mapping[str, Any],
    labels: "Labels | None" = None,
    index: str | Sequence[str] | None = None,
) -> Any:
    """A table in the caller's library: pandas, unless they passed polars or have only that.

    A column is an array, a list or a `TimeAxis`. The `index` columns become pandas' index.
    """
    return build_table(labels.library if labels else "numpy", columns, index)


@dataclass(frozen=True, eq=False, repr=False)
class Labels(Frozen):
    """The library, the kind of container, and each series' name, length and time axis.

    `container` is "series", "frame" (a 2-D array too), "list", "dict", or "columns" for a dict of
    NumPy columns of which one holds the dates. `members` has the library of each series of a list
    or dict. `ahead` holds the times of a forecast whose past was not kept, and `cube` the `Cube` of
    a DataArray.
    """

    _FORMAT: ClassVar[int] = 3

    library: str
    container: str
    names: tuple[Any, ...]
    lengths: tuple[int, ...]
    axes: tuple[TimeAxis | None, ...]
    members: tuple[str, ...] = ()
    ahead: TimeAxis | None = None
    cube: tuple[Any, ...] | None = None

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"ahead" if version == 1 else "cube": None}

    def __repr__(self) -> str:
        return f"Labels({self.library} {self.container}: {', '.join(self.titles)})"

    @property
    def titles(self) -> tuple[str, ...]:
        """The names as text, for every series and all different."""
        titles: dict[str, None] = {}
        for number, name in enumerate(self.names):
            unnamed = "y" if self.container == "series" else f"series {number}"
            title = unnamed if name is None else str(name)
            titles[f"{title} ({number})" if title in titles else title] = None
        return tuple(titles)

    @property
    def period(self) -> int | None:
        """The observations in a season, where the first series' dates tell."""
        return None if self.axes[0] is None else self.axes[0].period

    def select(self, series: int) -> "Labels":
        """The labels of one of the series, as if it had come alone."""
        library = self.members[series] if self.members else self.library
        axis = self.axes[series]
        container = "series"
        if self.cube and self.container == container:
            return self
        if axis is not None and library not in INDEXED:  # Only a frame can carry its dates.
            container = "columns" if library == "numpy" else "frame"
        return Labels(library, container, (self.names[series],), (self.lengths[series],), (axis,))

    def cut(self, start: int, stop: int | None = None) -> "Labels":
        """The labels of `values[start:stop]` of every series."""
        rows = slice(start, stop)
        lengths = tuple(len(range(length)[rows]) for length in self.lengths)
        axes = tuple(None if axis is None else axis.take(rows) for axis in self.axes)
        return replace(self, lengths=lengths, axes=axes)

    def extended(self, steps: int, further: TimeAxis | None = None) -> "Labels":
        """The labels of one series that has grown by `steps`, whose own labels may be `further`."""
        (axis,), (length,) = self.axes, self.lengths
        if axis is not None and axis.kind == "label" and further is not None:
            axis = replace(axis, values=np.append(axis.values, further.values.astype(object)))
        elif axis is not None:
            axis = axis.extended(steps)
        return replace(self, lengths=(length + steps,), axes=(axis,))

    def times(self, series: int = 0) -> TimeAxis:
        """When one series was observed; its positions if it has no index."""
        axis = self.axes[series]
        return positions(0, self.lengths[series]) if axis is None else axis

    def future_times(self, steps: int, series: int = 0) -> TimeAxis:
        """The `steps` times after one series' end."""
        if self.ahead is not None:
            return self.ahead.take(slice(steps))
        axis, length = self.axes[series], self.lengths[series]
        return positions(length, length + steps) if axis is None else axis.future(steps)

    def past(self, values: Any) -> Any:
        """A copy of one array, or of one for each series, in the caller's container."""
        columns = _columns(values)
        if self.container == "series":
            return self._series(columns[0].copy(), self.axes[0])
        if self.container in ("list", "dict"):
            items = [self.select(i).past(column) for i, column in enumerate(columns)]
            return items if self.container == "list" else dict(zip(self.names, items, strict=True))
        return self._frame(np.column_stack(columns), self.axes[0])

    def future(self, values: Any) -> Any:
        """A copy of (steps,) or (steps, series) values on the dates after each series' end."""
        block = np.array(values, dtype=np.float64)
        if self.library == "numpy" and self.container != "columns":
            return block.reshape(len(block) if self.container == "series" else (len(block), -1))
        steps = len(block)
        axis = None
        if self.container in ("list", "dict"):
            ahead = [self.future_times(steps, i) for i in range(len(self.names))]
            if not all(ahead[0].same_as(other) for other in ahead):
                axis = TimeAxis("integer", np.arange(1, steps + 1), "step")
            elif self.axes[0] is not None:
                axis = ahead[0]
            if self.library not in INDEXED and axis is not None and not axis.dated:
                axis = None
        elif self.axes[0] is not None:
            axis = self.future_times(steps)
        if self.container == "series":
            return self._series(block.reshape(steps), axis)
        return self._frame(block.reshape(steps, -1), axis)

    def past_table(self, columns: Mapping[str, Any], build: Callable[..., Any] = table) -> Any:
        """A table of columns shaped as `past` takes them; several series are stacked."""
        axes = [self.times(i) for i in range(len(self.names))]
        joined = {name: np.concatenate(_columns(values)) for name, values in columns.items()}
        return build(*self._stack(axes, joined))

    def future_table(self, columns: Mapping[str, Any], build: Callable[..., Any] = table) -> Any:
        """A table of columns shaped as `future` takes them; several series are stacked."""
        steps = len(next(iter(columns.values())))
        axes = [self.future_times(steps, i) for i in range(len(self.names))]
        return build(*self._stack(axes, {k: np.ravel(v, order="F") for k, v in columns.items()}))

    def _series(self, values: Array, axis: TimeAxis | None) -> Any:
        if self.cube:
            return build_cube(Cube(*self.cube), values, axis)
        return build_series(self.library, values, self.names[0], axis)

    def _frame(self, block: Array, axis: TimeAxis | None) -> Any:
        if self.cube:
            return build_cube(Cube(*self.cube), block, axis)
        if self.library == "numpy" and self.container == "frame":
            return block
        usable = self.library == "pandas" or len(set(self.names)) == len(self.names)
        named = usable and all(name is not None for name in self.names)
        return build_frame(self.library, block, self.names if named else self.titles, axis)

    def _stack(self, axes: list[TimeAxis], columns: dict[str, Any]) -> Rows:
        time = free_name(axes[0].title, list(columns))
        if len(axes) == 1:
            return Rows({time: axes[0], **columns}, self, time)
        series = free_name("series", [time, *columns])
        names = np.repeat(np.array(self.titles, dtype=object), [len(axis) for axis in axes])
        stacked = {series: names, time: concatenate(axes), **columns}
        return Rows(stacked, self, [series, time])


def _columns(values: Any) -> list[Array]:
    """One array for each series, from a 1-D array, a (time, series) array or a sequence."""
    if isinstance(values, np.ndarray):
        return [values] if values.ndim == 1 else list(values.T)
    return [np.asarray(column, dtype=np.float64) for column in values]
