"""A file as a grid of trimmed cells, before anything is known of its layout."""

import itertools
import re
import unicodedata
from array import array
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs.spacing import Integers
from ssakit.errors import InputError, TooLargeError
from ssakit.io._cells import Cells, Lexicon, split_digits
from ssakit.io._numbers import Number, is_missing, parse_number

MOST_BYTES = 50_000_000
MOST_CELLS = 10_000_000
_MOST_UNPACKED = 4 * MOST_BYTES
# It leads a number that the file stored as a number, so that no mark in it is in doubt.
_EXACT = "\x01"
_ROWS_A_CHUNK = 256
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_WIDE_DIGIT = re.compile("[\uff10-\uff19]")
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, padded to one width.

    `lines` and `widths` give each row's number and its count of cells in the file, and `unit` is
    what the file calls a row. If the sheet was turned, `across` has the line of each column. A
    file that stores them may give its `zone`, and say that the first row is a `heading`.
    """

    cells: Cells
    lines: NDArray[np.int32]
    widths: NDArray[np.int32]
    separator: str | None = None
    unit: str = "line"
    across: NDArray[np.int32] | None = None
    heading: bool = False
    zone: str | None = None

    @property
    def width(self) -> int:
        return int(self.cells.codes.shape[1])

    def where(self, row: Any, column: int | None = None) -> str:
        if self.across is not None:
            return f"{self.unit} {self.across[column or 0]}, cell {self.lines[row]}"
        return f"{self.unit} {self.lines[row]}" + ("" if column is None else f", cell {column + 1}")

    def turned(self, rows: Integers) -> "Sheet":
        """A sheet whose columns are these rows."""
        lines = np.arange(1, self.width + 1, dtype=np.int32)
        cells, widths = self.cells[rows].turned(), np.full_like(lines, len(rows))
        return Sheet(cells, lines, widths, self.separator, self.unit, self.lines[rows])


def clean(cell: str) -> str:
    """A cell without its padding, invisible characters and a spreadsheet's guards for text."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).translate(_FULL_WIDTH))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    if cell.startswith("'"):
        return cell[1:].removesuffix("'")
    return cell


def check_cells(count: Any) -> None:
    if count > MOST_CELLS:
        raise TooLargeError(f"it has over {MOST_CELLS:,} cells: save only the series needed")


def check_unpacked(size: int) -> None:
    if size > _MOST_UNPACKED:
        limit = _MOST_UNPACKED // 10**6
        raise TooLargeError(f"it unpacks to over {limit} MB: save only the series needed")


class _Known(dict[str, int]):
    """The number of each text, which `learn` gives when the text is first met."""

    def __init__(self, learn: Callable[[str], int]) -> None:
        self.learn = learn

    def __missing__(self, text: str) -> int:
        return self.setdefault(text, self.learn(text))


def _lexicon(marked: Collection[str], digits: bytes) -> Lexicon:
    shapes = [shape.removeprefix(_EXACT) for shape in marked]
    numbers = [Number(s[1:], s[1:]) if s.startswith(_EXACT) else parse_number(s) for s in marked]
    lengths = np.array([shape.count("0") + shape.count("1") for shape in shapes], np.int32)
    numeric, missing = np.array([list(map(bool, numbers)), list(map(is_missing, shapes))])
    return Lexicon(shapes, numbers, lengths, numeric, missing, digits)


def build_sheet(
    chunks: Iterable[str], cut: Callable[[str], list[str]], separator: str | None
) -> Sheet:
    """The sheet of rows that each end in NUL. Rows of one shape are `cut` into cells only once."""
    shapes, flat, widths, heights = {"": 0}, array("i"), array("i"), array("i")
    codes = _Known(lambda s: shapes.setdefault(s if s[:1] == _EXACT else clean(s), len(shapes)))

    def learn(row: str) -> int:
        flat.extend(map(codes.__getitem__, cells := cut(row)))
        check_cells(len(flat))
        widths.append(len(cells))
        heights.append(row.count("\n") + 1 if separator else 1)
        return len(widths) - 1

    known, kinds, digits = _Known(learn), array("i"), []
    for chunk in chunks:
        wide = not chunk.isascii() and _WIDE_DIGIT.search(chunk)
        distinct, order, own = split_digits(chunk.translate(_FULL_WIDTH) if wide else chunk)
        kinds.frombytes(np.array([known[row] for row in distinct], np.intc)[order].tobytes())
        check_cells(len(kinds))
        digits.append(own)
    if len(shapes) == 1:
        raise InputError("it is empty: pass a file with a column of numbers")
    lexicon, filled = _lexicon(shapes, b"".join(digits)), np.flatnonzero(flat).astype(np.int32)
    kind = np.repeat(np.arange(len(widths), dtype=np.int32), widths)[filled]
    column = filled - (np.cumsum(widths, dtype=np.int32) - widths)[kind]
    # In a file of one column, "" is a missing value rather than an empty row.
    used = np.array(widths) > 0 if separator == "" else np.bincount(kind, None, len(widths)) > 0
    height = np.array(heights)[kinds]
    lines = (height.cumsum(dtype=np.int32) - height + 1)[used[kinds]]
    rows = np.array(kinds)[used[kinds]]
    check_cells(len(rows) * (int(column.max()) + 1))
    table = np.zeros((used.sum(), column.max() + 1), np.int32)
    places = used.cumsum(dtype=np.int32) - 1
    table[places[kind], column] = np.array(flat)[filled]
    counts = lexicon.lengths[table := table[places[rows]]]
    starts = counts.cumsum(dtype=np.int32).reshape(counts.shape) - counts
    return Sheet(Cells(table, starts, lexicon), lines, np.array(widths)[rows], separator)


def stored_sheet(rows: Iterable[Iterable[str]]) -> Sheet:
    """The sheet of a file that stores its cells apart, so that no row can be short of any."""
    texts = ("\x02".join(row) + "\0" for row in rows)
    chunks = iter(lambda: "".join(itertools.islice(texts, _ROWS_A_CHUNK)), "")
    sheet = build_sheet(chunks, lambda row: row.split("\x02"), None)
    return replace(sheet, unit="row", widths=np.full_like(sheet.widths, sheet.width))


def stored_number(number: float) -> str:
    """The cell of a finite number that the file stored as one."""
    return _EXACT + repr(number).removesuffix(".0")


def stored_text(text: str) -> str:
    """Text without the characters that have a meaning here."""
    return text.replace("\0", "\ufffd").replace(_EXACT, "").replace("\x02", "")
