"""Which columns hold series, and their values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit.errors import InputError
from ssakit.io._dates import parse_date
from ssakit.io._numbers import Number, is_missing, marks_shown, parse_number, to_values
from ssakit.io._sheet import Sheet

_DESTATIS = re.compile("Statistisches Bundesamt|Destatis")
# For a separator and the mark in 1.234 or 1,234: the decimal mark that spreadsheets write with it.
_USUAL_MARK: dict[tuple[str | None, str], str] = {(",", "."): ".", (",", ","): ".", (";", ","): ","}
_SENTINELS = (-999, -9999, -99999, -999.9, -99.99, -99.9)


@dataclass
class Column:
    """The cells of one column in the rows of data; `junk` are neither numbers nor missing."""

    position: int
    cells: list[str]
    numbers: list[Number | None]
    junk: list[int]

    @property
    def is_series(self) -> bool:
        count = len(self.numbers) - self.numbers.count(None)
        return count > 0 and count >= len(self.junk)


def read_columns(
    sheet: Sheet, rows: list[int], time: int | None, missing: frozenset[str]
) -> list[Column]:
    """Every column but the dates."""
    # That office prints a dash for an exact zero, and brackets around an uncertain value.
    destatis = any(_DESTATIS.search(row[0]) for row in sheet.rows[-20:])
    columns = []
    for position in range(len(sheet.rows[0])):
        if position != time:
            cells = [sheet.rows[row][position] for row in rows]
            cells = ["" if cell in missing else cell for cell in cells]
            if destatis and any(map(parse_number, cells)):
                cells = [
                    "0" if cell == "-" else re.sub(r"^\((.*)\)$", r"\1", cell) for cell in cells
                ]
            numbers = [parse_number(cell) if cell else None for cell in cells]
            junk = [i for i, cell in enumerate(cells) if not numbers[i] and not is_missing(cell)]
            columns.append(Column(position, cells, numbers, junk))
    return columns


def check_other_columns(sheet: Sheet, rows: list[int], columns: list[Column], time: int) -> None:
    """Refuse a second table beside the first, whose values would get the wrong dates."""
    series = [column.position for column in columns if column.is_series]
    own = [parse_date(sheet.rows[row][time]) for row in rows[:50]]
    for column in columns:
        if series[0] < column.position < series[-1] and not column.is_series:
            dates = [parse_date(cell) for cell in column.cells[:50]]
            if len(set(dates)) > len(dates) / 2 + 1 and dates != own:
                raise InputError(
                    f"columns {time + 1} and {column.position + 1} hold different dates: choose "
                    + marked(f"one, as with `date_column={column.position}`, and its series ")
                    + marked("with `column=`")
                )


def warn_of_text(sheet: Sheet, rows: list[int], columns: list[Column]) -> None:
    """Mention a column that is left out although it looks meant as numbers."""
    for column in columns:
        if not column.is_series:
            near = [i for i in column.junk[:50] if re.match(r"[-+<>~]?\d", column.cells[i])]
            near = [i for i in near if not parse_date(column.cells[i])]
            if len({column.cells[i] for i in near}) > 2 or any(column.numbers):
                row = (near or column.junk)[0]
                warn(
                    f"column {column.position + 1} was left out as text, such as "
                    f"{show(column.cells[row])} on {sheet.where(rows[row])}"
                )


def _passes_a_thousand(column: Column, plain: list[float]) -> bool:
    """Whether hundreds stand beside such as 1.024, which then continue them as thousands."""
    small = [min(abs(n.point or 0), abs(n.comma or 0)) for n in column.numbers if n]
    return (
        bool(plain)
        and 100 <= min(plain) <= max(plain) < 1000
        and all(value < 10 for value in set(small) - set(plain))
    )


def _decimal_mark(sheet: Sheet, rows: list[int], column: Column, file_marks: set[str]) -> str:
    shown = marks_shown(column.numbers)
    if len(shown) == 2:
        point, comma = (
            f"{show(column.cells[shown[m]])} on {sheet.where(rows[shown[m]])}" for m in ".,"
        )
        raise InputError(f"{point} and {comma} have different decimal marks: use one in a column")
    if shown or len(file_marks) == 1:
        return next(iter(shown or file_marks))
    row = next((i for i, n in enumerate(column.numbers) if n and n.point != n.comma), None)
    if row is None:
        return "."
    cell, number = column.cells[row], column.numbers[row]
    assert number is not None
    doubt = f"{sheet.where(rows[row])}: {show(cell)} may be {number.point:g} or {number.comma:g}"
    written, other = (".", ",") if "." in cell else (",", ".")
    plain = [abs(n.point) for n in column.numbers if n and n.point and n.point == n.comma]
    if not file_marks and _passes_a_thousand(column, plain):
        return other
    usual = _USUAL_MARK.get((sheet.separator, written))
    if usual is None and written == "." and sheet.separator != ";" and not plain:
        usual = "."
    if file_marks or usual is None:
        raise InputError(doubt + marked(": pass `decimal='.'` or `decimal=','`"))
    if (sheet.separator, written) != (",", "."):
        value, wrong = (number.point, ",") if usual == "." else (number.comma, ".")
        warn(
            doubt
            + marked(f", and was read as {value:g}: pass `decimal={wrong!r}` if that is wrong")
        )
    return usual


def column_values(
    sheet: Sheet,
    rows: list[int],
    chosen: Sequence[Column],
    columns: list[Column],
    decimal: str | None,
) -> list[list[float]]:
    """The values of the chosen columns. The other columns may show which mark is the decimal."""
    file_marks = {mark for c in columns if c.is_series for mark in marks_shown(c.numbers)}
    result = []
    for column in chosen:

        def where(row: int, column: Column = column) -> str:
            return f"{sheet.where(rows[row])}, cell {column.position + 1}"

        if column.junk:
            cell = column.cells[column.junk[0]]
            raise InputError(
                f"{where(column.junk[0])}: {show(cell)} is no number: correct it, or pass "
                + given("missing", cell)
                + " if it marks a missing value"
            )
        mark = decimal or _decimal_mark(sheet, rows, column, file_marks)
        values = to_values(column.cells, column.numbers, mark, where)
        negative = {value for value in values if value < 0}
        if len(negative) == 1 and (value := negative.pop()) in _SENTINELS:
            row = values.index(value)
            warn(
                f"{where(row)}: {column.cells[row]} was read as a value: pass "
                + given("missing", column.cells[row])
                + " if it marks a missing one"
            )
        result.append(values)
    return result
