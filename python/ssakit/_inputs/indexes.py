"""Indexes and date columns of pandas, polars and NumPy, to and from a `TimeAxis`."""

import datetime
import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base.optional import require
from ssakit._inputs import model_time
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.columns import narwhals_column
from ssakit._inputs.evenness import checked, settle
from ssakit._inputs.offsets import to_recipe
from ssakit._inputs.spacing import Times, find_spacing
from ssakit._inputs.zones import instants_of, zone_name

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d)?)?)?")
# pandas offsets that the dates alone may not reveal, and those that no rule of ours follows.
_RULE_OF_OFFSET = {
    "BusinessDay": "business-day",
    "Week": "day",
    "Day": "day",
    "Hour": "tick",
    **dict.fromkeys(("BusinessMonthBegin", "BQuarterBegin", "BYearBegin"), "business-month-start"),
    **dict.fromkeys(("BusinessMonthEnd", "BQuarterEnd", "BYearEnd"), "business-month-end"),
}
_OWN_CALENDAR = ("Custom", "SemiMonth", "BusinessHour", "WeekOf", "LastWeekOf", "FY5253", "Easter")


def from_numpy(column: NDArray[Any], name: Any) -> TimeAxis:
    """The axis that a column stands for, in its own order and not yet checked."""
    kind = column.dtype.kind
    if kind == "M":
        coarse = np.datetime_data(column.dtype)[0] in ("Y", "M", "W", "D", "generic")
        unit = "M8[D]" if coarse else np.promote_types(column.dtype, "M8[s]")
        return TimeAxis("date" if coarse else "datetime", column.astype(unit), name)
    if kind == "m":
        return TimeAxis("duration", column.copy(), name)
    if kind in "iu":
        return TimeAxis("integer", column.astype(np.int64), name)
    if kind == "f":
        return TimeAxis("number", column.astype(np.float64), name)
    types = set(map(type, column))
    if types == {datetime.date}:
        return TimeAxis("date", column.astype("M8[D]"), name)
    if types == {datetime.datetime} and not any(time.tzinfo for time in column):
        return TimeAxis("datetime", column.astype("M8[us]"), name)
    if len(types) == 1 and type(column[0]).__module__.startswith("cftime"):
        calendar, *others = {date.calendar for date in column}
        if calendar and not others:
            elapsed = model_time.to_elapsed(column, calendar)
            return TimeAxis("cftime", elapsed, name, calendar=calendar)
    if types and types <= {str, np.str_} and all(map(_ISO_DATE.fullmatch, set(column))):
        try:
            times = column.astype("U").astype("M8")
        except ValueError:
            pass
        else:
            # The first label is kept as the pattern in which to write the dates again.
            unit = "M8[D]" if len(column[0]) <= 10 else "M8[s]"
            return TimeAxis("text", times.astype(unit), name, pattern=str(column[0]))
    return TimeAxis("label", column.astype(object), name)


def from_pandas(index: Any) -> tuple[TimeAxis, Times]:
    """The unchecked axis of a pandas index, and its times on the local clock."""
    import pandas as pd

    if isinstance(index, pd.DatetimeIndex):
        zone = None if index.tz is None else zone_name(index.tz)
        axis = TimeAxis("datetime", instants_of(index).copy(), index.name, zone=zone)
        return axis, axis.values if zone is None else index.tz_localize(None).values
    if isinstance(index, pd.PeriodIndex):
        if isinstance(index.freq, pd.offsets.Tick) and not index.freqstr.endswith("D"):
            starts = index.to_timestamp().values
        else:
            starts = index.asfreq("D", how="start").asi8.astype("M8[D]")
        return TimeAxis("period", starts, index.name, freq=index.freqstr), starts
    if (kind := getattr(index.dtype, "kind", "O")) in "Mm" and not isinstance(
        index.dtype, np.dtype
    ):
        # It is backed by Arrow, and pandas would not match its times with NumPy's.
        axis, local = from_pandas((pd.DatetimeIndex if kind == "M" else pd.TimedeltaIndex)(index))
        return replace(axis, dtype=str(index.dtype)), local
    name = tuple(index.names) if isinstance(index, pd.MultiIndex) else index.name
    axis = from_numpy(index.to_numpy(), name)
    return axis, axis.values


