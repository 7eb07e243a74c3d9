"""Stage 2, find the table: its rows of data among titles, notes and totals, and their dates."""

import re
from typing import Any, Literal, NamedTuple

import numpy as np

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs.spacing import Integers, Mask
from ssakit.errors import InputError
from ssakit.io._dates import DAY, MONTH, MONTHS_IN, PRECISIONS, Stamps, date_form
from ssakit.io._numbers import is_missing, parse_number
from ssakit.io._order import ignoring_dates
from ssakit.io._sheet import Sheet
from ssakit.io._time_columns import Timing, find_timing
from ssakit.io._time_forms import MOSTLY
from ssakit.io._words import means

# How many rows from the table a row with a mistyped date may stand and still belong to it.
_NEAR = 2
_SAMPLE = 1000
_MISTYPED = re.compile(r"-?\d\S*|\S+ \d+[.,]\d+|-?inf", re.IGNORECASE)
_DIGITS_AND_MARKS = re.compile(r"\d[\d\s.,;|/\"'-]{9,}")
_FORMS = marked(
    "write dates such as 2014-02-01, 2014M02 or 2014-Q1, or pass `date_column=False` for none"
)


class Table(NamedTuple):
    """The rows of data in a sheet, and the columns that give their time.

    Nothing from row `first` on is a heading. `stamps` are None where the rows have no dates.
    `ignored` are the columns that would give the time, had the caller not turned that down.
    """

    sheet: Sheet
    first: int
    rows: Integers
    time: tuple[int, ...] = ()
    stamps: Stamps | None = None
    ignored: tuple[int, ...] = ()

    def where(self, row: Any, column: int | None = None) -> str:
        return self.sheet.where(self.rows[row], column)

    def dated(self, row: Any) -> str:
        """A row's place and its date as written."""
        return f"{self.where(row)}: {show(self.label(row))}"

    def label(self, row: Any) -> str:
        return " ".join(filter(None, self.sheet.cells[self.rows[row], list(self.time)].texts()))


def _no_numbers(sheet: Sheet, row: Any) -> InputError:
    cells = " | ".join(filter(None, sheet.cells[row, :80].texts()))[:80]
    return InputError(
        f"it has no column of numbers ({sheet.where(row)} reads {cells!r}): pass a table of "
        + marked("dates and values, or its separator, such as `separator=';'`")
    )


def _runs_together(cell: str) -> bool:
    """Whether a lost separator or quote has left a date and its values in one cell."""
    for cut in re.finditer(r"[\"',;| ]", cell[:40]):
        date = cell[: cut.start()]
        if date_form(date) and not date.isdecimal() and parse_number(cell[cut.end() :]):
            return True
    return bool(_DIGITS_AND_MARKS.fullmatch(cell))


def _is_misdated(every: Table, row: int, numeric: bool, first: int, last: int) -> bool:
    """Whether a row without a date is data all the same, and not a title, a total or a note."""
    cells, label = every.sheet.cells, every.label(row)
    if cells.text(row, 0).startswith("#") and not is_missing(cells.text(row, 0)):
        return False
    if not numeric:
        above = cells[row - 1][cells[row - 1].filled]
        if row > first and parse_number(label) and len(above) == 1 and date_form(above.text(0)):
            return True  # A line break has parted a value from its date.
        return first - 1 <= row <= last + 1 and _runs_together(label)
    # Below a long table, the word may stand among the ids.
    words = cells[row] if row > last and not label else cells[row, list(every.time)]
    if words.shaped(lambda cell: means("total", cell)).any():
        return False
    if first < row < last:
        return True
    if label:
        return sum(map(str.isdigit, label)) >= max(2, len(label) / 4)
    # Above the table, numbers without a date may be the names of the columns.
    return row > last or cells[:row, every.time[0]].shaped(lambda cell: means("time", cell)).any()


def _timed_rows(timing: Timing) -> Integers:
    """The rows of data. A row of numbers whose date cannot be read is never just skipped."""
    sheet, time, stamps = timing
    every = Table(sheet, 0, np.arange(len(sheet.cells)), time)
    others = np.isin(np.arange(sheet.width), time, invert=True)
    numeric: Mask = (sheet.cells.numeric & others).any(axis=1)
    precision = sheet.cells[:, time[0]].numeric if stamps is None else stamps["precision"]
    data = np.flatnonzero((precision > 0) & numeric)
    if not len(data) and (precision.any() or not numeric.any()):
        raise _no_numbers(sheet, np.argmax(precision > 0))
    if not len(data):
        raise InputError(f"{every.dated(np.argmax(numeric))} is no date: " + _FORMS)
    if len(data) > 2 and 2 * sheet.widths[data[0]] < sheet.widths[data[1]] and stamps is not None:
        data = data[int(stamps[data[0]] == stamps[data[1]]) :]  # a title: the first and last year
    # A dated row without numbers belongs to the table if it is as wide, unlike a dated title.
    belongs = (sheet.widths >= sheet.widths[data[0]]) & (sheet.cells.filled & others).any(axis=1)
    belongs[data[0] : data[-1] + 1] = True
    rows = np.flatnonzero(belongs & np.isin(precision, np.unique(precision[data])))
    # Numbers above the heading of the dates describe the table.
    headed = rows[0] > 0 and means("time", sheet.cells.text(rows[0] - 1, time[0]))
    start = rows[0] - 1 if headed else max(rows[0] - _NEAR, 0)
    for row in (start + np.flatnonzero(precision[start : rows[-1] + _NEAR + 1] == 0)).tolist():
        if _is_misdated(every, row, numeric[row], rows[0], rows[-1]):
            raise InputError(f"{every.dated(row)} is no date: " + _FORMS)
    return rows


