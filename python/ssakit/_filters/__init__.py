"""Series in, series out: gap filling, low-rank approximation, smoothing and change points."""

from ssakit._filters.changes import ChangePoints, change_points
from ssakit._filters.low_rank import cadzow, fill_gaps
from ssakit._filters.unit_root import (
    estimate_cointegration,
    estimate_drift,
    smooth_differences,
    smooth_trend,
    smoothing_window,
)

__all__ = [
    "ChangePoints",
    "cadzow",
    "change_points",
    "estimate_cointegration",
    "estimate_drift",
    "fill_gaps",
    "smooth_differences",
    "smooth_trend",
    "smoothing_window",
]
