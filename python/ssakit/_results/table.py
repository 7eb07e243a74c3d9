"""Tables of statistics, and their marks of significance."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs import Labels, Rows
from ssakit._results.display import Block, Listing
from ssakit._results.result import Result

MARKS_LEGEND = "* p <= 0.10, ** p <= 0.05, *** p <= 0.01"


def marks(pvalue: float) -> str:
    """A star for each of the 10%, 5% and 1% levels that `pvalue` reaches."""
    return "*" * sum(bool(pvalue <= level) for level in (0.10, 0.05, 0.01))


def columns_of(rows: Sequence[Mapping[str, object]]) -> tuple[tuple[str, NDArray[Any]], ...]:
    """Rows with the same keys as named arrays, in the form that a result can lock."""
    return tuple((name, np.array([row[name] for row in rows])) for name in rows[0])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Table(Result):
    """Named columns of statistics. `table["name"]` is one column, and `to_frame()` all of them.

    Attributes
    ----------
    title
        What the table shows.
    notes
        Its legend, and the reason for any figure that is missing.
    """

    title: str
    notes: tuple[str, ...] = ()
    _columns: tuple[tuple[str, NDArray[Any]], ...]
    _labels: Labels | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns."""
        return tuple(name for name, _ in self._columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            raise KeyError(f"there is no column {name!r}: use one of {', '.join(self.columns)}")
        return dict(self._columns)[name]

    def _rows(self) -> Rows:
        return Rows({name: values.copy() for name, values in self._columns}, self._labels)

    def _blocks(self) -> list[Block]:
        body = Listing.of(dict(self._columns))
        if len(body.rows) <= 10 < len(body.header):
            # Many statistics of few series read better down the page.
            header, *rows = zip(body.header, *body.rows, strict=True)
            body = Listing(header, rows)
        return [self.title, body, *self.notes]
