"""Stage 3, name the columns: which of the rows above a table are its headings."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ssakit._base.warn import warn
from ssakit.errors import InputError
from ssakit.io._dates import DAY, date_form
from ssakit.io._numbers import parse_number
from ssakit.io._survey import FIRST_ROWS
from ssakit.io._table import Table
from ssakit.io._words import means

# The text of each row that may be a heading, above the columns that are to be named.
Above = dict[int, list[str]]


def rows_above(table: Table, columns: Sequence[int]) -> Above:
    """The rows above the table, from the top down."""
    rows = range(max(table.first - FIRST_ROWS, 0), table.first)
    return {row: heading_cells(table, row, columns) for row in rows}


def heading_cells(table: Table, row: int | None, columns: Sequence[int]) -> list[str]:
    if row is None:
        return [""] * len(columns)
    cells = table.sheet.cells[row, list(columns)].texts()
    spaced = not (table.sheet.separator or ",").strip()
    return [
        cell.removeprefix("#").lstrip() if spaced and cell[:2] in "# " else cell for cell in cells
    ]


def _is_day(cell: str) -> bool:
    form = date_form(cell)
    return form is not None and form.precision == DAY


def find_heading(table: Table, above: Above) -> int | None:
    """The row that names the columns."""
    sheet = table.sheet
    filled = {row: sum(map(bool, cells)) for row, cells in above.items()}
    full = [row for row in above if filled[row] and filled[row] >= len(above[row]) / 2]
    label = {row: sheet.cells.text(row, table.time[0] if table.time else 0) for row in full}
    dates = [row for row in full if _is_day(above[row][0])]
    units = [row for row in full if means("unit", sheet.cells.text(row, 0))]
    numbers = [row for row in full if all(parse_number(cell) for cell in above[row] if cell)]
    rows = [row for row in full if row not in dates + units] or [r for r in units if r not in dates]
    if not rows:
        return None
    for kind in ("time", "name"):
        if named := [row for row in rows if means(kind, label[row])]:
            return max(reversed(named), key=lambda row: len(set(above[row])))
    if sheet.across is not None:  # The first column that tells the rows apart; no measurement
        words = [row for row in rows if row not in numbers or "." not in "".join(above[row])]
        return max(words or rows, key=lambda row: len(set(above[row])))
    # A row of codes, such as a count of decimals, gives way to one of words that it follows.
    while rows[-1] in numbers and rows[-1] - 1 in rows and filled[rows[-1] - 1] >= filled[rows[-1]]:
        rows.pop()
    top = heading = rows[-1]
    while top - 1 in above and sheet.lines[top] - sheet.lines[top - 1] == 1:
        top -= 1
    # Names with nothing above the dates, and then rows that say what they are, such as "Unit"
    cornered = next((row for row in rows if row >= top and not label[row]), heading)
    if any(row > cornered and label[row] for row in dates + units + numbers):
        return cornered
    # Units and codes stand below the names, with nothing above the dates.
    while heading - 1 in rows and not label[heading] and filled[heading - 1] >= filled[heading]:
        if label[heading - 1] and sheet.lines[heading] - sheet.lines[heading - 1] > 1:
            break
        heading -= 1
    return heading


def _merged(cells: list[str]) -> list[str]:
    """A merged cell stands above its first column only."""
    filled = cells[:1]
    for cell in cells[1:]:
        filled.append(cell or filled[-1])
    return filled


def joined(*levels: list[str]) -> list[str]:
    return [" ".join(filter(None, parts)) for parts in zip(*levels, strict=True)]


def numbered(names: list[str], numbers: Sequence[int]) -> list[str]:
    """Distinct names: equal ones get their column's number."""
    counts = Counter(names)
    return [
        f"{name} ({number + 1})" if name and counts[name] > 1 else name or f"column {number + 1}"
        for name, number in zip(names, numbers, strict=True)
    ]


def column_names(table: Table, above: Above, heading: int | None, columns: list[int]) -> list[str]:
    """Equal names take in the row below, and then other rows for as long as that parts them."""
    if heading is None:
        return numbered([""] * len(columns), columns)
    levels = {heading: above[heading]}
    if len({*levels[heading], ""}) <= len(columns) and any(above.get(heading + 1, ())):
        own, below = above[heading], above[heading + 1]
        # Beside a row, an empty cell is seldom a merged one.
        plain = table.sheet.across is not None and len(set(joined(own, below))) == len(columns)
        levels = {heading: own if plain else _merged(own), heading + 1: below}

    def count(rows: dict[int, list[str]]) -> int:
        return len(set(zip(*rows.values(), strict=True)))

    for row in sorted(above, key=lambda row: abs(row - heading)):
        near = table.sheet.lines[heading] - table.sheet.lines[row] == heading - row
        if row not in levels and near and above[row][0] and count(levels) < len(columns):
            more = levels | {row: _merged(above[row])}
            levels = more if count(more) > count(levels) else levels
    # One ticker below every field adds nothing.
    if len(levels) > 1 and min(levels) < heading and len(set(levels[heading])) == 1:
        del levels[heading]
    return numbered(joined(*(levels[row] for row in sorted(levels))), columns)


def check_widths(table: Table, heading: int | None, columns: list[int]) -> None:
    """Refuse rows whose cells have slipped, as an unquoted comma in a number makes them."""
    sheet, widths = table.sheet, table.sheet.widths[table.rows]
    if sheet.separator is None or sheet.across is not None:
        return
    width = np.bincount(widths).argmax() if heading is None else sheet.widths[heading]
    if (long := sheet.cells[table.rows, width:].numeric.any(axis=1)).any():
        raise InputError(
            f"{table.where(long.argmax())} has {widths[long.argmax()]} cells where {width} are "
            "expected: name every column, and quote numbers that hold the separator"
        )
    if (short := (widths > 1) & (widths <= columns[-1])).any():
        where = table.where(short.argmax())
        if not sheet.separator.strip(" "):
            raise InputError(f"{where} lacks a cell: write NA for a missing value")
        warn(f"{where} is short of cells: its last columns were read as missing")
