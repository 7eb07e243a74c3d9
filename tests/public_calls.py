"""One small valid call of every public function and method, for the tests that cover them all."""

import io
from functools import cache, partial
from operator import attrgetter

import numpy as np
import pandas as pd

import ssakit
from helpers import sine

NOISE = np.random.default_rng(0).normal(size=(3, 48))
X, Y, Z = 20 + 3 * sine(48, 4) + np.cumsum(NOISE, axis=1) / 2
FRAME = pd.DataFrame({"x": X, "y": Y}, index=pd.date_range("2000-01", periods=48, freq="QS"))
ROLLING = {"horizons": (1, 2), "test_size": 6}
SMALL = {"windows": (3, 5), "max_rank": 2}
ONE, PAIR, ERRORS = {"y": Y}, {"x": X, "y": Y}, {"errors_a": NOISE[0], "errors_b": NOISE[1]}
FORECASTS = {"actual": X, "forecast": Y, "last": Z}
MODELS = {"ssa": ssakit.SSAModel(window=8, rank=3), "naive": ssakit.baselines.Naive()}

FUNCTIONS = {
    "SSA": ONE | {"window": 8},
    "MSSA": {"data": FRAME, "window": 8},
    "sequential_ssa": ONE | {"trend_window": 4, "window": 12, "rank": 2},
    "grid_search": {"y": FRAME["y"], "support": FRAME["x"], "holdout": 4} | ROLLING | SMALL,
    "AutoSSA": {"period": 4} | SMALL,
    "SSAModel": {"window": 8, "rank": 3},
    "MSSAModel": {"window": 8, "rank": 3},
    "forecast_many": {"frame": FRAME, "steps": 2, "model": ssakit.AutoSSA(4, **SMALL)},
    "backtest": ONE | {"models": MODELS} | ROLLING,
    "causality": PAIR | {"test_size": 6, "period": 4, "placebos": 19} | SMALL,
    "causality_table": {"data": FRAME, "given": Z, "placebos": 19},
    "leading_indicators": {"data": FRAME, "leads": (0,), "placebos": 3} | ROLLING | SMALL,
    "fill_gaps": {"y": np.where(np.arange(48) == 9, np.nan, Y), "window": 8, "rank": 3},
    "cadzow": ONE | {"window": 8, "rank": 1, "tol": 1e-3},
    "smooth_trend": ONE,
    "smoothing_window": ONE,
    "smooth_differences": ONE | {"period": 4},
    "estimate_drift": ONE,
    "estimate_cointegration": PAIR,
    "change_points": ONE | {"window": 6, "rank": 2},
    "OnlineSSA": {"window": 8, "rank": 3},
    "rolling_reconstruct": {"y": FRAME["y"], "window": 8, "rank": 3},
    "anomalies": {"y": FRAME["y"]},
    "to_json": {"result": MODELS["ssa"]},
    "from_json": {"text": ssakit.to_json(MODELS["ssa"])},
    "datasets.employment_us": {},
    "io.read_series": {"source": partial(io.StringIO, FRAME.to_csv())},
    "baselines.Naive": {},
    "baselines.SeasonalNaive": {"period": 4},
    "baselines.ARIMA": {"order": (0, 1, 0), "seasonal_order": (0, 0, 0), "period": 4},
    "baselines.HoltWinters": {"period": 4},
    "baselines.VAR": {"lags": 1},
    "evaluate.compare": {"errors": {"a": NOISE[0], "b": NOISE[1]}},
    "evaluate.compare_directions": {"hits_a": NOISE[0] > 0, "hits_b": NOISE[1] > 0},
    "evaluate.direction_hits": FORECASTS,
    "evaluate.direction_of_change": FORECASTS,
    "evaluate.mase": {"errors": NOISE[0], "history": Y, "period": 4},
    "evaluate.scores": {"losses": {"a": X, "b": Y}},
    **{f"evaluate.{f}": ERRORS for f in ["diebold_mariano", "encompassing", "kspa", "rrmse"]},
    **{
        f"evaluate.{f}": {"errors": NOISE[0]}
        for f in ["error_distribution", "error_summary", "mae", "rmse"]
    },
    "diagnostics.describe": {"data": FRAME[["x"]]},
    "diagnostics.describe_pairs": {"data": FRAME, "placebos": 3},
    "diagnostics.doornik_hansen": {"data": FRAME},
    **{f"diagnostics.{f}": PAIR for f in ["cross_correlations", "granger"]},
    **{
        f"diagnostics.{f}": PAIR | {"placebos": 3}
        for f in ["mutual_information", "nonlinear_granger"]
    },
    **{
        f"diagnostics.{f}": ONE | {"period": 4}
        for f in ["growth", "mcleod_li", "ocsb", "reset", "tsay", "white_neural"]
    },
    **{
        f"diagnostics.{f}": ONE
        for f in [
            *("anderson_darling", "bai_perron", "kolmogorov_smirnov"),
            *("ryan_joiner", "shapiro_wilk"),
        ]
    },
}
RANK, STEPS = {"rank": 3}, {"steps": 2}
DECOMPOSITION_METHODS = {
    **dict.fromkeys(["auto_groups", "esprit", "lrr", "lrr_roots", "reconstruct", "wcorr"], RANK),
    "separate": RANK | {"method": "iterative"},
    "significance": {"surrogates": 19},
    "reconstruct_groups": {"groups": {"level": [0]}},
    "forecast": STEPS | RANK | {"level": 0.8, "replicates": 20},
}
# Each is called on the result of the call whose name precedes the colon.
METHODS = {
    **{f"{of}:{m}": given for of in ("SSA", "MSSA") for m, given in DECOMPOSITION_METHODS.items()},
    "sequential_ssa:forecast": STEPS,
    "grid_search:best": {},
    "grid_search:forecast": STEPS,
    "grid_search:to_frame": {},
    "AutoSSA:fit": {"y": FRAME["y"]},
    "AutoSSA:fit:forecast": STEPS | {"level": 0.8},
    "AutoSSA:fit:update": {"new_values": [3.0, 4.0]},
    "AutoSSA:fit:summary": {},
    "backtest:compare": {},
    "backtest:summary": {},
    "causality:at": {"horizon": 1},
    "SSAModel:__call__": ONE | STEPS,
    "baselines.SeasonalNaive:__call__": ONE | STEPS,
    "baselines.ARIMA:__call__": ONE | STEPS,
    "SSAModel:fit": {"y": FRAME["y"]},
    "SSAModel:fit:forecast": STEPS,
    "MSSAModel:fit": ONE | {"support": X},
    "baselines.Naive:fit": ONE,
    "baselines.Naive:fit:forecast": STEPS | {"level": 0.8},
    "SSA:seasonal_groups": RANK | {"period": 4},
}
CALLS = FUNCTIONS | METHODS


