"""Numbers as people write them, and which mark is the decimal one."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ssakit._base.checks import show
from ssakit._base.messages import marked
from ssakit.errors import InputError

MISSING_MARKS = frozenset(
    {"", ".", "..", "...", "....", "…", ":", "-", "--", "---", "\u2013", "\u2014", "/", "?", "*"}
    | {"x", "[x]", "na", "n/a", "n.a.", "n.a", "(na)", "<na>", "nd", "n.d.", "nan", "null", "none"}
    | {"#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "missing", "k.a."}
)
_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?")
_UNIT = r"(?:[$€£¥₹%]|US\$|R\$|EUR|USD|GBP|CHF)"
# The marks for provisional, revised, estimated and the like, as offices print them after a value.
_FLAG = r"(?:\s+[bcdefnprsuz]{1,3}|\s*[(\[][A-Za-z]{1,2}[)\]]|\s*\*+)"
_DRESSED = re.compile(
    rf"(?P<sign>[+-]?)\s*(?P<before>{_UNIT})?\s*(?P<open>\(?)(?P<inner>[+-]?)(?P<within>{_UNIT})?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)(?P<power>[eE][+-]?[0-9]{1,3})?"
    rf"(?P<after>\s*{_UNIT})?(?P<close>\)?)(?P<trailing>-?){_FLAG}?"
)
_FLAGGED_GAP = re.compile(rf":{_FLAG}")
_SAME_MARK = str.maketrans("\u2212\u2013\u2019", "--'")


def _digits_pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"(?:{thousands}|{lakhs}|\d*)(?:[{decimal}]\d+)?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Exact(str):
    """A number that a spreadsheet stored as a number, so that no mark in it is in doubt."""


class Number(NamedTuple):
    """A cell's value with a decimal point and with a decimal comma; None where it has none."""

    point: float | None
    comma: float | None
    unit: str = ""
    bracketed: bool = False


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_MARKS or bool(_FLAGGED_GAP.fullmatch(cell))


def parse_number(cell: str) -> Number | None:
    """The readings of a cell, or None if it is no finite number."""
    if len(cell) > 64:
        return None
    if isinstance(cell, Exact):
        return Number(float(cell), float(cell))
    if _PLAIN.fullmatch(cell) and cell[-4:-3] != ".":
        return Number(float(cell), None if "." in cell else float(cell))
    match = _DRESSED.fullmatch(cell.translate(_SAME_MARK))
    if not match or bool(match["open"]) != bool(match["close"]):
        return None
    signs = match["sign"] + match["inner"] + match["trailing"]
    if len(signs + match["open"]) > 1:
        return None
    readings: list[float | None] = []
    for decimal, pattern in _DIGITS.items():
        value = math.inf
        if pattern.fullmatch(match["digits"]):
            digits = re.sub(rf"[^0-9{decimal}]", "", match["digits"]).replace(",", ".")
            value = float(signs + digits + (match["power"] or ""))
        readings.append(value if math.isfinite(value) else None)
    if readings == [None, None]:
        return None
    unit = (match["before"] or match["within"] or match["after"] or "").strip()
    return Number(readings[0], readings[1], unit, bool(match["open"]))


def marks_shown(numbers: Sequence[Number | None]) -> dict[str, int]:
    """For each decimal mark that some number allows alone, the first such number."""
    shown: dict[str, int] = {}
    for row, number in enumerate(numbers):
        if number and (number.point is None or number.comma is None):
            shown.setdefault("," if number.point is None else ".", row)
    return shown


def to_values(
    cells: Sequence[str],
    numbers: Sequence[Number | None],
    decimal: str,
    where: Callable[[int], str],
) -> list[float]:
    """A column's values under one decimal mark. Brackets are an accountant's minus sign."""
    values = []
    unit = next((number.unit for number in numbers if number and number.unit), "")
    signed = any(number and (number.point or number.comma or 0) < 0 for number in numbers)
    for row, number in enumerate(numbers):
        value = math.nan if number is None else number.point if decimal == "." else number.comma
        if value is None:
            fault: str = marked(
                f"is no number with `decimal={decimal!r}`: correct the cell, or that option"
            )
        elif number and number.unit not in ("", unit):
            fault = f"is in another unit than the {unit} above it: use one unit"
        elif number and number.bracketed and signed:
            fault = "is in brackets, in a column that has minus signs: write it without them"
        else:
            values.append(-value if number and number.bracketed else value)
            continue
        raise InputError(f"{where(row)}: {show(cells[row])} " + fault)
    return values
