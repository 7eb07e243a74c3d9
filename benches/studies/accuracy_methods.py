"""The forecasters of the accuracy studies, and a cache for the slow ones."""

import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from statsforecast import models

import ssakit
from studies.accuracy_cases import Case, Floats

# In percent.
Levels = tuple[int, ...]
# A method maps a case to rows: the mean, then the lower and the upper bound at each level.
Method = Callable[[Case, Levels], Floats]


@dataclass(frozen=True)
class Run:
    forecasts: Floats  # [case, row, step]
    seconds: Floats  # CPU time of each case

    def every(self, stride: int) -> "Run":
        return Run(self.forecasts[::stride], self.seconds[::stride])


def _statsforecast(model: Any, y: Floats, steps: int, levels: Levels) -> Floats:
    result = model.forecast(y=y, h=steps, level=list(levels))
    bounds = [result[f"{side}-{level}"] for level in levels for side in ("lo", "hi")]
    return np.array([result["mean"], *bounds])


def _automatic(model: Any) -> Method:
    """These models take one season, and get the shortest."""
    return lambda case, levels: _statsforecast(
        model(season_length=case.seasons[0]), case.past, len(case.future), levels
    )


def _mstl(case: Case, levels: Levels) -> Floats:
    seasons = [season for season in case.seasons if 2 * season < len(case.past)]
    model = models.MSTL(seasons) if seasons else models.AutoETS(model="ZZN")
    return _statsforecast(model, case.past, len(case.future), levels)


def _airline(case: Case, levels: Levels) -> Floats:
    model = models.ARIMA(order=(0, 1, 1), seasonal_order=(0, 1, 1), season_length=case.seasons[0])
    return np.exp(_statsforecast(model, np.log(case.past), len(case.future), levels))


def _rows(forecast: Any, levels: Levels) -> Floats:
    bounds = [bound for level in levels for bound in forecast.interval(level / 100)]
    return np.array([forecast.mean, *bounds])


def _auto_ssa(case: Case, levels: Levels, **options: Any) -> Floats:
    if case.dates is None:
        fit = ssakit.AutoSSA(period=case.seasons[0], n_jobs=1, **options).fit(case.past)
    else:
        fit = ssakit.AutoSSA(n_jobs=1, **options).fit(pd.Series(case.past, case.dates))
    return _rows(fit.forecast(len(case.future), level=[level / 100 for level in levels]), levels)


OURS: dict[str, Method] = {
    "AutoSSA": _auto_ssa,
    "best cell": lambda case, levels: _auto_ssa(case, levels, combine="best"),
    "with a calendar": lambda case, levels: _auto_ssa(case, levels, calendar=case.calendar),
}
RIVALS: dict[str, Method] = {
    "MSTL": _mstl,
    "AutoETS": _automatic(models.AutoETS),
    "AutoTheta": _automatic(models.AutoTheta),
    "AutoARIMA": _automatic(models.AutoARIMA),
    "airline": _airline,
}


def run(method: str, cases: Sequence[Case], levels: Levels, cache: Path | None = None) -> Run:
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
            forecasts.append(forecast(case, levels))
            seconds.append(time.process_time() - start)
    result = Run(np.array(forecasts), np.array(seconds))
    if cache is not None:
        np.savez(cache, forecasts=result.forecasts, seconds=result.seconds)
    return result


def run_pooled(cases: Sequence[Case], levels: Levels) -> Run:
    """Forecast the dated cases that end together as one panel, which shares out its time."""
    steps = len(cases[0].future)
    result = Run(np.empty((len(cases), 1 + 2 * len(levels), steps)), np.empty(len(cases)))
    tables = [
        pd.DataFrame({"unique_id": number, "ds": case.dates, "y": case.past})
        for number, case in enumerate(cases)
    ]
    ends = np.array([table["ds"].iloc[-1] for table in tables])
    for end in set(ends):
        numbers = np.flatnonzero(ends == end)
        frame = pd.concat([tables[number] for number in numbers])
        start = time.process_time()
        panel = ssakit.forecast_many(
            frame, steps, level=[v / 100 for v in levels], pool=True, n_jobs=1, progress=False
        )
        result.seconds[numbers] = (time.process_time() - start) / len(numbers)
        result.forecasts[numbers] = [_rows(panel[number], levels) for number in numbers]
    return result
