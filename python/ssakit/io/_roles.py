"""Stage 3, name the columns: which hold series, which name them, and which say nothing new."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs.spacing import Times
from ssakit.errors import InputError
from ssakit.io import _headings
from ssakit.io._cells import Cells, first_rows
from ssakit.io._dates import DAY, MONTH, QUARTER, YEAR, date_form, fold, parse_part, read_stamps
from ssakit.io._keys import Keys, find_keys, make_keys
from ssakit.io._names import Name
from ssakit.io._options import Options
from ssakit.io._table import Table
from ssakit.io._time_forms import MOSTLY, direction
from ssakit.io._times import rank_times
from ssakit.io._words import means

# The name that SDMX, the offices' exchange format, gives to the values among its numeric codes.
_SDMX_VALUE = "OBS_VALUE"
_SAMPLE = 50
# A fiscal year may differ from the date's by one, and a decimal year be rounded.
_YEAR_OFF = 1.01


class Roles(NamedTuple):
    """The columns of numbers with their names, and the keys if the table is long.

    If each row holds a year, `months` has the columns of its months or quarters in order.
    """

    columns: list[int]
    names: list[Name]
    keys: Keys | None
    months: list[int]


def _numeric_columns(table: Table, body: Cells) -> tuple[list[int], list[int]]:
    """The columns that hold more numbers than other things, and the rest, apart from the time."""
    numbers, junk = body.numeric.sum(axis=0), body.junk.sum(axis=0)
    others = [n for n in range(table.sheet.width) if n not in table.time]
    numeric = [n for n in others if numbers[n] >= max(junk[n], 1)]
    if len(numeric) > 1 and numeric[0] == 0 and table.stamps is not None:
        counts = body[:, 0].integers()  # the row numbers that R and pandas write
        numeric = numeric[int(counts[0] >= 0 and (np.diff(counts) == 1).all()) :]
    # Where there is none, reading the likeliest gives the error that names a cell.
    numeric = numeric or [max(others, key=lambda n: (numbers[n], junk[n]))]
    return numeric, sorted(set(others) - set(numeric))


def _fields(times: Times) -> Iterator[Any]:
    """The numbers that restate a date but could as well be small measurements."""
    import pandas as pd

    index = pd.DatetimeIndex(times)
    for name in ("month", "quarter", "day", "day_of_year", "hour", "minute"):
        yield getattr(index, name).to_numpy()
    weekday, hour = index.day_of_week.to_numpy(), index.hour.to_numpy()
    yield from (weekday, weekday + 1, (weekday + 1) % 7, hour + 1)
    yield index.isocalendar().week.to_numpy(dtype=np.int64)


def _restating(body: Cells, headings: dict[int, str], times: Times) -> Iterator[int]:
    """The columns that only say the date again: as a year, in another form, or a part of it."""
    spread = np.unique(np.linspace(0, len(times) - 1, _SAMPLE).astype(int))
    rows = spread[np.argsort(times[spread])]
    times, values = times[rows], body[rows][:, list(headings)].floats()
    years = 1970 + times.astype("M8[M]").astype(np.int64)[:, None] / 12
    # Within a year, to take in decimal and fiscal years; then 202401, 20240131 and Unix time
    near = [np.abs(values / scale - years) <= _YEAR_OFF for scale in (1, 100, 10_000)]
    near.append(values == times.astype("M8[s]").astype(np.int64)[:, None])
    shares = np.mean(near, axis=1).max(axis=0)
    for (column, heading), own, share in zip(headings.items(), values.T, shares, strict=True):
        if means("part of time", heading):
            # Rain in "mm" is often 0, as the minute may always be.
            fields = [one for one in _fields(times) if np.ptp(one) or len(heading) > len("min")]
            if max([share, *(np.mean(own == field) for field in fields)]) >= MOSTLY:
                yield column
        elif share >= MOSTLY and direction(own) > 0:  # A series may lie there too, but it wavers.
            yield column


def _describing(body: Cells, headings: dict[int, str], keys: Keys | None) -> list[int]:
    """The columns of codes beside the values, such as a unit's number or a count of decimals."""
    if _SDMX_VALUE in headings.values():
        return [column for column, heading in headings.items() if heading != _SDMX_VALUE]
    named = [column for column, heading in headings.items() if fold(heading) == "value"]
    ids = [n for n, heading in headings.items() if means("id" if keys else "code", heading)]
    codes = headings if named else ids
    first = first_rows(keys.places)[keys.places] if keys else 0
    steady = [n for n in codes if ((own := body[:, n].distinct()) == own[first]).all()]
    only_value = named == [column for column in headings if column not in steady]
    return [column for column in steady if only_value or column in ids]


