"""Finding the rule that spaces a run of dates, and continuing it, for many runs at once.

A rule numbers the dates that it can produce (month 650, business day 14,000). A run follows the
rule if all its dates have a number and those numbers rise by one constant count.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Times: TypeAlias = NDArray[Any]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

# In order of preference. "tick" is elapsed time; all the others follow the local clock.
# "near-month" takes in monthly dates that holidays move, such as the last trading day.
RULES = (
    "month",
    "business-month-start",
    "business-month-end",
    "day",
    "business-day",
    "tick",
    "clock",
    "near-month",
)
MONTH_END = 31
YEAR = 365.25
_NEAR_DAYS = 6
_EPOCH = np.array("1970-01-01", dtype="M8[D]")
_DAY = np.timedelta64(1, "D")


class Spacing(NamedTuple):
    """`stride` units of `rule` apart; monthly dates fall on day `anchor`, or the month's last."""

    rule: str
    stride: int
    anchor: int = 0

    def period(self, dtype: np.dtype[Any]) -> int | None:
        """The number of observations in the natural season of dates so spaced."""
        if "month" in self.rule:
            return 12 // self.stride if 12 % self.stride == 0 else 1
        if self.rule == "day":
            return {1: 7, 7: 52, 14: 26, 28: 13}.get(self.stride)
        if self.rule == "business-day":
            return 5
        if dtype.kind not in "Mm" or self.rule not in ("tick", "clock"):
            return None
        step = np.timedelta64(self.stride, np.datetime_data(dtype)[0])  # type: ignore[call-overload]
        if step == _DAY:
            return 7
        daily = step >= np.timedelta64(1, "m") and not _DAY % step
        return int(_DAY // step) if daily else None

    def seasons(self, dtype: np.dtype[Any]) -> tuple[float, ...] | None:
        """The observations in a day, a week and a year, where there are at least two.

        None if the times are mere numbers.
        """
        if "month" in self.rule:
            lengths = [12 / self.stride]
        elif self.rule == "business-day":
            lengths = [5, YEAR * 5 / 7]
        elif self.rule == "day":
            lengths = [7 / self.stride, YEAR / self.stride]
        elif dtype.kind in "Mm" and (unit := np.datetime_data(dtype)[0]) not in ("Y", "M"):
            day = float(_DAY / np.timedelta64(self.stride, unit))  # type: ignore[call-overload]
            lengths = [day, 7 * day, YEAR * day]
        else:
            return None
        return tuple(float(length) for length in lengths if length >= 2)


def counted_seasons(local: Times) -> tuple[float, ...] | None:
    """As `Spacing.seasons`, for dates that follow no rule here, such as business hours.

    It counts the dates in each whole day, week and year. None if they span none.
    """
    days = local.astype("M8[D]")
    day, week, year = (
        np.unique(days.astype(unit), return_counts=True)[1][1:-1]
        for unit in ("M8[D]", "M8[W]", "M8[Y]")
    )
    # Holidays shorten a few weeks, and every year.
    lengths = [np.median(counts) for counts in (day, week) if len(counts)]
    lengths += [year.mean()] if len(year) else []
    return tuple(float(length) for length in lengths if length >= 2) or None


def _day_of(rule: str, number: Integers, anchor: Any) -> Times:
    if rule == "day":
        return number.astype("M8[D]")
    if rule == "business-day":
        return np.asarray(np.busday_offset(_EPOCH, number))
    first = number.astype("M8[M]").astype("M8[D]")
    last = (number + 1).astype("M8[M]").astype("M8[D]") - _DAY
    if rule == "business-month-start":
        return np.busday_offset(first, 0, roll="forward")
    if rule == "business-month-end":
        return np.asarray(np.busday_offset(last, 0, roll="backward"))
    day: Times = np.minimum(first + (anchor - 1) * _DAY, last)
    return day


def number_of(rule: str, times: Times) -> Integers:
    """Where `times` lie in the rule's own count."""
    if rule in ("tick", "clock"):
        return times.astype(np.int64)
    if rule == "business-day":
        return np.busday_count(_EPOCH, times.astype("M8[D]")).astype(np.int64)
    return times.astype("M8[D]" if rule == "day" else "M8[M]").astype(np.int64)


def _trials(
    instants: Times, local: Times, offsets: Integers, first: str | None
) -> Iterator[tuple[str, Integers, Mask, Integers]]:
    """For each rule: every date's number, whether the rule can produce it, each run's anchor."""
    starts, lengths = offsets[:-1], np.diff(offsets)
    everywhere, no_anchor = np.ones(len(local), dtype=bool), np.zeros_like(starts)
    if local.dtype.kind != "M":
        yield "tick", number_of("tick", local), everywhere, no_anchor
        return
    days = local.astype("M8[D]")
    clock = local - days
    same_clock = clock == np.repeat(clock[starts], lengths)
    months = number_of("month", days)
    day_of_month = (days - _day_of("month", months, 1)).astype(np.int64) + 1
    latest = np.maximum.reduceat(day_of_month, starts)
    for rule in sorted(RULES, key=lambda rule: rule != first):
        if rule in ("tick", "clock"):
            if local.dtype != days.dtype:
                ticks = number_of(rule, instants if rule == "tick" else local)
                yield rule, ticks, everywhere, no_anchor
        elif rule == "near-month":
            earliest = np.minimum.reduceat(day_of_month, starts)
            near = np.repeat(latest, lengths) - day_of_month <= _NEAR_DAYS
            yield rule, months, near, np.where(latest >= 28, MONTH_END, earliest)
        else:
            anchor = no_anchor
            if rule == "month":
                ends = np.logical_and.reduceat(days == _day_of(rule, months, MONTH_END), starts)
                anchor = np.where(ends, MONTH_END, latest)
            number = months if "month" in rule else number_of(rule, days)
            fits = same_clock & (days == _day_of(rule, number, np.repeat(anchor, lengths)))
            yield rule, number, fits, anchor


def find_spacings(
    instants: Times, local: Times, offsets: Integers, first: str | None = None
) -> list[Spacing | None]:
    """The spacing of each ascending run `offsets[i]:offsets[i + 1]`, or None if it has none.

    `local` is `instants` on the local clock. Rule `first` is tried before the others.
    """
    starts, lengths = offsets[:-1], np.diff(offsets)
    found: list[Spacing | None] = [None] * len(starts)
    unsettled = lengths > 1
    for rule, number, fits, anchors in _trials(instants, local, offsets, first):
        steps = np.diff(number, append=0)
        strides = steps[starts]
        even = steps == np.repeat(strides, lengths)
        even[offsets[1:] - 1] = True
        follows = unsettled & (strides > 0) & np.logical_and.reduceat(fits & even, starts)
        if rule == "business-day":
            follows &= strides == 1
        for run in np.flatnonzero(follows).tolist():
            found[run] = Spacing(rule, int(strides[run]), int(anchors[run]))
        unsettled &= ~follows
        if not unsettled.any():
            break
    return found


def nearest_spacing(instants: Times, local: Times) -> tuple[Spacing, Mask]:
    """The spacing that most steps of an uneven ascending run follow, and the steps that do not."""
    trials = []
    for rule, number, fits, anchors in _trials(instants, local, np.array([0, len(local)]), None):
        steps = np.diff(number)
        sizes, counts = np.unique(steps, return_counts=True)
        stride = 1 if rule == "business-day" else max(int(sizes[np.argmax(counts)]), 1)
        broken = (steps != stride) | ~fits[1:] | ~fits[:-1]
        trials.append((Spacing(rule, stride, int(anchors[0])), broken))
    return min(trials, key=lambda trial: int(trial[1].sum()))


def advance(spacing: Spacing, last: Times, steps: int) -> Times:
    """The `steps` times after each of `last`, as (len(last), steps), on the clock of `last`."""
    ahead = spacing.stride * np.arange(1, steps + 1)
    number = number_of(spacing.rule, last)[:, None] + ahead
    if spacing.rule in ("tick", "clock"):
        times = number.astype(last.dtype)
    else:
        clock = last - last.astype("M8[D]")
        times = _day_of(spacing.rule, number, spacing.anchor) + clock[:, None]
    # NumPy's dates wrap around in silence.
    if (times[:, :1] <= last[:, None]).any() or (times[:, 1:] <= times[:, :-1]).any():
        raise OverflowError
    return times
