"""Tests that a linear autoregression leaves no structure behind."""

import math
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._base.samples import standardized
from ssakit._inputs import Array
from ssakit.diagnostics import _lags
from ssakit.diagnostics._lags import Autoregression, LaggedTest, Lags

_LINEAR = "the mean is linear in the lags"
# The settings of Lee, White and Granger (1993).
_HIDDEN_UNITS, _KEPT_COMPONENTS, _WEIGHT_RANGE = 10, 2, 2.0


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
    squares = standardized(squares, 2, "the size of the residuals", fit.purpose)
    statistics, pvalues = tools.q_stat(tools.acf(squares, nlags=max_lag, fft=True)[1:], n)
    return fit.result("the squared residuals are uncorrelated", statistics[-1], pvalues[-1])


def tsay(y: Any, *, lags: Lags = None, period: int | None = None) -> LaggedTest:
    """Tsay's test: an F test of all squares and products of the lags."""
    fit = Autoregression.fit("Tsay", y, lags, period)
    count = len(fit.lags)
    _lags.require_regression(len(fit.response), (count + 1) * (count + 2) // 2, fit.purpose)
    first, second = np.triu_indices(count)
    return fit.f_test(_LINEAR, fit.past[:, first] * fit.past[:, second])


def reset(y: Any, *, lags: Lags = None, period: int | None = None, power: int = 3) -> LaggedTest:
    """Ramsey's RESET: an F test of the fitted values' powers, from the square up to `power`."""
    power = checks.integer("power", power, 2, 6)
    fit = Autoregression.fit("RESET", y, lags, period)
    fitted = fit.response - _lags.residuals(fit.response, fit.regressors)
    # Standardised, so that the powers stay distinct when the fit is weak.
    fitted = (fitted - fitted.mean()) / (fitted.std() or 1.0)
    return fit.f_test(_LINEAR, fitted[:, None] ** np.arange(2, power + 1))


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
    _lags.require_regression(len(full), full.shape[1], fit.purpose)
    before = _lags.squared_error(fit.response, fit.regressors)
    after = max(_lags.squared_error(fit.response, full), 1e-300)
    statistic = len(fit.response) * max(math.log(before / after), 0.0)
    pvalue = stats.chi2.sf(statistic, _KEPT_COMPONENTS)
    return fit.result(_LINEAR, statistic, pvalue)


def white_neural(
    y: Any, *, lags: Lags = None, period: int | None = None, seed: int = 0
) -> LaggedTest:
    """White's neural network test: do hidden units with random weights explain the residuals?"""
    random = np.random.default_rng(checks.seed(seed))
    fit = Autoregression.fit("White neural network", y, lags, period)
    shape = (len(fit.lags) + 1, _HIDDEN_UNITS)
    return neural_test(fit, random.uniform(-_WEIGHT_RANGE, _WEIGHT_RANGE, shape))
