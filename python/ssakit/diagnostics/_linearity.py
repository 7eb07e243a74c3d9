"""Tests that a linear autoregression leaves no structure behind.

Each takes a stationary series, such as seasonal differences. `lags` is a count or the lags
themselves; without it, BIC chooses up to 6, and the lag of `period` is always added.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._base.samples import standardized
from ssakit._inputs import Array, read_one
from ssakit.diagnostics import _lags
from ssakit.diagnostics._lags import LaggedTest

Lags = int | tuple[int, ...] | list[int] | None

_MOST_CHOSEN_LAGS = 6
_FEWEST_POINTS = 20
# The settings of Lee, White and Granger (1993).
_HIDDEN_UNITS, _KEPT_COMPONENTS, _WEIGHT_RANGE = 10, 2, 2.0


@dataclass(frozen=True)
class Autoregression:
    """The linear fit that a test examines."""

    name: str
    lags: tuple[int, ...]
    response: Array
    past: Array

    @classmethod
    def fit(cls, name: str, y: Any, lags: Lags, period: int | None) -> "Autoregression":
        values, labels = read_one(y)
        purpose = f"the {name} test"
        season = (labels.period or 1) if period is None else checks.integer("period", period)
        least = _FEWEST_POINTS + (season if lags is None else 0)
        values = standardized(values, least, "y", purpose)
        chosen = _choose(values, season) if lags is None else _lags.check_lags(lags, len(values))
        start = max(chosen)
        _lags.require_regression(len(values) - start, len(chosen) + 1, purpose)
        fit = cls(name, chosen, values[start:], _lags.lagged(values, chosen, start))
        _lags.require_noise(fit.response, fit.regressors, purpose)
        return fit

    @property
    def regressors(self) -> Array:
        return _lags.with_constant(self.past)

    def result(self, null: str, statistic: float, pvalue: float, note: str = "") -> LaggedTest:
        return LaggedTest(
            name=self.name,
            null=null,
            statistic=float(statistic),
            pvalue=float(pvalue),
            n=len(self.response),
            note=note,
            lags=self.lags,
        )


def _choose(values: Array, period: int) -> tuple[int, ...]:
    most = min(_MOST_CHOSEN_LAGS, len(values) // 10)
    start = max(most, period)
    candidates = [tuple(sorted({*range(1, count + 1), period})) for count in range(1, most + 1)]

    def criterion(lags: tuple[int, ...]) -> float:
        return _lags.bic(values[start:], _lags.with_constant(_lags.lagged(values, lags, start)))

    return min(candidates, key=criterion)


def mcleod_li(
    y: Any, *, lags: Lags = None, period: int | None = None, max_lag: int | None = None
) -> LaggedTest:
    """The McLeod-Li test: Ljung-Box on the squared residuals, up to `max_lag` (by default 12).

    It detects volatility that comes in clusters.
    """
    tools = require("statsmodels.tsa.stattools", "mcleod_li", "stats")
    fit = Autoregression.fit("McLeod-Li", y, lags, period)
    n = len(fit.response)
    if max_lag is None:
        max_lag = max(min(12, n // 5), 1)
    max_lag = checks.integer("max_lag", max_lag, 1, n - 2, f"for {n} residuals")
    squares = _lags.residuals(fit.response, fit.regressors) ** 2
    squares = standardized(squares, 2, "the size of the residuals", "the McLeod-Li test")
    statistics, pvalues = tools.q_stat(tools.acf(squares, nlags=max_lag, fft=True)[1:], n)
    return fit.result("the squared residuals are uncorrelated", statistics[-1], pvalues[-1])


def _added_terms_test(fit: Autoregression, terms: Array) -> LaggedTest:
    test = _lags.added_terms_test(fit.response, fit.regressors, terms, f"the {fit.name} test")
    return fit.result("the mean is linear in the lags", *test)


def tsay(y: Any, *, lags: Lags = None, period: int | None = None) -> LaggedTest:
    """Tsay's test: an F test of all squares and products of the lags."""
    fit = Autoregression.fit("Tsay", y, lags, period)
    count = len(fit.lags)
    _lags.require_regression(len(fit.response), (count + 1) * (count + 2) // 2, "the Tsay test")
    first, second = np.triu_indices(count)
    return _added_terms_test(fit, fit.past[:, first] * fit.past[:, second])


def reset(y: Any, *, lags: Lags = None, period: int | None = None, power: int = 3) -> LaggedTest:
    """Ramsey's RESET: an F test of the fitted values' powers, from the square up to `power`."""
    power = checks.integer("power", power, 2, 6)
    fit = Autoregression.fit("RESET", y, lags, period)
    fitted = fit.response - _lags.residuals(fit.response, fit.regressors)
    # Standardised, so that the powers stay distinct when the fit is weak.
    fitted = (fitted - fitted.mean()) / (fitted.std() or 1.0)
    return _added_terms_test(fit, fitted[:, None] ** np.arange(2, power + 1))


def neural_test(fit: Autoregression, weights: Array) -> LaggedTest:
    """White's test for given weights [input, hidden unit]; the first input is the constant."""
    from scipy import special, stats

    def scaled(columns: Array) -> Array:
        sd = columns.std(axis=0, ddof=1)
        result: Array = (columns - columns.mean(axis=0)) / np.where(sd > 0, sd, 1.0)
        return result

    hidden = special.expit(_lags.with_constant(scaled(fit.past)) @ weights)
    # The first principal component is nearly linear in the lags, so it is skipped.
    components = np.linalg.svd(scaled(hidden), full_matrices=False)[0][:, 1 : 1 + _KEPT_COMPONENTS]
    full = np.column_stack([fit.regressors, components])
    _lags.require_regression(len(full), full.shape[1], f"the {fit.name} test")
    before = _lags.squared_error(fit.response, fit.regressors)
    after = max(_lags.squared_error(fit.response, full), 1e-300)
    statistic = len(fit.response) * max(math.log(before / after), 0.0)
    pvalue = stats.chi2.sf(statistic, _KEPT_COMPONENTS)
    return fit.result("the mean is linear in the lags", statistic, pvalue)


def white_neural(
    y: Any, *, lags: Lags = None, period: int | None = None, seed: int = 0
) -> LaggedTest:
    """White's neural network test: do hidden units with random weights explain the residuals?"""
    random = np.random.default_rng(checks.seed(seed))
    fit = Autoregression.fit("White neural network", y, lags, period)
    shape = (len(fit.lags) + 1, _HIDDEN_UNITS)
    return neural_test(fit, random.uniform(-_WEIGHT_RANGE, _WEIGHT_RANGE, shape))
