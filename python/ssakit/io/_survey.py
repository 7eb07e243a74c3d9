"""The sample of a sheet from which its layout is told."""

import functools
from typing import Any

import numpy as np

from ssakit._base.checks import given
from ssakit.errors import InputError
from ssakit.io._sheet import Sheet
from ssakit.io._time_forms import MOSTLY
from ssakit.io._words import means

# Rows from the top and the bottom, and columns from the left. Headings are looked for in the
# first rows, and in the rest of the top where there are no numbers.
TOP, _BOTTOM, LEFT, FIRST_ROWS = 300, 100, 60, 60


class Survey:
    """A `sample` of the `rows` that have numbers, and the `top` rows, which may be headings.

    `columns` are those that may hold the time, and `numeric` those of them with mostly numbers.
    """

    def __init__(self, sheet: Sheet, keys: tuple[int, ...] = ()) -> None:
        cells, count = sheet.cells, len(sheet.cells)
        rows = np.r_[: min(TOP, count), max(TOP, count - _BOTTOM) : count]
        numeric = cells[rows].numeric.any(axis=1)
        self.sheet, self.rows = sheet, rows[numeric]
        self.sample = cells[self.rows]
        self.top = cells[rows[(rows < FIRST_ROWS) | ((rows < TOP) & ~numeric)]]
        self.columns = [n for n in range(min(sheet.width, LEFT)) if n not in keys]
        shares = self.sample[:, :LEFT].numeric.sum(axis=0)
        self.numeric = [n for n in self.columns if 2 * shares[n] > len(self.rows)]

    def headed(self, kind: str) -> list[int]:
        found = self.top[:, :LEFT].shaped(functools.partial(means, kind))
        return [n for n in np.flatnonzero(found.any(axis=0)).tolist() if n in self.columns]

    def counts(self, column: int, highest: int) -> bool:
        """Whether the column mostly holds whole numbers up to `highest`."""
        numbers = self.sample[:, column].integers()
        return bool(np.mean((numbers >= 0) & (numbers <= highest)) >= MOSTLY)

    def part(self, kind: str, highest: int, used: tuple[int, ...]) -> int | None:
        """The column headed as `kind`, or else the next one if it has no heading at all."""
        columns, after = self.headed(kind), used[-1] + 1
        if len(used) > 1 and after in self.numeric[:-1] and not self.top[:, after].junk.any():
            columns.append(after)
        return next((n for n in columns if n not in used and self.counts(n, highest)), None)


def column_called(sheet: Sheet, option: str, name: str | int) -> int:
    """The column at a position, or under a heading."""
    found: Any = [name] if isinstance(name, int) and name < sheet.width else []
    if isinstance(name, str):
        top = sheet.cells[:TOP]
        found = np.nonzero(top.equal(name) | top.equal(f"# {name}"))[1]
    if not len(found):
        raise InputError(
            given(option, name) + f" is unknown: pass a heading, or a position below {sheet.width}"
        )
    return int(found[0])
