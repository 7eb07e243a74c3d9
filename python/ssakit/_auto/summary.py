"""What AutoSSA chose."""

from dataclasses import dataclass, fields

from ssakit._base.frozen import Frozen
from ssakit._inputs import Labels, Rows
from ssakit._results.display import Block, Figure, Listing
from ssakit._results.result import Result

_CELLS_SHOWN = 10


@dataclass(frozen=True)
class AutoSSACell(Frozen):
    """One part of the forecast.

    `transform` is "levels", "differences" or "remainder" (what the unit-root cells leave over),
    after "log " if the logarithm was taken. `method` is "recurrent", "vector" or "unit-root"; the
    last stands for a blend of cells with a fixed subspace, and its `window` is the heaviest one
    for the level. `loss` is a mean absolute rolling error in the data's units. The cell was chosen
    on those errors, so expect larger ones out of sample.
    """

    transform: str
    method: str
    window: int
    rank: int
    weight: float
    loss: float


@dataclass(frozen=True, eq=False, repr=False)
class AutoSSASummary(Result):
    """The cells of a fit, heaviest first, how they were scored, and every fallback taken.

    `cells_tried` counts the cells of the grid, and `cells_dropped` those that were explosive or
    had no recurrence. Each was scored at the last `test_size` origins, 1 to `horizon` steps ahead.

    `to_frame()` gives one row for each cell.
    """

    period: int
    cells: tuple[AutoSSACell, ...]
    fallbacks: tuple[str, ...]
    test_size: int
    horizon: int
    cells_tried: int
    cells_dropped: int
    _labels: Labels

    def _rows(self) -> Rows:
        names = [field.name for field in fields(AutoSSACell)]
        return Rows({n: [getattr(cell, n) for cell in self.cells] for n in names}, self._labels)

    def _blocks(self) -> list[Block]:
        season = f"period {self.period}" if self.period > 1 else "no season"
        shown = {name: column[:_CELLS_SHOWN] for name, column in self._rows().columns.items()}
        shown["weight"] = [Figure(f"{weight:.3f}") for weight in shown["weight"]]
        rest = [cell.weight for cell in self.cells[_CELLS_SHOWN:]]
        return [
            f"AutoSSA: {season}; {self.cells_tried} cells of the grid tried, "
            f"{self.cells_dropped} dropped as explosive",
            Listing.of(shown),
            *[f"and {len(rest)} more, with a weight of {sum(rest):.3f}"] * bool(rest),
            f"loss: mean absolute error 1 to {self.horizon} steps from the last {self.test_size} "
            "origins, tuned on those same points",
            *(f"fallback: {text}" for text in self.fallbacks),
        ]
