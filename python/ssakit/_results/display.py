"""What a result shows: paragraphs and tables, as text for a terminal or HTML for a notebook."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ssakit._base.messages import Message
from ssakit._inputs import TimeAxis

# Values in the data's units need more digits than statistics do.
DATA_DIGITS = 6
_MOST_ROWS = 80
_ELLIPSIS = "..."


class Figure(str):
    """A number that is already written out. It is aligned as numbers are."""


def _written(value: object, digits: int) -> str:
    if isinstance(value, float | np.floating):
        return Figure("-" if math.isnan(value) else f"{value:.{digits}g}")
    return value if isinstance(value, str) else Figure(value)


class Listing(NamedTuple):
    """A table to show. Text goes to the left, and numbers to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    digits: int = 4

    @classmethod
    def of(
        cls, columns: Mapping[str, Any], *, most: int = _MOST_ROWS, digits: int = 4
    ) -> "Listing":
        """`columns` as a table, without the middle if they have more than `most` rows."""
        count = len(next(iter(columns.values())))
        cut = count > most
        kept = [*range(most // 2), *range(count - most // 2, count)] if cut else range(count)
        shown: list[Any] = []
        for column in columns.values():
            read = column.text if isinstance(column, TimeAxis) else column.__getitem__
            shown.append([read(row) for row in kept])
        rows: list[Sequence[object]] = list(zip(*shown, strict=True))
        rows[most // 2 : most // 2] = [[_ELLIPSIS] * len(shown)] * cut
        return cls(list(columns), rows, digits)

    def _cells(self) -> tuple[list[list[str]], list[bool]]:
        """The heading and the rows as text, and whether each column holds numbers."""
        body = [[_written(value, self.digits) for value in row] for row in self.rows]
        numeric = [any(isinstance(row[i], Figure) for row in body) for i in range(len(self.header))]
        return [list(map(str, self.header)), *body], numeric

    def text(self) -> str:
        cells, numeric = self._cells()
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        padding = [str.rjust if right else str.ljust for right in numeric]
        return "\n".join(
            "  ".join(
                pad(cell, width) for pad, cell, width in zip(padding, row, widths, strict=True)
            ).rstrip()
            for row in cells
        )

    def html(self) -> str:
        (header, *body), numeric = self._cells()
        sides = ["right" if right else "left" for right in numeric]

        def line(tag: str, row: list[str]) -> str:
            cells = (
                f'<{tag} style="text-align: {side}; padding: 0.2em 0.6em">{_escaped(cell)}</{tag}>'
                for cell, side in zip(row, sides, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        rows = "".join(line("td", row) for row in body)
        return f"<table><thead>{line('th', header)}</thead><tbody>{rows}</tbody></table>"


Block: TypeAlias = str | Listing


def _escaped(text: str) -> str:
    return html.escape(text).replace("\n", "<br>")


def as_text(blocks: Iterable[Block]) -> Message:
    """One block below the other."""
    texts = [block.text() if isinstance(block, Listing) else block for block in blocks]
    return Message(*[part for text in texts for part in ("\n", text)][1:])


def as_html(blocks: Iterable[Block]) -> str:
    """The same as HTML. Every text is escaped, since names come from the user's data."""
    parts = (b.html() if isinstance(b, Listing) else f"<p>{_escaped(b)}</p>" for b in blocks if b)
    # The classes keep notebooks from reading two dollar signs in a name as a formula.
    return f'<div class="ssakit tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
