"""Finding where a sheet keeps its dates, and rewriting them as one column of text."""

import datetime
import re
from collections import Counter
from itertools import pairwise

from ssakit._base.checks import given
from ssakit.errors import InputError
from ssakit.io._dates import fold, parse_date, parse_part
from ssakit.io._numbers import parse_number
from ssakit.io._sheet import Sheet

_WORDS = {
    "year": "year|yr|jahr|annee|ano|anno|jaar",
    "month": "month|mon|monat|mois|mes|mese|maand",
    "quarter": "quarter|qtr|quartal|trimestre",
    "day": "day|tag|jour|dia|giorno|dag",
    "other": "date|dates|datum|fecha|time|zeit|zeitraum|period|periode|periodo|week|ds|t"
    "|datetime|timestamp|yyyymm|yyyymmdd|(?:observation|obs|time|ref)[ _](?:date|period)",
}
TIME_WORD = re.compile("|".join(_WORDS.values()))
_YEAR = re.compile(r"1[6-9]\d\d|2[01]\d\d")
_MOST_COLUMNS = 60


def _headed(column: list[str], words: str = TIME_WORD.pattern) -> bool:
    return any(re.fullmatch(words, fold(cell).lstrip("# ")) for cell in column[:60])


def _sample(sheet: Sheet) -> list[list[str]]:
    """Rows with numbers from the top and the bottom, which is enough to tell the layout."""
    rows = sheet.rows[:300] + sheet.rows[300:][-100:]
    return [row[:_MOST_COLUMNS] for row in rows if any(map(parse_number, row))]


def _written_dates(sample: list[list[str]], number: int) -> int:
    """How many different dates a column has that could not be plain numbers."""
    cells = [row[number] for row in sample]
    dates = [cell for cell in cells if not parse_number(cell) and parse_date(cell)]
    return len(set(dates)) if len(dates) >= 0.3 * len(cells) else 0


def _join_parts(sheet: Sheet, sample: list[list[str]]) -> int | None:
    """Join a year column with its month or quarter, and its day. A year may stand only once."""
    width = len(sample[0])
    for year in range(width):
        filled = [row[year] for row in sample if row[year]]
        years = [cell for cell in filled if _YEAR.fullmatch(cell)]
        if len(years) <= len(filled) / 2 or len(set(years)) > len(sample) / 2:
            continue
        for part in (n for n in (year + 1, year - 1, year + 2) if 0 <= n < width):
            cells, column = [row[part] for row in sample], sheet.column(part)
            counts = {int(cell) for cell in cells if cell.isdecimal() and len(cell) < 3}
            prefix = ""
            if _headed(column, _WORDS["month"]) or counts == set(range(1, 13)):
                prefix = "M"
            elif _headed(column, _WORDS["quarter"]) or counts == set(range(1, 5)):
                prefix = "Q"
            elif sum(bool(parse_part(cell)) for cell in cells) <= len(cells) / 2:
                continue
            if prefix == "M" and _headed(column, _WORDS["day"]):
                continue
            days = (n for n in range(width) if _headed(sheet.column(n), _WORDS["day"]))
            _rewrite_parts(sheet, year, part, next(days, None), prefix)
            return year
    return None


def _rewrite_parts(sheet: Sheet, year: int, part: int, day: int | None, prefix: str) -> None:
    current = ""
    for row in sheet.rows:
        cell = row[part]
        within = parse_part(prefix + cell if cell.isdecimal() else cell)
        if _YEAR.fullmatch(row[year]) or (within and row[year]):
            current = row[year]
        if within and day is not None:
            row[year] = f"{current}-{within[1:]}-{row[day]}"
        elif within:
            row[year] = f"{current} {within}"
        elif current and cell and cell != "M13" and row[year] in ("", current):
            row[year] = f"{current} {cell}"  # No date, and reported as such.
        row[part] = ""
        if day is not None:
            row[day] = ""


def _numbers_as_dates(cells: list[str], headed: bool) -> list[str] | None:
    """The dates that a column of numbers stands for, if they all have one form."""

    def all_match(pattern: str) -> bool:
        return all(re.fullmatch(pattern, cell, re.ASCII) for cell in cells)

    year, month = f"(?:{_YEAR.pattern})", "(?:0[1-9]|1[0-2])"
    if all_match(year):
        return cells
    if all_match(rf"{year}{month}(?:[0-3]\d)?"):
        return [f"{cell[:4]}-{cell[4:6]}-{cell[6:]}".rstrip("-") for cell in cells]
    if all_match(rf"{year}\.?[1-4]"):
        return [f"{cell[:4]} Q{cell[-1]}" for cell in cells]
    if all_match(rf"{year}\.(?:{month}|1)"):  # A spreadsheet shortens 2014.10.
        return [f"{cell[:4]}-{cell[5:].ljust(2, '0')}" for cell in cells]
    if all_match(rf"\d\d?\.{year}"):
        return [cell.replace(".", "/") for cell in cells]
    if all_match(rf"{year}(?:[.,]\d+)?"):  # Fractions of a year, as R writes them.
        months = [12 * float(cell.replace(",", ".")) for cell in cells]
        if all(abs(count - round(count)) < 0.07 for count in months):
            return [f"{round(count) // 12}-{round(count) % 12 + 1}" for count in months]
    if headed and all_match(r"[1-6]\d{4}(?:\.\d+)?"):  # A spreadsheet's count of days
        start, seconds = datetime.datetime(1899, 12, 30), [86400 * float(cell) for cell in cells]
    elif headed and (all_match(r"\d{9,10}") or all_match(r"\d{12,13}")):  # Unix time
        start = datetime.datetime(1970, 1, 1)
        seconds = [int(cell) / (1000 if len(cell) > 10 else 1) for cell in cells]
    else:
        return None
    return [str(start + datetime.timedelta(seconds=round(count))) for count in seconds]


