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


def is_followed(values: Array, times: TimeAxis) -> bool:
    """Whether the season follows the local clock: yes, unless the values clearly say otherwise.

    Daylight does not follow it. So in the week after each change, a value's step from the one
    before is compared with that of a week earlier, by both clocks.
    """
    day = points_a_day(times)
    if not day:
        return False
    points, rows, week = _points(times), np.arange(len(values)), 7 * day
    shift = points[week:] - points[:-week] - week
    after = rows[week:][shift != 0]
    earlier = after - week + shift[shift != 0]
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.diff(values, prepend=np.nan)
        misses = np.abs(steps[after] - steps[[np.maximum(earlier, 0), after - week]])
        gains = (misses[0] - misses[1])[np.isfinite(misses).all(axis=0)]
        # Two standard errors; the largest gain stands in for the scale, which could overflow.
        gains = gains / (np.abs(gains).max(initial=0) or 1)
    return bool(gains.sum() <= 2 * np.sqrt(gains @ gains))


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
