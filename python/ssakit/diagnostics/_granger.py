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
    """The linear Granger test: an F test of the lags of y in an autoregression of x.

    `lags` is a count or the lags themselves; without it, BIC chooses up to 12. The series should be
    stationary: `differences` lists lags to difference at, such as (1, 12).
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
    """The local-linear Granger ratio: below 1, the past of y helps to predict x.

    Around each point of the joint past, x is regressed within its `neighbors` nearest points (by
    default a fifth of them all) on its own lags, and then on those of y too. The statistic is the
    mean ratio of the second residual variance to the first, each corrected for its degrees of
    freedom. The p-value ranks it among `placebos` copies in which y is shifted in a circle.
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
