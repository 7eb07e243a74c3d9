"""Holding a time axis to an even spacing, and saying where it has none."""

from dataclasses import replace

import numpy as np

from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs import model_time
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.spacing import (
    NEAR_DAYS,
    YEAR,
    Integers,
    Spacing,
    Times,
    find_spacing,
    nearest_spacing,
    on_grid,
    twelfths,
)
from ssakit.errors import InputError

# Numbers in this range are taken for years.
YEARS = range(1600, 2200)
# The months between decimal years that are months, quarters, half-years or years.
_STRIDES = (1, 3, 6, 12)
# Steps that stay within this share of the first are continued, though they drift off a grid.
_DRIFT = 0.05
_WITHOUT = "or pass the values without their dates to treat them as evenly spaced"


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
    nearest = nearest_spacing(values, local)
    row, broken = nearest.fault, nearest.broken
    due = axis.after(nearest.spacing, values[row : row + 1], 1)[0]
    trio = axis.with_values(np.r_[values[row], due, values[row + 1]])
    before, missing, following = (trio.text(i) for i in range(3))
    absent = due[0] < values[row + 1] and not nearest.stray[row : row + 2].any()
    if absent and broken.sum() <= len(broken) / 2 + 1:
        return (
            f"has no row for {missing} (it jumps from {before} to {following}): add the missing "
            + marked("rows as NaN and fill them with `ssakit.fill_gaps`, ")
            + _WITHOUT
        )
    return f"is not evenly spaced, first from {before} to {following}: resample it, {_WITHOUT}"


def doubtful_holidays(axis: TimeAxis, local: Times) -> str | None:
    """A warning, if working days are absent that do not come back each year as holidays do."""
    spacing = axis.spacing
    if not (spacing and spacing.slots and spacing.anchor) or spacing.holidays:
        return None
    if (local[-1] - local[0]) / np.timedelta64(1, "D") < 2 * YEAR:
        return None
    row = nearest_spacing(axis.values, local).fault
    return (
        f"lacks about {spacing.anchor} working days a year, first after {axis.text(row)}, and "
        "they were taken for holidays: if they are lost values, add their rows as NaN"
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
    spacing = find_spacing(values, local, first_rule)
    if spacing is None:
        raise InputError(f"{name} " + unevenness(axis, local))
    axis = replace(axis, step=spacing.plain)
    if doubt := doubtful_holidays(axis, local):
        warn(f"{name} {doubt}")
    return axis, reverse


def _settle_months(
    axis: TimeAxis, months: Integers, anchor: int, name: str
) -> tuple[TimeAxis, bool]:
    """`settle` for an axis that stands for `months` since the year 0."""
    days = (months - 12 * 1970).astype("M8[M]").astype("M8[D]")
    _, reverse = settle(TimeAxis("date", days), days, name)
    step = Spacing("twelfth", abs(int(months[1] - months[0])), anchor).plain
    return replace(axis, values=axis.values[:: -1 if reverse else 1].copy(), step=step), reverse


def _settle_model_time(axis: TimeAxis, name: str) -> tuple[TimeAxis, bool]:
    dates = model_time.to_dates(axis.values, axis.calendar)
    months = model_time.months_of(dates)
    monthly = len(dates) > 1 and np.median(np.abs(np.diff(months))) >= 1
    if monthly and np.ptp([date.day for date in dates]) <= NEAR_DAYS:
        anchor = model_time.day_of_month(dates[np.argsort(months)])
        return _settle_months(axis, months, anchor, name)
    return settle(axis, axis.values, name)


def _settle_numbers(axis: TimeAxis, in_years: bool, name: str) -> tuple[TimeAxis, bool]:
    """Floats, and years that are not one apart. Being less surely times, they only warn."""
    values = axis.values
    reverse = in_years and bool((values[1:] < values[:-1]).all())
    if reverse:
        axis = replace(axis, values=(values := values[::-1].copy()))
    steps = np.diff(values)
    if axis.kind == "integer" and steps[0] > 0 and (steps == steps[0]).all():
        return replace(axis, step=("tick", int(steps[0]), 0)), reverse
    if axis.kind == "number" and on_grid(values):
        return axis, reverse
    if (steps < 0).all():
        warn(f"the index of {name} falls, and the first row was taken as the oldest: sort it")
    else:
        row = int(np.argmax(np.nan_to_num(np.abs(steps - np.nanmedian([*steps, 0])), nan=np.inf)))
        warn(
            f"the index of {name} is not evenly spaced, as from {values[row]:.10g} to "
            f"{values[row + 1]:.10g}, and the rows were taken as if it were: resample it, or pass "
            "the values without their index"
        )
    drifts = axis.kind == "number" and steps[0] > 0 and np.allclose(steps, steps[0], _DRIFT, 0)
    return axis if drifts else replace(axis, kind="label"), reverse


def checked(axis: TimeAxis, local: Times, name: str, counts: bool = False) -> tuple[TimeAxis, bool]:
    """The axis oldest first with its spacing, and whether the rows must be reversed.

    Integers that are no years are often row numbers left by sorting or filtering (`counts` says
    that they surely are), so they neither reorder the data nor need to be even.
    """
    values = axis.values
    if axis.calendar:
        return _settle_model_time(axis, name)
    if values.dtype.kind in "Mm":
        return settle(axis, local, name)
    if axis.kind == "label" or not len(values):
        return axis, False
    if len(values) == 1:
        plain = replace(axis, step=("tick", 1, 0))
        return replace(axis, kind="label") if axis.kind == "number" else plain, False
    in_years = not counts and bool(values.min() >= YEARS.start and values.max() < YEARS.stop)
    if axis.kind == "number" and in_years:
        months, fits, half = twelfths(values)
        if fits.all() and np.sort(np.abs(np.diff(months)))[(len(values) - 2) // 2] in _STRIDES:
            return _settle_months(axis, months, half, name)
    elif in_years and np.median(np.abs(np.diff(values))) == 1:
        return settle(replace(axis, kind="year"), local, name)
    if axis.kind == "number" or in_years:
        with np.errstate(invalid="ignore", over="ignore"):
            return _settle_numbers(axis, in_years, name)
    steps = np.diff(values)
    if steps[0] > 0 and (steps == steps[0]).all():
        return replace(axis, step=("tick", int(steps[0]), 0)), False
    return replace(axis, kind="label"), False
