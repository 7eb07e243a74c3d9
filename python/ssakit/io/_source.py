"""Stage 1, decode: from a path or an open file to its sheets of cells."""

import gzip
import io
import os
import zlib
from typing import Any

from ssakit._base.checks import show
from ssakit.errors import InputError, InputTypeError, TooLargeError
from ssakit.io._encoding import decode
from ssakit.io._parquet import read_parquet
from ssakit.io._sheet import MOST_BYTES, Sheet
from ssakit.io._text import read_text
from ssakit.io._workbook import read_workbook

_NOT_READ = {b"\xd0\xcf\x11\xe0": "an old or encrypted Excel file", b"%PDF": "a PDF"}


def _check_size(size: int, verb: str = "is larger") -> None:
    if size > MOST_BYTES:
        raise TooLargeError(
            f"it {verb} than the limit of {MOST_BYTES // 10**6} MB: save only the series needed, "
            "or load it with pandas or polars"
        )


def _read_content(source: Any) -> bytes | str:
    """All of a path or an open file, unpacked if it is gzip, unless that is over the limit."""
    content: bytes | str
    if hasattr(source, "read"):
        content = source.read(MOST_BYTES + 1)
    elif not isinstance(source, str | os.PathLike):
        raise InputTypeError(f"source={show(source)} is no file: pass a path or an open file")
    else:
        try:
            with open(os.path.expanduser(source), "rb") as file:
                content = file.read(MOST_BYTES + 1)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(f"it cannot be opened ({cause}): pass a local file") from error
    _check_size(len(content))
    if isinstance(content, bytes) and content.startswith(b"\x1f\x8b"):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MOST_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise InputError(f"it is a damaged gzip file ({error}): fetch it again") from error
        _check_size(len(content), "unpacks to more")
    return content


def read_sheets(
    source: Any, sheet: str | int | None, encoding: str | None, separator: str | None
) -> dict[str, Sheet]:
    """The sheets that may be the one meant, by title. Only a workbook has several."""
    content = _read_content(source)
    if isinstance(content, bytes):
        if content.startswith(b"PK\x03\x04"):
            return read_workbook(content, sheet)
        if content.startswith(b"PAR1"):
            return {"": read_parquet(content)}
        for start, kind in _NOT_READ.items():
            if content.startswith(start):
                raise InputError(f"it is {kind}: save the table as CSV or xlsx")
        content = decode(content, encoding)
    return {"": read_text(content, separator)}
