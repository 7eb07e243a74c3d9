"""The regressors of a panel, lined up with the times of each series and of its steps ahead."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.checks import show
from ssakit._base.samples import Array
from ssakit._inputs.align import time_keys
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.panel import Panel, PanelSeries, Table, id_keys
from ssakit._inputs.read import unpack
from ssakit._inputs.regressors import Names, Regressors, titles
from ssakit._inputs.spacing import Integers
from ssakit._inputs.values import to_floats
from ssakit.errors import InputError, InputTypeError


class _Exog(NamedTuple):
    """The columns by the caller's names, as (rows, columns), and the time of each row."""

    names: list[Any]
    values: Array
    axis: TimeAxis


def read_panel_exog(
    exog: Any, panel: Panel, steps: int, *, id_column: Any, time_column: Any, value_column: Any
) -> dict[int, Regressors]:
    """For each usable series, a row for each of its values and then for each of `steps`.

    `exog` is a long frame, or without `id_column` a table that all series share. A past value that
    it lacks comes from the panel's column of the same name.
    """
    table = Table(exog, "exog")
    if id_column in table.names and time_column not in table.names:
        raise InputError(f"exog has no column {show(time_column)}: give each row its time")
    source = _read(table, time_column, (id_column, time_column, value_column))
    names = tuple(None if name is None else str(name) for name in source.names)
    in_frame = {
        place: to_floats(column, f"column {show(name)} of frame")
        for place, name in enumerate(source.names)
        if (column := panel.columns(name)) is not None
    }
    order = np.argsort(source.axis.values, kind="stable")
    rows_of = _rows_by_id(table, id_column, order) if id_column in table.names else None
    found = {}
    for i, key in enumerate(id_keys(panel.ids)):
        if i not in panel.problems:
            series = panel.series(i)._replace(name=key)
            times = series.axis.extended(steps)
            values = _at(
                times, source, order if rows_of is None else rows_of.get(key, order[:0]), key
            )
            for place, column in in_frame.items():
                past = values[: len(series.values), place]
                np.copyto(
                    past, column[panel.offsets[i] : panel.offsets[i + 1]], where=np.isnan(past)
                )
            _require_complete(values, names, series, times)
            found[i] = Regressors(names, values)
    return found


def _read(table: Table, time_column: Any, reserved: tuple[Any, ...]) -> _Exog:
    if time_column in table.names:
        names = [name for name in table.names if name not in reserved]
        columns, axis = [table.values(name) for name in names], table.times(time_column)[0]
    else:
        data = table.data
        if isinstance(data, list | tuple) and all(isinstance(row, list | tuple) for row in data):
            data = np.array(data, dtype=object)  # Rows, as `read_regressors` takes them.
        columns, labels = unpack(data, "exog")
        names, axis = list(labels.names), labels.times()
        if not all(axis.same_as(labels.times(i)) for i in range(len(names))):
            raise InputError("the columns of exog differ in their times: pass them as one table")
    if not names:
        raise InputError("exog has no column of regressors: add one, or leave exog out")
    if any(len(column) != len(axis) for column in columns):
        raise InputError("the columns of exog differ in length: pass full columns")
    if axis.kind in ("label", "number") and len(axis) and not axis.in_twelfths:
        raise InputTypeError(
            f"exog has times such as {show(axis.values[0])}: pass dates or integers, as its index "
            f"or in a column {show(time_column)}"
        )
    floats = [
        to_floats(c, f"{t} of exog") for t, c in zip(titles(tuple(names)), columns, strict=True)
    ]
    return _Exog(names, np.column_stack(floats), axis)


def _rows_by_id(table: Table, id_column: Any, order: Integers) -> dict[Any, Integers]:
    """The rows of each id, in the given order."""
    codes, ids = table.ids(id_column)
    if len(codes) != len(order):
        raise InputError("the columns of exog differ in length: pass full columns")
    order = order[np.argsort(codes[order], kind="stable")]
    starts = np.searchsorted(codes[order], np.arange(len(ids)))
    return dict(zip(id_keys(ids), np.split(order, starts)[1:], strict=True))


def _at(times: TimeAxis, source: _Exog, rows: Integers, key: Any) -> Array:
    """The values at `times`, or NaN, from among the `rows` of `source`, which are oldest first."""
    values = np.full((len(times), len(source.names)), np.nan)
    if not len(rows):
        return values
    axis = replace(source.axis, values=source.axis.values[rows], step=times.step)
    if axis.values.dtype.kind != times.values.dtype.kind:
        raise InputError(
            f"exog starts at {axis.text(0)} and series {show(key)} at {times.text(0)}: give both "
            "times of one kind, such as dates"
        )
    by_period = times.dated or times.in_twelfths
    wanted, own = time_keys([times, axis]) if by_period else (times.values, axis.values)
    inside = np.flatnonzero((own >= wanted[0]) & (own <= wanted[-1]))
    places = np.minimum(np.searchsorted(wanted, own[inside]), len(wanted) - 1)
    # Rows between the series' times mean another frequency, whose values would be lost.
    stray = (wanted[places] != own[inside]) | (np.diff(places, prepend=-1) == 0)
    if stray.any():
        surplus = source.axis.take(rows[inside[stray]]).text(0)
        raise InputError(
            f"exog has a surplus row for series {show(key)} at {surplus}: pass one row for each of "
            f"its times, which go on with {times.text(-1)}, and none between them"
        )
    values[places] = source.values[rows[inside]]
    return values


def _require_complete(values: Array, names: Names, series: PanelSeries, times: TimeAxis) -> None:
    """A value may be missing only where the series is."""
    length = len(series.values)
    bad = ~np.isfinite(values)
    bad[:length][np.isnan(series.values)] = False
    if not bad.any():
        return
    row, place = np.argwhere(bad)[0]
    fix = f"pass its values from {times.text(length)} to {times.text(-1)}, the steps ahead"
    if row < length:
        fix = "pass its past in exog too, or in a column of a long frame that has the same name"
    raise InputError(
        f"{titles(names)[place]} of exog has no finite value for series {show(series.name)} at "
        f"{times.text(row)}: {fix}"
    )
