"""Reading regressors, and lining them up with the times of a series."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.checks import show
from ssakit._base.samples import Array
from ssakit._inputs.align import time_keys
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.read import Reversed, unpack
from ssakit._inputs.values import to_floats
from ssakit.errors import InputError

# None stands for a column without a name.
Names = tuple[str | None, ...]


class Regressors(NamedTuple):
    """Columns that are lined up with some times. `values` has the shape (times, columns)."""

    names: Names
    values: Array

    def take(self, rows: Any) -> "Regressors":
        return Regressors(self.names, self.values[rows])


def titles(names: Names) -> list[str]:
    """The columns as messages call them."""
    return [f"column {i}" if name is None else show(name) for i, name in enumerate(names)]


def read_regressors(
    exog: Any, times: TimeAxis, *, like: Names | None = None, observed: Array | None = None
) -> Regressors:
    """A row of `exog` for each of `times`: by date if both have dates, otherwise by position.

    `exog` is None, `Regressors`, or any container of series. With `like`, it continues a fit with
    those columns, which are found by name if both sides have names. Without, it may have further
    dates. A value may be missing only where `observed` is.
    """
    if exog is None:
        if like:
            raise InputError(
                f"the fit has regressors ({', '.join(titles(like))}): pass their values for the "
                f"{len(times)} steps as exog"
            )
        return Regressors((), np.empty((len(times), 0)))
    if like == ():
        raise InputError("the fit has no regressors: leave exog out, or pass it to fit(y) as well")
    names, columns, axes = _unpack(exog)
    order = range(len(names)) if like is None else _order(names, like)
    values, called = np.empty((len(times), len(names))), titles(names)
    for place, i in enumerate(order):
        column = to_floats(columns[i], f"{called[i]} of exog")
        column = column[rows_at(times, axes[i], len(column), "exog", spare=like is None)]
        bad = ~np.isfinite(column) & (True if observed is None else ~np.isnan(observed))
        if bad.any():
            row = int(np.argmax(bad))
            where = times.text(row) if _timed(times) else f"row {row}"
            raise InputError(
                f"{called[i]} of exog is {column[row]} at {where}: give it a finite value"
                + ("" if observed is None else ", or make the series NaN there")
            )
        values[:, place] = column
    return Regressors(names if like is None else like, values)


def require_row_order(exog: Any, y: Any, name: str) -> None:
    """Refuses to match rows by position with a series that had to be sorted."""
    if exog is None or not isinstance(unpack(y, name), Reversed):
        return
    if not all(axis and (_timed(axis) or axis.in_twelfths) for axis in _unpack(exog)[2]):
        raise InputError(
            f"{name} runs newest first and exog has no dates, so their rows cannot be matched: "
            "sort both oldest first, or give exog its dates"
        )


def _unpack(exog: Any) -> tuple[Names, list[Any], tuple[TimeAxis | None, ...]]:
    """The name, the values and the time axis of each column."""
    if isinstance(exog, Regressors):
        return exog.names, list(exog.values.T), (None,) * len(exog.names)
    if isinstance(exog, list | tuple) and exog and all(isinstance(r, list | tuple) for r in exog):
        if len(set(map(len, exog))) > 1:
            raise InputError("the rows of exog differ in length: give each a value for each column")
        exog = np.array(exog, dtype=object)
    if isinstance(exog, np.ndarray) and exog.ndim == 2:
        exog = list(exog.T)  # As an array, a single row would pass for a transposed series.
    columns, labels = unpack(exog, "exog")
    names = tuple(None if name is None else str(name) for name in labels.names)
    for name in names:
        if name is not None and names.count(name) > 1:
            raise InputError(f"exog has two columns called {show(name)}: rename one")
    return names, columns, labels.axes


def _order(names: Names, like: Names) -> list[int]:
    """Where each column of `like` is among `names`."""
    by_name = None not in names + like
    if set(names) == set(like) if by_name else len(names) == len(like):
        return [names.index(name) if by_name else i for i, name in enumerate(like)]
    cause = f"has {len(names)} column{'s' * (len(names) > 1)}"
    if by_name:
        lacking, surplus = ([n for n in a if n not in b] for a, b in ((like, names), (names, like)))
        cause = f"lacks {show(lacking[0])}" if lacking else f"has a further {show(surplus[0])}"
    raise InputError(f"exog {cause}: pass the columns of the fit, {', '.join(titles(like))}")


def _timed(axis: TimeAxis) -> bool:
    return axis.dated or axis.kind == "year"


def _comparable(one: TimeAxis, other: TimeAxis) -> bool:
    return (_timed(one) and _timed(other)) or (one.in_twelfths and other.in_twelfths)


def rows_at(
    times: TimeAxis, axis: TimeAxis | None, length: int, name: str, *, spare: bool = False
) -> Any:
    """Which of the `length` rows of `name` are at `times`. With `spare` it may have other dates."""
    if axis is None or not length or not _comparable(times, axis):
        if length != len(times):
            raise InputError(
                f"{name} has {length} rows where {len(times)} are needed: pass one for each point"
            )
        return slice(None)
    advice = f"pass a row for each date from {times.text(0)} to {times.text(-1)}"
    if times.dated != axis.dated:
        raise InputError(f"{name} starts at {axis.text(0)}, which is of another kind: {advice}")
    # A single date has no spacing of its own.
    wanted, own = time_keys([times, axis if length > 1 else replace(axis, step=times.step)])
    rows = np.minimum(np.searchsorted(own, wanted), length - 1)
    if (absent := own[rows] != wanted).any():
        raise InputError(
            f"{name} runs from {axis.text(0)} to {axis.text(-1)} and has no row for "
            f"{times.text(int(np.argmax(absent)))}: {advice}"
        )
    # Spare rows between the wanted ones mean a finer frequency, whose values would be lost.
    inside = rows[-1] - rows[0] + 1 if spare else length
    if inside > len(times):
        first = int(np.setdiff1d(np.arange(rows[0] if spare else 0, length), rows)[0])
        raise InputError(f"{name} has a surplus row for {axis.text(first)}: {advice}, and no other")
    return rows
