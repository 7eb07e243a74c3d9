"""Forecasts that repeat the past."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base.samples import require_length
from ssakit._inputs import read_one, resolve_period
from ssakit._protocol.model import Recipe, check_steps


@dataclass(frozen=True, eq=False, repr=False)
class Naive(Recipe):
    """Every forecast is the last value: the random walk."""

    def __call__(self, y: Any, steps: int) -> Any:
        values, labels = read_one(y)
        return labels.future(np.full(check_steps(steps), values[-1]))


@dataclass(frozen=True, eq=False, repr=False)
class SeasonalNaive(Recipe):
    """Every forecast is the last value of its season. Without `period`, it is inferred."""

    period: int | None = None

    def __post_init__(self) -> None:
        self._store_optional_integers("period")

    def __call__(self, y: Any, steps: int) -> Any:
        values, labels = read_one(y)
        period = resolve_period(self.period, values, labels)
        require_length(values, period, "y", f"a seasonal naive forecast with period={period}")
        return labels.future(values[-period:][np.arange(check_steps(steps)) % period])
