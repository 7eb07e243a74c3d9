"""The base of every result."""

import dataclasses
from abc import ABC, abstractmethod
from typing import Any

from ssakit._base.frozen import Frozen
from ssakit._inputs import Rows, table
from ssakit._results.display import DATA_DIGITS, Block, Listing, as_html, as_text

# The rows that a notebook shows below a result whose text has no table.
_PREVIEW = 20


class Shown(ABC):
    """A subclass gives its table and what it prints; its frame, text and HTML follow from them."""

    @abstractmethod
    def _rows(self) -> Rows:
        """The table of `to_frame`, as plain columns."""

    @abstractmethod
    def _blocks(self) -> list[Block]:
        """The paragraphs and tables that people see."""

    def to_frame(self) -> Any:
        """The result as a table. The description of its class says what a row holds.

        Returns
        -------
        DataFrame
            Of polars if the data came from polars, and otherwise of pandas.
        """
        return table(*self._rows())

    def __repr__(self) -> str:
        return str(as_text(self._blocks()))

    def _repr_html_(self) -> str:
        blocks = self._blocks()
        if not any(isinstance(block, Listing) for block in blocks):
            blocks.append(Listing.of(self._rows().columns, most=_PREVIEW, digits=DATA_DIGITS))
        return as_html(blocks)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result(Frozen, Shown):
    """A frozen dataclass that pickles with a version, and shows as a table."""
