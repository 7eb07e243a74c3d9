"""From a sheet to a pandas frame of dated series."""

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base.checks import show
from ssakit._inputs.spacing import Times
from ssakit.errors import InputError
from ssakit.io import _layout
from ssakit.io._columns import (
    Column,
    check_other_columns,
    column_values,
    read_columns,
    warn_of_text,
)
from ssakit.io._context import complete_dates
from ssakit.io._dates import fold, parse_part
from ssakit.io._sheet import MOST_CELLS, Sheet, clean
from ssakit.io._time_column import find_time_column
from ssakit.io._timeline import Dated, even_times, one_frequency, read_times

# The name that SDMX, the offices' exchange format, gives to the values among its numeric codes.
_SDMX_VALUE = "OBS_VALUE"


@dataclass(frozen=True)
class Options:
    """The checked arguments of `read_series` that concern the table."""

    columns: Sequence[str | int] | None
    date_column: str | int | None
    decimal: str | None
    dayfirst: bool | None
    frequency: str | None
    missing: frozenset[str]
    allow_gaps: bool


def find_names(wanted: Sequence[str | int] | None, names: Sequence[str]) -> list[int]:
    """The positions of series given by name, by a part of it that is unique, or by position."""
    if wanted is None:
        return list(range(len(names)))
    found, folded = [], [fold(name) for name in names]
    for name in wanted:
        if isinstance(name, int):
            matches = [name] if 0 <= name < len(names) else []
        else:
            key = fold(clean(name))
            matches = (
                [i for i, other in enumerate(names) if other == name]
                or [i for i, other in enumerate(folded) if other == key]
                or [i for i, other in enumerate(folded) if key and key in other]
            )
        if len(matches) != 1:
            listed = [names[i] for i in matches] or list(names)
            if len(listed) > 12:
                listed = difflib.get_close_matches(str(name), listed, 12, 0)
            cause = "fits several series" if matches else "is not among the series"
            raise InputError(
                f"the column {show(name)} {cause}: use one of {', '.join(map(repr, listed))}"
            )
        found.append(matches[0])
    return list(dict.fromkeys(found))


def _counts_rows(column: Column) -> bool:
    """Whether a column before the dates holds the row numbers that R and pandas write."""
    start = int(column.cells[0]) if column.cells[0].isdecimal() and column.numbers[0] else 0
    return column.cells == [str(start + row) for row in range(len(column.cells))]


def _among_codes(series: list[Column], names: list[str]) -> int | None:
    """The one column of values, where the other numbers only describe it."""
    if _SDMX_VALUE in names:
        return names.index(_SDMX_VALUE)
    varying = [i for i, column in enumerate(series) if len(set(column.cells)) > 1]
    return varying[0] if [fold(names[i]) for i in varying] == ["value"] else None


def _stacked_by(columns: list[Column], times: Times) -> Column | None:
    """The column of text that tells apart the series of a long table."""
    for column in columns:
        if not column.is_series and len(column.junk) == len(times):
            distinct = len(set(column.cells))
            pairs = set(zip(column.cells, times.tolist(), strict=True))
            if len(pairs) == len(times) and 1 < distinct <= len(times) / 3:
                overlap = len(times) >= 1.5 * len(np.unique(times))
                return column if overlap and distinct * len(np.unique(times)) < MOST_CELLS else None
    return None


def _months_across(names: list[str]) -> tuple[list[int], int] | None:
    """The columns of a table with a year in each row, and the months that each spans."""
    parts = [parse_part(name) for name in names]
    for wanted in ([f"M{m:02}" for m in range(1, 13)], [f"Q{q}" for q in range(1, 5)]):
        if all(parts.count(part) == 1 for part in wanted):
            return [parts.index(part) for part in wanted], 12 // len(wanted)
    return None


