"""Singular Spectrum Analysis on a Rust core."""

import importlib
from typing import Any

_HOMES = {
    "SSA": "_decomposition",
    "MSSA": "_decomposition",
    "sequential_ssa": "_decomposition",
    "Groups": "_decomposition",
    "Roots": "_decomposition",
    "SequentialSSA": "_decomposition",
    "Forecast": "_forecast",
    "grid_search": "_grid",
    "AutoSSA": "_auto",
    "AutoSSACell": "_auto",
    "AutoSSAFit": "_auto",
    "AutoSSASummary": "_auto",
    "forecast_many": "_many",
    "ManyForecasts": "_many",
    "backtest": "_backtest",
    "SSAModel": "_models",
    "MSSAModel": "_models",
    "Backtest": "_backtest",
    "causality": "_studies",
    "Causality": "_studies",
    "Indicators": "_studies",
    "leading_indicators": "_studies",
    "fill_gaps": "_filters",
    "cadzow": "_filters",
    "smooth_trend": "_filters",
    "change_points": "_filters",
    "ChangePoints": "_filters",
    "smoothing_window": "_filters",
    "smooth_differences": "_filters",
    "estimate_drift": "_filters",
    "estimate_cointegration": "_filters",
}


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(importlib.import_module(f"ssakit.{_HOMES[name]}"), name)
    try:
        return importlib.import_module(f"ssakit.{name}")
    except ModuleNotFoundError as error:
        raise AttributeError(name) from error
