"""Thousands of series from a long or wide frame, as one buffer with offsets."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit._base.checks import show
from ssakit._base.samples import Array
from ssakit._base.warn import warn
from ssakit._inputs.axis import TimeAxis, positions
from ssakit._inputs.columns import library_of, narwhals_column, native, pandas_column, wrap
from ssakit._inputs.evenness import doubtful_holidays, unevenness
from ssakit._inputs.frames import INDEXED
from ssakit._inputs.indexes import from_narwhals, from_numpy, from_pandas, to_numpy
from ssakit._inputs.labels import Labels
from ssakit._inputs.read import unpack
from ssakit._inputs.regressors import Regressors
from ssakit._inputs.spacing import Integers, Spacing, Times, find_spacings
from ssakit._inputs.values import as_array, to_floats
from ssakit.errors import InputError, InputTypeError


def labels_of(name: Any, axis: TimeAxis, library: str) -> Labels:
    """The labels of one series of a panel. Only an index can hold times that are no dates."""
    index = axis if axis.dated or library in INDEXED else None
    return Labels(library, "series", (name,), (len(axis),), (index,)).select(0)


class PanelSeries(NamedTuple):
    """One series of a panel, on its own. `exog` has a row for each value, then each step ahead."""

    name: Any
    values: Array
    axis: TimeAxis
    library: str
    exog: Regressors | None = None

    def container(self) -> Any:
        """The series as the caller would have passed it alone."""
        return labels_of(self.name, self.axis, self.library).past(self.values)

    def exog_containers(self) -> tuple[Any, Any] | None:
        """The past and the future regressors, as the caller would have passed them."""
        if self.exog is None:
            return None
        (names, values), length = self.exog, len(self.values)
        times = labels_of(None, self.axis.extended(len(values) - length), self.library).axes[0]
        container = "columns" if self.library == "numpy" and None not in names else "frame"
        count = len(names)
        labels = Labels(self.library, container, names, (len(values),) * count, (times,) * count)
        return labels.cut(0, length).past(values[:length]), labels.cut(length).past(values[length:])

    def take(self, rows: slice) -> "PanelSeries":
        """The series and its regressors at `rows`, whose end is given."""
        exog = None if self.exog is None else self.exog.take(rows)
        return self._replace(values=self.values[rows], axis=self.axis.take(rows), exog=exog)

    def alongside(self, other: "PanelSeries") -> "PanelSeries | None":
        """This series at the times of `other`, or None unless it has a value at each."""
        if self.axis.kind != other.axis.kind:
            return None
        start = int(np.searchsorted(self.axis.values, other.axis.values[0]))
        cut = self.take(slice(start, start + len(other.values)))
        return cut if cut.axis.same_as(other.axis) and np.isfinite(cut.values).all() else None


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """Series `i` is `values[offsets[i]:offsets[i + 1]]`, oldest first and possibly with NaN.

    `problems` gives the cause for each series that cannot be used, and `exog` the regressors of the
    others, if there are any. `ends` holds each series' last time. With `one_axis`, all times come
    from one column or index. `columns` finds a further column of a long frame by its name, in the
    order of `values`.
    """

    ids: NDArray[Any]
    values: Array
    offsets: Integers
    problems: dict[int, str]
    labels: Labels
    ends: TimeAxis
    spacings: list[Spacing | None]
    axis_of: Callable[[int], TimeAxis]
    one_axis: bool
    columns: Callable[[Any], NDArray[Any] | None] = lambda _: None
    exog: Mapping[int, Regressors] = field(default_factory=dict)

    @property
    def periods(self) -> Integers:
        """Each series' season, or 0 where its dates do not tell."""
        return np.array([self.axis_of(i).period or 0 for i in range(len(self.ids))])

    def series(self, i: int) -> PanelSeries:
        values = self.values[self.offsets[i] : self.offsets[i + 1]]
        return PanelSeries(
            self.ids[i], values, self.axis_of(i), self.labels.library, self.exog.get(i)
        )

    def future_times(self, steps: int, series: Any = None) -> TimeAxis:
        """The `steps` times after the end of each chosen series, one series after another."""
        chosen = np.arange(len(self.ids))[slice(None) if series is None else series]
        groups: dict[Spacing | None, list[int]] = {}
        for row, i in enumerate(chosen.tolist()):
            groups.setdefault(self.spacings[i], []).append(row)
        last = self.ends.values[chosen]
        times = np.empty((len(chosen), steps), dtype=last.dtype)
        for spacing, rows in groups.items():
            if spacing is not None:
                times[rows] = self.ends.after(spacing, last[rows], steps)
            else:  # An index that only pandas can continue; such a frame is wide.
                for row in rows:
                    times[row] = self.axis_of(int(chosen[row])).future(steps).values
        return self.ends.with_values(times.ravel())


