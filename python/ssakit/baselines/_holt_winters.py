"""Holt-Winters exponential smoothing."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._base.samples import is_constant, require_length
from ssakit._base.warn import warn
from ssakit._inputs import read_one, resolve_period
from ssakit._protocol.model import Recipe, check_steps
from ssakit.baselines._fitting import Scale, fitting, require_positive
from ssakit.errors import ConvergenceWarning


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HoltWinters(Recipe):
    """Exponential smoothing of a level, a trend and a season, through statsmodels.

    Without `period`, it is inferred; `period=1` leaves the season out.
    """

    period: int | None = None
    trend: Literal["linear", "damped"] | None = "linear"
    seasonal: Literal["additive", "multiplicative"] = "additive"

    def __post_init__(self) -> None:
        self._store_optional_integers("period")
        if self.trend is not None:
            checks.choice("trend", self.trend, ("linear", "damped"))
        checks.choice("seasonal", self.seasonal, ("additive", "multiplicative"))

    def __call__(self, y: Any, steps: int) -> Any:
        smoothing = require("statsmodels.tsa.holtwinters", "HoltWinters", "stats")
        steps = check_steps(steps)
        values, labels = read_one(y)
        period = resolve_period(self.period, values, labels)
        least = max(2 * period, 10 + 2 * (period // 2))
        require_length(values, least, "y", f"Holt-Winters with period={period}")
        if is_constant(values):
            return labels.future(np.full(steps, values[-1]))
        multiplies = self.seasonal == "multiplicative"
        if multiplies:
            require_positive(values, "y", "seasonal='multiplicative'")
        scaled, scale = Scale.apply(values, log=False, centre=not multiplies)
        with fitting("Holt-Winters"):
            model = smoothing.ExponentialSmoothing(
                scaled,
                trend="additive" if self.trend else None,
                damped_trend=self.trend == "damped",
                seasonal=self.seasonal if period > 1 else None,
                seasonal_periods=period if period > 1 else None,
                initialization_method="estimated",
            )
            fit = model.fit()
            path = fit.forecast(steps)
        # Status 1 is the optimiser's limit; statsmodels also complains of a perfect fit.
        if getattr(fit.mle_retvals, "status", 0) == 1:
            warn(f"{self!r} stopped before it converged: try a simpler model", ConvergenceWarning)
        return labels.future(scale.undo(path, "Holt-Winters"))
