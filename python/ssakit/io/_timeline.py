"""Stage 5, index: the series side by side on evenly spaced times."""

from typing import Any, NamedTuple

import numpy as np

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.samples import Array
from ssakit._base.warn import warn
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.spacing import Integers, Nearest, Times, find_spacing, nearest_spacing
from ssakit._inputs.timetable import MOST_HOLIDAYS
from ssakit.errors import InputError, TooLargeError
from ssakit.io._cells import first_rows, pairs
from ssakit.io._sheet import MOST_CELLS
from ssakit.io._table import Table
from ssakit.io._time_forms import MOSTLY
from ssakit.io._times import clock_advice, ranked

# Judged: `allow_gaps` fills as many rows as there are and this many more, so that a mistyped year
# cannot bury the data in gaps.
_SPARE_GAPS = 12
# Judged: a weekday that is missing this often, and never known, is a day of rest.
_FEWEST_DAYS_OF_REST = 4


class Points(NamedTuple):
    """Observations: the row of the table, the time, the series and the values of each."""

    rows: Integers
    times: Times
    places: Integers
    values: Array

    def take(self, kept: Any) -> "Points":
        return Points(*(own[kept] for own in self))

    def of(self, series: Integers) -> "Points":
        """Those of some series, which are numbered anew."""
        kept = self.take(np.isin(self.places, series))
        return kept._replace(places=np.searchsorted(series, kept.places))


def _id_advice(table: Table, rows: list[int], keys: tuple[int, ...], many: bool) -> str:
    """The column that may part two rows of one date: a word, or among `many` repeats a count."""
    one, other = (table.sheet.cells[table.rows[row]] for row in rows)
    differ = np.array(one.texts(), object) != np.array(other.texts(), object)
    whole = (one.integers() >= 0) & (other.integers() >= 0)
    whole[np.flatnonzero(np.r_[True, one.numeric[1:]])[-1] :] = False  # The last number is a value.
    likely = np.r_[np.flatnonzero(differ & one.junk), np.flatnonzero(differ & whole & many)]
    if not len(likely) or table.sheet.across is not None:
        advice = marked("; if some columns name the series, pass them as `id_column=`")
        return advice if many else ""
    column = int(likely[0])
    option = given("id_column", [*keys, column] if keys else column)
    return f"; if cell {column + 1} names the series, pass " + option


def _check_distinct(table: Table, points: Points, zone: str | None, keys: tuple[int, ...]) -> None:
    """Refuse two rows of a series with one date."""
    distinct, ranks = ranked(points.times)
    if len(distinct) == len(ranks):
        return
    same = pairs(points.places, ranks)
    again = np.delete(np.arange(len(same)), first_rows(same))
    if not len(again):
        return
    one, other = points.rows[np.argmax(same == same[again[0]])], points.rows[again[0]]
    advice = "" if zone else clock_advice(np.unique(points.times[again]))
    raise InputError(
        f"{table.where(one)} and {table.where(other)} are both dated {show(table.label(other))}: "
        "keep one row for each date"
        + (advice or _id_advice(table, [one, other], keys, len(again) > 1))
    )


def _in_use(points: Points) -> Points:
    """Without the times before the first value and after the last, or days of rest among days."""
    known = ~np.isnan(points.values).all(axis=1)
    if not known.any():
        raise InputError("every value in it is missing: pass a file with a column of numbers")
    if known.all():
        return points
    times = points.times
    kept = (times >= times[known].min()) & (times <= times[known].max())
    if times.dtype.kind == "M" and (times == times.astype("M8[D]")).all():
        weekday = (times.astype("M8[D]").astype(np.int64) + 3) % 7
        rest = np.isin(weekday, working := np.unique(weekday[known]), invert=True)
        if len(working) >= 5 and len(np.unique(times[rest & kept])) >= _FEWEST_DAYS_OF_REST:
            kept &= ~rest
    return points.take(kept)


def _out_of_order(points: Points) -> int | None:
    """A row that stands apart from its neighbours, in a table that is otherwise sorted."""
    order = np.argsort(points.places, kind="stable")
    steps = np.diff(points.times[order].astype(np.int64))
    inside = np.diff(points.places[order]) == 0
    turns = (np.sign(steps[1:]) != np.sign(steps[:-1])) & inside[1:] & inside[:-1]
    if not turns.any() or turns.mean() > 1 - MOSTLY:
        return None
    apart = np.minimum(np.abs(steps[1:]), np.abs(steps[:-1])) * turns
    return int(points.rows[order[1 + apart.argmax()]])


