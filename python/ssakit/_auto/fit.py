"""A fitted AutoSSA."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit import _core
from ssakit._auto.intervals import bounds
from ssakit._auto.summary import AutoSSACell, AutoSSASummary
from ssakit._base import checks
from ssakit._inputs import Array, Labels, Rows
from ssakit._results.display import Block
from ssakit._results.forecast import Forecast, make_forecast, warn_if_explosive
from ssakit._results.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class AutoSSAFit(Result):
    """What `AutoSSA.fit` returns: the chosen cells and their weights, ready to forecast.

    `to_frame()` gives the cells of the summary, one a row.
    """

    _summary: AutoSSASummary
    # The core's model: series, period, stable forecasts, members and spread.
    _model: tuple[Any, ...]
    # The rolling one-step forecasts of the last points, and their expected absolute errors.
    _one_step: tuple[Array, Array]
    _labels: Labels

    @classmethod
    def _from_core(cls, outcome: dict[str, Any], labels: Labels) -> "AutoSSAFit":
        series, period, stable, members, spread = outcome["model"]
        cells = (AutoSSACell("log " * log + name, *rest) for log, name, *rest in outcome["choices"])
        origins, steps, tried, dropped = outcome["counts"]
        summary = AutoSSASummary(
            period=period,
            cells=tuple(cells),
            fallbacks=tuple(outcome["fallbacks"]),
            test_size=origins,
            horizon=steps,
            cells_tried=tried,
            cells_dropped=dropped,
            _labels=labels,
        )
        model = (series, period, tuple(stable), tuple(members), spread)
        return cls(summary, model, outcome["one_step"], labels)

    @property
    def period(self) -> int:
        """The period in use; 1 if there is no season or the series is too short for it."""
        return self._summary.period

    @property
    def fallbacks(self) -> tuple[str, ...]:
        """Each way in which the data kept the fit from its usual course, as "kind: detail"."""
        return self._summary.fallbacks

    def summary(self) -> AutoSSASummary:
        """The transforms, methods, windows and ranks chosen, with their weights."""
        return self._summary

    def _rows(self) -> Rows:
        return self._summary._rows()

    def forecast(self, steps: int, *, level: float | None = None) -> Forecast:
        """The next `steps` values; with a `level` such as 0.9, also a prediction interval."""
        steps = checks.integer("steps", steps)
        level = None if level is None else checks.fraction("level", level)
        mean, spread, floor = self._predict(steps)
        warn_if_explosive(mean, [self._model[0]], "see summary(), and ask for fewer steps")
        lower, upper = (None, None) if level is None else bounds(mean, spread, floor, level)
        return make_forecast(
            self._labels, mean, self._describe(), lower=lower, upper=upper, level=level
        )

    def _predict(self, steps: int) -> tuple[Array, Array, float]:
        """The mean, its expected absolute error, and the value that nothing lies below."""
        return _core.auto_forecast(self._model, steps)

    def _one_step_forecasts(self) -> tuple[Array, Array]:
        """`_one_step`, with NaN in front to match the series."""
        padding = np.full(self._labels.lengths[0] - len(self._one_step[0]), np.nan)
        mean, spread = (np.concatenate([padding, values]) for values in self._one_step)
        return mean, spread

    def _describe(self) -> str:
        count = len(self._summary.cells)
        return f"AutoSSA, period {self.period}, {count} cell{'s' * (count > 1)}"

    def _blocks(self) -> list[Block]:
        fallbacks = [f"fallback: {text}" for text in self.fallbacks]
        return [f"Fitted {self._describe()}; see summary()", *fallbacks]
