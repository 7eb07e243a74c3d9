"""How fast a series grows, and how much of its movement is seasonal."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import advising, marked
from ssakit._base.samples import is_constant, require_headroom, require_length, spread, unit
from ssakit._inputs import Array, Rows, read_one, resolve_period
from ssakit._results.display import Block
from ssakit._results.result import Result
from ssakit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Growth(Result):
    """The mean and spread of a series' growth, from `growth`.

    `to_frame()` gives one row, with a column for each attribute.

    Attributes
    ----------
    mean, sd
        The mean and standard deviation of growth over one step: 100 times the change in the
        logarithm if `percent`, and otherwise the difference.
    period_mean, period_sd
        The same over one period: the percentage change if `percent`, and otherwise the difference.
    seasonal_r2
        The share of the variance of one-step growth that seasonal means explain; 0 if there is no
        season or no variance.
    period
        The number of points in a season; 1 for none.
    percent
        Whether growth is in percent, and not in the series' own units.
    """

    mean: float
    sd: float
    period_mean: float
    period_sd: float
    seasonal_r2: float
    period: int
    percent: bool

    def _rows(self) -> Rows:
        return Rows({field.name: [getattr(self, field.name)] for field in fields(self)})

    def _blocks(self) -> list[Block]:
        sign = "%" if self.percent else ""
        return [
            f"Growth: {self.mean:.3g}{sign} a step (sd {self.sd:.3g}), {self.period_mean:.3g}{sign}"
            f" over {self.period} (sd {self.period_sd:.3g}), seasonal R^2 {self.seasonal_r2:.2f}"
        ]


def in_percent(values: Array, percent: bool | None, name: str = "y") -> bool:
    """Whether growth is measured in percent: as asked, or else wherever that is possible."""
    require_headroom(values, name)
    bad = np.flatnonzero(values <= 0)
    if percent is None:
        return not bad.size
    if checks.flag("percent", percent) and bad.size:
        cause = f"{name} is {values[bad[0]]:g} at position {bad[0]}, so it has no growth in percent"
        raise InputError(advising(cause, marked("pass `percent=False`")))
    return bool(percent)


def period_growth(values: Array, period: int, percent: bool) -> Array:
    change = values[period:] - values[:-period]
    return 100 * (change / values[:-period]) if percent else change


def _seasonal_r2(changes: Array, period: int) -> float:
    if period == 1 or is_constant(changes):
        return 0.0
    changes = changes / unit(changes)
    season = np.arange(len(changes)) % period
    means = np.bincount(season, changes) / np.bincount(season)
    return float(np.var(means[season]) / np.var(changes))


def growth(y: Any, *, period: int | None = None, percent: bool | None = None) -> Growth:
    """Measure how fast a series grows, and how much of its movement is seasonal.

    Parameters
    ----------
    y
        The series: more than two periods long.
    period
        The number of points in a season, or 1 for none. None takes it from the dates, or else from
        the values.
    percent
        Whether to measure growth in percent, which needs a positive series. None does so if every
        value is positive.

    Returns
    -------
    Growth
        The mean and standard deviation of growth over one step and over one period, and the R^2 of
        one-step growth on seasonal dummies.

    References
    ----------
    A. Zhigljavsky, H. Hassani and S. Heravi (2009), "Forecasting European industrial production
    with multivariate singular spectrum analysis", report to the International Institute of
    Forecasters.

    Examples
    --------
    >>> from ssakit import datasets, diagnostics
    >>> jobs = datasets.employment_us()
    >>> diagnostics.growth(jobs["food"])
    Growth: 0.0359% a step (sd 1.17), 0.288% over 12 (sd 1.22), seasonal R^2 0.81
    """
    values, labels = read_one(y)
    period = resolve_period(period, values, labels)
    require_length(values, 2 * period + 1, "y", marked(f"growth with `period={period}`"))
    percent = in_percent(values, percent)
    changes = 100 * np.log(values[1:] / values[:-1]) if percent else np.diff(values)
    over_period = period_growth(values, period, percent)
    return Growth(
        mean=float(changes.mean()),
        sd=spread(changes),
        period_mean=float(over_period.mean()),
        period_sd=spread(over_period),
        seasonal_r2=_seasonal_r2(changes, period),
        period=period,
        percent=percent,
    )
