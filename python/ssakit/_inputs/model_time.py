"""The dates of climate models, which cftime holds: years of 360 days, or without leap days.

They are kept as the time elapsed since 1970 in their own calendar.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base.optional import require
from ssakit._inputs.spacing import MONTH_END, YEAR, Integers, Spacing, Times

_UNITS = "microseconds since 1970-01-01"
_MID_MONTH = 0


def year_length(calendar: str | None) -> float:
    """The days in a year of the calendar."""
    return {"360_day": 360, "noleap": 365, "all_leap": 366}.get(calendar or "", YEAR)


def to_elapsed(dates: Any, calendar: str) -> Times:
    cftime = require("cftime", "dates of a model's calendar")
    return np.asarray(cftime.date2num(dates, _UNITS, calendar), dtype=np.int64).astype("m8[us]")


def to_dates(elapsed: Times, calendar: str) -> NDArray[Any]:
    cftime = require("cftime", "dates of a model's calendar")
    return np.asarray(cftime.num2date(elapsed.astype(np.int64), _UNITS, calendar), dtype=object)


def months_of(dates: NDArray[Any]) -> Integers:
    """The months since January of the year 0."""
    return np.array([12 * date.year + date.month - 1 for date in dates], dtype=np.int64)


def _in_month(like: Any, month: int, anchor: int) -> Any:
    """The date on day `anchor` of a month, at the time of day of `like`."""
    first = like.replace(year=month // 12, month=month % 12 + 1, day=1)
    if anchor != _MID_MONTH:
        return first.replace(day=min(anchor, first.daysinmonth))
    halves, hour = divmod(12 * first.daysinmonth, 24)
    return first.replace(day=1 + halves, hour=hour)


def day_of_month(dates: NDArray[Any]) -> int:
    """The anchor that continues monthly dates: mid-month, its end, or the last one's day."""
    recent = dates[-12:]
    for anchor in (_MID_MONTH, MONTH_END):
        pairs = zip(recent, months_of(recent).tolist(), strict=True)
        if all(date == _in_month(date, month, anchor) for date, month in pairs):
            return anchor
    return int(dates[-1].day)


def next_months(spacing: Spacing, last: Times, steps: int, calendar: str) -> Times:
    """The `steps` monthly dates after each of `last`, as (len(last), steps)."""
    distinct, inverse = np.unique(last, return_inverse=True)
    dates = to_dates(distinct, calendar)
    ahead = [
        [_in_month(date, month + spacing.stride * k, spacing.anchor) for k in range(1, steps + 1)]
        for date, month in zip(dates, months_of(dates).tolist(), strict=True)
    ]
    return to_elapsed(ahead, calendar)[inverse]
