"""Finding the rule that spaces a run of dates, and continuing it, for many runs at once.

A rule numbers the dates that it can produce (month 650, business day 14,000). A run follows the
rule if all its dates have a number and those numbers rise by one constant count.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs import timetable

Times: TypeAlias = NDArray[Any]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]

# In order of preference. "tick" is elapsed time; all the others follow the local clock.
# "near-month" takes in monthly dates that holidays move, such as the last trading day.
# Three more stand apart: "rate" is a step that no whole number of ticks holds, "timetable" repeats
# from week to week, and "twelfth" counts months where there are no NumPy dates.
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
NEAR_DAYS = 6
# How far, in steps, rounding may move a time off an even grid. Months as years to two decimals are
# off by up to 0.06, and their unequal lengths add 0.08.
_ROUNDING = 0.2
# One absent row makes a step differ from the mean step by a third of it, at the least.
_UNEVEN = 0.3
_COARSEST_ROUNDING = np.timedelta64(1, "ms")
_EPOCH = np.array("1970-01-01", dtype="M8[D]")
_DAY = np.timedelta64(1, "D")


class Spacing(NamedTuple):
    """`stride` units of `rule` apart; monthly dates fall on day `anchor`, or the month's last.

    A "rate" takes `anchor` steps in `stride` ticks. Years in "twelfths" are dated `anchor` half
    months late. A "timetable" has its `slots`, closes on `anchor` days a year, and knows of those
    the `holidays` that come back.
    """

    rule: str
    stride: int
    anchor: int = 0
    slots: tuple[int, ...] = ()
    holidays: tuple[int, ...] = ()

    @property
    def plain(self) -> tuple[Any, ...]:
        """As a pickle holds it."""
        return tuple(self)

    @property
    def _slots_a_day(self) -> Integers:
        return np.unique(np.array(self.slots) // timetable.DAY, return_counts=True)[1]

    def period(self, dtype: np.dtype[Any]) -> int | None:
        """The number of observations in the natural season of dates so spaced."""
        if "month" in self.rule or self.rule == "twelfth":
            return 12 // self.stride if 12 % self.stride == 0 else 1
        if self.slots:
            days = self._slots_a_day
            return int(days[0]) if 1 < days.min() == days.max() else len(self.slots)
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

    def seasons(self, dtype: np.dtype[Any], year: float = YEAR) -> tuple[float, ...] | None:
        """The observations in a day, a week and a year, where there are at least two.

        None if the times are mere numbers.
        """
        if "month" in self.rule or self.rule == "twelfth":
            lengths = [12 / self.stride]
        elif self.slots:
            week = len(self.slots)
            closed = self.anchor * float(self._slots_a_day.mean())
            lengths = [*sorted({self.period(dtype) or week, week}), week * YEAR / 7 - closed]
        elif self.rule == "business-day":
            lengths = [5, YEAR * 5 / 7]
        elif self.rule == "day":
            lengths = [7 / self.stride, YEAR / self.stride]
        elif dtype.kind in "Mm" and (unit := np.datetime_data(dtype)[0]) not in ("Y", "M"):
            day = float(_DAY / np.timedelta64(self.stride, unit))  # type: ignore[call-overload]
            day *= self.anchor if self.rule == "rate" else 1
            lengths = [day, 7 * day, year * day]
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


def on_grid(values: NDArray[Any], tolerance: float = np.inf) -> bool:
    """Whether numbers rise evenly but for their rounding, which is `tolerance` at most."""
    offsets = (values - values[0]).astype(np.float64)
    step = offsets[-1] / max(len(values) - 1, 1)
    band = np.ptp(offsets - step * np.arange(len(values))) / 2
    steady = (np.abs(np.diff(offsets) - step) <= _UNEVEN * step).all()
    return bool(0 < step < np.inf and steady and band <= min(_UNEVEN * step, tolerance))


def twelfths(years: NDArray[Any]) -> tuple[Integers, Mask, int]:
    """Decimal years as months since the year 0, which of them are that, and 1 for mid-month."""
    fits = [np.abs((12 * years - half / 2 + 0.5) % 1 - 0.5) <= _ROUNDING for half in (0, 1)]
    half = int(fits[1].sum() > fits[0].sum())
    return np.rint(12 * years - half / 2).astype(np.int64), fits[half], half


def _mode(values: NDArray[Any]) -> Any:
    distinct, counts = np.unique(values, return_counts=True)
    return distinct[np.argmax(counts)]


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
    instants: Times, local: Times, offsets: Integers, first: str | None, usual: bool = False
) -> Iterator[tuple[str, Integers, Mask, Integers]]:
    """For each rule: every date's number, whether the rule can produce it, each run's anchor.

    With `usual`, there is one run, and most of its dates set the day and the time of day.
    """
    starts, lengths = offsets[:-1], np.diff(offsets)
    everywhere, no_anchor = np.ones(len(local), dtype=bool), np.zeros_like(starts)
    if local.dtype.kind != "M":
        yield "tick", number_of("tick", local), everywhere, no_anchor
        return
    days = local.astype("M8[D]")
    clock = local - days
    same_clock = clock == (_mode(clock) if usual else np.repeat(clock[starts], lengths))
    months = number_of("month", days)
    day_of_month = (days - _day_of("month", months, 1)).astype(np.int64) + 1
    latest = np.maximum.reduceat(day_of_month, starts)
    # The calendar is slow, and a run with two dates in one month cannot be monthly.
    monthly = usual or np.any(months[starts] != months[np.minimum(starts + 1, len(local) - 1)])
    for rule in sorted(RULES, key=lambda rule: rule != first):
        if "month" in rule and not monthly:
            continue
        if rule in ("tick", "clock"):
            if local.dtype != days.dtype:
                ticks = number_of(rule, instants if rule == "tick" else local)
                yield rule, ticks, everywhere, no_anchor
        elif rule == "near-month":
            earliest = np.minimum.reduceat(day_of_month, starts)
            near = np.repeat(latest, lengths) - day_of_month <= NEAR_DAYS
            yield rule, months, near, np.where(latest >= 28, MONTH_END, earliest)
        else:
            anchor = no_anchor
            if rule == "month":
                ends = days == _day_of(rule, months, MONTH_END)
                anchor = np.where(np.logical_and.reduceat(ends, starts), MONTH_END, latest)
                if usual:
                    day = _mode(day_of_month)
                    others = np.sum(days == _day_of(rule, months, day))
                    anchor = np.array([MONTH_END if ends.sum() >= others else day])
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
    for run in np.flatnonzero(unsettled).tolist() if local.dtype.kind in "Mm" else ():
        rows = slice(offsets[run], offsets[run + 1])
        found[run] = _rate(instants[rows]) or _timetable(local[rows])
    return found


def find_spacing(instants: Times, local: Times, first: str | None = None) -> Spacing | None:
    """`find_spacings` for a single run."""
    return find_spacings(instants, local, np.array([0, len(instants)]), first)[0]


def _rate(instants: Times) -> Spacing | None:
    """The spacing of times such as 1/360 of a second apart, which their unit had to round."""
    if not on_grid(ticks := number_of("tick", instants), _rounding_ticks(instants)):
        return None
    return Spacing("rate", int(ticks[-1] - ticks[0]), len(ticks) - 1)


def _rounding_ticks(times: Times) -> int:
    """By how many of their own ticks times may have been rounded."""
    if times.dtype.kind not in "Mm" or np.datetime_data(times.dtype)[0] in ("Y", "M"):
        return 0
    return int(_COARSEST_ROUNDING // np.ones(1, (times[:1] - times[:1]).dtype)[0])


def _timetable(local: Times) -> Spacing | None:
    """The spacing of times that repeat from week to week, but for holidays."""
    if local.dtype.kind != "M" or len(slots := timetable.find_slots(local)) < 2:
        return None
    numbers, fits = timetable.slot_numbers(slots, local)
    skips = np.diff(numbers) != 1
    # One closure alone is as likely a lost row.
    if not fits.all() or skips.sum() == 1 or (skips & ~timetable.closures(slots, numbers)).any():
        return None
    spacing, span = Spacing("timetable", 1, 0, tuple(slots.tolist())), numbers[-1] - numbers[0] + 1
    if not skips.any():
        return spacing
    if len(numbers) < (1 - timetable.MOST_HOLIDAYS) * span:
        return None
    absent = np.setdiff1d(np.arange(numbers[0], numbers[-1], dtype=np.int64), numbers)
    closed = np.unique(timetable.slot_times(slots, absent).astype("M8[D]"))
    holidays = timetable.yearly_holidays(np.unique(local.astype("M8[D]")), closed)
    yearly = len(closed) * YEAR / 7 * len(slots) / span
    return spacing._replace(anchor=max(round(yearly), 1), holidays=tuple(holidays.tolist()))


class Nearest(NamedTuple):
    """The spacing that most of an uneven run follows.

    `places` counts each time's steps from the first. `stray` marks the times that the spacing
    cannot produce, and `closed` the steps that skip only holidays.
    """

    spacing: Spacing
    places: Integers
    stray: Mask
    closed: Mask

    @property
    def broken(self) -> Mask:
        """The steps that do not follow the spacing."""
        broken: Mask = (np.diff(self.places) != 1) | self.stray[1:] | self.stray[:-1]
        return broken

    @property
    def fault(self) -> int:
        """The first broken step that is no holiday, or else the first of all."""
        return int(np.argmax(2 * self.broken - (self.broken & self.closed)))


def nearest_spacing(instants: Times, local: Times, weekly: bool = True) -> Nearest:
    """That of an ascending run of distinct times. With `weekly`, it may be a timetable."""
    trials, closed = [], np.zeros(len(local) - 1, dtype=bool)
    offsets = np.array([0, len(local)])
    for rule, number, fits, anchors in _trials(instants, local, offsets, None, usual=True):
        stride = 1 if rule == "business-day" else max(int(_mode(np.diff(number))), 1)
        fits = fits & (number % stride == _mode(number % stride))
        fits[1:] &= ~fits[:-1] | (number[1:] > number[:-1])
        places = (number - number[np.argmax(fits)]) // stride
        trials.append(Nearest(Spacing(rule, stride, int(anchors[0])), places, ~fits, closed))
    if weekly and local.dtype.kind == "M" and len(slots := timetable.find_slots(local)) > 1:
        number, fits = timetable.slot_numbers(slots, local)
        spacing = Spacing("timetable", 1, 0, tuple(slots.tolist()))
        closed = timetable.closures(slots, number) & fits[1:] & fits[:-1]
        trials.append(Nearest(spacing, number - number[np.argmax(fits)], ~fits, closed))
    steps = np.diff(number_of("tick", instants))
    usual = np.abs(steps - np.median(steps)) <= min(_rounding_ticks(local), _UNEVEN * steps.min())
    if usual.any() and np.ptp(steps[usual]):
        spacing = Spacing("rate", int(steps[usual].sum()), int(usual.sum()))
        counts = steps * (spacing.anchor / spacing.stride)
        stray = np.r_[False, np.abs(counts - np.rint(counts).clip(1)) > _UNEVEN]
        places = np.r_[0, np.rint(counts).astype(np.int64).cumsum()]
        trials.append(Nearest(spacing, places, stray, trials[0].closed))
    best = min(trials, key=lambda trial: int(trial.broken.sum()))
    return best._replace(closed=closed) if best.spacing.rule == "business-day" else best


def advance(spacing: Spacing, last: Times, steps: int) -> Times:
    """The `steps` times after each of `last`, as (len(last), steps), on the clock of `last`."""
    # NumPy 1 counts in 32 bits on Windows, which three seconds of nanoseconds overflow.
    count = np.arange(1, steps + 1, dtype=np.int64)
    if spacing.slots:
        slots, holidays = (np.array(own, dtype=np.int64) for own in spacing[3:])
        times = timetable.next_slots(slots, holidays, last, steps).astype(last.dtype)
    elif spacing.rule == "twelfth":
        months = np.rint(12 * last - spacing.anchor / 2)[:, None] + spacing.stride * count
        times = (months + spacing.anchor / 2) / 12
    elif spacing.rule == "rate":
        ahead = np.rint(spacing.stride / spacing.anchor * count).astype(np.int64)
        times = (number_of("tick", last)[:, None] + ahead).astype(last.dtype)
    else:
        number = number_of(spacing.rule, last)[:, None] + spacing.stride * count
        if spacing.rule in ("tick", "clock"):
            times = number.astype(last.dtype)
        else:
            clock = last - last.astype("M8[D]")
            times = _day_of(spacing.rule, number, spacing.anchor) + clock[:, None]
    # NumPy's dates wrap around in silence.
    if (times[:, :1] <= last[:, None]).any() or (times[:, 1:] <= times[:, :-1]).any():
        raise OverflowError
    return times
