"""The time axis of one series, in plain contents."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base.frozen import Frozen
from ssakit._base.messages import marked
from ssakit._base.optional import require
from ssakit._inputs.spacing import (
    Spacing,
    Times,
    advance,
    counted_seasons,
    find_spacings,
    nearest_spacing,
)
from ssakit._inputs.zones import to_local, to_utc
from ssakit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class TimeAxis(Frozen):
    """When each value was observed.

    `kind` is how the caller wrote it: "datetime", "date", "period", "text" (ISO dates) or
    "duration", all held as NumPy times; "integer", "year" or "number"; "position" where there was
    no index; "label" for an index that says nothing about time. Zoned times are held in UTC.
    `step` holds a `Spacing`; `freq` is pandas' own name for it, and `calendar` the week mask and
    holidays of custom business days. Text dates are written again in the form of `pattern`.
    """

    kind: str
    values: NDArray[Any]
    name: Any = None
    step: tuple[str, int, int] | None = None
    zone: str | None = None
    freq: str | None = None
    calendar: tuple[str, NDArray[Any]] | None = None
    pattern: str | None = None

    def __len__(self) -> int:
        return len(self.values)

    def __repr__(self) -> str:
        span = f", {self.text(0)} to {self.text(-1)}" if len(self) else ""
        return f"TimeAxis({len(self)} x {self.kind}{span})"

    @property
    def dated(self) -> bool:
        return self.values.dtype.kind == "M"

    @property
    def spacing(self) -> Spacing | None:
        return Spacing(*self.step) if self.step else None

    @property
    def period(self) -> int | None:
        """The observations in a season, where the dates tell."""
        if self.kind == "year":
            return 1
        if self.calendar:
            return len(self.calendar[0].split())
        return self.spacing.period(self.values.dtype) if self.spacing else None

    @property
    def seasons(self) -> tuple[float, ...] | None:
        """The seasons that the dates propose, shortest first; None if they do not tell."""
        if self.kind == "year":
            return ()
        if self.spacing:
            return self.spacing.seasons(self.values.dtype)
        return counted_seasons(to_local(self.values, self.zone)) if self.freq else None

    @property
    def title(self) -> str:
        """The heading of this axis in a table."""
        return str(self.name) if self.name is not None else "date" if self.dated else "time"

    def same_as(self, other: "TimeAxis") -> bool:
        return self is other or (
            (self.kind, self.zone) == (other.kind, other.zone)
            and np.array_equal(self.values, other.values)
        )

    def take(self, rows: Any) -> "TimeAxis":
        """The axis at a slice or at any positions; only a slice stays evenly spaced."""
        if isinstance(rows, slice) and rows.step in (None, 1):
            return replace(self, values=self.values[rows])
        return self.with_values(self.values[rows])

    def with_values(self, values: Times) -> "TimeAxis":
        """Times of the same kind, in any order."""
        freq = self.freq if self.kind == "period" else None
        return replace(self, values=values, step=None, freq=freq, calendar=None)

    def text(self, position: int) -> str:
        """One time, as short as its spacing allows."""
        if not self.dated:
            return str(self.values[position])
        time = to_local(self.values[[position]], self.zone)[0]
        day = time.astype("M8[D]")
        if time != day or (self.step and self.step[0] in ("tick", "clock")):
            whole_seconds = time == time.astype("M8[s]")
            return str(time.astype("M8[s]") if whole_seconds else time).replace("T", " ")
        monthly = self.step and "month" in self.step[0] and day == day.astype("M8[M]")
        return str(day.astype("M8[M]") if monthly else day)

    def future(self, steps: int) -> "TimeAxis":
        """The next `steps` times, or the next positions if the axis has no spacing."""
        if self.spacing:
            return replace(self, values=self.after(self.spacing, self.values[-1:], steps)[0])
        if self.kind == "number" and len(self) > 1:
            stride = (self.values[-1] - self.values[0]) / (len(self) - 1)
            return replace(self, values=self.values[-1] + stride * np.arange(1, steps + 1))
        if self.freq:
            pandas = require("pandas", "continuing a pandas index")
            last = pandas.Timestamp(self.values[-1], tz="UTC").tz_convert(self.zone)
            ahead = pandas.date_range(last, periods=steps + 1, freq=self.offset())[1:]
            return replace(self, values=ahead.values.astype(self.values.dtype))
        return positions(len(self), len(self) + steps)

    def extended(self, steps: int) -> "TimeAxis":
        """This axis with its next `steps` times. Labels are followed by positions."""
        ahead = self.future(steps)
        if ahead.kind != self.kind:
            return replace(
                self, kind="label", values=np.append(self.values.astype(object), ahead.values)
            )
        return replace(self, values=np.append(self.values, ahead.values))

    def offset(self) -> Any:
        """The `freq` of the pandas index, with its calendar if it has one."""
        if not self.calendar:
            return self.freq
        pandas, (mask, holidays) = require("pandas", "custom business days"), self.calendar
        count = pandas.tseries.frequencies.to_offset(self.freq).n
        return pandas.offsets.CustomBusinessDay(count, weekmask=mask, holidays=list(holidays))

    def after(self, spacing: Spacing, last: Times, steps: int) -> Times:
        """The `steps` times after each of `last`, as (len(last), steps)."""
        zone = None if spacing.rule == "tick" else self.zone
        try:
            times = to_utc(advance(spacing, to_local(last, zone), steps), zone)
        except (OverflowError, AttributeError):  # Past year 9999 NumPy gives no datetime.
            raise InputError(
                f"{steps:,} steps run past the last date that the index can hold: forecast fewer, "
                "or pass the values without their dates"
            ) from None
        return times.astype(last.dtype)


def positions(start: int, stop: int) -> TimeAxis:
    """The axis of a series that has no index."""
    return TimeAxis("position", np.arange(start, stop), step=("tick", 1, 0))


def concatenate(axes: list[TimeAxis]) -> TimeAxis:
    """Several axes end to end; as text if they are of different kinds."""
    first = axes[0]
    if len({(axis.dated, axis.zone, axis.kind == "label") for axis in axes}) == 1:
        return first.with_values(np.concatenate([axis.values for axis in axes]))
    texts = [axis.text(row) for axis in axes for row in range(len(axis))]
    return TimeAxis("label", np.array(texts, dtype=object))


def unevenness(axis: TimeAxis, local: Times) -> str:
    """Why times that should rise evenly do not, with the first date at fault and the fix."""
    values = axis.values
    ordered = np.sort(values)
    if (twice := ordered[1:] == ordered[:-1]).any():
        repeated = axis.text(int(np.argmax(values == ordered[1:][twice][0])))
        return f"has {repeated} more than once: keep one row for each date"
    if (back := values[1:] < values[:-1]).any():
        row = int(np.argmax(back))
        return f"is out of order, with {axis.text(row + 1)} after {axis.text(row)}: sort it by date"
    spacing, broken = nearest_spacing(values, local)
    row = int(np.argmax(broken))
    due = axis.after(spacing, values[row : row + 1], 1)[0]
    trio = axis.with_values(np.r_[values[row], due, values[row + 1]])
    before, missing, following = (trio.text(i) for i in range(3))
    if due[0] < values[row + 1] and broken.sum() <= len(broken) / 2 + 1:
        return (
            f"has no row for {missing} (it jumps from {before} to {following}): add the missing "
            + marked("rows as NaN and fill them with `ssakit.fill_gaps`, or pass the values ")
            + "without their dates to treat them as evenly spaced"
        )
    return (
        f"is not evenly spaced, first from {before} to {following}: resample it, or pass the "
        "values without their dates to treat them as evenly spaced"
    )


def settle(
    axis: TimeAxis, local: Times, name: str, first_rule: str | None = None
) -> tuple[TimeAxis, bool]:
    """The axis oldest first with its spacing, and whether it had to be reversed."""
    values = axis.values
    if values.dtype.kind in "Mm" and np.isnat(values).any():
        row = int(np.argmax(np.isnat(values)))
        raise InputError(f"{name} has no date at position {row}: give it one, or drop that row")
    if len(values) < 2:
        return axis, False
    reverse = bool((values[1:] <= values[:-1]).all())
    if reverse:
        values, local = values[::-1].copy(), local[::-1]
        axis = replace(axis, values=values, freq=axis.freq if axis.kind == "period" else None)
    (spacing,) = find_spacings(values, local, np.array([0, len(values)]), first_rule)
    if spacing is None:
        raise InputError(f"{name} " + unevenness(axis, local))
    return replace(axis, step=(spacing.rule, spacing.stride, spacing.anchor)), reverse