def _check_distinct(sheet: Sheet, dated: list[Dated], times: Times) -> None:
    order = np.argsort(times, kind="stable")
    twice = np.flatnonzero(times[order][1:] == times[order][:-1])
    if len(twice):
        one, other = dated[order[twice[0]]], dated[order[twice[0] + 1]]
        raise InputError(
            f"{sheet.where(one.row)} and {sheet.where(other.row)} are both dated "
            f"{show(one.text)}: keep one row for each date, with a column for each series"
        )


def read_table(sheet: Sheet, options: Options, pandas: Any) -> Any:
    """The chosen series of a sheet as a frame, oldest first."""
    time = None if options.date_column is False else find_time_column(sheet, options.date_column)
    dated: list[Dated] = []
    if time is None:
        rows = _layout.undated_rows(sheet)
        first = rows[0]
    else:
        complete_dates(sheet.rows, time)
        dated = _layout.dated_rows(sheet, time)
        first = dated[0].row
        dated = one_frequency(dated, options.frequency, sheet.where)
        rows = [row.row for row in dated]
    columns = read_columns(sheet, rows, time, options.missing)
    series = [column for column in columns if column.is_series]
    if time and len(series) > 1 and series[0].position == 0 and _counts_rows(series[0]):
        del series[0]
    if not series:  # Reading the likeliest column gives the error that names a cell.
        series = [max(columns, key=lambda column: len(column.cells) - column.numbers.count(None))]
    positions = [column.position for column in series]
    heading = _layout.find_heading(sheet, first, time, positions)
    _layout.check_widths(sheet, rows, heading, positions)
    names = _layout.column_names(sheet, heading, first, positions)
    if (value := _among_codes(series, names)) is not None:
        series, names = [series[value]], [names[value]]
    if options.columns is None:
        warn_of_text(sheet, rows, columns)

    def values_of(chosen: list[int]) -> Any:
        picked = [series[i] for i in chosen]
        return np.array(column_values(sheet, rows, picked, columns, options.decimal)).T

    if time is None:
        chosen = find_names(options.columns, names)
        frame = pandas.DataFrame(values_of(chosen), columns=[names[i] for i in chosen])
        return _trim(frame).reset_index(drop=True)
    if options.date_column is None and series[0].is_series:
        check_other_columns(sheet, rows, columns, time)
    times = read_times(dated, options.dayfirst, sheet.where)
    if len(series) == 1 and (ids := _stacked_by(columns, times)):
        long = pandas.Series(values_of([0])[:, 0], index=[times, ids.cells])
        names = list(dict.fromkeys(ids.cells))
        frame = long.unstack()[[names[i] for i in find_names(options.columns, names)]]
    else:
        _check_distinct(sheet, dated, times)
        headings = [] if heading is None else [sheet.rows[heading][c.position] for c in columns]
        if dated[0].stamp.precision == "year" and (across := _months_across(headings)):
            series = columns
            months = times.astype("M8[M]")[:, None] + np.arange(0, 12, across[1])
            find_names(options.columns, ["value"])
            index = months.ravel().astype(times.dtype)
            frame = pandas.DataFrame({"value": values_of(across[0]).ravel()}, index=index)
        else:
            chosen = find_names(options.columns, names)
            frame = pandas.DataFrame(values_of(chosen), times, [names[i] for i in chosen])
    frame = _trim(frame.sort_index())
    frame = frame.reindex(even_times(frame.index.values, options.allow_gaps))
    index = pandas.DatetimeIndex(frame.index, name="date")
    if index[0].year > 1677 and index[-1].year < 2262:
        index = index.as_unit("ns")
    if any(row.stamp.utc_offset is not None and row.stamp.seconds for row in dated):
        index = index.tz_localize("UTC")
    return frame.set_axis(pandas.DatetimeIndex(index, freq="infer"))


def _trim(frame: Any) -> Any:
    """Without the rows before the first value and after the last."""
    seen = np.flatnonzero(frame.notna().any(axis=1))
    if not len(seen):
        raise InputError("every value in it is missing: pass a file with a column of numbers")
    return frame.iloc[seen[0] : seen[-1] + 1]
