"""Singular Spectrum Analysis on a Rust core.

Decompose with `SSA` or `MSSA`, forecast with `AutoSSA`, search every window and rank with
`grid_search`, and ask whether one series helps to forecast another with `causality`.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ssakit import _moved, baselines, datasets, diagnostics, errors, evaluate
from ssakit._auto import AutoSSA, AutoSSACell, AutoSSAFit, AutoSSASummary
from ssakit._backtest import Backtest, ManyForecasts, backtest, forecast_many
from ssakit._causality import Causality, Indicators, causality, leading_indicators
from ssakit._core import __version__
from ssakit._decomposition import (
    MSSA,
    SSA,
    Groups,
    MSSAModel,
    Roots,
    SequentialSSA,
    SSAModel,
    sequential_ssa,
)
from ssakit._filters import (
    ChangePoints,
    cadzow,
    change_points,
    estimate_cointegration,
    estimate_drift,
    fill_gaps,
    smooth_differences,
    smooth_trend,
    smoothing_window,
)
from ssakit._grid import GridChoice, GridResult, grid_search
from ssakit._protocol.model import ModelFit
from ssakit._results.forecast import Forecast

__all__ = [
    "MSSA",
    "SSA",
    "AutoSSA",
    "AutoSSACell",
    "AutoSSAFit",
    "AutoSSASummary",
    "Backtest",
    "Causality",
    "ChangePoints",
    "Forecast",
    "GridChoice",
    "GridResult",
    "Groups",
    "Indicators",
    "MSSAModel",
    "ManyForecasts",
    "ModelFit",
    "Roots",
    "SSAModel",
    "SequentialSSA",
    "__version__",
    "backtest",
    "baselines",
    "cadzow",
    "causality",
    "change_points",
    "datasets",
    "diagnostics",
    "errors",
    "estimate_cointegration",
    "estimate_drift",
    "evaluate",
    "fill_gaps",
    "forecast_many",
    "grid_search",
    "leading_indicators",
    "sequential_ssa",
    "smooth_differences",
    "smooth_trend",
    "smoothing_window",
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
