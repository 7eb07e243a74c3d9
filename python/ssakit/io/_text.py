"""CSV and its relatives: finding the encoding and the separator."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit.errors import InputError
from ssakit.io._dates import parse_date
from ssakit.io._numbers import parse_number
from ssakit.io._sheet import Sheet, build_sheet, clean

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file",
    b"\x1f\x8b": "compressed with gzip",
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
}
_WESTERN = (
    "äöüßéèêàâçîôûùëïñáíóúãõåæøœòìÄÖÜÉÅØ€£©®°§²³µ«»…“”"
    "\u00a0\u2013\u2014\u2018\u2019"  # no-break space, dashes, apostrophes
)
# Other scripts come out as runs of accented letters, other code pages as odd signs inside words.
_GARBLED = re.compile(rf"[^\x00-\x7f{_WESTERN}]|[À-ÿ]{{3}}|[a-zA-Zà-ÿ][€£©®§²³…“”«»][a-zà-ÿ]")
# Spaces stand for runs of white space; "" is a file of one column.
_SEPARATORS = ("\t", ";", "|", ",", "", "  ", " ")
_SAMPLE_LINES = 200


def decode(content: bytes, encoding: str | None) -> str:
    """The text of a file. A code page is only a guess, and warns unless it reads as Western."""
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"it is {kind}: save the table as CSV or xlsx")
    declared = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    head = content[:400]
    if not declared and head.count(0) > len(head) / 4:
        bits = 32 if head.count(0) > 0.6 * len(head) else 16
        declared = f"utf-{bits}-{'be' if head[::2].count(0) > head[1::2].count(0) else 'le'}"
    try:
        return content.decode(encoding or declared or "utf-8")
    except LookupError:
        raise InputError(
            given("encoding", encoding) + " is unknown: try 'utf-8' or 'cp1252'"
        ) from None
    except UnicodeError as error:
        if encoding or declared:
            raise InputError(
                f"it is not text in {encoding or declared} ({error}): "
                + marked("pass the right one as `encoding=`")
            ) from None
    content = content.removeprefix(codecs.BOM_UTF8)
    damaged = content.decode("utf-8", "replace")
    if 2 * damaged.count("\ufffd") < len(re.findall(r"[^\x00-\x7f]", damaged)):
        line = damaged.count("\n", 0, damaged.index("\ufffd")) + 1
        warn(
            f"line {line} has a byte that is not UTF-8: "
            + marked("if that is not the file's, pass `encoding=`")
        )
        return damaged
    readings = {page: content.decode(page, "replace") for page in ("cp1252", "mac_roman", "cp850")}
    page = next((page for page, text in readings.items() if not _GARBLED.search(text)), None)
    if page != "cp1252" and b"\0" not in content:
        warn(
            f"the file is not UTF-8 and was read as {page or 'cp1252'}: if its names look wrong, "
            + marked("pass its code page, such as `encoding='cp1250'`")
        )
    return readings[page or "cp1252"]


def _split(lines: Sequence[str], separator: str, first: int = 1) -> Iterator[tuple[int, list[str]]]:
    if not separator.strip(" "):
        pattern = re.compile(
            r'"([^"]*)"|(\S+(?: \S+)*)' if len(separator) > 1 else r'"([^"]*)"|(\S+)'
        )
        for number, line in enumerate(lines, first):
            if separator:
                yield number, [quoted or bare for quoted, bare in pattern.findall(line)]
            elif line.strip():
                yield number, [line.strip().strip('"')]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for cells in reader:
            # A quote left open swallows the rows after it, up to the next quote or the end.
            for swallowed in lines[start + 1 : reader.line_num]:
                if sum(map(_is_data, swallowed.split(separator))) > 1:
                    raise csv.Error
            yield first + start, cells
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"line {first + start} opens a quote that it does not close, or is too long: mend it"
        ) from None


def _is_data(cell: str) -> bool:
    cell = clean(cell)
    return bool(parse_number(cell) or parse_date(cell))


def _find_separator(lines: Sequence[str]) -> str:
    """The first separator that cuts about as many lines into numbers and dates as any does."""
    sample = [line[:2000] for line in (*lines[:_SAMPLE_LINES], *lines[_SAMPLE_LINES:][-50:])]
    scores = {}
    for separator in _SEPARATORS:
        rows = [cells for line in sample for _, cells in _split([line], separator)]
        scores[separator] = sum(
            (len(cells) > 1 or not separator) and any(map(_is_data, cells[:30])) for cells in rows
        )
    best = next(s for s in _SEPARATORS if scores[s] >= 0.6 * max(scores.values()))
    if best == "," and scores[""] >= 0.6 * scores[","]:
        return _commas_or_decimals([line.strip() for line in sample if line.strip()])
    return best


def _commas_or_decimals(lines: list[str]) -> str:
    """Lines such as 12,5 are one number or two."""
    data = [line for line in lines if parse_number(line)]
    if not data:
        return ""
    start = lines.index(data[0])
    if start:
        return "," if "," in lines[start - 1].replace(", ", " ") else ""
    if not all("," in line for line in data):
        return ""
    firsts = [line.partition(",")[0] for line in data[: _SAMPLE_LINES // 2]]
    if firsts[0].isdecimal() and firsts == [str(int(firsts[0]) + i) for i in range(len(firsts))]:
        return ","
    raise InputError(
        f"{show(data[0])} may be two columns or one number: "
        + marked("pass `separator=','` for two, or `separator=';'` for one")
    )


def read_text(text: str, separator: str | None) -> Sheet:
    """The cells of delimited text."""
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if text.count("\0") > 1 + len(text) / 1000:
        raise InputError(
            marked("it is not text: save the table as CSV or xlsx, or pass `encoding=`")
        )
    if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*[\[{])", text[:200]):
        raise InputError("it holds HTML, XML or JSON: save the table as CSV or xlsx")
    lines, first = io.StringIO(text.replace("\0", "\ufffd"), newline=None).readlines(), 1
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)):
        lines, first, separator = lines[1:], 2, separator or declared[1]
    if separator == '"':
        raise InputError(
            marked("the quote cannot be the separator: pass another, such as `separator=';'`")
        )
    if separator is None:
        separator = _find_separator(lines)
    return build_sheet(_split(lines, separator, first), separator)
