"""Tables of statistics, and their text."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs import Labels, table
from ssakit._result import Result

MARKS_LEGEND = "* p <= 0.10, ** p <= 0.05, *** p <= 0.01"
_MOST_ROWS = 80


def marks(pvalue: float) -> str:
    """A star for each of the 10%, 5% and 1% levels that `pvalue` reaches."""
    return "*" * sum(bool(pvalue <= level) for level in (0.10, 0.05, 0.01))


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating):
        return "-" if math.isnan(value) else f"{value:.4g}"
    return str(value)


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns: text to the left, numbers to the right. A long table loses its middle."""
    body = list(rows)
    is_text = [all(isinstance(row[i], str) for row in body) for i in range(len(header))]
    if len(body) > _MOST_ROWS:
        body = [*body[: _MOST_ROWS // 2], ["..."] * len(header), *body[-_MOST_ROWS // 2 :]]
    cells = [list(header), *([_cell(value) for value in row] for row in body)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if left else cell.rjust(width)
            for cell, width, left in zip(row, widths, is_text, strict=True)
        ).rstrip()
        for row in cells
    )


def columns_of(rows: Sequence[Mapping[str, object]]) -> tuple[tuple[str, NDArray[Any]], ...]:
    """Rows with the same keys as named arrays, in the form that a result can lock."""
    return tuple((name, np.array([row[name] for row in rows])) for name in rows[0])


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Table(Result):
    """Named columns of statistics. `table["name"]` is one column, as an array."""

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

    def to_frame(self) -> Any:
        """The table as a pandas frame, or as a polars frame if the data came from polars."""
        return table({name: values.copy() for name, values in self._columns}, self._labels)

    def _text(self, names: Sequence[str]) -> str:
        return text_table(names, zip(*(self[name].tolist() for name in names), strict=True))

    def __repr__(self) -> str:
        count = len(self._columns[0][1])
        if count <= 10 < len(self._columns):
            # Many statistics of few series read better down the page.
            first, *rest = ([name, *values.tolist()] for name, values in self._columns)
            body = text_table([str(cell) for cell in first], rest)
        else:
            body = self._text(self.columns)
        return "\n".join([self.title, body, *self.notes])
