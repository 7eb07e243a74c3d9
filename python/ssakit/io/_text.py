"""CSV and its relatives: finding the separator, and cutting the text into cells."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

import numpy as np

from ssakit._base.checks import show
from ssakit._base.messages import marked
from ssakit.errors import InputError
from ssakit.io._cells import split_digits
from ssakit.io._dates import date_form
from ssakit.io._numbers import parse_number
from ssakit.io._sheet import MOST_CELLS, Sheet, build_sheet, check_cells, clean, stored_text

# Spaces stand for runs of white space; "" is a file of one column.
_SEPARATORS = ("\t", ";", "|", ",", "", "  ", " ")
_SPACED = {" ": re.compile(r'"[^"]*"|\S+'), "  ": re.compile(r'"[^"]*"|\S+(?: \S+)*')}
# The sample: lines from the top and the bottom, and the characters and cells of each.
_TOP, _BOTTOM, _CHARACTERS, _CELLS = 200, 50, 2000, 30
# Judged: a likelier separator wins if it finds data in this share of the lines that the best does.
_NEARLY_BEST = 0.6
# Judged: a line counts once more for this many digits, so that a wide table outweighs its titles.
_MANY_DIGITS = 30
# The characters that are looked at in one go: for a few lines, and for all. They bound the memory.
_CHUNK, _BULK = 2**18, 2**21


def _chunks(text: str, size: int = _CHUNK) -> Iterator[str]:
    """Whole lines, about `size` characters at a time."""
    start = 0
    while start < len(text):
        yield text[start : (start := text.index("\n", min(start + size, len(text) - 1)) + 1)]


def _lines(text: str) -> Iterator[str]:
    return itertools.chain.from_iterable(map(io.StringIO, _chunks(text)))


def _cut(line: str, separator: str) -> list[str]:
    """The cells of a line on its own."""
    if separator in _SPACED:
        cells = _SPACED[separator].findall(line)
        return [re.sub('^"(.*)"$', r"\1", cell) for cell in cells] if '"' in line else cells
    if separator and '"' not in line and len(line) < _CHARACTERS:  # the same, but quicker
        return line.split(separator) if line else []
    if separator:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [line.strip().strip('"')] if line.strip() else []


def _is_data(cell: str) -> bool:
    cell = clean(cell)
    return bool(parse_number(cell) or date_form(cell))


def _sample(text: str) -> list[str]:
    """Lines from both ends, without comments unless there is nothing else."""
    lines = (line for line in itertools.islice(_lines(text), 10 * _TOP) if line[0] != "#")
    top = list(itertools.islice(lines, _TOP + 1)) or text[:_CHUNK].split("\n")[:_TOP]
    bottom = text[-_CHUNK:].split("\n")[1:][-_BOTTOM:] if len(top) > _TOP else []
    return [line[:_CHARACTERS] for line in top + bottom]


def _find_separator(sample: list[str]) -> str:
    """The first separator that cuts about as many lines into numbers and dates as any does."""
    distinct, order, _ = split_digits("\0".join(sample) + "\0")
    data, scores, shapes = {}, {}, [distinct[place] for place in order]
    for separator in _SEPARATORS:
        rows = {shape: _cut(shape, separator)[:_CELLS] for shape in distinct}
        fewest = 2 if separator else 1
        fits = {s for s, row in rows.items() if len(row) >= fewest and any(map(_is_data, row))}
        good = [shape for shape in shapes if shape in fits]
        data[separator] = [rows[shape] for shape in good]
        scores[separator] = sum(1 + shape.count("1") // _MANY_DIGITS for shape in good)
    best = next(s for s in _SEPARATORS if scores[s] >= _NEARLY_BEST * max(scores.values()))
    if best == "," and len(data[""]) >= _NEARLY_BEST * len(data[","]):
        return _commas_or_decimals([line.strip() for line in sample if line.strip()])
    # In columns of fixed width, a long number leaves only one space before it.
    odd = (cell for row in data["  "] for cell in row if not _is_data(cell))
    crowded = any(cell.strip() and all(map(parse_number, cell.split())) for cell in odd)
    return " " if best == "  " and crowded else best


def _commas_or_decimals(lines: list[str]) -> str:
    """Lines such as 12,5 are one number or two."""
    data = [line for line in lines if parse_number(line)]
    if not data:
        return ""
    if start := lines.index(data[0]):
        return "," if "," in lines[start - 1].replace(", ", " ") else ""
    if not all("," in line for line in data):
        return ""
    firsts = [line.partition(",")[0] for line in data[: _TOP // 2]]
    if firsts[0].isdecimal() and firsts == [str(int(firsts[0]) + i) for i in range(len(firsts))]:
        return ","
    raise InputError(
        f"{show(data[0])} may be two columns or one number: "
        + marked("pass `separator=','` for two, or `separator=';'` for one")
    )


def _comment(line: str, separator: str, model: str) -> list[str]:
    """A comment's words above the columns of a `model` line, if they fit; else it is one cell."""
    words, columns = (list(_SPACED[separator].finditer(own)) for own in (" " + line[1:], model))
    places = list(range(len(words)))
    if len(words) != len(columns):
        middles = np.array([sum(column.span()) for column in columns])
        places = [int(np.abs(middles - sum(word.span())).argmin()) for word in words]
    if len(words) < min(2, len(columns)) or len(set(places)) < len(words):
        return [line]
    placed = {place: word[0] for place, word in zip(places, words, strict=True)}
    first, *others = (placed.get(place, "") for place in range(len(columns)))
    return [f"# {first}", *others]


