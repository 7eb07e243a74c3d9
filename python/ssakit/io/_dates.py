"""One date as people write it, taken apart but not yet interpreted."""

import datetime
import re
import unicodedata
from typing import NamedTuple

_MONTH_NAMES = (  # English, German, French, Spanish, Italian, Dutch and Portuguese
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, len(name))
    if name[:length] != "jui"  # June or July
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_YEAR = r"(?P<y>[12]\d{3})"
_ANY_YEAR = r"'?(?P<y>[12]\d{3}|\d\d)"
_GAP = r"[-/., _:]{0,2}"
_NAME = r"(?P<name>[a-z]{3,10})"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|er)?"
_QUARTER = r"(?:q|t|k|qtr|quarter|quartal|trimestre)"
_NTH = r"(?:\.|st|nd|rd|th|er|e|eme)? ?"
_FORMS = [
    (precision, re.compile(pattern, re.ASCII))
    for precision, pattern in (
        ("day", rf"{_YEAR}(?P<s>[-/.]) ?(?P<m>\d\d?)(?P=s) ?(?P<d>\d\d?)\.?"),
        ("day", r"(?P<d>\d\d?)(?P<s>[-/.]) ?(?P<either>\d\d?)(?P=s) ?" + _ANY_YEAR),
        ("month", rf"{_YEAR}(?:[-/:_]|[- ]?mm?)(?P<m>\d\d?)"),
        ("month", rf"m?(?P<m>\d\d?)[-/]{_YEAR}"),
        ("quarter", rf"{_YEAR}{_GAP}{_QUARTER} ?0?(?P<q>[1-4])"),
        ("quarter", rf"{_QUARTER} ?(?P<q>[1-4]){_GAP}{_ANY_YEAR}"),
        ("quarter", rf"(?P<q>[1-4]){_NTH}{_QUARTER}{_GAP}{_ANY_YEAR}"),
        ("quarter", rf"{_YEAR}[-/: ](?P<q>[1-4]){_NTH}{_QUARTER}"),
        ("quarter", rf"{_YEAR}[-/: ](?P<q>iv|i{{1,3}})"),
        ("half", rf"{_YEAR}{_GAP}[hs](?P<h>[12])"),
        ("week", rf"{_YEAR}{_GAP}k?w(?P<w>\d\d?)"),
        ("year", _YEAR),
        ("month", rf"{_YEAR}{_GAP}{_NAME}\.?"),
        ("month", rf"{_NAME}{_GAP}{_ANY_YEAR}"),
        ("month", rf"(?P<y>\d\d)-{_NAME}"),
        ("day", rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}"),
        ("day", rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,2}}{_ANY_YEAR}"),
        ("day", rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}"),
        ("day", rf"{_YEAR}[年년] ?(?P<m>\d\d?)[月월] ?(?P<d>\d\d?)[日일]"),
        ("month", rf"{_YEAR}[年년] ?(?P<m>\d\d?)[月월]"),
    )
]
_CLOCK = re.compile(
    r"(?:t|,? )(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?"
    r" ?(z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.ASCII,
)
_TRIMMINGS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | de(?= )"
    r"| ?(?:\*+|[(\[][a-z][)\]]|\[(?:note \d+|yr\d{4})\])$|(?<=\d) [pre]$"
)


class Stamp(NamedTuple):
    """The fields of a date. If `either_way`, `day` and `month` are just the first and second."""

    precision: str
    year: int
    month: int = 1
    day: int = 1
    either_way: bool = False
    seconds: float = 0
    utc_offset: int | None = None


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.lower().replace("\u2013", "-"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


def parse_part(cell: str) -> str | None:
    """A month or quarter without its year, as "M02" or "Q1"."""
    text = _TRIMMINGS.sub("", fold(cell[:32])).rstrip(".")
    if text in _MONTHS:
        return f"M{_MONTHS[text]:02}"
    stamp = parse_date(f"2000 {text}") if re.search("[a-z]", text) else None
    if stamp is None or stamp.precision not in ("month", "quarter") or stamp.month > 12:
        return None
    return f"M{stamp.month:02}" if stamp.precision == "month" else f"Q{stamp.month // 3 + 1}"


def parse_date(cell: str) -> Stamp | None:
    """The fields of a cell that has the form of a date. They may yet be out of range."""
    if not 4 <= len(cell) <= 48:
        return None
    text = _TRIMMINGS.sub("", fold(cell))
    clock = _CLOCK.search(text)
    text = text[: clock.start()] if clock else text
    for precision, form in _FORMS:
        if match := form.fullmatch(text):
            stamp = _stamp(precision, match.groupdict())
            if stamp and clock:
                return _with_clock(stamp, *clock.groups()) if precision == "day" else None
            if stamp:
                return stamp
    return None


def _stamp(precision: str, fields: dict[str, str]) -> Stamp | None:
    year, month = int(fields["y"]), int(fields.get("m") or fields.get("either") or 1)
    if "name" in fields:
        if fields["name"] not in _MONTHS:
            return None
        month = _MONTHS[fields["name"]]
    elif "q" in fields:
        month = 3 * (_ROMAN.get(fields["q"]) or int(fields["q"])) - 2
    elif "h" in fields:
        month = 6 * int(fields["h"]) - 5
    elif "w" in fields:
        try:
            monday = datetime.date.fromisocalendar(year, int(fields["w"]), 1)
        except ValueError:
            return None
        return Stamp(precision, monday.year, monday.month, monday.day)
    return Stamp(precision, year, month, int(fields.get("d", 1)), "either" in fields)


def _with_clock(
    stamp: Stamp, hour: str, minute: str, second: str | None, half: str | None, zone: str | None
) -> Stamp | None:
    if int(hour) > (12 if half else 24):
        return None
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    offset = None
    if zone:
        digits = re.sub(r"\D", "", zone).ljust(4, "0")
        offset = (3600 * int(digits[:2]) + 60 * int(digits[2:])) * (-1 if zone[0] == "-" else 1)
    seconds = 3600 * hours + 60 * int(minute) + float(second or 0)
    return stamp._replace(seconds=seconds, utc_offset=offset)
