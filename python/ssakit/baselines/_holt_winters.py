"""Holt-Winters exponential smoothing."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.optional import require
from ssakit._base.samples import is_constant, require_length, root_mean_square
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, resolve_period
from ssakit._protocol.model import Columns, Estimates, Model
from ssakit.baselines._fitting import Scale, fitting, require_positive, steps_ahead, with_interval
from ssakit.errors import ConvergenceWarning


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HoltWinters(Model):
    """Exponential smoothing of a level, a trend and a season, through statsmodels.

    Intervals assume normal errors, and ignore the error in the estimates. With a multiplicative
    season the errors grow with the forecast, and the interval is a first-order approximation.

    Parameters
    ----------
    period
        The observations in a season; 1 leaves the season out. By default it comes from the dates,
        or failing that from the values.
    trend
        "linear", "damped" for one that fades, or None for no trend.
    seasonal
        "additive", or "multiplicative" for a season that grows with the level of a positive series.

    Examples
    --------
    >>> from ssakit.baselines import HoltWinters
    >>> y = [t + season for t, season in enumerate([1, 5, 2, 8] * 6)]
    >>> HoltWinters(period=4).fit(y).forecast(4).mean.round(1)
    array([25., 30., 28., 35.])
    """

    period: int | None = None
    trend: Literal["linear", "damped"] | None = "linear"
    seasonal: Literal["additive", "multiplicative"] = "additive"

    def __post_init__(self) -> None:
        self._store_optional_integers("period")
        if self.trend is not None:
            checks.choice("trend", self.trend, ("linear", "damped"))
        checks.choice("seasonal", self.seasonal, ("additive", "multiplicative"))

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        smoothing = require("statsmodels.tsa.holtwinters", "HoltWinters", "stats")
        (values,) = series
        period = resolve_period(self.period, values, labels)
        least = max(2 * period, 10 + 2 * (period // 2))
        require_length(values, least, "y", marked(f"Holt-Winters with `period={period}`"))
        if is_constant(values):
            return {"constant": float(values[-1])}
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
        # Status 1 is the optimiser's limit; statsmodels also complains of a perfect fit.
        if getattr(fit.mle_retvals, "status", 0) == 1:
            warn(f"{self!r} stopped before it converged: try a simpler model", ConvergenceWarning)
        # statsmodels ends each cycle of a forecast with the seasonal term of one cycle before.
        season = np.roll(fit.season[-period - 1 : -1], -1) if period > 1 else [float(multiplies)]
        names = ("smoothing_level", "smoothing_trend", "smoothing_seasonal")
        return {
            "scale": tuple(scale),
            "level": float(fit.level[-1]),
            "slope": float(fit.trend[-1]) if self.trend else 0.0,
            "season": np.array(season),
            "damping": float(fit.params["damping_trend"]) if self.trend == "damped" else 1.0,
            # statsmodels gives NaN for a part that the model lacks.
            "smoothing": np.nan_to_num(np.array([fit.params[name] for name in names], float)),
            "sd": root_mean_square(fit.resid / scaled if multiplies else fit.resid),
        }

    def _predict(self, estimates: Estimates, steps: int, level: float | None) -> Columns:
        ahead = steps_ahead(steps)
        if "constant" in estimates:
            return with_interval(
                np.full(steps, estimates["constant"]), lambda: np.zeros(steps), level
            )
        multiplies, period = self.seasonal == "multiplicative", len(estimates["season"])
        slopes = np.cumsum(estimates["damping"] ** ahead)
        trend, season = estimates["level"] + estimates["slope"] * slopes, estimates["season"]
        mean = (np.multiply if multiplies else np.add)(trend, season[(ahead - 1) % period])

        def sd() -> Array:
            # An error moves the level, the slope and its own season, and so each later forecast.
            alpha, beta, gamma = estimates["smoothing"]
            effects = np.r_[1, alpha * (1 + beta * slopes) + gamma * (ahead % period == 0)][:steps]
            size: Array = estimates["sd"] * np.sqrt(np.cumsum(effects**2))
            return size * np.abs(mean) if multiplies else size

        columns, scale = with_interval(mean, sd, level), Scale(*estimates["scale"])
        return {name: scale.undo(values, "Holt-Winters") for name, values in columns.items()}
