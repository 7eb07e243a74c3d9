"""Reading series from files as statistical offices and spreadsheets write them."""

import os
from collections.abc import Sequence
from typing import IO, Any, Literal

from ssakit.io._reader import read_file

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
    id_column: str | int | Sequence[str | int] | Literal[False] | None = None,
    timezone: str | None = None,
) -> Any:
    """Read a CSV, TSV, xlsx or Parquet file of up to 50 MB into pandas, oldest first and dated.

    The layout, encoding, separator, decimal mark and form of the dates are detected. Where the
    file leaves one in doubt, the error names the option to pass.

    Parameters
    ----------
    source
        A path or an open file, which may be compressed with gzip.
    column
        The series to read: its name, a part of the name that is unique, or its position among
        the series from 0; or a list of those. None reads them all. In a long table, the heading of
        a column of values or one of the ids stands for all the series that have it.
    date_column
        The heading of the dates, or their position among all columns from 0. False takes the
        rows without their dates, from the bottom up if those run backwards. None finds them.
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
    id_column
        The heading or position of the column that names the series of a long table, or a list of
        several. False says that there is none, and None finds them.
    timezone
        The zone of the file's local times, such as "Europe/Berlin", and of the result. None
        leaves times without a zone, or in UTC if they have offsets.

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
    frame, _ = read_file(
        source,
        column=column,
        date_column=date_column,
        id_column=id_column,
        timezone=timezone,
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        dayfirst=dayfirst,
        frequency=frequency,
        missing=missing,
        allow_gaps=allow_gaps,
    )
    listed = isinstance(column, Sequence) and not isinstance(column, str)
    return frame.iloc[:, 0] if frame.shape[1] == 1 and not listed else frame
