"""The cells of an xlsx workbook."""

import datetime
import io
import math
import warnings
import zipfile
from typing import Any

from ssakit._base.checks import given, integer, show
from ssakit._base.messages import argument
from ssakit._base.optional import require
from ssakit._base.warn import own_filters
from ssakit.errors import InputError, SSAError, TooLargeError
from ssakit.io._numbers import Exact, parse_number
from ssakit.io._sheet import MOST_BYTES, Sheet, build_sheet

_MOST_UNPACKED = 4 * MOST_BYTES


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        # A spreadsheet's times are fractions of a day, a hair off the whole second.
        rounded = value + datetime.timedelta(milliseconds=5)
        return rounded.isoformat(sep=" ", timespec="seconds").removesuffix(" 00:00:00")
    if type(value) in (int, float) and math.isfinite(value):
        return Exact(repr(value).removesuffix(".0"))
    return "" if value is None else str(value)


def _read(worksheet: Any) -> Sheet:
    worksheet.reset_dimensions()  # The stated ones are often wrong.
    rows = ([_text(value) for value in row] for row in worksheet.iter_rows(values_only=True))
    sheet = build_sheet(enumerate(rows, 1), None)
    sheet.unit, sheet.widths = "row", [len(row) for row in sheet.rows]
    return sheet


def _choose(workbook: Any, name: str | int | None) -> Sheet:
    titles = [worksheet.title for worksheet in workbook.worksheets]
    if isinstance(name, str):
        if name not in titles:
            raise InputError(given("sheet", name) + f" is unknown: use one of {show(titles)}")
        return _read(workbook[name])
    if name is not None:
        return _read(workbook.worksheets[integer("sheet", name, 0, len(titles) - 1)])
    sheets = {}
    for worksheet in workbook.worksheets:
        if worksheet.sheet_state == "visible":
            try:
                sheets[worksheet.title] = _read(worksheet)
            except TooLargeError:
                raise
            except InputError:  # It is empty.
                continue
    sizes = {
        title: sum(any(map(parse_number, row)) for row in sheet.rows)
        for title, sheet in sheets.items()
    }
    # A sheet of notes has a few numbers too.
    tables = [title for title, size in sizes.items() if size >= min(8, max(sizes.values()))]
    if not tables:
        raise InputError("it is empty: pass a file with a column of numbers")
    if len(tables) > 1:
        raise InputError(
            f"it has data on the sheets {show(tables)}: choose one, as with "
            + argument("sheet", repr(tables[0]))
        )
    return sheets[tables[0]]


def read_workbook(content: bytes, name: str | int | None) -> Sheet:
    """The named sheet, or else the only one that holds data."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
                raise TooLargeError(
                    f"it unpacks to over {_MOST_UNPACKED // 10**6} MB: save only the series needed"
                )
            if not any(member.startswith("xl/") for member in archive.namelist()):
                raise InputError("it is an archive but no xlsx: unpack it, or save it as xlsx")
        openpyxl = require("openpyxl", "reading xlsx", "cli")
        with own_filters():
            warnings.filterwarnings("ignore", module="openpyxl")  # They concern styles.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return _choose(book, name)
    except SSAError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in zlib, XML or openpyxl.
        raise InputError(f"it is a damaged xlsx file ({show(error)}): save it again") from error
