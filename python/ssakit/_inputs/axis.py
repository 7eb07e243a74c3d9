"""The time axis of one series, in plain contents."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ssakit._base.frozen import Frozen
from ssakit._base.optional import require
from ssakit._inputs import model_time
from ssakit._inputs.offsets import Recipe, from_recipe
from ssakit._inputs.spacing import Integers, Spacing, Times, advance, counted_seasons
from ssakit._inputs.zones import instants_of, to_local, to_utc
from ssakit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class TimeAxis(Frozen):
    """When each value was observed.

    `kind` is how the caller wrote it: "datetime", "date", "period", "text" (ISO dates), "duration"
    or "cftime", all held as NumPy times; "integer", "year" or "number"; "position" where there was
    no index; "label" for an index that says nothing about time. Zoned times are held in UTC.
    `step` holds a `Spacing`, and `freq` is pandas' own name for it. Where there is a `recipe`, that
    offset gives the next times. Text dates are written again in the form of `pattern`, and Arrow's
    in its `dtype`. `calendar` is that of cftime.
    """

    _FORMAT: ClassVar[int] = 2

    kind: str
    values: NDArray[Any]
    name: Any = None
    step: tuple[Any, ...] | None = None
    zone: str | None = None
    freq: str | None = None
    recipe: Recipe | None = None
    pattern: str | None = None
    dtype: str | None = None
    calendar: str = ""

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        recipe = None
        if fields["calendar"]:  # It held the week mask and holidays of a `freq` such as "2C".
            arguments = zip(("weekmask", "holidays"), fields["calendar"], strict=True)
            recipe = "CustomBusinessDay", (("n", int(fields["freq"][:-1] or 1)), *arguments)
        return fields | {"recipe": recipe, "dtype": None, "calendar": ""}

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
    def in_twelfths(self) -> bool:
        """Whether it counts months without NumPy's dates: in decimal years, or with cftime."""
        return self.step is not None and self.step[0] == "twelfth"

    def months(self) -> Integers:
        """The months since the year 0 of an axis in twelfths."""
        if self.calendar:
            return model_time.months_of(model_time.to_dates(self.values, self.calendar))
        assert self.spacing
        return np.asarray(np.rint(12 * self.values - self.spacing.anchor / 2), dtype=np.int64)

    @property
    def period(self) -> int | None:
        """The observations in a season, where the dates tell."""
        if self.kind == "year":
            return 1
        if self.recipe and self.recipe[0] == "CustomBusinessDay":
            return len(dict(self.recipe[1])["weekmask"].split())
        return self.spacing.period(self.values.dtype) if self.spacing else None

    @property
    def seasons(self) -> tuple[float, ...] | None:
        """The seasons that the dates propose, shortest first; None if they do not tell."""
        if self.kind == "year":
            return ()
        if self.spacing:
            return self.spacing.seasons(self.values.dtype, model_time.year_length(self.calendar))
        return counted_seasons(to_local(self.values, self.zone)) if self.freq else None

    @property
    def title(self) -> str:
        """The heading of this axis in a table."""
        return str(self.name) if self.name is not None else "date" if self.dated else "time"

    def same_as(self, other: "TimeAxis") -> bool:
        return self is other or (
            (self.kind, self.zone, self.calendar) == (other.kind, other.zone, other.calendar)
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
        return replace(self, values=values, step=None, freq=freq, recipe=None)

    def text(self, position: int) -> str:
        """One time, as short as its spacing allows."""
        if self.calendar:
            date = model_time.to_dates(self.values[[position]], self.calendar)[0]
            return str(date).removesuffix(" 00:00:00")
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
        if self.spacing and not self.recipe:
            return replace(self, values=self.after(self.spacing, self.values[-1:], steps)[0])
        if self.kind == "number" and len(self) > 1:
            stride = (self.values[-1] - self.values[0]) / (len(self) - 1)
            return replace(self, values=self.values[-1] + stride * np.arange(1, steps + 1))
        if self.freq and self.kind != "period":
            pandas = require("pandas", "continuing a pandas index")
            last = pandas.Timestamp(self.values[-1], tz="UTC").tz_convert(self.zone)
            ahead = pandas.date_range(last, periods=steps + 1, freq=self.offset())[1:]
            return replace(self, values=instants_of(ahead).astype(self.values.dtype))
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
        """The `freq` of the pandas index."""
        return from_recipe(self.recipe) if self.recipe else self.freq

    def after(self, spacing: Spacing, last: Times, steps: int) -> Times:
        """The `steps` times after each of `last`, as (len(last), steps)."""
        if self.calendar and spacing.rule == "twelfth":
            return model_time.next_months(spacing, last, steps, self.calendar)
        zone = None if spacing.rule in ("tick", "rate") else self.zone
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
    if len({(axis.dated, axis.zone, axis.calendar, axis.kind == "label") for axis in axes}) == 1:
        return first.with_values(np.concatenate([axis.values for axis in axes]))
    texts = [axis.text(row) for axis in axes for row in range(len(axis))]
    return TimeAxis("label", np.array(texts, dtype=object))
