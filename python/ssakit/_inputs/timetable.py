"""Times that repeat from week to week, such as a six-day week, office hours or trading days.

A timetable is a sorted array of *slots*: the seconds after Monday 00:00 at which there is a value.
All times here are on the local clock.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

DAY = 86_400
WEEK = 7 * DAY
# Up to this share of the working days may be holidays. Exchanges close on 3% to 8%.
MOST_HOLIDAYS = 0.1
# The days from the last trade before the Chinese New Year to the first after it.
_LONGEST_CLOSURE = 11
# Judged: holidays are told from lost rows by this share of them coming back every year.
_RECURRING = 1 / 3
_MONDAY = np.datetime64("1970-01-05", "s")

_Integers = NDArray[np.int64]


def _seconds(local: NDArray[Any]) -> _Integers:
    return np.asarray(local.astype("M8[s]") - _MONDAY).view(np.int64)


def find_slots(local: NDArray[Any]) -> _Integers:
    """The slots that ascending times fill in most weeks, and at least twice."""
    seconds = _seconds(local)
    slots, counts = np.unique(seconds % WEEK, return_counts=True)
    weeks = (seconds[-1] - seconds[0]) // WEEK
    return np.asarray(slots[(counts >= 2) & (2 * counts > weeks)])


def slot_numbers(slots: _Integers, local: NDArray[Any]) -> tuple[_Integers, NDArray[np.bool_]]:
    """The count of slots up to each time, and whether the time is on one."""
    week, second = np.divmod(_seconds(local), WEEK)
    slot = np.searchsorted(slots, second, side="right") - 1
    return week * len(slots) + slot, (slots[slot] == second) & (local == local.astype("M8[s]"))


def slot_times(slots: _Integers, numbers: _Integers) -> NDArray[Any]:
    """The inverse of `slot_numbers`."""
    week, slot = np.divmod(numbers, len(slots))
    times: NDArray[Any] = _MONDAY + (week * WEEK + slots[slot]).astype("m8[s]")
    return times


def closures(slots: _Integers, numbers: _Integers) -> NDArray[np.bool_]:
    """Which steps between ascending slot numbers skip a few whole days, as holidays do."""
    if not 4 <= len(np.unique(slots // DAY)) < 7:  # Only a working week has holidays.
        return np.zeros(len(numbers) - 1, dtype=bool)
    before, first, last, after = (
        slot_times(slots, at).astype("M8[D]").astype(np.int64)
        for at in (numbers[:-1], numbers[:-1] + 1, numbers[1:] - 1, numbers[1:])
    )
    whole: NDArray[np.bool_] = (before < first) & (first <= last) & (last < after)
    return whole & (after - before <= _LONGEST_CLOSURE)


def _day_names(times: NDArray[Any]) -> _Integers:
    """Three codes for each day: as 25 December, as a fourth Thursday, and as a last Monday."""
    days, months = times.astype("M8[D]"), times.astype("M8[M]")
    day = (days - months).astype(np.int64)
    left = (months + np.timedelta64(1, "M") - days).astype(np.int64) - 1
    weekday = _seconds(days) // DAY % 7
    names = [day, 100 + 10 * (day // 7) + weekday, 200 + 10 * (left // 7) + weekday]
    return np.asarray(1000 * (months.astype(np.int64) % 12) + np.stack(names))


def yearly_holidays(open_days: NDArray[Any], closed_days: NDArray[Any]) -> _Integers:
    """The codes of the days that were closed each time, if those are enough to be holidays."""
    names = _day_names(closed_days)
    codes, counts = np.unique(names, return_counts=True)
    codes = np.setdiff1d(codes[counts >= 2], _day_names(open_days))
    fits = np.isin(names, codes)
    explained = fits.any(axis=0)
    # For some years the fourth Thursday is also the last. A day keeps only its first code.
    first = names[fits.argmax(axis=0), np.arange(len(closed_days))]
    holidays: _Integers = np.unique(first[explained])
    return holidays if explained.mean() >= _RECURRING else holidays[:0]


def next_slots(
    slots: _Integers, holidays: _Integers, last: NDArray[Any], steps: int
) -> NDArray[Any]:
    """The `steps` slots after each of `last` that fall on no holiday, as (len(last), steps)."""
    # This is more than the holidays can take away.
    spare = steps + 4 * len(slots) if len(holidays) else 0
    ahead = np.arange(1, steps + spare + 1, dtype=np.int64)
    times = slot_times(slots, slot_numbers(slots, last)[0][:, None] + ahead)
    closed = np.isin(_day_names(times), holidays).any(axis=0)
    return np.take_along_axis(times, np.argsort(closed, axis=1, kind="stable")[:, :steps], axis=1)
