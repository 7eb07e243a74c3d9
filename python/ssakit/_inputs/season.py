"""The length of the season: given, read from the dates, or inferred from the values."""

import math
from typing import Any

import numpy as np

from ssakit import _checks
from ssakit._inputs.labels import Labels
from ssakit._inputs.values import Array

_LONGEST_PERIOD = 400
_MOST_POINTS = 5_000
_FEWEST_CYCLES = 3
_FALSE_ALARMS = 0.002
# Seasonal means of a multiple must explain this much more of the rest to replace a period.
_WORTH_A_MULTIPLE = 0.05


def resolve_period(period: Any, values: Array, labels: Labels) -> int:
    """The caller's period, else that of the dates, else that of the values."""
    if period is not None:
        return _checks.integer("period", period, context="(1 means no season)")
    return labels.period or infer_period(values)


def infer_period(values: Array) -> int:
    """The period whose seasonal means explain the series beyond chance, or 1.

    Trends, unit roots and short memory would all pass for long seasons, so the series is first
    detrended and whitened by its own first autocorrelation. Each period is then judged by the
    F test of its seasonal means. NaN marks a missing value.
    """
    rest = _whiten(values[-_MOST_POINTS:])
    rows = np.flatnonzero(np.isfinite(rest))
    periods = np.arange(2, min((len(rest) + 1) // _FEWEST_CYCLES, _LONGEST_PERIOD) + 1)
    if len(rows) < 8 or not len(periods):
        return 1
    rest = rest[rows] - rest[rows].mean()
    total = float(rest @ rest)
    if total < 1e-24 * len(rest):
        return 1
    left = np.empty(len(periods))
    for i, period in enumerate(periods.tolist()):
        season = rows % period
        sums, counts = np.bincount(season, rest), np.bincount(season)
        left[i] = max(total - float(sums**2 @ (1 / np.maximum(counts, 1))), 1e-12 * total)
    evidence = _evidence(total, left, periods - 1, len(rest) - periods)
    threshold = -math.log(_FALSE_ALARMS / len(periods))
    best = int(np.argmax(evidence))
    if evidence[best] < threshold:
        return 1
    # A strong harmonic can outscore the season that it belongs to.
    for i in range(best + 1, len(periods)):
        if periods[i] % periods[best] == 0 and left[i] < (1 - _WORTH_A_MULTIPLE) * left[best]:
            added = periods[i] - periods[best]
            if _evidence(left[best], left[i], added, len(rest) - periods[i]) > threshold:
                best = i
    return int(periods[best])


def _whiten(values: Array) -> Array:
    seen = np.isfinite(values)
    if seen.sum() < 3 or not values[seen].any():
        return np.zeros(0)
    time = np.linspace(-1, 1, len(values))
    scaled = values / np.abs(values[seen]).max()
    basis = np.column_stack([np.ones_like(time), time, time**2])
    rest = scaled - basis @ np.linalg.lstsq(basis[seen], scaled[seen], rcond=None)[0]
    memory = np.nansum(rest[1:] * rest[:-1]) / max(float(np.nansum(rest**2)), 1e-300)
    # Negative memory is left in: it is what a period of 2 looks like.
    white: Array = rest[1:] - max(float(memory), 0.0) * rest[:-1]
    if not np.isfinite(white).any():
        return np.zeros(0)
    # One slump or outlier must not drown the season.
    centre = np.nanmedian(white)
    reach = 3 * np.nanquantile(np.abs(white - centre), 0.95)
    return np.clip(white, centre - reach, centre + reach) if reach > 1e-9 else white


def _evidence(before: Any, after: Any, added: Any, free: Any) -> Any:
    """Minus the log of Chernoff's bound on the F test's p-value. It cannot underflow."""
    free = np.maximum(free, 1)
    chance = added / (added + free)
    explained = np.clip(1 - after / before, chance, 1 - 1e-15)
    return (added * np.log(chance / explained) + free * np.log((1 - chance) / (1 - explained))) / 2
