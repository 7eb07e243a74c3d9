"""Dates as people write them, taken apart but not yet interpreted."""

import functools
import re
import unicodedata
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs.spacing import Times
from ssakit.io._cells import Cells, whole_numbers

# How finely a cell is dated. 0 is no date.
DAY, WEEK, MONTH, QUARTER, HALF, YEAR = range(1, 7)
PRECISIONS = {
    "daily": DAY,
    "weekly": WEEK,
    "monthly": MONTH,
    "quarterly": QUARTER,
    "half-yearly": HALF,
    "yearly": YEAR,
}
MONTHS_IN = {MONTH: 1, QUARTER: 3, HALF: 6, YEAR: 12}
# The fields of each cell. If `either_way`, `day` and `month` are just the first and the second.
Stamps: TypeAlias = NDArray[Any]
_CALENDAR = [("precision", "i1"), ("year", "i2"), ("month", "i2"), ("day", "i2")]
_TIME_OF_DAY = [("seconds", "f8"), ("zoned", "?"), ("utc_offset", "i4")]
_STAMP = np.dtype([*_CALENDAR, ("either_way", "?"), *_TIME_OF_DAY])
_LONGEST = 48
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
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.(?P<fraction>\d{1,12}))?)?"
    r" ?(?:(?P<noon>[ap]m)|uhr)? ?"
)
_ZONE = r"(?P<zone>z|utc|gmt|[+-](?P<zone_hour>\d\d)(?::?(?P<zone_minute>\d\d))?)?"
# In a column of its own, 00:00-01:00 is the first hour.
_CLOCK_ALONE = re.compile(rf"{_CLOCK}(?:- ?\d\d?:\d\d(?::\d\d)?|{_ZONE})", re.ASCII)
_FORMS = [
    (
        precision,
        re.compile(pattern + rf"(?:(?:t|,? ){_CLOCK}{_ZONE})?" * (precision == DAY), re.ASCII),
    )
    for precision, pattern in (
        (DAY, rf"{_YEAR}(?P<s>[-/.]) ?(?P<m>\d\d?)(?P=s) ?(?P<d>\d\d?)\.?"),
        (DAY, r"(?P<d>\d\d?)(?P<s>[-/.]) ?(?P<either>\d\d?)(?P=s) ?" + _ANY_YEAR),
        (MONTH, rf"{_YEAR}(?:[-/:_]|[- ]?mm?)(?P<m>\d\d?)"),
        (MONTH, rf"m?(?P<m>\d\d?)[-/]{_YEAR}"),
        (QUARTER, rf"{_YEAR}{_GAP}{_QUARTER} ?0?(?P<q>[1-4])"),
        (QUARTER, rf"{_QUARTER} ?(?P<q>[1-4]){_GAP}{_ANY_YEAR}"),
        (QUARTER, rf"(?P<q>[1-4]){_NTH}{_QUARTER}{_GAP}{_ANY_YEAR}"),
        (QUARTER, rf"{_YEAR}[-/: ](?P<q>[1-4]){_NTH}{_QUARTER}"),
        (QUARTER, rf"{_YEAR}[-/: ](?P<q>iv|i{{1,3}})"),
        (HALF, rf"{_YEAR}{_GAP}[hs](?P<q>[12])"),
        (WEEK, rf"{_YEAR}{_GAP}k?w(?P<w>\d\d?)"),
        (YEAR, _YEAR),
        (MONTH, rf"{_YEAR}{_GAP}{_NAME}\.?"),
        (MONTH, rf"{_NAME}{_GAP}{_ANY_YEAR}"),
        (MONTH, rf"(?P<y>\d\d)-{_NAME}"),
        (DAY, rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}"),
        (DAY, rf"{_NAME}{_GAP}{_DAY}[-/., ]{{1,2}}{_ANY_YEAR}"),
        (DAY, rf"{_YEAR}{_GAP}{_NAME}{_GAP}{_DAY}"),
        (DAY, rf"{_YEAR}[年년] ?(?P<m>\d\d?)[月월] ?(?P<d>\d\d?)[日일]"),
        (MONTH, rf"{_YEAR}[年년] ?(?P<m>\d\d?)[月월]"),
    )
]
_PART = re.compile(
    rf"mm?(?P<m>0?[1-9]|1[0-2])|[hs]0?(?P<h>[12])|{_QUARTER} ?0?(?P<q>[1-4])"
    rf"|(?P<nth>[1-4]){_NTH}{_QUARTER}|(?P<roman>iv|i{{1,3}})"
)
_TRIMMINGS = re.compile(
    r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? | de(?= )"
    r"| ?(?:\*+|[(\[][a-z][)\]]|\[(?:note \d+|yr\d{4})\])$|(?<=\d) [pre]$"
    r"|(?<=:\d\d) - \d[-\d./ ]+:[\d:]+$"  # the end of an interval
)


class Form(NamedTuple):
    """Which of a cell's digits make each field, and the fields that its letters give."""

    precision: int
    digits: dict[str, slice]
    words: dict[str, str]


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFD", text.lower().replace("\u2013", "-"))
    return unicodedata.normalize("NFC", "".join(c for c in letters if not unicodedata.combining(c)))


