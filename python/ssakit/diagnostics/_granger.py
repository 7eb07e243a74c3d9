"""Granger's tests of whether the past of y helps to predict x."""

from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._inputs import Array
from ssakit.diagnostics import _lags
from ssakit.diagnostics._differences import Differences, read_stationary_pair
from ssakit.diagnostics._lags import Autoregression, LaggedTest
from ssakit.diagnostics._monte_carlo import circular_shifts, monte_carlo_pvalue

_NULL = "the past of y does not help to predict x"
_MOST_CHOSEN_LAGS = 12
# The ratio is an average over neighbourhoods, and more of them add cost but no precision.
_MOST_NEIGHBORHOODS = 500
_MOST_NEIGHBORS = 2000


def granger(
    x: Any, y: Any, *, lags: int | tuple[int, ...] | None = None, differences: Differences = ()
) -> LaggedTest:
    """Test whether the past of `y` helps to predict `x`, by Granger's F test.

    It tests the lags of `y` in an autoregression of `x` with a constant. Both series should be
    stationary and free of seasons, or it finds links that are not there: see `differences`. The
    finding is about prediction, and a third series may drive both. It needs statsmodels, from the
    `stats` extra.

    Parameters
    ----------
    x
        The series to predict.
    y
        The series whose past may help. Both are cut to the span that they share; without dates they
        are taken to start together.
    lags
        The lags of both series: a number p for lags 1 to p, or the lags themselves. None takes the
        order, up to 12, that BIC prefers for a vector autoregression of the pair.
    differences
        The lags at which to difference both series first, one after another. 1 gives first
        differences, 12 those over twelve points, and (1, 12) both; 0 or () gives none. A number is
        a lag and no order: 2 gives y(t) - y(t - 2), and (1, 1) second differences.

    Returns
    -------
    LaggedTest
        `statistic` is F, and a small `pvalue` says that `y` helps. `lags` and `differences` tell
        what was used.

    References
    ----------
    C. W. J. Granger (1969), "Investigating causal relations by econometric models and
    cross-spectral methods", Econometrica 37(3), 424-438.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> y, noise = np.random.default_rng(0).normal(size=(2, 200)).cumsum(axis=1)
    >>> x = y[:-2] + noise[2:]  # Follows y two points later
    >>> test = diagnostics.granger(x, y[2:], differences=1)
    >>> test.lags, test.differences, test.pvalue < 0.01
    ((1, 2), (1,), True)
    >>> round(diagnostics.granger(y[2:], x, differences=1).pvalue, 2)
    0.39
    """
    target, support, taken = read_stationary_pair(x, y, differences, 10, "the Granger test")
    if lags is None:
        lags = _lags.choose_lags([target, support], _MOST_CHOSEN_LAGS)
    else:
        lags = _lags.check_lags(lags, len(target))
    fit = Autoregression("Granger", target, lags, series=2, differences=taken)
    _lags.require_noise(fit.response, fit.regressors, fit.purpose)
    return fit.f_test(_NULL, _lags.lagged(support, lags, max(lags)))


def _local_ratio(fit: Autoregression, other: Array, neighbors: int) -> float:
    """The mean, over neighbourhoods of the joint past, of the ratio of two residual variances."""
    from scipy import spatial

    joint = np.column_stack([fit.past, other])
    centres = joint[:: -(-len(joint) // _MOST_NEIGHBORHOODS)]
    near = spatial.KDTree(joint).query(centres, neighbors)[1]
    local = np.column_stack([joint, fit.response])[near]
    local -= local.mean(axis=1, keepdims=True)
    products = local.transpose(0, 2, 1) @ local

    def variances(terms: int) -> Array:
        gram, cross = products[:, :terms, :terms], products[:, :terms, -1:]
        # The ridge only matters where tied values make a neighbourhood degenerate.
        slopes = np.linalg.solve(gram + 1e-12 * neighbors * np.eye(terms), cross)
        errors = products[:, -1, -1] - (slopes * cross).sum(axis=(1, 2))
        floored: Array = np.maximum(errors / (neighbors - terms - 1), 1e-10)
        return floored

    return float(np.mean(variances(joint.shape[1]) / variances(len(fit.lags))))


def nonlinear_granger(
    x: Any,
    y: Any,
    *,
    lags: int | tuple[int, ...] = 2,
    neighbors: int | None = None,
    differences: Differences = (),
    placebos: int = 99,
    seed: int = 0,
) -> LaggedTest:
    """Test whether the past of `y` helps to predict `x`, by local linear regressions.

    Around points of the joint past (at most 500, evenly spaced in time), `x` is regressed within
    the nearest `neighbors` on its own lags, and then on those of `y` too. The statistic is the mean
    ratio of the second residual variance to the first, each corrected for its degrees of freedom.

    The p-value ranks that ratio among placebos: copies in which `y` is shifted in a circle. So both
    series should be stationary and free of seasons, with at least 30 points.

    Parameters
    ----------
    x
        The series to predict.
    y
        The series whose past may help. Both are cut to the span that they share; without dates they
        are taken to start together.
    lags
        The lags of both series: a number p for lags 1 to p, or the lags themselves.
    neighbors
        The number of points in a neighbourhood. None takes a fifth of all points, up to 200, but at
        least four for each coefficient.
    differences
        The lags at which to difference both series first, one after another. 1 gives first
        differences, 12 those over twelve points, and (1, 12) both; 0 or () gives none. A number is
        a lag and no order: 2 gives y(t) - y(t - 2), and (1, 1) second differences.
    placebos
        The number of shifted copies; fewer if the series has fewer shifts. The p-value is at least
        1 / (1 + placebos).
    seed
        Chooses the shifts.

    Returns
    -------
    LaggedTest
        A `statistic` below 1, with a small `pvalue`, says that `y` helps.

    References
    ----------
    A. Zhigljavsky, H. Hassani and S. Heravi (2009), "Forecasting European industrial production
    with multivariate singular spectrum analysis", report to the International Institute of
    Forecasters. It describes the ratio; the placebo p-value is ssakit's own.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> y, noise = np.random.default_rng(0).normal(size=(2, 200))
    >>> x = np.roll(y, 1) ** 2 + 0.5 * noise  # A link that is not linear
    >>> test = diagnostics.nonlinear_granger(x, y, lags=1, placebos=19)
    >>> round(test.statistic, 2), test.pvalue
    (0.59, 0.05)
    """
    random = np.random.default_rng(checks.seed(seed))
    purpose = "the nonlinear Granger test"
    target, support, taken = read_stationary_pair(x, y, differences, 30, purpose)
    lags = _lags.check_lags(lags, len(target))
    fit = Autoregression("nonlinear Granger", target, lags, series=2, differences=taken)
    n, terms = len(fit.response), 2 * len(lags) + 1
    most = min(n, _MOST_NEIGHBORS)
    if neighbors is None:
        neighbors = min(max(min(n // 5, 200), 4 * terms), most)
    neighbors = checks.integer("neighbors", neighbors, terms + 2, most, f"for {n} usable points")
    _lags.require_regression(neighbors * min(n, _MOST_NEIGHBORHOODS), terms, purpose)
    statistic, *others = (
        _local_ratio(fit, _lags.lagged(np.roll(support, k), lags, max(lags)), neighbors)
        for k in (0, *circular_shifts(len(support), placebos, random))
    )
    return fit.result(_NULL, statistic, monte_carlo_pvalue(np.array(others) <= statistic))
