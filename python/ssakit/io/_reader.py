"""The stages of reading a file, one after another. Each returns a value and changes nothing."""

import os
import warnings
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.checks import show
from ssakit._base.messages import argument, marked, message_of
from ssakit._base.optional import require
from ssakit._base.warn import own_filters, warn
from ssakit._inputs.spacing import Integers, Times
from ssakit.errors import InputError
from ssakit.io._cells import Cells
from ssakit.io._names import Name, choose_series
from ssakit.io._options import Options, check_options
from ssakit.io._roles import Roles, find_roles
from ssakit.io._sheet import Sheet
from ssakit.io._source import read_sheets
from ssakit.io._survey import column_called
from ssakit.io._table import Table, find_table
from ssakit.io._timeline import Points, lay_out
from ssakit.io._times import read_times, to_instants
from ssakit.io._values import read_values, without_marks


class Reading(NamedTuple):
    """The chosen series as a pandas frame, and what each is called."""

    frame: Any
    names: list[Name]


def _points(
    table: Table, body: Cells, roles: Roles, times: Times, columns: Integers, options: Options
) -> Points:
    """The rows with their values. A row that holds a year gives a point for each month."""
    import pandas as pd

    rows = np.arange(len(table.rows))
    places = roles.keys.places if roles.keys else np.zeros(len(rows), np.int64)
    if roles.keys and not table.time:  # Each series counts its own rows.
        times = pd.Series(rows).groupby(places).cumcount().to_numpy()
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


def _read(sheet: Sheet, options: Options) -> Reading:
    import pandas as pd

    # Find the table, and the time of each row.
    ids = tuple({column_called(sheet, "id_column", name): 0 for name in options.id_column or ()})
    table = find_table(sheet, options.date_column, options.frequency, ids)
    body = without_marks(table.sheet.cells[table.rows], options.missing)
    times, stamps = read_times(table, options.dayfirst), table.stamps
    if stamps is None and options.timezone:
        warn(marked("it has no dates, so `timezone` has no effect: leave it out"))

    # Name the columns, and choose among the series.
    roles = find_roles(table, body, times, ids, options)
    names, columns, places = choose_series(options.column, roles.names, roles.keys)
    used_columns, columns = np.unique(columns, return_inverse=True)
    used_places, places = np.unique(places, return_inverse=True)

    # Convert the values, and times of day to UTC if their zone is known.
    points = _points(table, body, roles, times, used_columns, options)
    zone = options.timezone or sheet.zone
    timed = stamps is not None and bool(stamps["seconds"].any())
    if stamps is not None and timed and zone:
        instants = to_instants(table, times, stamps["zoned"], points.places, zone)
        points = points._replace(times=instants)
    elif stamps is not None and (stamps["zoned"] & (stamps["seconds"] > 0)).any():
        zone = "UTC"

    # Index them.
    keys = roles.keys.columns if roles.keys else ()
    points = points.of(used_places) if keys else points
    times, values = lay_out(table, points, zone if timed else None, options.allow_gaps, keys)
    index, titles = _index(times, zone, timed), [name.title for name in names]
    return Reading(pd.DataFrame(values[:, places, columns], index, titles, copy=False), names)


def _has_dated_series(sheet: Sheet, options: Options) -> bool:
    try:
        with own_filters():
            warnings.simplefilter("ignore")
            return bool(_read(sheet, options).frame.index.dtype.kind == "M")
    except InputError:
        return False


def read_file(source: Any, **arguments: Any) -> Reading:
    """What `read_series` reads, given all its arguments."""
    require("pandas", "read_series", "cli")
    options = check_options(**arguments)
    try:
        sheets = read_sheets(source, options.sheet, options.encoding, options.separator)
        if len(sheets) > 1:
            likely = (title for title in sheets if _has_dated_series(sheets[title], options))
            raise InputError(
                f"it has data on the sheets {show(list(sheets))}: choose one, as with "
                + argument("sheet", repr(next(likely, next(iter(sheets)))))
            )
        return _read(sheets.popitem()[1], options)
    except InputError as error:
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else "the file"
        raise type(error)(f"cannot read {path[-200:]}: " + message_of(error)) from error.__cause__
