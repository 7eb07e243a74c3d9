"""Where a stream stands in time, in memory that does not grow with it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ssakit._inputs import Labels, TimeAxis
from ssakit._inputs.axis import positions
from ssakit._inputs.evenness import checked
from ssakit._inputs.indexes import from_numpy
from ssakit._inputs.zones import to_local
from ssakit._live.arrivals import Arrival
from ssakit.errors import InputError

# Over two years of days, which is what it takes to tell holidays from lost values.
_KEPT_TIMES = 800
_ADVICE = "pass the dates that follow it, with NaN where there is no value"


def _tells_time(axis: TimeAxis | None) -> bool:
    """Plain numbers do not: they are often row numbers, which start again in each chunk."""
    return axis is not None and (
        axis.values.dtype.kind in "Mm" or axis.kind == "year" or axis.in_twelfths
    )


class Clock(NamedTuple):
    """The first values' `labels` with the latest times, after which `undated` points came."""

    labels: Labels
    seen: int = 0
    undated: int = 0

    def after(self, arrival: Arrival) -> "Clock":
        """The clock once these values have come. Their dates must follow the stream's."""
        count, own, new = len(arrival.rows), self.labels.axes[0], arrival.axis
        seen = self.seen + count
        if not self.seen or (_tells_time(new) and not _tells_time(own)):
            return self._at(new, seen, arrival.labels.library)
        if own is None:
            return Clock(self.labels, seen)
        if new is not None and _tells_time(new):
            return self._at(_joined(_extended(own, self.undated), new), seen)
        if new is not None and not self.undated:
            _refuse_repeat(own, new)
            if self.seen == 1 and (begun := _first_step(own, new)) is not None:
                return self._at(begun, seen)
        if self.undated + count < _KEPT_TIMES:
            return Clock(self.labels, seen, self.undated + count)
        return self._at(_extended(own, self.undated + count), seen)

    def ahead(self, steps: int) -> Labels:
        """The labels of a forecast."""
        own, count = self.labels.axes[0], len(self.labels.names)
        labels = replace(self.labels, lengths=(self.seen,) * count)
        if own is None:
            return labels
        times = own.future(self.undated + steps).take(slice(self.undated, None))
        if times.kind == "position":
            times = positions(self.seen, self.seen + steps)
        return replace(labels, ahead=times)

    def _at(self, axis: TimeAxis | None, seen: int, library: str | None = None) -> "Clock":
        if axis is not None:
            axis = replace(axis, values=axis.values[-_KEPT_TIMES:].copy())
        count = len(self.labels.names)
        labels = replace(self.labels, lengths=(len(axis or ()),) * count, axes=(axis,) * count)
        return Clock(replace(labels, library=library or labels.library), seen)


def _extended(axis: TimeAxis, steps: int) -> TimeAxis:
    return axis.extended(steps) if steps else axis


def _refuse_repeat(own: TimeAxis, new: TimeAxis) -> None:
    """The rows of a frame would pass for chunks of one series, but for their labels."""
    if own.kind == "label" and len(new) > 1 and own.same_as(new):
        raise InputError(
            f"values has the labels of the last, from {new.text(0)} on: if they name several "
            "series, start the stream with a frame or a dict"
        )


def _first_step(own: TimeAxis, new: TimeAxis) -> TimeAxis | None:
    """A numeric index with the step that its first number could not tell, if the next ones rise."""
    if own.values.dtype.kind not in "if" or new.values.dtype.kind not in "if":
        return None
    joined = np.concatenate([own.values, new.values])
    return (
        checked(from_numpy(joined, own.name), joined, "values")[0]
        if joined[1] > joined[0]
        else None
    )


def _joined(own: TimeAxis, new: TimeAxis) -> TimeAxis:
    """Both axes end to end. The spacing is found anew if they differ from what it foresaw."""
    if own.kind == "label":  # A single date could not be continued.
        return new
    kinds = {(axis.values.dtype.kind, axis.zone is None, axis.calendar) for axis in (own, new)}
    if len(kinds) > 1 or new.values[0] <= own.values[-1]:
        how = "is a time of another kind than" if len(kinds) > 1 else "does not come after"
        raise InputError(f"{new.text(0)} {how} the stream's last, {own.text(-1)}: {_ADVICE}")
    joined = np.concatenate([own.values, new.values])
    foreseen = own.future(len(new))
    if foreseen.kind == own.kind and np.array_equal(foreseen.values, new.values):
        return replace(own, values=joined)
    axis = own.with_values(joined)
    try:
        return checked(axis, to_local(joined, axis.zone), "values")[0]
    except InputError:
        raise InputError(
            f"the stream ends at {own.text(-1)}, and values from {new.text(0)} to {new.text(-1)} "
            f"do not continue its spacing: {_ADVICE}"
        ) from None