def _absent(points: Points, ranks: Integers, nearest: Nearest) -> Integers:
    """How many rows each step lacks. Between series that do not overlap, none is due."""
    count, series = len(nearest.places), points.places.max() + 1
    first, last = np.full(series, count - 1), np.zeros(series, np.int64)
    np.minimum.at(first, points.places, ranks)
    np.maximum.at(last, points.places, ranks)
    begun = np.bincount(first[first < last], minlength=count)
    ended = np.bincount(last[first < last], minlength=count)
    return np.where((begun - ended).cumsum()[:-1] > 0, np.diff(nearest.places) - 1, 0)


def _uneven(
    table: Table, points: Points, ranks: Integers, nearest: Nearest, axis: TimeAxis
) -> InputError:
    """The error that names the line at fault, with an option that gets past it."""

    def row_at(rank: Any) -> Any:
        return points.rows[np.argmax(ranks == rank)]

    absent, stray = _absent(points, ranks, nearest), nearest.stray
    fix = "correct it"
    if points.places.any():
        fix += marked(", or choose series that share their dates with `column=`")
    elif table.sheet.across is None:
        fix += marked(", or pass `date_column=False` to take the rows as they stand")
    start = "its dates are not evenly spaced: "
    if stray.any():
        return InputError(f"{start}{table.dated(row_at(stray.argmax()))} is out of step: " + fix)
    if (row := _out_of_order(points)) is not None:
        return InputError(f"{start}{table.dated(row)} is out of order: " + fix)
    fillable = absent.sum() <= len(axis) + _SPARE_GAPS
    step = int(np.argmax((absent > 0) * (2 - nearest.closed) if fillable else absent))
    before, after = row_at(step), row_at(step + 1)
    if not fillable:
        return InputError(
            f"{start}{table.dated(before)} is followed by {table.dated(after)}: " + fix
        )
    due = axis.after(nearest.spacing, axis.values[step : step + 1], 1)[0]
    shown = TimeAxis(axis.kind, due, zone=axis.zone).text(0) if axis.dated else "a step"
    return InputError(
        f"{start}it has no row for {shown} ({absent.sum()} absent in all), between "
        f"{table.where(before)} and {table.where(after)}: add them, or "
        + marked("pass `allow_gaps=True` to read them as missing values")
        + ("" if axis.zone else clock_advice(due))
    )


def _even_times(
    table: Table, points: Points, ranks: Integers, axis: TimeAxis, allow_gaps: bool
) -> tuple[Times, Integers]:
    """All the times, with holidays and perhaps other gaps put in, and where those of `axis` are."""
    import pandas as pd

    times = local = axis.values
    if axis.zone not in (None, "UTC"):  # `to_local` does without pandas, but is far slower.
        local = pd.DatetimeIndex(times, tz="UTC").tz_convert(axis.zone).tz_localize(None).to_numpy()
    spacing = find_spacing(times, local)
    if len(times) < 2 or (spacing and not spacing.slots):
        return times, np.arange(len(times))
    for weekly in (False, True):
        nearest = nearest_spacing(times, local, weekly)
        absent, count = _absent(points, ranks, nearest), int(nearest.places[-1]) + 1
        closed = nearest.spacing.rule == "business-day" or (nearest.closed | (absent == 0)).all()
        holidays = closed and absent.sum() <= MOST_HOLIDAYS * (len(times) + absent.sum())
        filled = holidays or (allow_gaps and absent.sum() <= len(times) + _SPARE_GAPS)
        if filled and not nearest.stray.any():
            _check_size(count, 1)
            if absent.any() and (row := _out_of_order(points)) is not None:
                warn(f"{table.dated(row)} is out of order among absent dates: check that date")
            every = np.r_[times[:1], axis.after(nearest.spacing, times[:1], count - 1)[0]]
            every[nearest.places] = times
            return every, nearest.places
    raise _uneven(table, points, ranks, nearest, axis)


def _check_size(times: int, series: int) -> None:
    if times * series > MOST_CELLS:
        raise TooLargeError(
            f"side by side, its series would have over {MOST_CELLS:,} cells: "
            + marked("choose some with `column=`, or load it with pandas or polars")
        )


def lay_out(
    table: Table, points: Points, zone: str | None, allow_gaps: bool, keys: tuple[int, ...]
) -> tuple[Times, Array]:
    """The times, oldest first, and the values as (times, series, columns)."""
    _check_distinct(table, points, zone, keys)
    series, points = int(points.places.max()) + 1, _in_use(points)
    if not (table.time or keys):
        return points.times, points.values[:, None]
    distinct, ranks = ranked(points.times)
    axis = TimeAxis("datetime" if distinct.dtype.kind == "M" else "integer", distinct, zone=zone)
    times, places = _even_times(table, points, ranks, axis, allow_gaps)
    if keys:
        _check_size(len(times), series * points.values.shape[1])
    values = np.full((len(times), series, points.values.shape[1]), np.nan)
    values[places[ranks], points.places] = points.values
    return times, values
