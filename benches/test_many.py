"""The many-series workload: 1,000 and 10,000 monthly series of 120 points, 12 steps ahead."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import timing
from ssakit import AutoSSA, forecast_many

POINTS, STEPS, LEVEL = 120, 12, 0.9
FEW, MANY = 1_000, 10_000
LOOPED = 100

forecast = partial(forecast_many, steps=STEPS, level=LEVEL, progress=False)


def long_frame(count: int) -> pd.DataFrame:
    """Random walks under a season and noise. A larger frame starts with a smaller one."""
    values = np.empty((count, POINTS))
    rng, season = np.random.default_rng(0), np.sin(2 * np.pi * np.arange(POINTS) / 12)
    for row in values:
        steps, noise = rng.normal(size=(2, POINTS))
        row[:] = 100 + steps.cumsum() + rng.uniform(0, 10) * season + noise
    dates = pd.date_range("2010-01-01", periods=POINTS, freq="MS").to_numpy()
    columns = {"unique_id": np.arange(count).repeat(POINTS), "ds": np.tile(dates, count)}
    return pd.DataFrame(columns | {"y": values.ravel()}, copy=False)


def loop(frame: pd.DataFrame) -> list[pd.DataFrame]:
    series = (rows.set_index("ds")["y"] for _, rows in frame.groupby("unique_id"))
    return [AutoSSA(n_jobs=1).fit(y).forecast(STEPS, level=LEVEL).to_frame() for y in series]


def test_time_grows_linearly(benchmark: Any) -> None:
    looped, few, many = map(long_frame, (LOOPED, FEW, MANY))
    expected = pd.concat(loop(looped))
    actual = forecast(few).to_frame()[: len(expected)][list(expected)]
    np.testing.assert_array_equal(actual, expected)
    runners = {
        "few": partial(forecast, few, n_jobs=2),
        "few on one thread": partial(forecast, few, n_jobs=1),
        "loop": partial(loop, looped),
    }
    times = timing.race(benchmark, runners, rounds=2)
    for_many = timing.seconds(partial(forecast, many, n_jobs=2))
    growth = for_many / times["few"]
    timing.report(
        "forecast_many, time",
        {
            "1,000 series, one thread (s)": times["few on one thread"],
            "1,000 series, two threads (s)": times["few"],
            "10,000 series, two threads (s)": for_many,
            "ten times the series, times the time": growth,
            "a Python loop, scaled up to 1,000 series (s)": times["loop"] * FEW / LOOPED,
        },
    )
    assert growth < 12


def test_memory_grows_only_with_the_input_and_output() -> None:
    added, data = {}, {}
    for count in (FEW, MANY):
        setup = (
            "from test_many import forecast, long_frame\n"
            f"forecast(long_frame(2)).to_frame(); frame = long_frame({count})"
        )
        added[count] = timing.added_megabytes(setup, "forecast(frame, n_jobs=2).to_frame()")
        data[count] = 8 * count * (3 * POINTS + 5 * STEPS) / 1e6
    share = (added[MANY] - added[FEW]) / (data[MANY] - data[FEW])
    timing.report(
        "forecast_many, memory",
        {
            "1,000 series: input and output frames (MB)": data[FEW],
            "1,000 series: added at the peak (MB)": added[FEW],
            "10,000 series: input and output frames (MB)": data[MANY],
            "10,000 series: added at the peak (MB)": added[MANY],
            "added for each further MB of input and output (MB)": share,
        },
    )
    assert added[MANY] < 12 * added[FEW]
