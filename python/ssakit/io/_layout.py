"""Telling a table's rows of data from its titles and footers, and naming its columns."""

import re
from collections import Counter

from ssakit._base.checks import show
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit.errors import InputError
from ssakit.io._dates import fold, parse_date
from ssakit.io._numbers import is_missing, parse_number
from ssakit.io._sheet import Sheet
from ssakit.io._time_column import TIME_WORD
from ssakit.io._timeline import Dated

_NAME_WORD = re.compile("title|libelle|label|name|series|series name|description|titel")
_UNIT_WORD = re.compile("(?:units?|einheit|unite)(?: multiplier)?:?")
_SUMMARY = re.compile(r"(?:grand |sub)?(?:total|sum|average|mean|insgesamt|gesamt|moyenne)")
_MISTYPED = re.compile(r"-?\d\S*|\S+ \d+[.,]\d+|-?inf", re.IGNORECASE)
_DIGITS_AND_MARKS = re.compile(r"\d[\d\s.,;|/\"'-]{9,}")
_FORMS = marked(
    "write dates such as 2014-02-01, 2014M02 or 2014-Q1, or pass `date_column=False` for none"
)


def _has_numbers(cells: list[str], time: int | None) -> bool:
    return any(parse_number(cell) for number, cell in enumerate(cells) if number != time)


def dated_rows(sheet: Sheet, time: int) -> list[Dated]:
    """The rows of data. A row of numbers whose date cannot be read is never just skipped."""
    stamps = [parse_date(row[time]) for row in sheet.rows]
    numeric = [_has_numbers(row, time) for row in sheet.rows]
    data = [row for row, stamp in enumerate(stamps) if stamp and numeric[row]]
    if not data:
        row = next((r for r, stamp in enumerate(stamps) if stamp), None)
        if row is not None or not any(numeric):
            raise InputError(_no_numbers(sheet, row or 0))
        row = numeric.index(True)
        raise InputError(f"{sheet.where(row)}: {show(sheet.rows[row][time])} is no date: " + _FORMS)
    precisions = {stamp.precision for row in data if (stamp := stamps[row])}
    dated = [
        Dated(sheet.rows[row][time], stamp, row)
        for row, stamp in enumerate(stamps)
        if stamp
        and stamp.precision in precisions
        and (data[0] <= row <= data[-1] or _continues(sheet, row, time, data[0]))
    ]
    for row, stamp in enumerate(stamps):
        if not stamp and _is_misdated(sheet, row, time, numeric[row], dated[0].row, dated[-1].row):
            label = sheet.rows[row][time]
            raise InputError(f"{sheet.where(row)}: {show(label)} is no date: " + _FORMS)
    return dated


def _is_misdated(sheet: Sheet, row: int, time: int, numeric: bool, first: int, last: int) -> bool:
    """Whether a row without a date is data all the same, and not a title, a total or a note."""
    label = sheet.rows[row][time]
    if not first - 2 <= row <= last + 2 or sheet.rows[row][0].startswith("#"):
        return False
    if not numeric:
        above = [cell for cell in sheet.rows[row - 1] if cell]
        if row > first and parse_number(label) and len(above) == 1 and parse_date(above[0]):
            return True  # A line break has parted a value from its date.
        return first - 1 <= row <= last + 1 and _runs_together(label)
    if _SUMMARY.match(fold(label)):
        return False
    if first < row < last:
        return True
    if label:
        return sum(map(str.isdigit, label)) >= max(2, len(label) / 4)
    # Above the table, numbers without a date may be the names of the columns.
    return row > last or any(TIME_WORD.fullmatch(fold(cells[time])) for cells in sheet.rows[:row])


def _runs_together(cell: str) -> bool:
    """Whether a lost separator or quote has left a date and its values in one cell."""
    for cut in re.finditer(r"[\"',;| ]", cell[:40]):
        stamp = parse_date(cell[: cut.start()])
        if stamp and stamp.precision != "year" and parse_number(cell[cut.end() :]):
            return True
    return bool(_DIGITS_AND_MARKS.fullmatch(cell))


def _continues(sheet: Sheet, row: int, time: int, model: int) -> bool:
    """Whether a dated row without numbers belongs to the table, unlike a dated title."""
    cells = sheet.rows[row]
    return sheet.widths[row] >= sheet.widths[model] and any(
        cell for number, cell in enumerate(cells) if number != time
    )


def _no_numbers(sheet: Sheet, row: int) -> str:
    cells = " | ".join(cell for cell in sheet.rows[row] if cell)[:80]
    return (
        f"it has no column of numbers ({sheet.where(row)} reads {cells!r}): pass a table of "
        + marked("dates and values, or its separator, such as `separator=';'`")
    )


