"""Dates that only the rest of their column explains."""

import re

from ssakit.io._dates import parse_date, parse_part

_YEAR_AND_NUMBER = re.compile(r"([12]\d{3})[-/:](\d{1,2}|[12]\d{3})", re.ASCII)


def _years_and_numbers(cells: list[str]) -> dict[int, str]:
    """2001-02 among 2002-03 and 2003-04 is a fiscal year; 2014:1 among 2014:4, a quarter."""
    found = {
        row: match for row, cell in enumerate(cells) if (match := _YEAR_AND_NUMBER.fullmatch(cell))
    }
    pairs = [(int(match[1]), int(match[2])) for match in found.values()]
    years = {year for year, _ in pairs}
    if len(years) > 1 and all((year + 1 - number) % 100 == 0 for year, number in pairs):
        return {row: match[1] for row, match in found.items()}
    if len(years) > 1 and {match[2] for match in found.values()} == set("1234"):
        return {row: f"{match[1]} Q{match[2]}" for row, match in found.items()}
    return {}


def _carried_years(cells: list[str]) -> dict[int, str]:
    """A bare month or quarter takes the year of the one above it, if it is the next."""
    completed: dict[int, str] = {}
    for row in range(1, len(cells)):
        if not cells[row][:1].isalpha() or not (part := parse_part(cells[row])):
            continue
        above = parse_date(completed.get(row - 1, cells[row - 1]))
        own = parse_date(f"{above.year} {part}") if above else None
        step = 3 if part.startswith("Q") else 1
        if above and own and own == above._replace(month=above.month + step):
            completed[row] = f"{above.year} {part}"
    return completed


def complete_dates(rows: list[list[str]], column: int) -> None:
    """Rewrite such dates so that each can be read alone."""
    cells = [row[column] for row in rows]
    for row, date in (_years_and_numbers(cells) or _carried_years(cells)).items():
        rows[row][column] = date
