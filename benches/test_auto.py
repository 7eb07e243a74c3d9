"""One AutoSSA fit and forecast: hours against statsforecast's MSTL, and ten times the history."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pytest
from statsforecast.models import MSTL

import timing
from ssakit import AutoSSA

DAY, WEEK = 24, 168
STEPS, LEVEL = 48, 0.9
SEASONS = {"h": (DAY, WEEK), "D": (7, 365.25), "MS": (12,)}


def dated(points: int, frequency: str) -> pd.Series:
    """A slow random walk under noise and a wave for each season of `frequency`."""
    steps, noise = np.random.default_rng(0).normal(size=(2, points))
    waves = sum(10 * np.sin(2 * np.pi * np.arange(points) / p) for p in SEASONS[frequency])
    dates = pd.date_range("1900-01-01", periods=points, freq=frequency)
    return pd.Series(200 + 0.2 * steps.cumsum() + waves + noise, dates)


def forecast(y: pd.Series) -> Any:
    return AutoSSA(n_jobs=1).fit(y).forecast(STEPS, level=LEVEL)


# The two lengths of M4's hourly series, and a year.
@pytest.mark.parametrize("points", [700, 960, 8760])
def test_an_hourly_fit_takes_a_fifth_of_mstls_time(benchmark: Any, points: int) -> None:
    y = dated(points, "h")
    assert AutoSSA().fit(y).periods == (DAY, WEEK)
    rival = partial(MSTL([DAY, WEEK]).forecast, y.to_numpy(), STEPS, level=[100 * LEVEL])
    times = timing.race(benchmark, {"AutoSSA": partial(forecast, y), "MSTL": rival})
    share = times["AutoSSA"] / times["MSTL"]
    rows = {f"{name} (ms)": 1000 * seconds for name, seconds in times.items()}
    timing.report(f"AutoSSA, {points:,} hours", rows | {"share of MSTL's time": share})
    assert share < 1 / 5


@pytest.mark.parametrize(
    ("frequency", "points"), [("h", 1_000), ("h", 10_000), ("D", 1_100), ("MS", 120)]
)
def test_ten_times_the_history(benchmark: Any, frequency: str, points: int) -> None:
    y = dated(10 * points, frequency)
    runners = {"short": partial(forecast, y[-points:]), "long": partial(forecast, y)}
    times = timing.race(benchmark, runners, rounds=5)
    growth = times["long"] / times["short"]
    rows = {f"{name} (ms)": 1000 * seconds for name, seconds in times.items()}
    title = f"AutoSSA, {points:,} and {10 * points:,} points of frequency {frequency}"
    timing.report(title, rows | {"ten times the history, times the time": growth})
    assert growth <= 15