def result_of(name):
    return partial(cache(lambda: call(name)))


# Apart from CALLS, since axes are no results that pickle and compare.
PLOTS = {
    **{
        f"plot.{f}": {"ssa": result_of("SSA"), "rank": 2}
        for f in ["eigenvectors", "factor_vectors", "paired_vectors", "spectrum", "wcorr"]
    },
    "plot.periodogram": {"data": FRAME},
    "plot.roots": {"roots": result_of("SSA:esprit")},
    "plot.significance": {"test": result_of("SSA:significance")},
    "plot.reconstruction": {"groups": result_of("MSSA:reconstruct_groups")},
    "plot.forecast": {"forecast": result_of("SSA:forecast"), "history": Y},
    "plot.change_points": {"changes": result_of("change_points")},
    "plot.anomalies": {"found": result_of("anomalies")},
    "plot.loss_map": {"grid": result_of("grid_search")},
    "plot.error_distribution": {"errors": result_of("backtest")},
    "plot.cross_correlations": {"correlations": result_of("diagnostics.cross_correlations")},
    "plot.placebos": {"test": result_of("causality")},
    "plot.causality_table": {"table": result_of("causality_table")},
    "plot.indicators": {"study": result_of("leading_indicators")},
}


@cache
def function(name):
    owner, _, method = name.rpartition(":")
    return getattr(call(owner), method) if owner else attrgetter(name)(ssakit)


def call(name, **changes):
    given = {key: v() if isinstance(v, partial) else v for key, v in (CALLS | PLOTS)[name].items()}
    return function(name)(**given | changes)
