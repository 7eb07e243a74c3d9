"""Stage 4, convert: the values of the chosen columns, with every cell checked."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.samples import Array
from ssakit._base.warn import warn
from ssakit.errors import InputError
from ssakit.io._cells import CELLS_AT_ONCE, Cells
from ssakit.io._numbers import Number, parse_number
from ssakit.io._table import Table

# That office prints a dash for an exact zero, and brackets around an uncertain value.
_DESTATIS = re.compile(
    "Statistisches Bundesamt|Destatis|Statistical Office, Wiesbaden|^GENESIS-Tab"
)
# For a separator and the mark in 1.234 or 1,234: the decimal mark that spreadsheets write with it.
_USUAL_MARK = {(",", "."): ".", (",", ","): ".", (";", ","): ","}
# What programs write for a missing value: nines, and the fill values of netCDF and of rasters.
_NINES = [float("9" * whole + "." + "9" * rest) for whole in range(1, 10) for rest in range(5)][2:]
_CODES = np.outer([1, -1], [*_NINES, 999.25, 8888, 32768, 1e20, 1e30, 1e36, 9.96921e36]).ravel()
# A negative code with three digits or more needs no gap between it and the data.
_SURE_CODES = [-code for code in _NINES if code > 99]
_NOTE = re.compile(r"missing|no ?data|fill.?value|fehl|manquant", re.IGNORECASE)
_CODE_IN_NOTE = re.compile(r"(?<![\w.])(?:-\d+|99+)(?:\.\d+)?(?!\w)")
_MOST_NOTES = 300


def _is_plain(number: Number) -> bool:
    """Whether it is just a number, and the same with either decimal mark that fits it."""
    return len({number.point, number.comma} - {None}) == 1 and not (
        number.below or number.bracketed
    )


def without_marks(cells: Cells, missing: Collection[str]) -> Cells:
    """The cells without those that the caller marks as missing. -999 also stands for -999.0."""
    for mark in missing:
        cells = cells.without(cells.equal(mark))
        number = parse_number(mark)
        if number and _is_plain(number):
            same = cells.floats() == float(number.point or number.comma or "")
            cells = cells.without(same & cells.numbered(_is_plain))
    return cells


def _notes(table: Table) -> list[str]:
    """The lines above and below the table."""
    cells, end = table.sheet.cells, table.rows.max() + 1
    rows = [*range(table.first)[:_MOST_NOTES], *range(end, len(cells))[-_MOST_NOTES:]]
    return [" ".join(cells[row, :20].texts()) for row in rows]


def _guess_mark(table: Table, cells: Cells, file_marks: bool) -> tuple[str, str | None]:
    """The decimal mark of a column with only such as 1.234, and a warning if that is a guess."""
    point, comma = np.abs(cells.floats(".")), np.abs(cells.floats(","))
    doubtful = cells.numbered(lambda number: number.point != number.comma)
    row = np.argmax(doubtful)
    cell, values = cells.text(row), {mark: cells[[row]].floats(mark)[0] for mark in ".,"}
    doubt = f"{table.where(row)}: {show(cell)} may be {values['.']:g} or {values[',']:g}"
    written, other = (".", ",") if "." in cell else (",", ".")
    plain = point[~doubtful & (point > 0)]
    # Hundreds beside such as 1.024 are continued by thousands.
    hundreds = len(plain) and plain.min() >= 100 and plain.max() < 1000
    if not file_marks and hundreds and np.minimum(point, comma)[doubtful].max() < 10:
        return other, None
    usual = _USUAL_MARK.get((table.sheet.separator or "", written))
    if usual is None and written == "." and table.sheet.separator != ";" and not len(plain):
        usual = "."
    if file_marks or usual is None:
        raise InputError(doubt + marked(": pass `decimal='.'` or `decimal=','`"))
    wrong = ".,".replace(usual, "")
    advice = marked(
        f", and was read as {values[usual]:g}: pass `decimal={wrong!r}` if that is wrong"
    )
    return usual, None if (table.sheet.separator, written) == (",", ".") else doubt + advice


def _commas(table: Table, body: Cells, chosen: list[int], numeric: list[int]) -> Any:
    """Which of the chosen columns have decimal commas. The other columns may show that."""
    points = body.numbered(lambda number: number.comma is None)
    commas = body.numbered(lambda number: number.point is None)
    has_point, has_comma = points.any(axis=0), commas.any(axis=0)
    for column in (n for n in chosen if has_point[n] and has_comma[n]):
        point, comma = (
            f"{show(body.text(row, column))} on {table.where(row)}"
            for row in (points[:, column].argmax(), commas[:, column].argmax())
        )
        raise InputError(f"{point} and {comma} have different decimal marks: use one in a column")
    in_file = has_point[numeric].any(), has_comma[numeric].any()
    shown = has_point | has_comma
    if in_file[0] != in_file[1]:
        return np.where(shown, has_comma, in_file[1])[chosen]
    doubtful = body.numbered(lambda number: number.point != number.comma).any(axis=0) & ~shown
    guesses = {n: _guess_mark(table, body[:, n], in_file[0]) for n in chosen if doubtful[n]}
    for doubt in {mark: doubt for mark, doubt in reversed(guesses.values()) if doubt}.values():
        warn(doubt)
    return np.array([guesses[n][0] == "," if n in guesses else has_comma[n] for n in chosen])


def _warn_of_codes(
    table: Table, cells: Cells, values: Array, chosen: list[int], notes: list[str]
) -> None:
    """Mention numbers that the notes call missing, or that look so and lie far from the rest."""
    lines = filter(_NOTE.search, notes)
    declared = [float(code) for line in lines for code in _CODE_IN_NOTE.findall(line)]
    # `np.isin` is several times slower, and blocks bound the memory.
    marks, told = np.unique([*_CODES, *declared]), set()
    blocks = np.array_split(values, 1 + values.size // CELLS_AT_ONCE)
    coded = np.concatenate([marks[np.searchsorted(marks[:-1], own)] == own for own in blocks])
    for i in np.flatnonzero(coded.any(axis=0)).tolist():
        rest = values[~coded[:, i] & ~np.isnan(values[:, i]), i]
        low, high = (rest.min(), rest.max()) if len(rest) else (np.inf, -np.inf)
        codes, rows, counts = np.unique(values[coded[:, i], i], True, return_counts=True)
        for code, row, count in zip(codes, np.flatnonzero(coded[:, i])[rows], counts, strict=True):
            far = max(low - code, code - high) > high - low and (not 0 < code < 100 or count > 1)
            sure = code in declared or (code in _SURE_CODES and code < low)
            if (sure or (far and len(rest))) and code not in told:
                told.add(code)
                cell, date = cells.text(row, i), f" for {table.label(row)}" if table.time else ""
                advice = given("missing", cell) + " if it marks a missing one"
                where = table.where(row, chosen[i])
                warn(f"{where}: {cell} was read as a value{date}: pass " + advice)


def read_values(
    table: Table, body: Cells, chosen: list[int], numeric: list[int], decimal: str | None
) -> Array:
    """The values of the `chosen` among the `numeric` columns, as (rows, chosen)."""
    cells, notes = body[:, chosen], _notes(table)

    def first(faults: Any) -> tuple[str, str]:
        i = int(faults.any(axis=0).argmax())
        cell = cells.text(row := faults[:, i].argmax(), i)
        return f"{table.where(row, chosen[i])}: {show(cell)}", cell

    def refuse(faults: Any, fault: str) -> None:
        if faults.any():
            raise InputError(f"{first(faults)[0]} " + fault)

    if (junk := cells.junk).any():
        advice = given("missing", first(junk)[1]) + " if it marks a missing value"
        refuse(junk, "is no number: correct it, or pass " + advice)
    if decimal:
        commas = np.full(len(chosen), decimal == ",")
        fault = marked(f"is no number with `decimal={decimal!r}`: correct the cell, or that option")
        refuse(cells.numbered(lambda number: number[decimal == ","] is None), fault)
    else:
        commas = _commas(table, body, chosen, numeric)
    values = cells.floats("," if commas.all() else ".")
    if commas.any() and not commas.all():
        values[:, commas] = cells[:, commas].floats(",")
    refuse(np.isinf(values), "is too large a number: correct it")
    with_unit = cells.numbered(lambda number: number.unit)
    for unit in {number.unit for number in cells.lexicon.numbers if number and number.unit}:
        same = cells.numbered(lambda number: number.unit == unit)  # noqa: B023
        leads = same[with_unit.argmax(axis=0), np.arange(len(chosen))]
        refuse(leads & with_unit & ~same, f"is in another unit than {unit} above it: use one")
    if any(map(_DESTATIS.search, notes)):
        values[cells.equal("-")] = 0
    elif (bracketed := cells.numbered(lambda number: number.bracketed)).any():
        signed = bracketed & (values < 0).any(axis=0)
        refuse(signed, "is in brackets, in a column that has minus signs: write it without them")
        values[bracketed] *= -1  # as accountants write it
    if (below := cells.numbered(lambda number: number.below)).any():
        values[below] /= 2
        where, cell = first(below)
        advice = given("missing", cell) + " to leave such values out"
        warn(f"{where} was read as half of that, as were {below.sum() - 1} more: pass " + advice)
    _warn_of_codes(table, cells, values, chosen, notes)
    return values
