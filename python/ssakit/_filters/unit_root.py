"""Smoothers and estimates for series with a stochastic trend."""

from typing import Any, Literal

from ssakit import _core
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._inputs import read_aligned, read_one, resolve_period
from ssakit.errors import InputError


def _window(window: Any) -> int | None:
    return None if window is None else checks.integer("window", window, 2)


def _differences(differences: Any) -> int:
    return checks.integer("differences", differences, 0, 2)


def smooth_trend(
    y: Any, window: int | Literal["auto"] | None = None, *, differences: int = 0
) -> Any:
    """The trend of a series with a unit root: rank-1 SSA with a constant eigenvector.

    `window` defaults to floor(sqrt(N)); "auto" takes `smoothing_window`. With `differences=1` the
    differences are smoothed and summed again, which is the counterpart of the Hodrick-Prescott
    trend; the residuals then have a zero mean. Each value uses later points as well as earlier
    ones. Returns the container that it was given.
    """
    values, labels = read_one(y)
    if isinstance(window, str):
        checks.choice("window", window, ("auto",))
        window = smoothing_window(values, differences=differences)
    return labels.past(_core.smooth_trend(values, _window(window), _differences(differences)))


def smoothing_window(y: Any, *, differences: int = 0, n_jobs: int | None = None) -> int:
    """The window of `smooth_trend` whose residuals are most evenly split by sign.

    Windows from 2 to floor(sqrt(N)) are tried, and the smallest wins a tie.
    """
    values, _ = read_one(y)
    return _core.smoothing_window(values, _differences(differences), checks.threads(n_jobs))


def smooth_differences(y: Any, *, period: int | None = None, rank: int = 2) -> Any:
    """The differences y(t) - y(t - period), smoothed; for logs, that is the annual growth rate.

    The window is the period, and the `rank` eigenvectors are those that such differences of a
    random walk have in the limit. `period` is inferred from the dates or the data if left out.
    Returns the container that it was given, without its first `period` rows.
    """
    values, labels = read_one(y)
    lag = resolve_period(period, values, labels)
    if period is None and lag == 1:
        raise InputError(marked("y has no season that could be inferred: pass `period=2` or more"))
    smooth = _core.smooth_differences(values, lag, checks.integer("rank", rank))
    return labels.cut(lag).past(smooth)


def estimate_drift(y: Any, window: int | None = None) -> float:
    """The drift per step of a random walk, from its leading singular value s.

    Its size is sqrt(3 s^2 / (L N^3)) once the first value is taken off, and its sign is that of
    the trend. `window` defaults to floor(sqrt(N)).
    """
    return _core.estimate_drift(read_one(y)[0], _window(window))


def estimate_cointegration(
    y: Any, x: Any, *, window: int | None = None, intercept: bool = True
) -> float:
    """The coefficient b of y = a + b x + stationary noise, for two series with a common trend.

    It is the ratio of the two blocks' sums in the leading eigenvector of vertical MSSA, over the
    span that both series cover. `intercept=False` fixes a at zero. `window` defaults to
    floor(sqrt(N)). This estimates the coefficient; it does not test for cointegration.
    """
    target, others, _, _ = read_aligned(y, x, names=("y", "x"))
    if len(others) != 1:
        raise InputError(f"x holds {len(others)} series: pass one")
    length = min(len(target), len(others[0]))
    return _core.estimate_cointegration(
        target[:length], others[0][:length], _window(window), checks.flag("intercept", intercept)
    )
