"""The columns that tell apart the series of a long table."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs.spacing import Integers
from ssakit.errors import InputError
from ssakit.io._cells import first_rows, pairs
from ssakit.io._headings import joined, numbered
from ssakit.io._table import Table
from ssakit.io._words import means

# Judged: the fewest rows in a run of one name for it to be taken for a series.
_SHORTEST_RUN = 3


class Keys(NamedTuple):
    """The columns of a long table that name its series, each row's series, and their names."""

    columns: tuple[int, ...]
    places: Integers
    names: list[str]


def _named_rows(table: Table, column: int) -> Integers:
    """The row of the sheet that has each row's name. It may stand only where it changes."""
    filled = table.sheet.cells[table.rows, column].filled
    if filled[0] and not (filled[1:] & filled[:-1]).any():
        return table.rows[np.maximum.accumulate(np.arange(len(filled)) * filled)]
    return table.rows


def _places(table: Table, column: int) -> Integers:
    return table.sheet.cells[_named_rows(table, column), column].distinct()


def make_keys(table: Table, columns: tuple[int, ...]) -> Keys:
    places = pairs(*(_places(table, column) for column in columns))
    firsts = first_rows(places)
    levels = [table.sheet.cells[_named_rows(table, n)[firsts], n].texts() for n in columns]
    if "" in (names := joined(*levels)):
        where = table.where(firsts[names.index("")], columns[0])
        raise InputError(f"{where} is empty, where the other rows name their series: fill it in")
    return Keys(columns, places, numbered(names, range(len(names))))


def _overlapping(candidates: Mapping[int, Integers], ranks: Integers, sure: set[int]) -> list[int]:
    """The fewest columns that leave each series one row for a date, or come nearest to it."""

    @functools.cache
    def split(*columns: int) -> tuple[int, int]:
        """How many series there are, and how many rows that repeat a date."""
        places = pairs(np.zeros_like(ranks), *(candidates[column] for column in columns))
        return places.max() + 1, len(ranks) - 1 - pairs(places, ranks).max()

    def helps(columns: list[int], column: int) -> bool:
        (series, repeats), (more, fewer) = split(*columns), split(*columns, column)
        # A flag on a row that was entered twice removes one repeat for each series that it adds.
        return repeats - fewer > (0 if column in sure else more - series)

    for column in candidates:
        if not split(column)[1] and helps([], column):
            return [column]
    chosen: list[int] = []
    for column in candidates:
        if helps(chosen, column):
            chosen.append(column)
    for column in list(chosen):
        rest = [other for other in chosen if other != column]
        (series, repeats), (all_series, fewest) = split(*rest), split(*chosen)
        if repeats == fewest and (series == all_series or column not in sure):
            chosen = rest
    return sorted(chosen)


def find_keys(
    table: Table, headings: Mapping[int, str], numeric: list[int], ranks: Integers
) -> Keys | None:
    """None unless the table is long. `ranks` orders the rows in time; equal times share one."""
    cells, repeats = table.sheet.cells, ranks.max() + 1 < len(ranks)
    # Unless dates repeat, numbers under "state" or "indicator" may as well be a series.
    text, kind = headings.keys() - numeric, "id" if repeats else "code"
    sure = {n for n, heading in headings.items() if means("id" if n in text else kind, heading)}
    # Other numbers name series only if they are whole and stand before the time.
    before = (n for n in numeric[:-1] if repeats and n < table.time[0])
    whole = [n for n in before if (cells[table.rows, n].integers() >= 0).all()]
    candidates = {}
    for column in sorted(sure | text) + whole:
        if column in table.ignored or means("part of time", headings[column]):
            continue
        places = _places(table, column)
        if 1 < places.max() + 1 <= len(ranks) / 2:
            candidates[column] = places
    if repeats:
        chosen = _overlapping(candidates, ranks, sure)
        return make_keys(table, tuple(chosen)) if chosen else None
    # Series that share no date look like one series with a changing flag.
    for column, places in candidates.items():
        named = cells[_named_rows(table, column), column].filled.all()
        orders = places, places[np.argsort(ranks)]  # that of the file, and that of time
        runs = any(np.count_nonzero(np.diff(own)) == places.max() for own in orders)
        surely = runs or table.stamps is None or means("series id", headings[column])
        if column in sure and named and surely:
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