class Table:
    """The named columns of a pandas, polars or Arrow frame, or of a dict. Other data has none."""

    def __init__(self, data: Any, name: str) -> None:
        data = native(data)
        self.name, self.library = name, library_of(data)
        if self.library == "xarray":  # It has no columns, or is a mapping of them.
            self.library = "numpy"
        self.data = wrap(data, name) if self.library in ("polars", "pyarrow") else data
        keyed = isinstance(self.data, Mapping)
        self.names = list(self.data if keyed else getattr(self.data, "columns", ()))

    def _column(self, name: Any) -> Any:
        if self.names.count(name) > 1:
            raise InputError(f"{self.name} has two columns called {show(name)}: rename one")
        return self.data[name]

    def values(self, name: Any) -> NDArray[Any]:
        """A column as it is, not yet converted or checked."""
        if self.library == "numpy":
            return as_array(self._column(name), self.name)
        return (pandas_column if self.library == "pandas" else narwhals_column)(self._column(name))

    def times(self, name: Any) -> tuple[TimeAxis, Times]:
        """A column as an unchecked axis, and on the local clock."""
        if self.library == "pandas":
            import pandas as pd

            return from_pandas(pd.Index(self._column(name)))
        if self.library != "numpy":
            return from_narwhals(self._column(name))
        axis = from_numpy(np.asarray(self._column(name)), name)
        return axis, axis.values

    def ids(self, name: Any) -> tuple[Integers, NDArray[Any]]:
        """Each row's place among the distinct ids of a column, or -1 if it has none; and those."""
        column = self._column(name)
        if self.library == "pandas":
            import pandas as pd

            codes, distinct = pd.factorize(column)
            return codes, np.asarray(distinct)
        listed = np.asarray(column).tolist() if self.library == "numpy" else column.to_list()
        numbers = {k: i for i, k in enumerate(k for k in dict.fromkeys(listed) if k is not None)}
        codes = np.array([numbers.get(key, -1) for key in listed], dtype=np.int64)
        return codes, _id_array(list(numbers))


def id_keys(ids: NDArray[Any]) -> list[Any]:
    """The ids as Python values; times stay NumPy's, which `tolist` may turn into integers."""
    return list(ids if ids.dtype.kind in "Mm" else ids.tolist())


def read_panel(
    frame: Any, *, id_column: Any = "unique_id", time_column: Any = "ds", value_column: Any = "y"
) -> Panel:
    """A long frame if it has `id_column`, with its rows in any order; otherwise a wide one."""
    table = Table(frame, "frame")
    names = table.names
    if id_column not in names:
        if time_column in names and value_column in names and len(names) > 2:
            raise _no_column("id_column", id_column, names)
        return _read_wide(table.data)
    for argument, column in (("time_column", time_column), ("value_column", value_column)):
        if names.count(column) != 1:
            raise _no_column(argument, column, names)
    ids, times = table.ids(id_column), table.times(time_column)
    return _read_long(table, *ids, *times, table.values(value_column))


def _no_column(argument: str, column: Any, names: list[Any]) -> InputError:
    return InputError(
        f"the frame has no single column {show(column)}: set {argument} to one of {show(names)}"
    )


def _id_array(ids: list[Any]) -> NDArray[Any]:
    whole = all(type(key) is int and abs(key) < 2**63 for key in ids)
    return np.fromiter(ids, dtype=np.int64 if whole else object, count=len(ids))


