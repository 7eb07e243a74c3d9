"""Forecasts that repeat the past."""

from dataclasses import dataclass

import numpy as np

from ssakit._base.messages import marked
from ssakit._base.samples import require_headroom, require_length, root_mean_square
from ssakit._inputs import Array, Labels, resolve_period
from ssakit._protocol.model import Columns, Estimates, Model
from ssakit.baselines._fitting import steps_ahead, with_interval


@dataclass(frozen=True, eq=False, repr=False)
class _Repeating(Model):
    def _predict(self, estimates: Estimates, steps: int, level: float | None) -> Columns:
        values, period = estimates["values"], estimates["period"]
        seasons, phases = np.divmod(steps_ahead(steps) - 1, period)

        def sd() -> Array:
            require_length(values, period + 1, "y", "an interval")
            require_headroom(values, "y")
            size: Array = root_mean_square(values[period:] - values[:-period]) * np.sqrt(
                seasons + 1
            )
            return size

        return with_interval(values[-period:][phases], sd, level)


@dataclass(frozen=True, eq=False, repr=False)
class Naive(_Repeating):
    """Every forecast is the last value: the random walk.

    Intervals assume normal changes, so they widen with the square root of the step.

    Examples
    --------
    >>> from ssakit.baselines import Naive
    >>> Naive().fit([1, 5, 2, 8]).forecast(2).mean
    array([8., 8.])
    """

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        return {"values": series[0], "period": 1}


@dataclass(frozen=True, eq=False, repr=False)
class SeasonalNaive(_Repeating):
    """Every forecast is the last value of its season.

    Intervals assume normal changes from one season to the next, and widen with each season ahead.

    Parameters
    ----------
    period
        The observations in a season. By default it comes from the dates, or failing that from
        the values.

    Examples
    --------
    >>> from ssakit.baselines import SeasonalNaive
    >>> SeasonalNaive(period=4).fit([1, 5, 2, 8, 2, 6, 3, 9]).forecast(5).mean
    array([2., 6., 3., 9., 2.])
    """

    period: int | None = None

    def __post_init__(self) -> None:
        self._store_optional_integers("period")

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        period = resolve_period(self.period, series[0], labels)
        purpose = marked(f"a seasonal naive forecast with `period={period}`")
        require_length(series[0], period, "y", purpose)
        return {"values": series[0], "period": period}
