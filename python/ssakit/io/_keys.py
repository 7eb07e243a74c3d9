"""The columns that tell apart the series of a long table."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs.spacing import Integers
from ssakit.errors import InputError
from ssakit.io._cells import first_rows
from ssakit.io._headings import joined, numbered
from ssakit.io._table import Table
from ssakit.io._words import means

# Judged: series that numbers name have a row for this share of the dates in their span, which
# groups of equal measurements do not.
_DENSE = 0.9
# Judged: the fewest rows in a run of one name for it to be taken for a series.
_SHORTEST_RUN = 3


class Keys(NamedTuple):
    """The columns of a long table that name its series, each row's series, and their names."""

    columns: tuple[int, ...]
    places: Integers
    names: list[str]


def pairs(one: Integers, other: Integers) -> Integers:
    """Each row's place among the distinct pairs of places."""
    import pandas as pd

    return np.asarray(pd.factorize(one * (other.max() + 1) + other)[0])


def spans(places: Integers, times: Integers) -> tuple[Integers, Integers]:
    """The first and the last time of each series."""
    first, last = (np.full(places.max() + 1, start) for start in (times.max(), times.min()))
    np.minimum.at(first, places, times)
    np.maximum.at(last, places, times)
    return first, last


def _named_rows(table: Table, column: int) -> Integers:
    """The row of the sheet that has each row's name. It may stand only where it changes."""
    filled = table.sheet.cells[table.rows, column].filled
    if filled[0] and not (filled[1:] & filled[:-1]).any():
        return table.rows[np.maximum.accumulate(np.arange(len(filled)) * filled)]
    return table.rows


def _places(table: Table, column: int) -> Integers:
    return table.sheet.cells[_named_rows(table, column), column].distinct()[0]


def make_keys(table: Table, columns: tuple[int, ...]) -> Keys:
    places = np.zeros(len(table.rows), dtype=np.int64)
    for column in columns:
        places = pairs(places, _places(table, column))
    firsts = first_rows(places)
    levels = [table.sheet.cells[_named_rows(table, n)[firsts], n].texts() for n in columns]
    if "" in (names := joined(*levels)):
        where = table.where(firsts[names.index("")], columns[0])
        raise InputError(f"{where} is empty, where the other rows name their series: fill it in")
    return Keys(columns, places, numbered(names, range(len(names))))


def _overlapping(
    candidates: Mapping[int, Integers], ranks: Integers, sure: list[int], numeric: list[int]
) -> list[int]:
    """The fewest columns that leave each series one row for a date, or come nearest to it."""

    def split(columns: list[int]) -> tuple[int, int, float]:
        """The series, the rows that repeat a date, and the share of their spans that they fill."""
        places = np.zeros_like(ranks)
        for column in columns:
            places = pairs(places, candidates[column])
        (first, last), rows = spans(places, ranks), pairs(places, ranks).max() + 1
        return len(first), len(ranks) - rows, rows / (last - first + 1).sum()

    def helps(columns: list[int], column: int) -> bool:
        (series, repeats, dense), (more, fewer, denser) = split(columns), split([*columns, column])
        if column in sure:
            return fewer < repeats
        # A flag on a row that was entered twice removes one repeat for each series that it adds.
        return repeats - fewer > more - series and (
            column not in numeric or denser >= _DENSE * dense
        )

    order = sorted(candidates, key=lambda column: column in numeric and column not in sure)
    for column in order:
        if not split([column])[1] and helps([], column):
            return [column]
    chosen: list[int] = []
    for column in order:
        chosen += [column] if helps(chosen, column) else []
    for column in list(chosen):
        rest = [other for other in chosen if other != column]
        (series, repeats, _), (all_series, fewest, _) = split(rest), split(chosen)
        chosen = (
            rest if repeats == fewest and (series == all_series or column not in sure) else chosen
        )
    return sorted(chosen)


def find_keys(
    table: Table, headings: Mapping[int, str], numeric: list[int], ranks: Integers
) -> Keys | None:
    """None unless the table is long. `ranks` orders the rows' times, and is equal for equal ones."""
    cells, repeats = table.sheet.cells, ranks.max() + 1 < len(ranks)
    sure = [column for column, heading in headings.items() if means("id", heading)]
    candidates = {}
    for column, heading in headings.items():
        if column in numeric and column not in sure:
            if (
                not repeats
                or column == numeric[-1]
                or (cells[table.rows, column].integers() < 0).any()
            ):
                continue
        places = _places(table, column)
        if 1 < places.max() + 1 <= len(ranks) / 2 and not means("part of time", heading):
            candidates[column] = places
    if repeats:
        chosen = _overlapping(candidates, ranks, sure, numeric)
        for column in (n for n in chosen if n in numeric and n not in sure and n > table.time[0]):
            option = given("id_column", [headings[n] or n for n in chosen])
            warn(
                f"the numbers in column {column + 1} were taken to name series: pass "
                + option
                + " if so"
            )
        return make_keys(table, tuple(chosen)) if chosen else None
    # Series that follow one another look like one series with a changing flag.
    for column, places in candidates.items():
        named = cells[_named_rows(table, column), column].filled.all()
        runs = np.diff(places[np.argsort(ranks)]).astype(bool).sum() == places.max()
        if column in sure and named and (runs or table.stamps is None):
            return make_keys(table, (column,))
        if named and runs and column < numeric[-1] and np.bincount(places).min() >= _SHORTEST_RUN:
            row = first_rows(places)[1]
            warn(
                f"{table.where(row, column)} changes to {show(cells.text(table.rows[row], column))}"
                ", and the rows were read as one series: pass "
                + given("id_column", headings[column] or column)
                + marked(" to part them, or `id_column=False`")
            )
            break
    return None
