"""The cells of an xlsx workbook."""

import datetime
import io
import math
import warnings
import zipfile
from typing import Any

from ssakit._base.checks import given, integer, show
from ssakit._base.optional import require
from ssakit._base.warn import own_filters
from ssakit.errors import InputError, SSAError, TooLargeError
from ssakit.io._sheet import Sheet, check_unpacked, stored_number, stored_sheet, stored_text

# Judged: a sheet of notes has a few rows with numbers too.
_FEWEST_ROWS = 8


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        # A spreadsheet's times are fractions of a day, a hair off the whole second.
        rounded = value + datetime.timedelta(milliseconds=5)
        return rounded.isoformat(sep=" ", timespec="seconds").removesuffix(" 00:00:00")
    if type(value) in (int, float) and math.isfinite(value):
        return stored_number(value)
    return "" if value is None else stored_text(str(value))


def _read(worksheet: Any) -> Sheet:
    worksheet.reset_dimensions()  # The stated ones are often wrong.
    return stored_sheet(list(map(_text, row)) for row in worksheet.iter_rows(values_only=True))


def _choose(workbook: Any, name: str | int | None) -> dict[str, Sheet]:
    titles = [worksheet.title for worksheet in workbook.worksheets]
    if isinstance(name, str):
        if name not in titles:
            raise InputError(given("sheet", name) + f" is unknown: use one of {show(titles)}")
        return {name: _read(workbook[name])}
    if name is not None:
        return _choose(workbook, titles[integer("sheet", name, 0, len(titles) - 1)])
    sheets = {}
    for worksheet in workbook.worksheets:
        if worksheet.sheet_state == "visible":
            try:
                sheets[worksheet.title] = _read(worksheet)
            except TooLargeError:
                raise
            except InputError:  # It is empty.
                continue
    if not sheets:
        raise InputError("it is empty: pass a file with a column of numbers")
    sizes = {title: sheet.cells.numeric.any(axis=1).sum() for title, sheet in sheets.items()}
    enough = min(_FEWEST_ROWS, max(sizes.values()))
    return {title: sheet for title, sheet in sheets.items() if sizes[title] >= enough}


def read_workbook(content: bytes, name: str | int | None) -> dict[str, Sheet]:
    """The named sheet, or else those that hold data."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_unpacked(sum(member.file_size for member in archive.infolist()))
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
