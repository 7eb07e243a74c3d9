"""Regressors made from the dates: trading days and Easter, or public holidays.

The columns overlap by design. Some are shared by all holidays and others belong to one, so a
holiday that is rare, or new, gets the shared effect.

A fit stores its calendar as a dict, with the `code`, the `kind` of its spacing, the `stride` in
months or days, and the names of its `columns`. For public holidays it also
has the `names` of those with columns of their own, the `weekend`, and the holidays of some `years`
as `days` and `labels`. Stored fits name their columns, so a column never changes or leaves.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeAlias

import numpy as np

from ssakit._auto import holiday_table as table
from ssakit._base import checks
from ssakit._inputs import Array, TimeAxis
from ssakit._inputs.spacing import MONTH_END, Times
from ssakit._inputs.zones import to_local
from ssakit.errors import InputError

Calendar: TypeAlias = dict[str, Any]
Columns: TypeAlias = Iterator[tuple[str, Any]]

_DAY, _MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
# Cost: how many years beyond the series a fit stores.
_YEARS_AHEAD = 30
# Cost: only the most frequent holidays get columns of their own.
_MOST_NAMES = 20
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_WORKING_HOLIDAY = "holiday on a working day"
# Judged: the first and the last day of each stretch, counted from Easter Sunday.
_EASTER = {"week before Easter": (-9, -3), "Easter": (-2, 1), "week after Easter": (2, 7)}
# Tuned on US births before their test spans: likewise, counted from a holiday.
_AROUND = {
    "days before": (-4, -2),
    "day before": (-1, -1),
    "day after": (1, 1),
    "days after": (2, 6),
}
_MARGIN = 7 * _DAY


def make(code: str, times: TimeAxis) -> Calendar:
    """The calendar of a series at `times`."""
    kind, stride = _spacing(code, times)
    first, end = to_local(times.values[[0, -1]], times.zone).astype("M8[D]")
    calendar: Calendar = {"code": code, "kind": kind, "stride": stride}
    if kind == "months":
        table.require_known(code)
        calendar["orthodox"] = code[:2] in table.ORTHODOX
    else:
        year = int(table.year_of(end))
        days, labels = table.holidays(code, range(table.year_of(first), year + 1))
        seen = Counter(labels[(first <= days) & (days <= end)].tolist())
        calendar["names"] = tuple(name for name, _ in seen.most_common(_MOST_NAMES))
        calendar["weekend"], calendar["years"] = (
            table.weekend(code),
            (year - 1, year + _YEARS_AHEAD),
        )
        calendar["days"], calendar["labels"] = table.holidays(code, range(*calendar["years"]))
    seen_columns = (name for name, column in _columns(calendar, times) if column.any())
    return calendar | {"columns": tuple(seen_columns)}


def columns(calendar: Calendar, times: TimeAxis) -> list[Array]:
    """The regressors at `times`. Each is 0 at an ordinary time, and 1 for a whole day."""
    found = dict(_columns(calendar, times))
    return [found[name].astype(np.float64) for name in calendar["columns"]]


def is_sound(calendar: Calendar) -> bool:
    """Whether a stored calendar has the fields of its kind."""
    kinds: dict[str, type] = {"code": str, "kind": str, "stride": int, "columns": tuple}
    if calendar.get("kind") == "months":
        kinds["orthodox"] = bool
    else:
        kinds |= dict.fromkeys(("names", "weekend", "years"), tuple)
        kinds |= dict.fromkeys(("days", "labels"), np.ndarray)
    return all(isinstance(calendar.get(name), kind) for name, kind in kinds.items())


def _spacing(code: str, times: TimeAxis) -> tuple[str, int]:
    setting = checks.given("calendar", code)
    if not times.dated or len(times) < 2:
        raise InputError(setting + " needs dates: pass the series with its dates, or leave it out")
    if times.spacing and "month" in times.spacing.rule:
        if times.spacing.stride >= 12:
            raise InputError(setting + " has no effects on whole years: leave it out")
        return "months", times.spacing.stride
    days = float(np.median(np.diff(times.values) / np.timedelta64(1, "D")))
    # A day on which the clock changes is an hour off.
    return ("hours", 0) if days < 0.9 else ("days", 1) if days < 1.1 else ("weeks", round(days))


def _columns(calendar: Calendar, times: TimeAxis) -> Columns:
    local = to_local(times.values, times.zone)
    days = local.astype("M8[D]")
    if calendar["kind"] == "months":
        yield from _months(calendar, times, days)
        return
    stride = calendar["stride"]
    start = days[0] - stride * _DAY
    every_day = np.arange(start, days[-1] + (2 * stride + 1) * _DAY, _DAY)
    rows = (days - start).astype(np.int64)
    hour = (local - days) // np.timedelta64(1, "h")
    for name, shared, by_day in _holidays(calendar, every_day):
        if calendar["kind"] == "weeks":
            # The date may be the week's first day or its last.
            if name == _WORKING_HOLIDAY or name in calendar["names"]:
                sums = np.append(0, np.cumsum(by_day))
                for week, shift in (("before", -stride), ("from", 0), ("after", stride)):
                    yield (
                        f"{name} in the week {week} the date",
                        sums[rows + shift + stride] - sums[rows + shift],
                    )
            continue
        yield name, by_day[rows]
        if shared and calendar["kind"] == "hours":
            span = 1 if name == _WORKING_HOLIDAY else 4
            for first in range(0, 24, span):
                yield f"{name}, from {first:02}:00", by_day[rows] & (hour // span == first // span)


def _months(calendar: Calendar, times: TimeAxis, days: Times) -> Columns:
    stride, months = calendar["stride"], days.astype("M8[M]")
    assert times.spacing
    # A quarter may be dated by its last day, or by its last month.
    closing = times.spacing.anchor == MONTH_END or times.spacing.rule == "business-month-end"
    closing |= (months[0].astype(np.int64) + 1) % stride == 0
    months = months - closing * (stride - 1) * _MONTH
    start, stop = months.astype("M8[D]"), (months + stride * _MONTH).astype("M8[D]")

    def share(first: Times, last: Times) -> Any:
        """How much of the days from `first` to `last` lies in each period."""
        inside = np.minimum(last + _DAY, stop) - np.maximum(first, start)
        return np.maximum(inside / (last + _DAY - first), 0)

    for day, name in enumerate(_WEEKDAYS):
        count = np.busday_count(start, stop, weekmask=[k == day for k in range(7)])
        yield f"{name}s", count - (stop - start).astype(np.int64) / 7
    year = table.year_of(stop - _DAY)
    last = table.first_of_march(year) - _DAY
    is_leap = (last - 28 * _DAY).astype("M8[M]") == last.astype("M8[M]")
    yield "leap day", share(last, last) * is_leap
    sunday = table.easter(year, calendar["orthodox"])
    for name, (first, final) in _EASTER.items():
        yield name, share(sunday + first * _DAY, sunday + final * _DAY)


def _holidays(calendar: Calendar, days: Times) -> Iterator[tuple[str, bool, Any]]:
    """Each column's name, whether all holidays share it, and its value on each of `days`."""
    first, last = table.year_of(np.array([days[0] - _MARGIN, days[-1] + _MARGIN])).tolist()
    unstored = set(range(first, last + 1)) - set(range(*calendar["years"]))
    dates, labels = table.holidays(calendar["code"], sorted(unstored))
    dates, labels = np.append(calendar["days"], dates), np.append(calendar["labels"], labels)

    def near(own: Times, first: int = 0, last: int = 0) -> Any:
        stretches = own.astype(np.int64)[:, None] + np.arange(first, last + 1)
        return np.isin(days.astype(np.int64), stretches)

    weekday = table.weekday_of(days)
    free_before, free, free_after = (
        np.isin((weekday + k) % 7, calendar["weekend"]) for k in (-1, 0, 1)
    )
    holiday, before, after = near(dates), near(dates - _DAY), near(dates + _DAY)
    yield _WORKING_HOLIDAY, True, holiday & ~free
    for day in calendar["weekend"]:
        yield f"holiday on a {_WEEKDAYS[day]}", True, holiday & (weekday == day)
    yield "day before a holiday", True, before & ~holiday
    yield "day after a holiday", True, after & ~holiday
    yield "bridge day", True, ~holiday & ~free & ((after & free_after) | (before & free_before))
    for name in calendar["names"]:
        own = dates[labels == name]
        yield name, False, near(own)
        yield f"{name} on a working day", False, near(own) & ~free
        for stretch, (first, last) in _AROUND.items():
            counts = ~holiday & (~free | (first == last))
            yield f"{stretch} {name}", False, near(own, first, last) & counts
