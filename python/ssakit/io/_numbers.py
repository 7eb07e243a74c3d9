"""One number as people write it."""

import re
from typing import NamedTuple

MISSING_MARKS = frozenset(
    {"", "…", ":", "\u2013", "\u2014", "/", "?"}
    | {"x", "na", "n/a", "n.a.", "n.a", "(na)", "<na>", "nd", "n.d.", "nan", "null", "none"}
    | {"#n/a", "#na", "#nv", "#value!", "#div/0!", "#num!", "#ref!", "missing", "k.a.", "nat"}
)
_LONGEST = 64
_UNIT = r"(?:[$€£¥₹%]|US\$|R\$|EUR|USD|GBP|CHF)"
# The marks for provisional, revised, estimated and the like, as offices print them after a value.
_FLAG = r"(?:\s+[bcdefnprsuz]{1,3}|\s*[(\[][A-Za-z]{1,2}[)\]]|\s*[*#]+|\s*[a-z]{0,3}@[A-Z])"
_DRESSED = re.compile(
    rf"(?P<below><?) ?(?P<sign>[+-]?)\s*(?P<before>{_UNIT})?\s*(?P<open>\(?)(?P<inner>[+-]?)"
    rf"(?P<within>{_UNIT})?(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?)"
    rf"(?P<power>[eE][+-]?[0-9]{{1,3}})?(?P<after>\s*{_UNIT})?"
    rf"(?P<close>\)?)(?P<trailing>-?){_FLAG}?"
)
# A run of marks, or the flag that says why a value is withheld.
_GAP = re.compile(rf"[.]+|-+|\*+|:{_FLAG}|[(\[][A-Za-z]{{1,2}}[)\]]")
_SAME_MARK = str.maketrans("\u2212\u2013\u2019", "--'")


def _digits_pattern(decimal: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}([{group}' ])\d{{3}}(?:\1\d{{3}})*"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"(?:{thousands}|{lakhs}|\d*)(?:[{decimal}]\d+)?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


class Number(NamedTuple):
    """A cell as Python writes it, read with a decimal point and with a decimal comma.

    Each reading keeps all the cell's digits, and is None where that mark makes no sense of it.
    """

    point: str | None
    comma: str | None
    unit: str = ""
    bracketed: bool = False
    below: bool = False


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_MARKS or bool(_GAP.fullmatch(cell))


def parse_number(cell: str) -> Number | None:
    """The readings of a cell or of its shape, or None if it is no number."""
    match = len(cell) <= _LONGEST and _DRESSED.fullmatch(cell.translate(_SAME_MARK))
    if not match or bool(match["open"]) != bool(match["close"]):
        return None
    signs = match["sign"] + match["inner"] + match["trailing"]
    if len(signs + match["open"] + match["below"]) > 1:
        return None
    point, comma = (
        signs
        + re.sub(rf"[^0-9{decimal}]", "", match["digits"]).replace(",", ".")
        + (match["power"] or "").lower()
        if pattern.fullmatch(match["digits"])
        else None
        for decimal, pattern in _DIGITS.items()
    )
    if point is None and comma is None:
        return None
    unit = (match["before"] or match["within"] or match["after"] or "").strip()
    return Number(point, comma, unit, bool(match["open"]), bool(match["below"]))
