"""The stages of reading a file, one after another. Each returns a value and changes nothing."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import argument, marked, message_of
from ssakit._base.optional import require
from ssakit._base.warn import own_filters, warn
from ssakit._inputs.spacing import Integers, Times, on_grid
from ssakit._inputs.zones import find_zone
from ssakit.errors import InputError, InputTypeError
from ssakit.io._cells import Cells
from ssakit.io._dates import PRECISIONS, fold
from ssakit.io._names import Name, find_names
from ssakit.io._roles import Roles, find_roles
from ssakit.io._sheet import Sheet
from ssakit.io._source import read_sheets
from ssakit.io._table import Table, find_table
from ssakit.io._time_columns import column_called
from ssakit.io._timeline import Points, lay_out
from ssakit.io._times import rank_times, read_times, to_instants
from ssakit.io._values import read_values, without_marks

_MOST_NAMES = 100_000
# Counts of time that are not even are told apart to this many decimals.
_DECIMALS = 6


class Reading(NamedTuple):
    """The chosen series as a pandas frame, and what each is called."""

    frame: Any
    names: list[Name]


@dataclass(frozen=True)
class _Options:
    """The checked arguments of `read_series` that concern a sheet."""

    columns: Sequence[str | int] | None
    date_column: str | int | Literal[False] | None
    id_columns: Sequence[str | int] | Literal[False] | None
    timezone: str | None
    decimal: str | None
    dayfirst: bool | None
    frequency: str | None
    missing: frozenset[str]
    allow_gaps: bool


def _each(value: Any) -> list[Any]:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return list(value[:_MOST_NAMES])
    return [] if value is None else [value]


def _keys(name: str, value: Any) -> Any:
    """The headings or positions that an argument lists, or else its None or False."""
    if value is None or (value is False and name != "column"):
        return value
    if not _each(value):
        raise InputError(f"{name} is empty: name at least one, or leave it out")
    return [key if isinstance(key, str) else checks.integer(name, key, 0) for key in _each(value)]


def _checked(column: Any, given: dict[str, Any]) -> _Options:
    for name in ("encoding", "separator", "timezone"):
        if given[name] is not None and not isinstance(given[name], str):
            raise InputTypeError(checks.given(name, given[name]) + " is not text: pass a string")
    separator, decimal, dayfirst, frequency, date_column = (
        given[name] for name in ("separator", "decimal", "dayfirst", "frequency", "date_column")
    )
    if separator is not None and (len(separator) != 1 or separator in "\r\n\0"):
        raise InputError(
            checks.given("separator", separator) + " cannot be used: pass one character"
        )
    if given["timezone"] is not None:
        find_zone(given["timezone"])
    if date_column is not None and date_column is not False:
        (date_column,) = _keys("date_column", [date_column])
    return _Options(
        columns=_keys("column", column),
        date_column=date_column,
        id_columns=_keys("id_column", given["id_column"]),
        timezone=given["timezone"],
        decimal=None if decimal is None else checks.choice("decimal", decimal, (".", ",")),
        dayfirst=None if dayfirst is None else checks.flag("dayfirst", dayfirst),
        frequency=None
        if frequency is None
        else checks.choice("frequency", frequency, [*PRECISIONS]),
        missing=frozenset(str(mark).strip() for mark in _each(given["missing"])),
        allow_gaps=checks.flag("allow_gaps", given["allow_gaps"]),
    )


def _counts(table: Table) -> Integers:
    """The times of a table without dates, as whole numbers."""
    if not table.time:
        return np.arange(len(table.rows))
    counts = table.sheet.cells[table.rows, table.time[0]].floats()
    distinct, ranks = np.unique(counts, return_inverse=True)
    scale = 10**_DECIMALS if (counts % 1).any() else 1
    return (
        ranks
        if on_grid(distinct)
        else np.rint((counts * scale).clip(-(2**61), 2**61)).astype(np.int64)
    )


def _choose(roles: Roles, wanted: Sequence[str | int] | None) -> tuple[list[Name], Any, Any]:
    """The names of the chosen series, and for each its column among `roles` and its key."""
    names, keys = roles.names, roles.keys.names if roles.keys else [""]
    several = sum(not name.hidden for name in names) > 1
    if roles.keys:
        names = [
            Name(
                f"{own.title} {key}" if several or own.hidden else key,
                (),
                own.hidden,
                key,
                own.title,
            )
            for own in names
            for key in keys
        ]
    chosen = find_names(wanted, names)
    columns, places = np.divmod(chosen, len(keys))
    # One column of a long table is named as if it were the only one.
    alone = len(wanted or ()) == 1 and fold(str((wanted or "")[0])) == fold(
        names[chosen[0]].heading or "\0"
    )
    return (
        [names[i]._replace(title=keys[i % len(keys)]) if alone else names[i] for i in chosen],
        columns,
        places,
    )


def _points(
    table: Table, body: Cells, roles: Roles, times: Times, columns: Integers, options: _Options
) -> Points:
    """Stage 4: the rows with their values. A row that holds a year gives a point for each month."""
    rows = np.arange(len(table.rows))
    places = roles.keys.places if roles.keys else np.zeros_like(rows)
    chosen = roles.months or [roles.columns[i] for i in columns]
    values = read_values(table, body, chosen, roles.columns, options.decimal)
    if not (count := len(roles.months)):
        return Points(rows, times, places, values)
    months = (times.astype("M8[M]")[:, None] + np.arange(0, 12, 12 // count)).astype(times.dtype)
    return Points(rows.repeat(count), months.ravel(), places.repeat(count), values.reshape(-1, 1))


def _index(times: Times, zone: str | None, in_utc: bool) -> Any:
    import pandas as pd

    if times.dtype.kind != "M":
        return pd.RangeIndex(len(times))
    index = pd.DatetimeIndex(times, name="date")
    if index[0].year > 1677 and index[-1].year < 2262:
        index = index.as_unit("ns")
    if zone and in_utc:
        index = index.tz_localize("UTC").tz_convert(zone)
    elif zone:
        index = index.tz_localize(zone, np.ones(len(index), dtype=bool), "shift_forward")
    return pd.DatetimeIndex(index, freq="infer")


def _read(sheet: Sheet, options: _Options) -> Reading:
    import pandas as pd

    ids: Any = options.id_columns
    ids = ids and tuple(dict.fromkeys(column_called(sheet, "id_column", name) for name in ids))
    table = find_table(sheet, options.date_column, options.frequency, ids or ())
    stamps, zone = table.stamps, options.timezone or sheet.zone
    body = without_marks(table.sheet.cells[table.rows], options.missing)
    dates = None if stamps is None else read_times(table, stamps, options.dayfirst)
    times = _counts(table) if dates is None else dates
    named = options.date_column is not None
    roles = find_roles(table, body, dates, rank_times(times, zone), ids, options.columns, named)
    if stamps is None and options.timezone:
        warn(marked("it has no dates, so `timezone` has no effect: leave it out"))
    if roles.keys and not table.time:  # Each series counts its own rows.
        times = pd.Series(times).groupby(roles.keys.places).cumcount().to_numpy()

    names, columns, places = _choose(roles, options.columns)
    (used_columns, columns), (used, places) = (
        np.unique(own, return_inverse=True) for own in (columns, places)
    )
    points = _points(table, body, roles, times, used_columns, options)
    in_utc = stamps is not None and bool(stamps["seconds"].any())
    if stamps is not None and in_utc and zone:
        points = points._replace(
            times=to_instants(table, times, stamps["zoned"], points.places, zone)
        )
    elif stamps is not None and (stamps["zoned"] & (stamps["seconds"] > 0)).any():
        zone = "UTC"
    if roles.keys:
        points = points.take(np.isin(points.places, used))
        points = points._replace(places=np.searchsorted(used, points.places))
    keys = roles.keys.columns if roles.keys else ()
    times, values = lay_out(table, points, zone if in_utc else None, options.allow_gaps, keys)
    index, titles = _index(times, zone, in_utc), [name.title for name in names]
    return Reading(pd.DataFrame(values[:, places, columns], index, titles, copy=False), names)


def _is_read(sheet: Sheet, options: _Options) -> bool:
    try:
        with own_filters():
            warnings.simplefilter("ignore")
            return bool(_read(sheet, options).frame.index.dtype.kind == "M")
    except InputError:
        return False


def read_file(source: Any, column: Any, **given: Any) -> Reading:
    """What `read_series` reads. It takes all the same arguments."""
    require("pandas", "read_series", "cli")
    options = _checked(column, given)
    try:
        sheets = read_sheets(source, given["sheet"], given["encoding"], given["separator"])
        if len(sheets) > 1:
            likely = (title for title, sheet in sheets.items() if _is_read(sheet, options))
            raise InputError(
                f"it has data on the sheets {checks.show(list(sheets))}: choose one, as with "
                + argument("sheet", repr(next(likely, next(iter(sheets)))))
            )
        return _read(sheets.popitem()[1], options)
    except InputError as error:
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else "the file"
        raise type(error)(f"cannot read {path[-200:]}: " + message_of(error)) from error.__cause__
