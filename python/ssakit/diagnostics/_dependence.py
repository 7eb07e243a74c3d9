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
    """`correlations[i]` is that of x(t) with y(t - `lags[i]`): at a positive lag, y leads.

    Two independent white noises stay within plus or minus `band` at 95% of lags.

    `to_frame()` gives one row for each lag.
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
    """The correlations of x with y at every lag up to `max_lag` (by default 12), both ways.

    Both are first differenced at each lag in `differences`; (12, 3) suits monthly production.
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
    """`statistic` is the mutual information I, in nats, and `correlation` is sqrt(1 - exp(-2 I)).

    For a normal pair, `correlation` estimates the size of `linear_correlation`.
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
    """Granger and Lin's correlation, which sees nonlinear dependence too.

    The p-value ranks the pair among `placebos` copies in which y is shifted in a circle, so the
    series should be stationary and free of seasons: `differences` lists lags to difference at.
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
