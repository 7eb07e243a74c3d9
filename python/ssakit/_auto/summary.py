"""What AutoSSA chose."""

from dataclasses import dataclass, fields
from typing import Any

from ssakit._inputs import Labels, table
from ssakit._result import Result

_CELLS_SHOWN = 10


@dataclass(frozen=True)
class AutoSSACell(Result):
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
    """

    period: int
    cells: tuple[AutoSSACell, ...]
    fallbacks: tuple[str, ...]
    test_size: int
    horizon: int
    cells_tried: int
    cells_dropped: int
    _labels: Labels

    def to_frame(self) -> Any:
        """One row for each cell."""
        names = [field.name for field in fields(AutoSSACell)]
        return table({n: [getattr(cell, n) for cell in self.cells] for n in names}, self._labels)

    def __repr__(self) -> str:
        season = f"period {self.period}" if self.period > 1 else "no season"
        lines = [
            f"AutoSSA: {season}; {self.cells_tried} cells of the grid tried, "
            f"{self.cells_dropped} dropped as explosive",
            f"{'transform':<17}{'method':<11}{'window':>6}{'rank':>6}{'weight':>8}{'loss':>11}",
        ]
        lines += [
            f"{c.transform:<17}{c.method:<11}{c.window:>6}{c.rank:>6}{c.weight:>8.3f}{c.loss:>11.4g}"
            for c in self.cells[:_CELLS_SHOWN]
        ]
        if rest := self.cells[_CELLS_SHOWN:]:
            lines.append(f"{f'and {len(rest)} more':<40}{sum(c.weight for c in rest):>8.3f}")
        lines.append(
            f"loss: mean absolute error 1 to {self.horizon} steps from the last {self.test_size} "
            "origins, tuned on those same points"
        )
        return "\n".join(lines + [f"fallback: {text}" for text in self.fallbacks])
