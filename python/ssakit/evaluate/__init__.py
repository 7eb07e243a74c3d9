"""Measures and tests of forecast accuracy. An error is the actual value minus its forecast."""

from ssakit._results.hypothesis import HypothesisTest
from ssakit._results.table import Table
from ssakit.evaluate._accuracy import diebold_mariano, encompassing, kspa
from ssakit.evaluate._compare import Comparison, compare
from ssakit.evaluate._direction import (
    DirectionTest,
    compare_directions,
    direction_hits,
    direction_of_change,
)
from ssakit.evaluate._measures import mae, mase, rmse, rrmse
from ssakit.evaluate._summaries import ErrorDistribution, error_distribution, error_summary, scores

__all__ = [
    "Comparison",
    "DirectionTest",
    "ErrorDistribution",
    "HypothesisTest",
    "Table",
    "compare",
    "compare_directions",
    "diebold_mariano",
    "direction_hits",
    "direction_of_change",
    "encompassing",
    "error_distribution",
    "error_summary",
    "kspa",
    "mae",
    "mase",
    "rmse",
    "rrmse",
    "scores",
]
