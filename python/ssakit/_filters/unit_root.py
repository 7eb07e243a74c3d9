"""Smoothers and estimates for series with a stochastic trend."""

from collections.abc import Iterable
from typing import Any, Literal

from ssakit import _core
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._inputs import align, is_many, read_aligned, read_any, read_one, resolve_period
from ssakit.errors import InputError

_DEFAULT_RANK = 2


def _window(window: Any) -> int | None:
    return None if window is None else checks.integer("window", window, 2)


def _differences(differences: Any) -> int:
    return checks.integer("differences", differences, 0, 2)


def _common_trend(y: Any, window: Any, balanced: bool, differences: int) -> Any:
    series, labels = align(*read_any(y))
    if len(series) < 2:
        raise InputError(marked("`common=True` needs at least 2 series, and y holds 1: pass more"))
    shared = min(labels.lengths)
    series, window = [own[:shared] for own in series], None if balanced else _window(window)
    trends = _core.smooth_common_trend(series, window, balanced, differences)
    return labels.cut(0, shared).past(trends)


def smooth_trend(
    y: Any,
    window: int | Literal["auto"] | None = None,
    *,
    differences: int = 0,
    common: bool = False,
) -> Any:
    """Extract the trend of a series with a unit root, by rank-1 SSA with a constant eigenvector.

    Away from the ends it is a triangular moving average of 2 L - 1 points. Its last value is the
    mean of the last L points, which lags behind a trend. With `differences=1` the differences are
    smoothed and summed again, so that the residuals have a zero mean. That form follows a straight
    line to its ends, and is the counterpart of the Hodrick-Prescott trend.

    Each value uses later points as well as earlier ones, so filter inside each training span of a
    backtest, not before it.

    Parameters
    ----------
    y
        The series, of N points; or several, with `common`.
    window
        The window length L; a longer one smooths more. None takes floor(sqrt(N)), and "auto" takes
        `smoothing_window`.
    differences
        How often to difference before smoothing: 0, 1 or 2. This is an order, while the
        diagnostics' argument of this name holds lags.
    common
        Whether to smooth the one trend that several series share. Each then gets its mean plus a
        multiple of that trend, in its own units, on the span that they all cover. This assumes
        that they are cointegrated and does not test that.

    Returns
    -------
    array, Series or DataFrame
        The trend, in the container that `y` came in.

    References
    ----------
    H. Hassani and D. Thomakos (2010), "A review on singular spectrum analysis for economic and
    financial time series", sections 4 and 8. It names the common trend without a formula, so the
    one here is ssakit's own.

    Examples
    --------
    >>> import ssakit
    >>> line = [0, 2, 4, 6, 8, 10, 12]
    >>> ssakit.smooth_trend(line, window=3).round(1).tolist()
    [2.0, 3.0, 4.0, 6.0, 8.0, 9.0, 10.0]
    >>> ssakit.smooth_trend(line, window=3, differences=1)[-3:].round(1).tolist()
    [8.0, 10.0, 12.0]
    >>> pair = {"up": line, "down": [100 - 5 * value for value in line]}
    >>> ssakit.smooth_trend(pair, window=3, common=True)["down"].round(1).tolist()
    [90.0, 85.0, 80.0, 70.0, 60.0, 55.0, 50.0]
    """
    differences, balanced = _differences(differences), isinstance(window, str)
    if balanced:
        checks.choice("window", window, ("auto",))
    if checks.flag("common", common):
        return _common_trend(y, window, balanced, differences)
    if is_many(y) and (count := len(read_any(y)[0])) > 1:
        fix = marked("pass one, or `common=True` for the trend that they share")
        raise InputError(f"y holds {count} series: " + fix)
    values, labels = read_one(y)
    if balanced:
        window = smoothing_window(values, differences=differences)
    return labels.past(_core.smooth_trend(values, _window(window), differences))


def smoothing_window(y: Any, *, differences: int = 0, n_jobs: int | None = None) -> int:
    """Choose the window of `smooth_trend` whose residuals are most evenly split by sign.

    It does better than the default window only where the steps of the trend are about as large as
    the noise.

    Parameters
    ----------
    y
        The series, of N points.
    differences
        How often to difference before smoothing: 0, 1 or 2. This is an order, while the
        diagnostics' argument of this name holds lags.
    n_jobs
        The number of threads; None uses every core. The result does not depend on it.

    Returns
    -------
    int
        A window from 2 to floor(sqrt(N)). The smallest wins a tie.

    References
    ----------
    H. Hassani and D. Thomakos (2010), "A review on singular spectrum analysis for economic and
    financial time series", section 8.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> steps, noise = np.random.default_rng(0).normal(size=(2, 200))
    >>> ssakit.smoothing_window(steps.cumsum() + noise)
    2
    """
    values, _ = read_one(y)
    return _core.smoothing_window(values, _differences(differences), checks.threads(n_jobs))