def _quoted_rows(text: str, separator: str) -> Iterator[str]:
    """The rows of a text in which a quoted cell may run over several lines."""
    lines, again = itertools.tee(_lines(text))
    reader, done = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for _ in reader:
            own = list(itertools.islice(again, reader.line_num - done))
            # A quote left open swallows the rows after it, up to the next quote or the end.
            if any(sum(map(_is_data, line.split(separator))) > 1 for line in own[1:]):
                raise csv.Error
            yield "".join(own)[:-1] + "\0"
            done = reader.line_num
    except csv.Error:
        raise InputError(f"line {done + 1} opens a quote that it does not close: mend it") from None


def _survey(text: str, separator: str) -> tuple[int, bool]:
    """About how many cells there are, and whether a line leaves a quote open, without cutting."""
    if len(text) <= MOST_CELLS and '"' not in text:
        return 0, False
    raw = np.frombuffer(text.encode("ascii", "replace"), np.uint8)
    breaks, quoted = raw == ord("\n"), np.logical_xor.accumulate(raw == ord('"'))
    ends = breaks | (raw == ord(separator[:1] or "\n") % 256)
    if separator in _SPACED:  # the last spaces before a cell
        blank = raw <= ord(" ")
        ends = blank & ~np.roll(blank, -1) & (np.roll(blank, len(separator) - 1) | breaks)
    return int(np.count_nonzero(ends & ~quoted)), bool((breaks & quoted).any())


def read_text(text: str, separator: str | None) -> Sheet:
    """The cells of delimited text."""
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text and text.count("\0") > 1 + len(text) / 1000:
        raise InputError(
            marked("it is not text: save the table as CSV or xlsx, or pass `encoding=`")
        )
    if re.match(r"\s*(<[?!a-zA-Z]|\{\s*\"|\[\s*[\[{])", text[:200]):
        raise InputError("it holds HTML, XML or JSON: save the table as CSV or xlsx")
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    text = text if text.endswith("\n") else text + "\n"
    text = text.replace("\0", "\ufffd") if separator in ("\x01", "\x02") else stored_text(text)
    if declared := re.match(r'"?sep=([^"\d\n])"?[^\S\n]*(?=\n)', text, re.IGNORECASE):
        text, separator = text[declared.end() :], separator or declared[1]
    sample = _sample(text)
    separator = _find_separator(sample) if separator is None else separator
    count, open_quote = _survey(text, separator)
    check_cells(count)
    chunks: Iterator[str] = (chunk.replace("\n", "\0") for chunk in _chunks(text, _BULK))
    if open_quote and separator.strip(" "):
        rows = _quoted_rows(text, separator)
        chunks = iter(lambda: "".join(itertools.islice(rows, _TOP)), "")
    model = next((s for s in sample if all(map(_is_data, _cut(s, separator) or "x"))), sample[-1])

    def cut(row: str) -> list[str]:
        commented = separator in _SPACED and row.startswith(("# ", "#\t")) and model.strip()
        return _comment(row, separator, model) if commented else _cut(row, separator)

    try:
        return build_sheet(chunks, cut, separator)
    except csv.Error:
        line = 1 + np.argmax(list(map(len, _lines(text))))
        raise InputError(f"line {line} has a cell that is too long: mend it") from None
