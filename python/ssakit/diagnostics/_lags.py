"""Regressions on lagged values, which several tests share."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._base.warn import own_filters
from ssakit._inputs import Array
from ssakit._results.hypothesis import HypothesisTest
from ssakit.errors import InputError, TooLargeError

# A regression with more entries than this is a mistake, and would not stop on Ctrl-C.
_LARGEST_REGRESSION = 20_000_000
_MOST_REGRESSORS = 500


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LaggedTest(HypothesisTest):
    """A test on a regression with these `lags`."""

    lags: tuple[int, ...]


def check_lags(lags: Any, length: int) -> tuple[int, ...]:
    """A count, which stands for lags 1 to that count, or the lags themselves."""
    context = f"for {length} points"
    most = max(length // 3, 1)
    if isinstance(lags, Iterable):
        return tuple(sorted(checks.integers("lags", lags, 1, most, context)))
    return tuple(range(1, checks.integer("lags", lags, 1, most, context) + 1))


def require_regression(rows: int, regressors: int, purpose: str) -> None:
    if rows < regressors + 3:
        raise InputError(
            f"{purpose} has {regressors} regressors and only {rows} usable points: pass a longer "
            "series or fewer lags"
        )
    if regressors > _MOST_REGRESSORS or rows * regressors > _LARGEST_REGRESSION:
        raise TooLargeError(
            f"{purpose} would regress {rows:,} points on {regressors:,} terms: pass fewer lags or "
            "a shorter series"
        )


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


def added_terms_test(
    response: Array, regressors: Array, terms: Array, purpose: str
) -> tuple[float, float, str]:
    """The F statistic and p-value of more terms in a regression, and a note if they add nothing."""
    ols = require("statsmodels.regression.linear_model", purpose, "stats").OLS
    full = np.column_stack([regressors, terms])
    require_regression(len(full), full.shape[1], purpose)
    # Terms that repeat others are harmless: the degrees of freedom count only the rest.
    with own_filters(), np.errstate(divide="ignore"):
        warnings.filterwarnings("ignore", ".*rank-deficient")
        restricted, extended = ols(response, regressors).fit(), ols(response, full).fit()
        if extended.df_resid >= restricted.df_resid:
            return 0.0, 1.0, "the added terms only repeat the others"
        statistic, pvalue, _ = extended.compare_f_test(restricted)
    return float(statistic), float(pvalue), ""


def bic(response: Array, regressors: Array) -> float:
    n, terms = regressors.shape
    misfit = math.log(max(squared_error(response, regressors), 1e-300))
    return float(n * misfit + terms * math.log(n))


def require_noise(response: Array, regressors: Array, purpose: str) -> None:
    if squared_error(response, regressors) <= 1e-20 * float(response @ response):
        raise InputError(
            f"the lags predict the series exactly, so {purpose} has no errors to test: pass a "
            "series with noise"
        )


def differenced(values: Array, differences: Any) -> Array:
    """The series after a difference at each of the given lags, such as (1, 12)."""
    several = isinstance(differences, tuple | list | range) or getattr(differences, "ndim", 0) > 0
    for lag in differences if several else [differences]:
        most = max(len(values) - 1, 1)
        lag = checks.integer("differences", lag, 1, most, f"for {len(values)} points")
        values = values[lag:] - values[:-lag]
    return values