def _months_across(headings: dict[int, str], numeric: list[int], guess: bool) -> list[int]:
    """The columns of a year's months or quarters, if the table has those."""
    parts = {parse_part(heading): column for column, heading in headings.items()}
    counts = [parse_part(heading) for heading in headings.values()]
    for precision, step in ((MONTH, 1), (QUARTER, 3)):
        wanted = [(precision, month) for month in range(1, 13, step)]
        if all(counts.count(part) == 1 for part in wanted):
            return [parts[part] for part in wanted]
    names = [headings[column].lstrip("0") for column in numeric[:12]]
    if not guess or len(numeric) > 13 or names not in ([""] * 12, [*map(str, range(1, 13))]):
        return []
    further = ", and the last column was left out" if len(numeric) > 12 else ""
    fix = "if they are series, name them"
    warn(f"12 columns without names were read as the months of each year{further}: {fix}")
    return numeric[:12]


def _warn_of_parts(headings: list[str], precision: int) -> None:
    """Mention columns that may be the days of each row's month, or the hours of its day."""
    count, parts = {MONTH: (31, "days"), DAY: (24, "hours")}.get(precision, (0, ""))
    found = (re.fullmatch(r"\D{0,4}(\d\d?)(?::00)?", heading) for heading in headings)
    numbers = [int(match[1]) for match in found if match]
    if count and numbers in ([*range(count)], [*range(1, count + 1)]):
        fix = f"if they are {parts}, give each value a row of its own"
        warn(f"{count} columns with numbers for names were read as series: {fix}")


def _check_second_table(table: Table, body: Cells, numeric: list[int], text: list[int]) -> None:
    """Refuse a second table beside the first, whose values would get the wrong dates."""
    own = read_stamps(body[:_SAMPLE, table.time[0]])
    for column in (n for n in text if numeric[0] < n < numeric[-1]):
        dates = read_stamps(body[:_SAMPLE, column])
        if len(np.unique(dates)) > len(dates) / 2 + 1 and (dates != own).any():
            raise InputError(
                f"columns {table.time[0] + 1} and {column + 1} hold different dates: choose "
                + marked(f"one, as with `date_column={column}`, and its series with `column=`")
            )


def _warn_of_text(table: Table, body: Cells, text: list[int]) -> None:
    """Mention a column that is left out although it looks meant as numbers."""
    for column in text:
        cells = body[:, column]
        junk = np.flatnonzero(cells.junk)[:_SAMPLE]
        near = junk[cells[junk].shaped(lambda s: re.match(r"[-+<>~]?\d", s) and not date_form(s))]
        if len(set(cells[near].texts())) > 2 or (len(junk) and cells.numeric.any()):
            row = (*near, *junk)[0]
            warn(
                f"column {column + 1} was left out as text, such as {show(cells.text(row))} on "
                + table.where(row)
            )


def find_roles(
    table: Table, body: Cells, times: Times, ids: tuple[int, ...], options: Options
) -> Roles:
    """`body` has the table's rows and `times` their times. The caller named the columns `ids`."""
    numeric, text = _numeric_columns(table, body)
    turned = table.sheet.across is not None
    numeric = [column for column in numeric if turned or column not in ids] or numeric
    above = _headings.rows_above(table, numeric)
    heading = _headings.find_heading(table, above)
    _headings.check_widths(table, heading, numeric)
    others = sorted({*numeric, *text})
    headings = dict(zip(others, _headings.heading_cells(table, heading, others), strict=True))
    titles = _headings.column_names(table, above, heading, numeric)
    keys = None
    if ids and turned:  # The columns that name the rows of the file have become headings.
        levels = (_headings.heading_cells(table, row, numeric) for row in ids)
        titles = _headings.numbered(_headings.joined(*levels), numeric)
    elif ids:
        if both := set(ids) & {*table.time, *numeric}:
            cause = " holds the dates or the only values: pass the column that names the series"
            raise InputError(given("id_column", min(both)) + cause)
        keys = make_keys(table, ids)
    elif options.id_column is None and not turned:
        ranks = rank_times(times, options.timezone or table.sheet.zone)
        keys = find_keys(table, headings, numeric, ranks)
    own = {n: headings[n] for n in numeric if not (keys and n in keys.columns)}
    if not own:
        fix = marked("add values, or pass `id_column=False`")
        raise InputError("it has no numbers but its ids: " + fix)
    dated = table.stamps is not None
    hidden = set(_restating(body, own, times) if dated else ())
    hidden.update(_describing(body, {n: own[n] for n in own if n not in hidden}, keys))
    hidden = hidden if len(hidden) < len(own) else set()
    if dated and len(table.time) == 1 and options.date_column is None:
        _check_second_table(table, body, [n for n in own if n not in hidden], text)
    precision = 0 if table.stamps is None else int(table.stamps["precision"][0])
    if options.column is None:
        _warn_of_text(table, body, [n for n in text if n not in (keys.columns if keys else ())])
        _warn_of_parts(list(own.values()), precision)
    if precision == YEAR:
        guess = not turned and set(options.column or ()) <= {"value"}
        if months := _months_across(headings, list(own), guess):
            return Roles(others, [Name("value")], keys, months)
    aliases = zip(*above.values(), strict=True) if above else [()] * len(numeric)
    names = [
        Name(title, tuple(filter(None, cells)), column in hidden)
        for column, title, cells in zip(numeric, titles, aliases, strict=True)
        if column in own
    ]
    return Roles(list(own), names, keys, [])