def smooth_differences(
    y: Any,
    *,
    period: int | None = None,
    rank: int = _DEFAULT_RANK,
    components: int | Iterable[int] | None = None,
) -> Any:
    """Smooth the differences y(t) - y(t - period); for logarithms, that is the annual growth rate.

    The window is the period, and the eigenvectors are those that such differences of a random walk
    have in the limit, so none is estimated. The mean of the differences passes through whole.

    Each value uses later points as well as earlier ones, so filter inside each training span of a
    backtest, not before it.

    Parameters
    ----------
    y
        The series in levels or logarithms, not yet differenced.
    period
        The lag of the differences, at least 2. None takes the season from the dates, or else from
        the values.
    rank
        The number of eigenvectors to keep, up to `period`. Fewer smooth more.
    components
        The eigenvectors to keep, counted from 0, in place of `rank`. Later ones hold faster
        movements. The mean goes with component 0, so single components add up to the whole.

    Returns
    -------
    array, Series or DataFrame
        The smoothed differences, in the container that `y` came in, without its first `period`
        rows.

    References
    ----------
    H. Hassani and D. Thomakos (2010), "A review on singular spectrum analysis for economic and
    financial time series", section 4. It names the method without a formula, so the one here is
    ssakit's own derivation.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> logs = 100 * np.log(ssakit.datasets.employment_us()["machinery"])
    >>> growth = ssakit.smooth_differences(logs)
    >>> len(logs), len(growth), round(float(growth.min()), 1)
    (357, 345, -18.3)
    >>> slow, fast = (ssakit.smooth_differences(logs, components=[i]) for i in (0, 1))
    >>> np.allclose(slow + fast, growth)
    True
    """
    values, labels = read_one(y)
    lag = resolve_period(period, values, labels)
    if period is None and lag == 1:
        raise InputError(marked("y has no season that could be inferred: pass `period=2` or more"))
    rank = checks.integer("rank", rank)
    if components is not None and rank != _DEFAULT_RANK:
        raise InputError(marked("both `rank` and `components` are given: pass one of them"))
    chosen = None if components is None else checks.integers("components", components, 0)
    return labels.cut(lag).past(_core.smooth_differences(values, lag, rank, chosen))


def estimate_drift(y: Any, window: int | None = None) -> float:
    """Estimate the drift per step of a random walk, from its leading singular value.

    With s the leading singular value of the series less its first value, the size is sqrt(3 s^2 /
    (L N^3)), and the sign is that of the trend. This is a limit for large N: on a straight line it
    is too small by a share of about 3 L / (4 N). A walk without drift gives a value of the order of
    its step over sqrt(N), not zero.

    Parameters
    ----------
    y
        The series, of N points.
    window
        The window length L. None takes floor(sqrt(N)).

    Returns
    -------
    float
        The drift, in the units of `y` per step.

    References
    ----------
    H. Hassani and D. Thomakos (2010), "A review on singular spectrum analysis for economic and
    financial time series", section 4.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> walk = np.random.default_rng(0).normal(loc=0.5, size=2000).cumsum()
    >>> round(ssakit.estimate_drift(walk), 1)
    0.5
    """
    return _core.estimate_drift(read_one(y)[0], _window(window))


def estimate_cointegration(
    y: Any, x: Any, *, window: int | None = None, intercept: bool = True
) -> float:
    """Estimate b in y = a + b x + stationary noise, for two series with a common trend.

    The estimate is the ratio of the two blocks' sums in the leading eigenvector of vertical MSSA.
    It assumes that the series are cointegrated and does not test that, and it has no standard
    error.

    Parameters
    ----------
    y
        The series on the left of the equation.
    x
        The series on the right. Both are cut to the N points that they share; without dates they
        are taken to start together.
    window
        The window length L. None takes floor(sqrt(N)).
    intercept
        Whether to allow for a, by centring both series. False fixes it at zero.

    Returns
    -------
    float
        The coefficient b.

    References
    ----------
    H. Hassani and D. Thomakos (2010), "A review on singular spectrum analysis for economic and
    financial time series", section 4. It gives no formula, so the one here is ssakit's own.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> steps, u, v = np.random.default_rng(0).normal(size=(3, 2000))
    >>> trend = steps.cumsum()
    >>> round(ssakit.estimate_cointegration(3 + 2 * trend + u, trend + v), 2)
    2.0
    """
    target, others, _, _ = read_aligned(y, x, names=("y", "x"))
    if len(others) != 1:
        raise InputError(f"x holds {len(others)} series: pass one")
    length = min(len(target), len(others[0]))
    return _core.estimate_cointegration(
        target[:length], others[0][:length], _window(window), checks.flag("intercept", intercept)
    )
