"""What AutoSSA chose."""

import math
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from ssakit._auto.layout import Layout
from ssakit._base.frozen import Frozen
from ssakit._inputs import Labels, Rows
from ssakit._results.display import Block, Figure, Listing
from ssakit._results.result import Result

_CELLS_SHOWN = 10
_EFFECTS_SHOWN = 12


@dataclass(frozen=True)
class AutoSSACell(Frozen):
    """One forecaster in the weighted mean of an `AutoSSAFit`.

    Attributes
    ----------
    transform
        What it decomposes: "levels", "differences" or "remainder", which is the anchor's one-step
        errors. "log " comes first if the logarithm was taken.
    method
        "recurrent" or "vector" for a cell of the grid. "unit-root" stands for an anchor: the
        weighted mean of many cells whose subspace is fixed, so that they cannot explode.
    window
        The window; for an anchor, the one for its level that has the most weight.
    rank
        The number of components kept; 1 for an anchor.
    weight
        Its share of the forecast. The weights of a fit sum to 1.
    loss
        Its weighted mean absolute rolling error, in the data's units. The cell was chosen on those
        errors, so expect larger ones out of sample.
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

    A row of `to_frame()` holds one cell, with the fields of `AutoSSACell`. The text also gives the
    effect of each regressor.

    Attributes
    ----------
    period
        The shortest season that was named or found; 1 if none, or the series is too short for it.
    periods
        The seasons in use, shortest first; empty if there is none.
    cells
        The anchors and the cells of the grid that have weight.
    fallbacks
        Each way in which the data kept the fit from its usual course, as "kind: detail".
    test_size
        The number of origins, at the end of the series, behind each loss.
    horizon
        Forecasts from each origin were scored from 1 to this many steps ahead.
    cells_tried
        How many cells of the grid were scored.
    cells_dropped
        How many of those were explosive, or had no recurrence at some origin.
    """

    _FORMAT: ClassVar[int] = 2

    period: int
    periods: tuple[float, ...]
    cells: tuple[AutoSSACell, ...]
    fallbacks: tuple[str, ...]
    test_size: int
    horizon: int
    cells_tried: int
    cells_dropped: int
    _labels: Labels
    # The name and the coefficient of each regressor, whether they act on the logarithm, and how
    # many of the last are a calendar's.
    _effects: tuple[tuple[str, float], ...]
    _log_effects: bool
    _calendar_columns: int

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        periods = (fields["period"],) * (fields["period"] > 1)
        return fields | {
            "periods": periods,
            "_effects": (),
            "_log_effects": False,
            "_calendar_columns": 0,
        }

    @classmethod
    def _from_core(
        cls, outcome: dict[str, Any], labels: Labels, layout: Layout, **own: Any
    ) -> "AutoSSASummary":
        """`own` replaces fields of the core's summary."""
        plain, effects = outcome["summary"], outcome["state"]["effects"]
        cells = tuple(AutoSSACell(**cell) for cell in plain["cells"])
        periods = tuple(p if p % 1 else int(p) for p in plain["periods"].tolist())
        own |= {"cells": cells, "periods": periods}
        return cls(
            **plain | own,
            _labels=labels,
            _effects=tuple(zip(layout.titles, effects["coefficients"].tolist(), strict=True)),
            _log_effects=effects["log"],
            _calendar_columns=len(layout.titles) - len(layout.exog),
        )

    def _to_core(self) -> dict[str, Any]:
        cells = [vars(cell) for cell in self.cells]
        return vars(self) | {"cells": cells, "periods": np.array(self.periods, dtype=np.float64)}

    def _seasons(self) -> str:
        listed = ", ".join(f"{period:.6g}" for period in self.periods or [1])
        return f"period{'s' * (len(self.periods) > 1)} {listed}"

    def _rows(self) -> Rows:
        names = [field.name for field in fields(AutoSSACell)]
        return Rows({n: [getattr(cell, n) for cell in self.cells] for n in names}, self._labels)

    def _blocks(self) -> list[Block]:
        season = self._seasons() if self.periods else "no season"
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
            *self._effect_blocks(),
            *(f"fallback: {text}" for text in self.fallbacks),
        ]

    def _effect_blocks(self) -> list[Block]:
        if not self._effects:
            return []
        # The caller's are all shown, and of a calendar's the largest.
        given = self._effects[: len(self._effects) - self._calendar_columns]
        made = sorted(self._effects[len(given) :], key=lambda effect: -abs(effect[1]))
        shown = [*given, *(effect for effect in made[:_EFFECTS_SHOWN] if effect[1])]
        rest = len(self._effects) - len(shown)
        columns = {
            "regressor": [name for name, _ in shown],
            "effect of one unit": [Figure(self._effect_text(value)) for _, value in shown],
        }
        more = f"and {rest} of the calendar's columns, with smaller effects or none"
        return [*[Listing.of(columns)] * bool(shown), *[more] * bool(rest)]

    def _effect_text(self, coefficient: float) -> str:
        if coefficient == -math.inf:
            return "closed or open"
        if not self._log_effects or not coefficient:
            return f"{coefficient:+.4g}" if coefficient else "0"
        with np.errstate(over="ignore"):
            return f"{100 * np.expm1(coefficient):+.4g}%"
