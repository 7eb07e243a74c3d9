"""What statsforecast asks of a model beyond its own intervals: conformal scores, and paths."""

from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from ssakit._auto.fit import AutoSSAFit
from ssakit._base.optional import require
from ssakit._base.samples import root_mean_square
from ssakit._inputs import Array
from ssakit.errors import InputError

# The observed points that AutoSSA needs.
_FEWEST_POINTS = 4
# Normal paths have the model's own interval at this level, which lies between the usual two.
_MATCHED_LEVEL = 0.9
# An interval so wide that only the model's bounds hold it in.
_WIDEST_LEVEL = 1 - 1e-9


def conformity_scores(
    y: Array, forecast_from: Callable[[int], Array], steps: int, windows: int
) -> Array:
    """Absolute errors [window, step] over the last windows, which do not overlap.

    `forecast_from(t)` continues `y[:t]`. A window without values gives way to an earlier one, and
    a gap within a window takes its error from the steps beside it.
    """
    observed = ~np.isnan(y)
    starts = np.flatnonzero(np.cumsum(observed) >= _FEWEST_POINTS) + 1
    usable = starts[(starts < len(y)) & ((len(y) - starts) % steps == 0)]
    chosen = [t for t in usable.tolist() if observed[t : t + steps].any()][-windows:]
    if len(chosen) < 2:
        raise InputError(
            f"conformal intervals for h={steps} need {2 * steps + _FEWEST_POINTS} points, not "
            f"{observed.sum()}: lower `h`, or leave out `prediction_intervals`"
        )
    scores = np.abs([y[t : t + steps] - forecast_from(t) for t in chosen])
    for row in scores:
        known = np.flatnonzero(~np.isnan(row))
        row[:] = np.interp(np.arange(steps), known, row[known])
    return scores


def sample_paths(
    fit: AutoSSAFit, steps: int, exog: Any, count: int, seed: int | None, **distribution: Any
) -> Array:
    """Paths [path, step] around the forecast, which spread as its intervals do.

    A shock's effect j steps later is whatever adds the variance that step j gains. That makes a
    random walk of an interval that grows like a square root, and white noise of a constant one.
    """
    from scipy import signal

    sample_errors = require("statsforecast.simulation", "simulate").sample_errors
    forecast = fit.forecast(steps, exog=exog, level=(_MATCHED_LEVEL, _WIDEST_LEVEL))
    mean, (lower, upper) = forecast.mean, forecast.interval(_MATCHED_LEVEL)
    residuals = fit.residuals[~np.isnan(fit.residuals)]
    if len(residuals):
        residuals -= residuals.mean()
        residuals /= root_mean_square(residuals) or 1
    rng = np.random.default_rng(seed)
    shocks = sample_errors((count, steps), 1.0, residuals=residuals, rng=rng, **distribution)
    widths = np.maximum.accumulate(upper - lower)
    sizes = np.maximum(widths / (widths[-1] or 1), np.finfo(float).eps)
    effects = np.sqrt(np.diff(sizes**2, prepend=0))
    scores = signal.lfilter(effects, 1, shocks) / sizes
    half_widths = np.where(scores < 0, mean - lower, upper - mean)
    paths = mean + half_widths * scores / NormalDist().inv_cdf((1 + _MATCHED_LEVEL) / 2)
    within: Array = np.clip(paths, forecast.lower, forecast.upper)
    return within
