"""Brings an `AutoSSAFit` of format 2 to format 3, with fields that change no forecast."""

import math
from typing import Any

import numpy as np


def to_format3(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of format 3, from those of format 2."""
    old, mean = fields["_state"], fields["_one_step_mean"]
    series = old.get("series", mean)  # If it is missing, the core's check says so.
    state = old | {
        "skipped": int(np.argmax(~np.isnan(series[::-1]))),
        "ceiling": math.inf,
        "bounds_given": False,
        "effects": {"log": False, "coefficients": np.zeros(0), "centres": np.zeros(0)},
        "waves": (),
        "recurrences": (),
        "spread": old.get("spread", {}) | {"knee": math.inf, "late_growth": 0.0},
    }
    # Without regressors, the state's series is the observed one.
    residuals = series[len(series) - len(mean) :] - mean
    layout = {"exog": (), "calendar": None, "local_clock": False}
    return fields | {"_state": state, "_residuals": residuals, "_layout": layout}
