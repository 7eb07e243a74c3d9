"""Regressions on lagged values, which several tests share."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import advising
from ssakit._base.optional import require
from ssakit._base.samples import standardized
from ssakit._base.warn import own_filters
from ssakit._inputs import Array, read_one, resolve_period
from ssakit.diagnostics._differences import DifferencedTest
from ssakit.errors import InputError, TooLargeError

Lags = int | tuple[int, ...] | list[int] | None

# A regression with more entries than this is a mistake, and would not stop on Ctrl-C.
_LARGEST_REGRESSION = 20_000_000
_MOST_REGRESSORS = 500
_MOST_CHOSEN_LAGS = 6
_FEWEST_POINTS = 20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LaggedTest(DifferencedTest):
    """The result of a test on an autoregression: a `HypothesisTest` with its lags.

    `to_frame()` gives one row, with the columns `name`, `null`, `statistic`, `pvalue`, `n`, `note`
    and `lags`.

    Attributes
    ----------
    lags
        The lags in the regression, whether given or chosen.
    differences
        The lags at which the call differenced the series, in order; empty if it took none. None in
        a result that was stored without this field.
    """

    lags: tuple[int, ...]
    differences: tuple[int, ...] | None


def check_lags(lags: Any, length: int) -> tuple[int, ...]:
    """A count, which stands for lags 1 to that count, or the lags themselves."""
    context = f"for {length} points"
    most = max(length // 3, 1)
    if isinstance(lags, Iterable):
        return tuple(sorted(checks.integers("lags", lags, 1, most, context)))
    return tuple(range(1, checks.integer("lags", lags, 1, most, context) + 1))


def require_regression(rows: int, regressors: int, purpose: str) -> None:
    if rows < regressors + 3:
        cause = purpose + f" has {regressors} regressors and only {rows} usable points"
        raise InputError(advising(cause, "pass a longer series or fewer lags"))
    if regressors > _MOST_REGRESSORS or rows * regressors > _LARGEST_REGRESSION:
        cause = purpose + f" would regress {rows:,} points on {regressors:,} terms"
        raise TooLargeError(advising(cause, "pass fewer lags or a shorter series"))


def lagged(values: Array, lags: Sequence[int], start: int) -> Array:
    """One column for each lag, for the times from `start` on."""
    matrix = np.empty((len(values) - start, len(lags)))
    for column, lag in enumerate(lags):
        matrix[:, column] = values[start - lag : len(values) - lag]
    return matrix


def with_constant(*regressors: Array) -> Array:
    return np.column_stack([np.ones(len(regressors[0])), *regressors])


def residuals(response: Array, regressors: Array) -> Array:
    return response - regressors @ np.linalg.lstsq(regressors, response, rcond=None)[0]


def squared_error(response: Array, regressors: Array) -> float:
    return float(np.sum(residuals(response, regressors) ** 2))


def require_noise(response: Array, regressors: Array, purpose: str) -> None:
    if squared_error(response, regressors) <= 1e-20 * float(response @ response):
        cause = "the lags predict the series exactly, so " + purpose + " has no errors to test"
        raise InputError(advising(cause, "pass a series with noise"))


def choose_lags(series: Sequence[Array], limit: int, period: int = 1) -> tuple[int, ...]:
    """The lags that BIC prefers for an autoregression of the series: 1 to some order, and `period`.

    The order is at most `limit`, and a tenth of the length.
    """
    most = max(min(limit, len(series[0]) // 10), 1)
    start = max(most, period)
    response = np.column_stack(series)[start:]
    n = len(response)

    def bic(lags: tuple[int, ...]) -> float:
        errors = residuals(response, with_constant(*(lagged(s, lags, start) for s in series)))
        misfit = max(np.linalg.slogdet(errors.T @ errors)[1], math.log(1e-300))
        return float(n * misfit + len(series) ** 2 * len(lags) * math.log(n))

    return min((tuple(sorted({*range(1, k + 1), period})) for k in range(1, most + 1)), key=bic)


class Autoregression:
    """The regression of a series on its own lags, which the test `name` examines.

    `series` counts those whose lags the test will use, and `differences` is what it reports.
    """

    def __init__(
        self,
        name: str,
        values: Array,
        lags: tuple[int, ...],
        series: int = 1,
        differences: tuple[int, ...] = (),
    ) -> None:
        self.name, self.lags, self.differences = name, lags, differences
        self.purpose = f"the {name} test"
        self.response = values[max(lags) :]
        require_regression(len(self.response), series * len(lags) + 1, self.purpose)
        self.past = lagged(values, lags, max(lags))
        self.regressors = with_constant(self.past)

    @classmethod
    def fit(cls, name: str, y: Any, lags: Lags, period: int | None) -> "Autoregression":
        """From the arguments of a linearity test."""
        values, labels = read_one(y)
        period = resolve_period(period, values, labels)
        least = _FEWEST_POINTS + (period if lags is None else 0)
        values = standardized(values, least, "y", f"the {name} test")
        if lags is None:
            lags = choose_lags([values], _MOST_CHOSEN_LAGS, period)
        else:
            lags = check_lags(lags, len(values))
        fit = cls(name, values, lags)
        require_noise(fit.response, fit.regressors, fit.purpose)
        return fit

    def result(self, null: str, statistic: float, pvalue: float, note: str = "") -> LaggedTest:
        return LaggedTest(
            name=self.name,
            null=null,
            statistic=float(statistic),
            pvalue=float(pvalue),
            n=len(self.response),
            note=note,
            lags=self.lags,
            differences=self.differences,
        )

    def f_test(self, null: str, terms: Array) -> LaggedTest:
        """The F test that more terms do not improve the regression."""
        ols = require("statsmodels.regression.linear_model", self.purpose, "stats").OLS
        full = np.column_stack([self.regressors, terms])
        require_regression(len(full), full.shape[1], self.purpose)
        # Terms that repeat others are harmless: the degrees of freedom count only the rest.
        with own_filters(), np.errstate(divide="ignore"):
            warnings.filterwarnings("ignore", ".*rank-deficient")
            restricted, extended = (ols(self.response, x).fit() for x in (self.regressors, full))
            if extended.df_resid >= restricted.df_resid:
                return self.result(null, 0.0, 1.0, "the added terms only repeat the others")
            return self.result(null, *extended.compare_f_test(restricted)[:2])
