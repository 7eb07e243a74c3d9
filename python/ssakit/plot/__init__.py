"""Plots of every result, with matplotlib.

Each function draws on `ax` and returns it; without `ax` it opens a new figure. Those with several
panels take and return an array of axes. None shows or saves anything.
"""

from ssakit import _moved
from ssakit.plot._anomalies import anomalies
from ssakit.plot._causality import causality_table, cross_correlations, indicators, placebos
from ssakit.plot._components import (
    eigenvectors,
    factor_vectors,
    paired_vectors,
    periodogram,
    roots,
    spectrum,
    wcorr,
)
from ssakit.plot._scores import error_distribution, loss_map
from ssakit.plot._series import change_points, forecast, reconstruction
from ssakit.plot._significance import significance

__all__ = [
    "anomalies",
    "causality_table",
    "change_points",
    "cross_correlations",
    "eigenvectors",
    "error_distribution",
    "factor_vectors",
    "forecast",
    "indicators",
    "loss_map",
    "paired_vectors",
    "periodogram",
    "placebos",
    "reconstruction",
    "roots",
    "significance",
    "spectrum",
    "wcorr",
]

_moved.publish(__name__)