def _one_frequency(table: Table, stamps: Stamps, frequency: str | None) -> Any:
    """Which rows have one frequency. Offices list years and quarters along with their months."""
    counts = np.bincount(stamps["precision"], minlength=len(PRECISIONS) + 1)
    found = [name for name, precision in PRECISIONS.items() if counts[precision]]
    if len(found) == 1 and frequency is None:
        return slice(None)
    strides = set(np.diff(np.sort(12 * stamps["year"].astype(int) + stamps["month"])).tolist())
    # Quarters may be written as their first days, and so be what was asked for.
    if len(found) == 1 and frequency and strides - {0} == {MONTHS_IN.get(PRECISIONS[frequency])}:
        return slice(None)
    # A spreadsheet may turn some of the months into their first days.
    if frequency is None and counts[DAY] + counts[MONTH] == len(stamps) and 0 not in strides:
        return slice(None)
    if frequency is None:
        sizes = [counts[PRECISIONS[name]] for name in found]
        if min(sizes) == 1 or sizes[0] < max(sizes):
            odd = np.argmax(stamps["precision"] == PRECISIONS[found[sizes.index(min(sizes))]])
            raise InputError(
                f"{table.dated(odd)} stands among {' and '.join(found)} dates: correct it, or "
                "choose the rows with " + given("frequency", found[sizes.index(max(sizes))])
            )
        frequency = found[0]
    if frequency not in found:
        raise InputError(
            given("frequency", frequency) + " matches no row: the dates are written as "
            f"{' and '.join(found)} ones; choose among those, or leave the option out"
        )
    return stamps["precision"] == PRECISIONS[frequency]


def _undated_rows(sheet: Sheet) -> Integers:
    """The rows from the first to the last that fills the table's columns with numbers."""
    cells, count = sheet.cells, len(sheet.cells)
    comment = cells[:, 0].shaped(lambda shape: shape.startswith("# ") or shape == "#")
    numeric = cells.numeric & ~comment[:, None]
    numeric[0] &= not sheet.heading
    if not len(some := np.flatnonzero(numeric.any(axis=1))):
        raise _no_numbers(sheet, count // 2)
    sample = numeric[some[:: len(some) // _SAMPLE + 1]]
    _, places, counts = np.unique(sample, return_index=True, return_counts=True, axis=0)
    columns = sample[places[counts == counts.max()].min()]
    totals = cells.shaped(lambda shape: means("total", shape)).any(axis=1)
    data = np.flatnonzero((numeric & columns).any(axis=1) & ~totals)
    if len(data) < 2:
        raise _no_numbers(sheet, count - 1)
    first, last, column = int(data[0]), int(data[-1]), cells[:, np.argmax(columns)]
    first += int(cells[first, columns].junk.any())  # a heading of which some names are numbers
    # A mistyped value at either end must be reported, not taken for a title or a footer.
    last += last + 1 < count and bool(_MISTYPED.fullmatch(column.text(last + 1)))
    first -= first > sheet.heading and bool(_MISTYPED.fullmatch(column.text(first - 1)))
    said = (cells[:first, columns].junk | cells[:first, columns].numeric).any(axis=1)
    first = min(first, np.flatnonzero(np.r_[True, said[1:]])[-1] + 1)
    steps = np.diff(sheet.lines[first : last + 1])
    if len(steps) and np.ptp(steps):
        warn("the file has no dates, and its empty rows were skipped: write NA for a missing value")
    return first + np.flatnonzero(~comment[first : last + 1])


def find_table(
    sheet: Sheet,
    date_column: str | int | Literal[False] | None,
    frequency: str | None,
    keys: tuple[int, ...],
) -> Table:
    """The table in a sheet. The columns `keys` are known to name series."""
    timing = find_timing(sheet, None if date_column is False else date_column, keys)
    if timing is None and keys and date_column is None:
        every = find_timing(sheet, None, ())  # Dates passed as the ids get their own error.
        timing = every if every and every.stamps is not None else None
    if timing is None or date_column is False:
        rows = _undated_rows(sheet)
        ignored = timing.columns if timing and timing.sheet is sheet else ()
        if ignored:  # Rows such as "Decimals: 3" above the dates are headings.
            words = sheet.cells[rows, ignored[0]].shaped(re.compile(r"\D+").fullmatch)
            rows = rows[words.argmin() :] if words.mean() < 1 - MOSTLY else rows
        ordered = ignoring_dates(sheet, rows, timing, bool(keys))
        return Table(sheet, rows[0], ordered, ignored=ignored)
    rows = _timed_rows(timing)
    table = Table(timing.sheet, rows[0], rows, timing.columns)
    if timing.stamps is None:
        return table
    stamps = timing.stamps[rows]
    kept = _one_frequency(table, stamps, frequency)
    return table._replace(rows=rows[kept], stamps=stamps[kept])
