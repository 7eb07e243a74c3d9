"""How two series move together, linearly or not."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base import checks
from ssakit._inputs import Array, Rows
from ssakit._results.display import Block
from ssakit._results.result import Result
from ssakit.diagnostics._differences import (
    Differenced,
    DifferencedTest,
    Differences,
    read_stationary_pair,
)
from ssakit.diagnostics._monte_carlo import circular_shifts, monte_carlo_pvalue


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CrossCorrelations(Differenced, Result):
    """The correlations of two series at each lag, from `cross_correlations`.

    `to_frame()` gives one row for each lag, with the columns `lag` and `correlation`.

    Attributes
    ----------
    lags
        From `-max_lag` to `max_lag`. At a positive lag, y leads x.
    correlations
        At each lag, the correlation of x(t) with y(t - lag).
    band
        Two independent white noises stay within plus or minus this at 95% of lags. Autocorrelated
        series leave it more often, related or not.
    differences
        The lags at which the call differenced the series, in order; empty if it took none. None in
        a result that was stored without this field.
    """

    lags: NDArray[np.int64]
    correlations: Array
    band: float
    differences: tuple[int, ...] | None

    @property
    def peak_lag(self) -> int:
        """The lag of the strongest correlation, of either sign."""
        return int(self.lags[np.argmax(np.abs(self.correlations))])

    @property
    def peak(self) -> float:
        """The correlation at `peak_lag`."""
        return float(self.correlations[np.argmax(np.abs(self.correlations))])

    def _rows(self) -> Rows:
        return Rows({"lag": self.lags.copy(), "correlation": self.correlations.copy()})

    def _blocks(self) -> list[Block]:
        return [
            f"CrossCorrelations(lags {self.lags[0]}..{self.lags[-1]}, strongest {self.peak:.3f} "
            f"at lag {self.peak_lag}, band {self.band:.3f}, "
            f"differences {self._differences_in_words()})"
        ]


def cross_correlations(
    x: Any, y: Any, *, max_lag: int | None = None, differences: Differences = ()
) -> CrossCorrelations:
    """Correlate `x` with `y` at every lag up to `max_lag`, both ways.

    Trends and seasons correlate with each other, so take them out with `differences`: (12, 3) suits
    monthly production. Every sum of products is divided by the whole length, as in R's `ccf`.

    Parameters
    ----------
    x, y
        The two series. They are cut to the span that they share; without dates they are taken to
        start together.
    max_lag
        The longest lag in either direction. None takes 12, or fewer for a very short series.
    differences
        The lags at which to difference both series first, one after another. 1 gives first
        differences, 12 those over twelve points, and (1, 12) both; 0 or () gives none. A number is
        a lag and no order: 2 gives y(t) - y(t - 2), and (1, 1) second differences.

    Returns
    -------
    CrossCorrelations
        The correlation of x(t) with y(t - lag) at each lag, so at a positive lag `y` leads.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> y, noise = np.random.default_rng(0).normal(size=(2, 200))
    >>> result = diagnostics.cross_correlations(np.roll(y, 3) + noise, y)
    >>> result.peak_lag, round(result.peak, 2), round(result.band, 2)
    (3, 0.68, 0.14)
    """
    from scipy import signal

    first, second, taken = read_stationary_pair(x, y, differences, 3, "a cross-correlation")
    n = len(first)
    if max_lag is None:
        max_lag = min(12, n - 2)
    max_lag = checks.integer("max_lag", max_lag, 0, n - 2, f"for {n} shared points")
    products = signal.correlate(first, second)[n - 1 - max_lag : n + max_lag]
    return CrossCorrelations(
        lags=np.arange(-max_lag, max_lag + 1),
        correlations=products / (n - 1),
        band=1.959964 / math.sqrt(n),
        differences=taken,
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MutualInformation(DifferencedTest):
    """The result of `mutual_information`: a `HypothesisTest` of independence.

    `statistic` is the mutual information I, in nats; a negative estimate counts as 0. `to_frame()`
    gives one row, with the columns `name`, `null`, `statistic`, `pvalue`, `n`, `note`,
    `correlation` and `linear_correlation`.

    Attributes
    ----------
    correlation
        Granger and Lin's coefficient sqrt(1 - exp(-2 I)), from 0 to 1. For a normal pair it
        estimates the size of `linear_correlation`; well above that, it points to a nonlinear link.
    linear_correlation
        Pearson's correlation of the same pair.
    differences
        The lags at which the call differenced the series, in order; empty if it took none. None in
        a result that was stored without this field.
    """

    correlation: float
    linear_correlation: float
    differences: tuple[int, ...] | None


def _information(first: Array, second: Array, neighbors: int) -> float:
    """The nearest-neighbour estimate of Kraskov, Stoegbauer and Grassberger."""
    from scipy import spatial, special

    points = np.column_stack([first, second])
    radii = spatial.KDTree(points).query(points, [neighbors + 1], p=np.inf)[0][:, 0]
    radii *= 1 - 1e-9
    information = special.digamma(neighbors) + special.digamma(len(points))
    for values in (first, second):
        ordered = np.sort(values)
        within = np.searchsorted(ordered, values + radii) - np.searchsorted(ordered, values - radii)
        information -= special.digamma(np.maximum(within, 1)).mean()
    return float(information)


def _normal_scores(values: Array, random: np.random.Generator) -> Array:
    """Ranks as normal quantiles. Ties are broken at random: by time, they would be dependent."""
    from scipy import special

    ranks = np.argsort(np.lexsort((random.random(len(values)), values)))
    scores: Array = special.ndtri((ranks + random.uniform(0.4, 0.6, len(ranks))) / len(ranks))
    return scores


def mutual_information(
    x: Any,
    y: Any,
    *,
    differences: Differences = (),
    neighbors: int = 5,
    placebos: int = 199,
    seed: int = 0,
) -> MutualInformation:
    """Measure and test the dependence of two series at the same date, linear or not.

    The information is estimated from nearest neighbours, by the method of Kraskov, Stoegbauer and
    Grassberger, on the normal scores of both series. The p-value ranks it among placebos: copies in
    which `y` is shifted in a circle. So both series should be stationary and free of seasons, with
    at least 20 points.

    Parameters
    ----------
    x, y
        The two series. They are cut to the span that they share; without dates they are taken to
        start together.
    differences
        The lags at which to difference both series first, one after another. 1 gives first
        differences, 12 those over twelve points, and (1, 12) both; 0 or () gives none. A number is
        a lag and no order: 2 gives y(t) - y(t - 2), and (1, 1) second differences.
    neighbors
        The number of nearest neighbours. More give a steadier estimate that misses finer structure.
    placebos
        The number of shifted copies; fewer if the series has fewer shifts. The p-value is at least
        1 / (1 + placebos).
    seed
        Chooses the shifts, and breaks ties among the values.

    Returns
    -------
    MutualInformation
        The information, the correlation that it implies, and the p-value of independence.

    References
    ----------
    C. W. J. Granger and J. Lin (1994), "Using the mutual information coefficient to identify lags
    in nonlinear models", Journal of Time Series Analysis 15, 371-384.

    A. Kraskov, H. Stoegbauer and P. Grassberger (2004), "Estimating mutual information", Physical
    Review E 69.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> y, noise = np.random.default_rng(0).normal(size=(2, 300))
    >>> test = diagnostics.mutual_information(y**2 + 0.5 * noise, y, placebos=19)
    >>> round(test.correlation, 1), round(test.linear_correlation, 1), test.pvalue
    (0.9, 0.0, 0.05)
    """
    random = np.random.default_rng(checks.seed(seed))
    first, second, taken = read_stationary_pair(x, y, differences, 20, "mutual information")
    n = len(first)
    neighbors = checks.integer("neighbors", neighbors, 1, n // 2, f"for {n} shared points")
    linear = float(np.clip(first @ second / (n - 1), -1, 1))
    first, second = _normal_scores(first, random), _normal_scores(second, random)
    shifts = circular_shifts(n, placebos, random)
    estimate = _information(first, second, neighbors)
    as_large = [_information(first, np.roll(second, k), neighbors) >= estimate for k in shifts]
    information = max(estimate, 0.0)
    return MutualInformation(
        name="mutual information",
        null="x and y are independent",
        statistic=information,
        pvalue=monte_carlo_pvalue(as_large),
        n=n,
        correlation=math.sqrt(-math.expm1(-2 * information)) if information else 0.0,
        linear_correlation=linear,
        differences=taken,
    )
