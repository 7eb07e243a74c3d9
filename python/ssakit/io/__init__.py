"""Reading series from files as statistical offices and spreadsheets write them."""

import os
from collections.abc import Sequence
from typing import IO, Any, Literal

from ssakit._base import checks
from ssakit._base.messages import message_of
from ssakit._base.optional import require
from ssakit.errors import InputError, InputTypeError
from ssakit.io._sheet import read_content
from ssakit.io._table import Options, read_table
from ssakit.io._text import decode, read_text
from ssakit.io._timeline import FREQUENCIES
from ssakit.io._workbook import read_workbook

__all__ = ["read_series"]


def read_series(
    source: str | os.PathLike[str] | IO[Any],
    column: str | int | Sequence[str | int] | None = None,
    *,
    date_column: str | int | Literal[False] | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: Literal[".", ","] | None = None,
    dayfirst: bool | None = None,
    frequency: str | None = None,
    missing: str | Sequence[str] = (),
    allow_gaps: bool = False,
) -> Any:
    """Read a CSV, TSV or xlsx file of up to 50 MB into pandas, oldest first and dated.

    The layout, encoding, separator, decimal mark and form of the dates are detected. Where the
    file leaves one in doubt, the error names the option to pass.

    Parameters
    ----------
    source
        A path or an open file.
    column
        The series to read: its name, a part of the name that is unique, or its position among
        the series from 0; or a list of those. None reads them all.
    date_column
        The heading of the dates, or their position among all columns from 0. False takes the
        rows as they stand, without dates, and None finds the column.
    sheet
        The name or position of a workbook's sheet. None takes the only one that holds data.
    encoding, separator, decimal
        How the text is written; None detects it. A space as the separator stands for any run of
        white space.
    dayfirst
        Whether 01/02/2014 is in February. None lets the spacing of the dates tell.
    frequency
        Which rows to take from a file that mixes "yearly", "quarterly", "monthly" and other
        dates. None takes the most frequent.
    missing
        Further marks for a missing value, such as "-999".
    allow_gaps
        Read absent dates as missing values. Holidays among business days always are.

    Returns
    -------
    pandas.Series or pandas.DataFrame
        A series if there is only one and `column` is no list, and otherwise a frame. Missing
        values are NaN; those before the first value and after the last are dropped.

    Raises
    ------
    InputError
        If the file cannot be opened or read, or leaves a doubt.

    Examples
    --------
    >>> from io import StringIO
    >>> from ssakit.io import read_series
    >>> file = StringIO('''Month;Food
    ... Mar 2024;1.021,5
    ... Feb 2024;998,0
    ... Jan 2024;1.003,4''')
    >>> food = read_series(file)
    >>> food.tolist()
    [1003.4, 998.0, 1021.5]
    >>> str(food.index[0].date())
    '2024-01-01'
    """
    pandas = require("pandas", "read_series", "cli")
    for name, value in (("encoding", encoding), ("separator", separator)):
        if value is not None and not isinstance(value, str):
            raise InputTypeError(checks.given(name, value) + " is not text: pass a string")
    if separator is not None and (len(separator) != 1 or separator in "\r\n\0"):
        raise InputError(
            checks.given("separator", separator) + " cannot be used: pass one character"
        )
    listed = isinstance(column, Sequence) and not isinstance(column, str)
    wanted = _each(column)
    if listed and not wanted:
        raise InputError("column is empty: name at least one series, or leave it out")
    options = Options(
        columns=[_key("column", key) for key in wanted] or None,
        date_column=date_column
        if date_column is None or date_column is False
        else _key("date_column", date_column),
        decimal=None if decimal is None else checks.choice("decimal", decimal, (".", ",")),
        dayfirst=None if dayfirst is None else checks.flag("dayfirst", dayfirst),
        frequency=None
        if frequency is None
        else checks.choice("frequency", frequency, [*FREQUENCIES]),
        missing=frozenset(str(mark).strip() for mark in _each(missing)),
        allow_gaps=checks.flag("allow_gaps", allow_gaps),
    )
    try:
        content = read_content(source)
        if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
            cells = read_workbook(content, sheet)
        else:
            text = content if isinstance(content, str) else decode(content, encoding)
            cells = read_text(text, separator)
        frame = read_table(cells, options, pandas)
    except InputError as error:
        path = os.fspath(source) if isinstance(source, str | os.PathLike) else "the file"
        raise type(error)(f"cannot read {path[-200:]}: " + message_of(error)) from error.__cause__
    return frame.iloc[:, 0] if frame.shape[1] == 1 and not listed else frame


def _each(value: Any) -> list[Any]:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return list(value[:100_000])
    return [] if value is None else [value]


def _key(name: str, value: Any) -> str | int:
    return value if isinstance(value, str) else checks.integer(name, value, 0)
