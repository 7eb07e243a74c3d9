"""Singular Spectrum Analysis on a Rust core.

Decompose with `SSA` or `MSSA`, forecast with `AutoSSA`, search every window and rank with
`grid_search`, and ask whether one series helps to forecast another with `causality`.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ssakit import _moved, baselines, datasets, diagnostics, errors, evaluate
from ssakit._auto.fit import AutoSSAFit
from ssakit._auto.model import AutoSSA
from ssakit._auto.summary import AutoSSACell, AutoSSASummary
from ssakit._backtest import Backtest, ManyForecasts, backtest, forecast_many
from ssakit._causality.causality import causality
from ssakit._causality.causality_result import Causality
from ssakit._causality.indicators import leading_indicators
from ssakit._causality.indicators_result import Indicators
from ssakit._causality.table import CausalityTable, causality_table
from ssakit._core import __version__
from ssakit._decomposition.forecasters import MSSAModel, SSAModel
from ssakit._decomposition.groups import Groups
from ssakit._decomposition.roots import Roots
from ssakit._decomposition.sequential import SequentialSSA, sequential_ssa
from ssakit._decomposition.significance import Significance
from ssakit._decomposition.ssa import MSSA, SSA
from ssakit._filters.changes import ChangePoints, change_points
from ssakit._filters.low_rank import cadzow, fill_gaps
from ssakit._filters.unit_root import (
    estimate_cointegration,
    estimate_drift,
    smooth_differences,
    smooth_trend,
    smoothing_window,
)
from ssakit._grid.result import GridChoice, GridResult
from ssakit._grid.search import grid_search
from ssakit._json.text import from_json, to_json
from ssakit._live.anomalies import Anomalies, anomalies
from ssakit._live.rolling import rolling_reconstruct
from ssakit._live.stream import OnlineSSA
from ssakit._protocol.model import ModelFit
from ssakit._results.forecast import Forecast

__all__ = [
    "MSSA",
    "SSA",
    "Anomalies",
    "AutoSSA",
    "AutoSSACell",
    "AutoSSAFit",
    "AutoSSASummary",
    "Backtest",
    "Causality",
    "CausalityTable",
    "ChangePoints",
    "Forecast",
    "GridChoice",
    "GridResult",
    "Groups",
    "Indicators",
    "MSSAModel",
    "ManyForecasts",
    "ModelFit",
    "OnlineSSA",
    "Roots",
    "SSAModel",
    "SequentialSSA",
    "Significance",
    "__version__",
    "anomalies",
    "backtest",
    "baselines",
    "cadzow",
    "causality",
    "causality_table",
    "change_points",
    "datasets",
    "diagnostics",
    "errors",
    "estimate_cointegration",
    "estimate_drift",
    "evaluate",
    "fill_gaps",
    "forecast_many",
    "from_json",
    "grid_search",
    "leading_indicators",
    "rolling_reconstruct",
    "sequential_ssa",
    "smooth_differences",
    "smooth_trend",
    "smoothing_window",
    "to_json",
]

for _package in ("ssakit", "ssakit.baselines", "ssakit.diagnostics", "ssakit.evaluate"):
    _moved.publish(_package)

# These serve optional packages, so they load on first use.
_LAZY = ("adapters", "io", "plot")

if TYPE_CHECKING:
    from ssakit import adapters as adapters
    from ssakit import io as io
    from ssakit import plot as plot
else:

    def __getattr__(name: str) -> ModuleType:
        if name in _LAZY:
            return importlib.import_module(f"ssakit.{name}")
        raise AttributeError(f"module 'ssakit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_LAZY]