def _read_long(
    table: Table, codes: Integers, ids: NDArray[Any], axis: TimeAxis, local: Times, column: Any
) -> Panel:
    if not len(codes) or not len(codes) == len(axis) == len(column):
        raise InputError("the frame is empty or its columns differ in length: pass full columns")
    if (codes < 0).any():
        raise InputError(f"row {np.argmax(codes < 0)} has no id: give it one, or drop that row")
    if axis.kind in ("label", "number", "cftime"):
        raise InputTypeError(
            f"column {show(axis.name)} holds values such as {show(to_numpy(axis)[0])}: pass "
            "dates or integers, with none missing"
        )
    times, steps = axis.values, np.diff(codes)
    order: Any = slice(None)
    if not ((steps > 0) | ((steps == 0) & (times[1:] > times[:-1]))).all():
        order = np.lexsort((times, codes))
    times, local = times[order], local[order]
    offsets = np.concatenate([[0], np.cumsum(np.bincount(codes))])
    problems: dict[int, str] = {}
    try:
        values = to_floats(column, "the series")[order]
    except InputTypeError:
        values = _convert_each(np.split(column[order], offsets[1:-1]), problems)
    if times.dtype.kind in "Mm" and (undated := np.isnat(times)).any():
        problem = "the series has a row without a date: give it one, or drop that row"
        problems.update(dict.fromkeys(np.unique(codes[order][undated]).tolist(), problem))
        times, local = (np.where(undated, np.zeros(1, t.dtype), t) for t in (times, local))
    spacings = find_spacings(times, local, offsets)
    for i, spacing in enumerate(spacings):
        if spacing is None and i not in problems:
            rows = slice(offsets[i], offsets[i + 1])
            cause = "has a single row: pass more"
            if rows.stop - rows.start > 1:
                cause = unevenness(axis.with_values(times[rows]), local[rows])
            problems[i] = f"the series {cause}"
    labels = Labels(table.library, "frame", (), (), ())
    ends = axis.with_values(times[offsets[1:] - 1])

    def axis_of(i: int) -> TimeAxis:
        spacing = spacings[i]
        step = spacing.plain if spacing else None
        return replace(ends, values=times[offsets[i] : offsets[i + 1]], step=step)

    for i in (i for i, spacing in enumerate(spacings) if spacing and spacing.slots):
        if doubt := doubtful_holidays(axis_of(i), local[offsets[i] : offsets[i + 1]]):
            warn(f"series {show(id_keys(ids)[i])} {doubt}")
            break

    def columns(name: Any) -> NDArray[Any] | None:
        whole = name in table.names and len(found := table.values(name)) == len(codes)
        return found[order] if whole else None

    return Panel(ids, values, offsets, problems, labels, ends, spacings, axis_of, True, columns)


def _convert_each(columns: list[NDArray[Any]], problems: dict[int, str]) -> Array:
    """The columns end to end. One that is not numbers becomes NaN, and a problem."""
    converted = []
    for i, column in enumerate(columns):
        try:
            converted.append(to_floats(column, "the series"))
        except InputTypeError as error:
            problems[i] = str(error)
            converted.append(np.full(len(column), np.nan))
    return np.concatenate(converted)


def _read_wide(frame: Any) -> Panel:
    columns, labels = unpack(frame, "frame")
    problems: dict[int, str] = {}
    everything = _convert_each(columns, problems)
    axes = list(labels.axes)
    usable = [axis is not None and (axis.step or axis.freq) for axis in axes]
    given = labels
    if not all(usable) or len({(a.dated, a.zone, a.calendar) for a in axes if a is not None}) > 1:
        counting = positions(0, max(*labels.lengths, 1))
        axes = [counting] * len(axes)
        labels = replace(labels, axes=tuple(axes))
    kept, spans, ends, spacings = [], [], [], []
    for i, values in enumerate(np.split(everything, np.cumsum(labels.lengths)[:-1])):
        axis = labels.times(i)
        seen = np.flatnonzero(~np.isnan(values))
        if not len(seen):
            problems.setdefault(i, "the series has no values: pass observed values")
        start, stop = (seen[0], seen[-1] + 1) if len(seen) else (0, 0)
        spans.append(slice(start, stop))
        kept.append(values[start:stop])
        ends.append(
            axis.values[max(stop - 1, 0)] if len(axis) else np.zeros(1, axis.values.dtype)[0]
        )
        spacings.append(None if axis.recipe else axis.spacing)
    ids = _id_array([i if name is None else name for i, name in enumerate(labels.names)])
    offsets = np.concatenate([[0], np.cumsum([len(values) for values in kept])])
    last = labels.times(0).with_values(np.array(ends))

    def axis_of(i: int) -> TimeAxis:
        # A model sees each series' own times, even where the result can only count positions.
        own = given.times(i) if usable[i] else positions(0, given.lengths[i])
        return own.take(spans[i])

    values, one_axis = np.concatenate(kept), len(set(map(id, given.axes))) == 1
    return Panel(ids, values, offsets, problems, labels, last, spacings, axis_of, one_axis)