def _runs_one_way(cells: list[str]) -> bool:
    """Whether dates rise or fall in small steps, as measurements that look like dates do not."""
    stamps = [stamp for cell in cells if (stamp := parse_date(cell))]
    steps = [(a < b, abs(b.year - a.year)) for a, b in pairwise(stamps) if a != b]
    usual = max(steps.count((rising, 0)) + steps.count((rising, 1)) for rising in (True, False))
    same = len(set(steps)) == 1 and len(steps) > 2
    return len(steps) >= len(cells) / 2 and (usual >= 0.8 * len(steps) or same)


def _rewrite_numbers(sheet: Sheet, number: int, headed: bool) -> bool:
    column = sheet.column(number)
    rows = [row for row, cell in enumerate(column) if parse_number(cell)]
    dates = _numbers_as_dates([column[row] for row in rows], headed) if len(rows) > 1 else None
    if dates is None and len(rows) > 4:
        # A few mistyped dates must be reported as such, not turn the column into a series.
        usual = Counter(len(column[row]) for row in rows).most_common(1)[0][0]
        fitting = [
            r for r in rows if len(column[r]) == usual and _numbers_as_dates([column[r]], headed)
        ]
        if len(fitting) >= 0.8 * len(rows):
            rows, dates = fitting, _numbers_as_dates([column[row] for row in fitting], headed)
    if dates is None or not (headed or _runs_one_way(dates)):
        return False
    for row, date in zip(rows, dates, strict=True):
        sheet.rows[row][number] = date
    return True


def _drop_counter(sheet: Sheet, number: int) -> bool:
    """Blank a column that only counts the rows, and put those in its order."""
    column = sheet.column(number)
    rows = [row for row, cell in enumerate(column) if parse_number(cell)]
    counts = [n.point if (n := parse_number(column[row])) else None for row in rows]
    steps = {round(b - a, 9) for a, b in pairwise(counts) if a is not None and b is not None}
    headed = _headed(column)
    if len(rows) < 3 or None in counts or len(steps) != 1 or 0 in steps:
        return False
    if not headed and (steps != {1} or counts[0] not in (0, 1)):
        return False
    for row in rows:
        sheet.rows[row][number] = ""
    if steps.pop() < 0:
        span = slice(rows[0], rows[-1] + 1)
        for listed in (sheet.rows, sheet.lines, sheet.widths):
            listed[span] = listed[span][::-1]  # type: ignore[assignment]
    return True


def _transpose(sheet: Sheet) -> int | None:
    """Turn a sheet whose dates run along a row."""
    for top, row in enumerate(sheet.rows[:60]):
        dates = [cell for cell in row if parse_date(cell)]
        if len(dates) > max(2, sum(map(bool, row)) / 2) and _runs_one_way(dates):
            below = [r for r in sheet.rows[top + 1 :] if any(map(parse_number, r[1:]))]
            if below:
                sheet.rows = [list(cells) for cells in zip(row, *below, strict=True)]
                sheet.lines = list(range(1, len(row) + 1))
                sheet.widths, sheet.unit = [len(below) + 1] * len(row), "column"
                return 0
    return None


def _named(sheet: Sheet, name: str | int) -> int:
    width = len(sheet.rows[0])
    found = [n for n in range(width) if name == n or name in sheet.column(n)[:60]]
    if not found:
        raise InputError(
            given("date_column", name) + f" is unknown: pass a heading, or a position below {width}"
        )
    return found[0]


def find_time_column(sheet: Sheet, name: str | int | None) -> int | None:
    """The column that now holds the dates, or None if the sheet has none."""
    sample = _sample(sheet)
    if name is not None:
        number = _named(sheet, name)
        return (
            number
            if _rewrite_numbers(sheet, number, True) or not _drop_counter(sheet, number)
            else None
        )
    if not sample:
        return None
    columns = range(len(sample[0]))
    written = [_written_dates(sample, number) for number in columns]
    if max(written) > 1 or (max(written) and len(sample) == 1):
        return next(number for number in columns if written[number] >= 0.9 * max(written))
    if (joined := _join_parts(sheet, sample)) is not None:
        return joined
    numeric = [
        n for n in columns if sum(bool(parse_number(r[n])) for r in sample) > len(sample) / 2
    ]
    headed = [number for number in columns if _headed(sheet.column(number))]
    if len(numeric) > 1:
        for number in (*headed, numeric[0], numeric[1]):
            if _rewrite_numbers(sheet, number, number in headed):
                return number
    if _transpose(sheet) is not None:
        return 0
    if len(numeric) > 1:
        for number in (*headed, numeric[0]):
            if _drop_counter(sheet, number):
                return None
    if headed and len(columns) > 1:
        return headed[0]
    for number in set(columns) - set(numeric):
        cells = [row[number] for row in sample]
        labels = [cell for cell in cells if re.search(r"\d", cell) or parse_part(cell)]
        if len(set(labels)) > 1 and len(labels) > len(cells) / 2:
            return number  # They look like dates, so reading them gives the fitting error.
    return None