@functools.lru_cache(maxsize=1024)
def parse_part(cell: str) -> tuple[int, int] | None:
    """The precision and the first month of a month, quarter or half without its year."""
    text = _TRIMMINGS.sub("", fold(cell[:_LONGEST])).rstrip(".")
    if text in _MONTHS:
        return MONTH, _MONTHS[text]
    if not (match := _PART.fullmatch(text)):
        return None
    precision = MONTH if match["m"] else HALF if match["h"] else QUARTER
    number = match[match.lastgroup or 0]
    return precision, MONTHS_IN[precision] * ((_ROMAN.get(number) or int(number)) - 1) + 1


def match_form(precision: int, pattern: re.Pattern[str], text: str) -> Form | None:
    """The form of `text`, if it is all of `pattern`, whose groups are named as in `_FORMS`."""
    if not (match := pattern.fullmatch(text)):
        return None
    form = Form(precision, {}, {})
    for name, part in match.groupdict().items():
        if part and part.isdecimal():
            start = len(re.findall("[0-9]", text[: match.start(name)]))
            form.digits[name] = slice(start, start + len(part))
        elif part:
            form.words[name] = part
    return form if form.words.get("name", "may") in _MONTHS else None


@functools.lru_cache(maxsize=4096)
def date_form(cell: str) -> Form | None:
    """The form of a cell or a shape that is written like a date. It may yet be out of range."""
    if not 4 <= len(cell) <= _LONGEST or not re.search(r"\d\d", cell):
        return None
    text = _TRIMMINGS.sub("", fold(cell))
    return next(filter(None, (match_form(*form, text) for form in _FORMS)), None)


def clock_form(cell: str) -> Form | None:
    """The form of a time of day without a date."""
    return match_form(DAY, _CLOCK_ALONE, fold(cell))


def make_stamps(valid: Any, precision: Any, **fields: Any) -> Stamps:
    """Stamps of the given fields where `valid`, by default on 1 January."""
    stamps = np.zeros(np.shape(valid), _STAMP)
    for name, values in ({"precision": precision, "month": 1, "day": 1} | fields).items():
        stamps[name] = np.where(valid, values, 0)
    return stamps


def stamps_of(times: Times, valid: Any, precision: int = DAY) -> Stamps:
    months, days = times.astype("M8[M]"), times.astype("M8[D]")
    year, month = np.divmod(months.astype(np.int64), 12)
    day, seconds = (days - months).astype(np.int64), (times - days) / np.timedelta64(1, "s")
    fields = {"year": 1970 + year, "month": month + 1, "day": day + 1, "seconds": seconds}
    return make_stamps(valid, precision, **fields)


def week_stamps(years: Any, weeks: Any, valid: Any) -> Stamps:
    """The Mondays of ISO weeks. The first week of a year has its first Thursday."""
    start = (years - 1970).astype("M8[Y]")
    thursdays = np.busday_offset(start, weeks - 1, roll="forward", weekmask="Thu")
    mondays = thursdays - np.timedelta64(3, "D")
    return stamps_of(mondays, valid & (thursdays.astype("M8[Y]") == start), WEEK)


def _fill(form: Form, digits: NDArray[np.uint8]) -> Stamps:
    """The stamps of cells of one form."""

    def field(name: str, default: int = 0) -> Any:
        return whole_numbers(digits[:, form.digits[name]]) if name in form.digits else default

    words, year, hour = form.words, field("y"), field("hour")
    valid = np.ones(len(digits), dtype=bool) & (year < 3000)
    month = _MONTHS[words["name"]] if "name" in words else field("m") + field("either")
    if form.precision == WEEK:
        return week_stamps(year, field("w"), valid)
    if form.precision in (QUARTER, HALF, YEAR):
        month = MONTHS_IN[form.precision] * (field("q", _ROMAN.get(words.get("q", ""), 1)) - 1) + 1
        valid &= (month >= 1) & (month <= 12)
    valid &= (hour <= (12 if "noon" in words else 24)) & (field("minute") < 60)
    valid &= field("second") < 60
    if "noon" in words:
        hour = hour % 12 + 12 * (words["noon"] == "pm")
    fraction = form.digits.get("fraction", slice(0, 0))
    seconds = field("second") + field("fraction") / 10 ** (fraction.stop - fraction.start)
    sign = -1 if words.get("zone", "").startswith("-") else 1
    return make_stamps(
        valid,
        form.precision,
        year=year,
        month=month + 10 * field("tens"),
        day=field("d", 1),
        either_way="either" in form.digits,
        seconds=3600 * hour + 60 * field("minute") + seconds,
        zoned="zone" in words,
        utc_offset=sign * (3600 * field("zone_hour") + 60 * field("zone_minute")),
    )


def read_stamps(cells: Cells, form_of: Callable[[str], Form | None] = date_form) -> Stamps:
    """The stamp of each of a row or column of cells."""
    stamps = np.zeros(len(cells), _STAMP)
    for code, rows, digits in cells.groups():
        if form := form_of(cells.lexicon.shapes[code]):
            stamps[rows] = _fill(form, digits)
    return stamps
