"""A file as a grid of trimmed text, before anything is known of its layout."""

import os
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ssakit._base.checks import show
from ssakit.errors import InputError, InputTypeError, TooLargeError
from ssakit.io._numbers import Exact

MOST_BYTES = 50_000_000
MOST_CELLS = 10_000_000
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


@dataclass
class Sheet:
    """The rows that are not empty, padded to one width.

    `lines` and `widths` give each row's number and its count of cells in the file; `unit` is
    what the file calls a row.
    """

    rows: list[list[str]]
    lines: list[int]
    widths: list[int]
    separator: str | None = None
    unit: str = "line"

    def where(self, row: int) -> str:
        return f"{self.unit} {self.lines[row]}"

    def column(self, number: int) -> list[str]:
        return [row[number] for row in self.rows]


def clean(cell: str) -> str:
    """A cell without its padding, invisible characters and a spreadsheet's guards for text."""
    if isinstance(cell, Exact):
        return cell
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).translate(_FULL_WIDTH))
    cell = " ".join(cell.split())
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1].strip()
    if cell.startswith("'"):
        return cell[1:].removesuffix("'")
    return cell


def build_sheet(rows: Iterable[tuple[int, Sequence[str]]], separator: str | None) -> Sheet:
    """The sheet of numbered rows of raw cells."""
    sheet, width, seen = Sheet([], [], [], separator), 0, 0
    for line, raw in rows:
        seen += max(len(raw), 1)
        if max(seen, len(sheet.rows) * width) > MOST_CELLS:
            raise TooLargeError(f"it has over {MOST_CELLS:,} cells: save only the series needed")
        cells = [clean(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        # In a file of one column, "" is a missing value rather than an empty row.
        if cells or (separator == "" and list(raw) == [""]):
            sheet.rows.append(cells)
            sheet.lines.append(line)
            sheet.widths.append(len(raw))
            width = max(width, len(cells))
    if len(sheet.rows) * width > MOST_CELLS:
        raise TooLargeError(f"it has over {MOST_CELLS:,} cells: save only the series needed")
    if not width:
        raise InputError("it is empty: pass a file with a column of numbers")
    for cells in sheet.rows:
        cells.extend([""] * (width - len(cells)))
    return sheet


def read_content(source: Any) -> bytes | str:
    """All of a path or an open file, unless that is over the limit."""
    too_large = TooLargeError(
        f"it is larger than the limit of {MOST_BYTES // 10**6} MB: save only the series needed, or "
        "load it with pandas or polars"
    )
    content: bytes | str
    if hasattr(source, "read"):
        content = source.read(MOST_BYTES + 1)
    elif not isinstance(source, str | os.PathLike):
        raise InputTypeError(f"source={show(source)} is no file: pass a path or an open file")
    else:
        try:
            with open(os.path.expanduser(source), "rb") as file:
                if os.fstat(file.fileno()).st_size > MOST_BYTES:
                    raise too_large
                content = file.read(MOST_BYTES + 1)
        except TooLargeError:
            raise
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"it cannot be opened ({cause}): pass a local file") from error
    if len(content) > MOST_BYTES:
        raise too_large
    return content
