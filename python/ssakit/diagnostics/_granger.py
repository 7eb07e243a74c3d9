"""Granger's tests of whether the past of y helps to predict x."""

from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._inputs import Array
from ssakit.diagnostics import _lags
from ssakit.diagnostics._dependence import Differences, read_stationary_pair, rotations
from ssakit.diagnostics._lags import LaggedTest

_MOST_CHOSEN_LAGS = 12
# The ratio is an average over neighbourhoods, and more of them add cost but no precision.
_MOST_NEIGHBORHOODS = 500
_MOST_NEIGHBORS = 2000


def _choose(x: Array, y: Array) -> tuple[int, ...]:
    """The order that BIC prefers for a vector autoregression of the pair."""
    most = max(min(_MOST_CHOSEN_LAGS, len(x) // 10), 1)
    both = np.column_stack([x, y])[most:]
    n = len(both)

    def criterion(count: int) -> float:
        lags = range(1, count + 1)
        past = _lags.with_constant(_lags.lagged(x, lags, most), _lags.lagged(y, lags, most))
        errors = _lags.residuals(both, past)
        return float(n * np.linalg.slogdet(errors.T @ errors)[1] + 4 * count * np.log(n))

    return tuple(range(1, min(range(1, most + 1), key=criterion) + 1))


def granger(
    x: Any, y: Any, *, lags: int | tuple[int, ...] | None = None, differences: Differences = ()
) -> LaggedTest:
    """The linear Granger test: an F test of the lags of y in an autoregression of x.

    `lags` is a count or the lags themselves; without it, BIC chooses up to 12. The series should be
    stationary: `differences` lists lags to difference at, such as (1, 12).
    """
    purpose = "the Granger test"
    target, support = read_stationary_pair(x, y, differences, 10, purpose)
    chosen = _choose(target, support) if lags is None else _lags.check_lags(lags, len(target))
    start = max(chosen)
    response = target[start:]
    _lags.require_regression(len(response), 2 * len(chosen) + 1, purpose)
    own = _lags.with_constant(_lags.lagged(target, chosen, start))
    _lags.require_noise(response, own, purpose)
    other = _lags.lagged(support, chosen, start)
    statistic, pvalue, note = _lags.added_terms_test(response, own, other, purpose)
    return LaggedTest(
        name="Granger",
        null="the past of y does not help to predict x",
        statistic=statistic,
        pvalue=pvalue,
        n=len(response),
        note=note,
        lags=chosen,
    )


def _local_ratio(response: Array, own: Array, other: Array, neighbors: int) -> float:
    """The mean, over neighbourhoods of the joint past, of the ratio of two residual variances."""
    from scipy import spatial

    joint = np.column_stack([own, other])
    centres = joint[:: -(-len(joint) // _MOST_NEIGHBORHOODS)]
    near = spatial.KDTree(joint).query(centres, neighbors)[1]
    local = np.column_stack([joint, response])[near]
    local -= local.mean(axis=1, keepdims=True)
    products = local.transpose(0, 2, 1) @ local

    def variances(terms: int) -> Array:
        gram, cross = products[:, :terms, :terms], products[:, :terms, -1:]
        # The ridge only matters where tied values make a neighbourhood degenerate.
        slopes = np.linalg.solve(gram + 1e-12 * neighbors * np.eye(terms), cross)
        errors = products[:, -1, -1] - (slopes * cross).sum(axis=(1, 2))
        floored: Array = np.maximum(errors / (neighbors - terms - 1), 1e-10)
        return floored

    return float(np.mean(variances(joint.shape[1]) / variances(own.shape[1])))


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
    purpose = "the nonlinear Granger ratio"
    target, support = read_stationary_pair(x, y, differences, 30, purpose)
    chosen = _lags.check_lags(lags, len(target))
    start, terms = max(chosen), 2 * len(chosen) + 1
    response = target[start:]
    n = len(response)
    _lags.require_regression(n, terms, purpose)
    most = min(n, _MOST_NEIGHBORS)
    if neighbors is None:
        neighbors = min(max(min(n // 5, 200), 4 * terms), most)
    neighbors = checks.integer("neighbors", neighbors, terms + 2, most, f"for {n} usable points")
    _lags.require_regression(neighbors * min(n, _MOST_NEIGHBORHOODS), terms, purpose)
    own = _lags.lagged(target, chosen, start)
    statistic, *others = (
        _local_ratio(response, own, _lags.lagged(np.roll(support, k), chosen, start), neighbors)
        for k in (0, *rotations(len(support), placebos, random))
    )
    return LaggedTest(
        name="nonlinear Granger",
        null="the past of y does not help to predict x",
        statistic=statistic,
        pvalue=(1 + sum(other <= statistic for other in others)) / (1 + len(others)),
        n=n,
        lags=chosen,
    )