def from_narwhals(column: Any) -> tuple[TimeAxis, Times]:
    """The unchecked axis of a polars or Arrow column, and its times on the local clock."""
    zone = getattr(column.dtype, "time_zone", None)
    if zone is None:
        axis = from_numpy(narwhals_column(column), column.name)
        return axis, axis.values
    instants = column.dt.convert_time_zone("UTC").dt.replace_time_zone(None).to_numpy()
    local = column.dt.replace_time_zone(None).to_numpy()
    return TimeAxis("datetime", instants.copy(), column.name, zone=zone), local


def read_index(index: Any, name: str, even: bool = True) -> tuple[TimeAxis, bool]:
    """`checked` for a pandas index, whose own frequency holds where it has one."""
    import pandas as pd

    axis, local = from_pandas(index)
    if not even:
        return axis, False
    offset = index.freq if isinstance(index, pd.DatetimeIndex) else None
    if offset is None or offset.n < 0:
        return checked(axis, local, name, counts=isinstance(index, pd.RangeIndex))
    kind = type(offset).__name__
    own_calendar = kind.startswith(_OWN_CALENDAR) or (kind == "BusinessDay" and offset.n > 1)
    if not own_calendar and _has_name(offset):
        return settle(replace(axis, freq=offset.freqstr), local, name, _RULE_OF_OFFSET.get(kind))
    recipe = to_recipe(offset)
    if recipe is None or (len(axis) > 1 and axis.values[1] < axis.values[0]):
        return settle(axis, local, name)
    # The spacing only tells the season here. A few business hours would pass for any hours.
    spacing = find_spacing(axis.values, local) if len(axis) > 1 else None
    step = spacing.plain if spacing and ("month" in spacing.rule or not own_calendar) else None
    return replace(axis, step=step, freq=offset.freqstr, recipe=recipe), False


def _has_name(offset: Any) -> bool:
    import pandas as pd

    try:
        return bool(pd.tseries.frequencies.to_offset(offset.freqstr) == offset)
    except ValueError:
        return False


def to_numpy(axis: TimeAxis) -> NDArray[Any]:
    """A fresh column of the axis, with text dates as text again."""
    if axis.calendar:
        return model_time.to_dates(axis.values, axis.calendar)
    if axis.pattern is None:
        return axis.values.copy()
    unit = {7: "M", 10: "D", 16: "m", 19: "s"}[len(axis.pattern)]
    texts = axis.values.astype(f"M8[{unit}]").astype(f"U{len(axis.pattern) + 2}")
    return np.char.replace(texts, "T", " ") if " " in axis.pattern else texts


def to_pandas(axis: TimeAxis) -> Any:
    """The axis as the kind of pandas index that it came from."""
    import pandas as pd

    values = to_numpy(axis)
    if axis.kind == "period":
        if values.dtype != "M8[D]":
            return pd.DatetimeIndex(values, name=axis.name).to_period(axis.freq)
        days = pd.PeriodIndex.from_ordinals(values.astype(np.int64), freq="D", name=axis.name)
        return days.asfreq(axis.freq)
    if axis.dtype:
        require("pyarrow", "an index of Arrow's times")
        index = to_pandas(replace(axis, dtype=None))
        times = index.date if axis.dtype.startswith("date") else index
        return pd.Index(times, axis.dtype, name=axis.name)
    if axis.kind == "datetime":
        index = pd.DatetimeIndex(values, name=axis.name)
        if axis.zone is not None:
            index = index.tz_localize("UTC").tz_convert(axis.zone)
        index.freq = axis.offset()
        return index
    if axis.kind == "label" and len(values) and isinstance(values[0], tuple):
        several = isinstance(axis.name, tuple) and len(axis.name) == len(values[0])
        return pd.MultiIndex.from_tuples(values, names=axis.name if several else None)
    return pd.Index(values.astype(object) if axis.kind == "date" else values, name=axis.name)


def to_narwhals(axis: TimeAxis, name: str, library: str) -> Any:
    """The axis as a narwhals column of polars or Arrow."""
    import narwhals as nw

    values = to_numpy(axis)
    if values.dtype == "M8[s]":  # polars has no seconds
        values = values.astype("M8[ms]")
    items = values.tolist() if values.dtype.kind in "OU" else values
    column = nw.new_series(name, items, backend=library)  # type: ignore[arg-type]
    if axis.zone is None:
        return column
    return column.dt.replace_time_zone("UTC").dt.convert_time_zone(axis.zone)