def undated_rows(sheet: Sheet) -> list[int]:
    """The rows from the first to the last that fills the table's columns with numbers."""
    shapes = [tuple(bool(parse_number(cell)) for cell in row) for row in sheet.rows]
    counts = Counter(shape for shape in shapes if any(shape))
    if not counts:
        raise InputError(_no_numbers(sheet, len(shapes) // 2))
    usual = counts.most_common(1)[0][0]
    columns = [number for number, numeric in enumerate(usual) if numeric]
    data = [
        row
        for row, cells in enumerate(sheet.rows)
        if any(shapes[row][n] for n in columns)
        and not any(_SUMMARY.match(fold(cell)) for cell in cells)
    ]
    if len(data) < 2:
        raise InputError(_no_numbers(sheet, len(shapes) - 1))
    first, last = data[0], data[-1]
    if first < last and not all(
        shapes[first][n] or is_missing(sheet.rows[first][n]) for n in columns
    ):
        first += 1  # a heading of which some names are numbers
    # A mistyped value at either end must be reported, not taken for a title or a footer.
    cells = sheet.column(columns[0])
    if last + 1 < len(cells) and _MISTYPED.fullmatch(cells[last + 1]):
        last += 1
    if first > 0 and _MISTYPED.fullmatch(cells[first - 1]):
        first -= 1
    while first > 1 and all(is_missing(sheet.rows[first - 1][n]) for n in columns):
        first -= 1
    rows = list(range(first, last + 1))
    steps = {abs(sheet.lines[row + 1] - sheet.lines[row]) for row in rows[:-1]}
    if len(steps) > 1:
        warn("the file has no dates, and its empty rows were skipped: write NA for a missing value")
    return rows


def _is_release_date(cell: str) -> bool:
    stamp = parse_date(cell)
    return stamp is not None and stamp.precision == "day"


def find_heading(sheet: Sheet, first: int, time: int | None, columns: list[int]) -> int | None:
    """The row above `first` that names `columns`."""
    above = range(max(first - 60, 0), first)
    filled = {row: sum(bool(sheet.rows[row][n]) for n in columns) for row in above}
    rows = [row for row in above if filled[row] and filled[row] >= len(columns) / 2]
    rows = [row for row in rows if not _is_release_date(sheet.rows[row][columns[0]])]
    rows = [row for row in rows if not _UNIT_WORD.fullmatch(fold(sheet.rows[row][0]))] or rows
    if not rows:
        return None
    label = {row: fold(sheet.rows[row][time or 0]).lstrip("# ") for row in rows}
    for words in (TIME_WORD, _NAME_WORD):
        if named := [row for row in rows if words.fullmatch(label[row])]:
            return named[-1]
    if sheet.unit == "column":  # Turned: the first column that tells the series apart
        return max(rows, key=lambda row: len({sheet.rows[row][n] for n in columns}))
    # Units and codes stand below the names, with nothing above the dates.
    heading = rows[-1]
    while heading - 1 in rows and not label[heading] and filled[heading - 1] >= filled[heading]:
        if label[heading - 1] and sheet.lines[heading] - sheet.lines[heading - 1] > 1:
            break
        heading -= 1
    return heading


def column_names(sheet: Sheet, heading: int | None, first: int, columns: list[int]) -> list[str]:
    """Distinct names: equal ones take in the row below, and failing that their column's number."""
    names = ["" if heading is None else sheet.rows[heading][number] for number in columns]
    if heading is not None and heading + 1 < first and len({*names, ""}) <= len(names):
        for i in range(1, len(names)):  # A merged cell stands above its first column only.
            names[i] = names[i] or names[i - 1]
        below = sheet.rows[heading + 1]
        names = [f"{name} {below[n]}".strip() for name, n in zip(names, columns, strict=True)]
    counts = Counter(names)
    return [
        f"{name} ({number + 1})" if name and counts[name] > 1 else name or f"column {number + 1}"
        for name, number in zip(names, columns, strict=True)
    ]


def check_widths(sheet: Sheet, rows: list[int], heading: int | None, columns: list[int]) -> None:
    """Refuse rows whose cells have slipped, as an unquoted comma in a number makes them."""
    if sheet.separator is None or sheet.unit == "column":
        return
    usual = Counter(sheet.widths[row] for row in rows).most_common(1)[0][0]
    width = usual if heading is None else sheet.widths[heading]
    for row in rows:
        if any(map(parse_number, sheet.rows[row][width:])):
            raise InputError(
                f"{sheet.where(row)} has {sheet.widths[row]} cells where {width} are expected: "
                "name every column, and quote numbers that hold the separator"
            )
    short = [row for row in rows if 1 < sheet.widths[row] <= columns[-1]]
    if short and not sheet.separator.strip(" "):
        raise InputError(f"{sheet.where(short[0])} lacks a cell: write NA for a missing value")
    if short:
        warn(f"{sheet.where(short[0])} is short of cells: its last columns were read as missing")
