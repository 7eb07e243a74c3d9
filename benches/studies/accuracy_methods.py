"""The forecasters of the accuracy study, and a cache for the slow ones."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from statsforecast import models

import ssakit
from studies.accuracy_cases import Case, Floats

LEVEL = 90

# A method maps a case to three rows: the mean, the lower bound and the upper bound.
Method = Callable[[Case], Floats]


@dataclass(frozen=True)
class Run:
    forecasts: Floats  # [case, (mean, lower, upper), step]
    seconds: Floats  # CPU time of each case


def _statsforecast(model: Any, y: Floats, steps: int) -> Floats:
    result = model.forecast(y=y, h=steps, level=[LEVEL])
    return np.array([result["mean"], result[f"lo-{LEVEL}"], result[f"hi-{LEVEL}"]])


def _automatic(model: Any) -> Method:
    return lambda case: _statsforecast(
        model(season_length=case.period), case.past, len(case.future)
    )


def _airline(case: Case) -> Floats:
    model = models.ARIMA(order=(0, 1, 1), seasonal_order=(0, 1, 1), season_length=case.period)
    return np.exp(_statsforecast(model, np.log(case.past), len(case.future)))


def _auto_ssa(**options: Any) -> Method:
    def method(case: Case) -> Floats:
        model = ssakit.AutoSSA(period=case.period, n_jobs=1, **options).fit(case.past)
        forecast = model.forecast(len(case.future), level=LEVEL / 100)
        return np.array([forecast.mean, forecast.lower, forecast.upper])

    return method


OURS = {"AutoSSA": _auto_ssa(), "best cell": _auto_ssa(combine="best")}
RIVALS = {
    "AutoETS": _automatic(models.AutoETS),
    "AutoTheta": _automatic(models.AutoTheta),
    "AutoARIMA": _automatic(models.AutoARIMA),
    "airline": _airline,
}


def run(method: str, cases: Sequence[Case], cache: Path | None = None) -> Run:
    """Forecast every case on one thread, or read the result of an earlier run from `cache`."""
    if cache is not None and cache.exists():
        with np.load(cache) as stored:
            return Run(stored["forecasts"], stored["seconds"])
    forecast = (OURS | RIVALS)[method]
    forecasts, seconds = [], []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for case in cases:
            start = time.process_time()
            forecasts.append(forecast(case))
            seconds.append(time.process_time() - start)
    result = Run(np.array(forecasts), np.array(seconds))
    if cache is not None:
        np.savez(cache, forecasts=result.forecasts, seconds=result.seconds)
    return result
