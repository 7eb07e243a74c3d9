"""Indexes and date columns of pandas, polars and NumPy, to and from a `TimeAxis`."""

import datetime
import re
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs.axis import TimeAxis, settle
from ssakit._inputs.columns import narwhals_column
from ssakit._inputs.spacing import Times
from ssakit._inputs.zones import zone_name

_ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d([T ]\d\d:\d\d(:\d\d)?)?)?")
_YEARS = range(1600, 2200)
# pandas offsets that the dates alone may not reveal, and those that no rule of ours follows.
_RULE_OF_OFFSET = {
    "BusinessDay": "business-day",
    "Week": "day",
    "Day": "day",
    "Hour": "tick",
    **dict.fromkeys(("BusinessMonthBegin", "BQuarterBegin", "BYearBegin"), "business-month-start"),
    **dict.fromkeys(("BusinessMonthEnd", "BQuarterEnd", "BYearEnd"), "business-month-end"),
}
_PANDAS_ONLY = ("CustomBusinessDay", "SemiMonth", "BusinessHour", "WeekOfMonth", "LastWeekOfMonth")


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


def instants_of(index: Any) -> Times:
    """The times of a pandas DatetimeIndex; in UTC if it has a zone."""
    return np.asarray(index if index.tz is None else index.tz_convert(None))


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
    if getattr(index.dtype, "kind", "O") == "M":  # backed by Arrow
        return from_pandas(pd.DatetimeIndex(index))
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


def checked(axis: TimeAxis, local: Times, name: str, counts: bool = False) -> tuple[TimeAxis, bool]:
    """The axis oldest first with its spacing, and whether the rows must be reversed.

    Only dates and years are held to an even spacing. Other numbers are often row numbers left
    by sorting or filtering (`counts` says that they surely are), so they never reorder the data.
    """
    values = axis.values
    if values.dtype.kind in "Mm":
        return settle(axis, local, name)
    if axis.kind == "label" or not len(values):
        return axis, False
    with np.errstate(invalid="ignore"):
        steps = np.diff(values)
    if axis.kind == "number":
        even = len(steps) and steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.05, atol=0)
        return axis if even else replace(axis, kind="label"), False
    in_years = not counts and int(values.min()) in _YEARS and int(values.max()) in _YEARS
    if in_years and len(steps) and np.median(np.abs(steps)) == 1:
        return settle(replace(axis, kind="year"), local, name)
    stride = int(steps[0]) if len(steps) else 1
    if stride > 0 and (steps == stride).all():
        return replace(axis, step=("tick", stride, 0)), False
    return replace(axis, kind="label"), False


def read_index(index: Any, name: str) -> tuple[TimeAxis, bool]:
    """`checked` for a pandas index, whose own frequency holds where it has one."""
    import pandas as pd

    axis, local = from_pandas(index)
    offset = index.freq if isinstance(index, pd.DatetimeIndex) else None
    if offset is None or offset.n < 0:
        return checked(axis, local, name, counts=isinstance(index, pd.RangeIndex))
    kind = type(offset).__name__
    if kind == "CustomBusinessDay":
        mask = " ".join(
            np.array(["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"])[offset.calendar.weekmask]
        )
        calendar = (mask, np.array(offset.holidays, dtype="M8[D]"))
        return replace(axis, freq=offset.freqstr, calendar=calendar), False
    if kind != "DateOffset" and pd.tseries.frequencies.to_offset(offset.freqstr) == offset:
        axis = replace(axis, freq=offset.freqstr)
        if kind.startswith(_PANDAS_ONLY) or (kind == "BusinessDay" and offset.n > 1):
            return axis, False
    return settle(axis, local, name, _RULE_OF_OFFSET.get(kind))


def to_numpy(axis: TimeAxis) -> NDArray[Any]:
    """A fresh column of the axis, with text dates as text again."""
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
