"""Hourly and finer series on the local clock, whose day is not always 24 hours long.

The core counts a season in points. So the hour that the clock skips is filled with the value before
it, and of the hour that it repeats only the first pass is kept.
"""

from typing import Any, NamedTuple

import numpy as np

from ssakit._inputs import Array, TimeAxis
from ssakit._inputs.spacing import Integers
from ssakit._inputs.zones import to_local

# Judged: the time zones' clock changes are further apart than this.
_STEADY = np.timedelta64(7, "D")
_WEEK = 168
# Judged: the F ratio that shows a daily pattern, and the standard errors that show it to ignore the
# clock.
_LEAST_F = 1.5
_STANDARD_ERRORS = 2
# Guard: on data of size 1, a smaller pattern is rounding error.
_ROUNDING = 1e-13


class Grid(NamedTuple):
    """Between some rows and the points of the local clock that they span.

    `sources` indexes the rows, with one for each point. `points` indexes the points, with one for
    each row; it is negative for a row that repeats a point from before them all.
    """

    sources: Any
    points: Any


def plain(length: int) -> Grid:
    rows = np.arange(length)
    return Grid(rows, rows)


def points_a_day(times: TimeAxis) -> int:
    """How many points make a day, if a clock change would shift them; otherwise 0."""
    zoned = times.zone not in (None, "UTC") and times.step is not None and times.step[0] == "tick"
    day = times.period if zoned else None
    return day if day and day % 24 == 0 else 0


def grid(times: TimeAxis, start: int = 0) -> Grid:
    """The grid of the rows of `times` from `start` on. It goes on from that of the earlier ones."""
    first = max(start - points_a_day(times), 0)
    points, start = _points(times.take(slice(first, None))), start - first
    points = points[start:] - (points[:start].max() + 1 if start else 0)
    wanted = np.arange(points.max() + 1)
    rows = np.searchsorted(np.maximum.accumulate(points), wanted)
    return Grid(np.maximum(rows - (points[rows] > wanted), 0), points)


def is_followed(values: Array, times: TimeAxis, periods: tuple[float, ...] | None) -> bool:
    """Whether the series has a daily pattern, and that follows the local clock.

    `periods` are the caller's. Daylight does not follow the clock, but unless the values clearly
    say so, the pattern is taken to.
    """
    day = points_a_day(times)
    if not day or all(period % day for period in periods or [day]):
        return False
    # One point of each hour is enough, and of size 1 nothing overflows.
    hour = day // 24
    points, hourly = (
        _points(times)[::hour] // hour,
        values[::hour] / (np.nanmax(np.abs(values)) or 1),
    )
    changes = np.diff(hourly, prepend=np.nan)
    return _has_pattern(changes, points % 24) and not _ignores_clock(changes, points)


def _has_pattern(changes: Array, hours: Integers) -> bool:
    """Whether the mean change differs by the hour of the day: an F ratio."""
    known = ~np.isnan(changes)
    if not known.any():
        return False
    rest, hours = changes[known] - changes[known].mean(), hours[known]
    explained = np.sum(np.bincount(hours, rest) ** 2 / np.maximum(np.bincount(hours), 1))
    return bool(explained / 23 > _LEAST_F * np.mean(rest**2) + _ROUNDING**2)


def _ignores_clock(changes: Array, points: Integers) -> bool:
    """Whether, after a clock change, hours are more like those 168 hours earlier than like those at
    the same local time a week earlier."""
    shifts = points[_WEEK:] - points[:-_WEEK] - _WEEK
    rows = np.flatnonzero(shifts)
    by_clock, by_time = np.abs(
        changes[rows + _WEEK] - changes[[np.maximum(rows + shifts[rows], 0), rows]]
    )
    gains = np.nan_to_num(by_clock - by_time)
    return bool(gains.sum() > _STANDARD_ERRORS * np.sqrt(gains @ gains))


def _points(times: TimeAxis) -> Integers:
    """Where each time lies on the local clock, in steps from the first."""
    instants, rows = times.values, np.arange(len(times))
    assert times.step is not None
    step = np.timedelta64(times.step[1], np.datetime_data(instants.dtype)[0])  # type: ignore[call-overload]

    def shift(at: Any) -> Any:
        return (to_local(instants[at], times.zone) - instants[at]) // step

    # Looking up a time is slow, so only the weeks with a change are looked up in full.
    stride = int(_STEADY // step)
    sampled = shift(np.append(rows[::stride], rows[-1]))
    shifts = sampled[rows // stride]
    changing = (sampled[1:] != sampled[:-1])[rows // stride]
    shifts[changing] = shift(changing)
    points: Integers = rows + shifts - shifts[0]
    return points
