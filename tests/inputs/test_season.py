import numpy as np
import pandas as pd
import pytest

from helpers import sine
from ssakit import datasets
from ssakit._inputs import infer_period, read_one, resolve_period
from ssakit.errors import InputError


@pytest.mark.parametrize("period", [2, 4, 5, 7, 12, 24, 52])
def test_a_season_is_found_on_a_trend_and_a_random_walk(period):
    rng = np.random.default_rng(period)
    n = max(120, 6 * period)
    found = []
    for _ in range(20):
        pattern = rng.normal(size=period)
        season = 3 * np.resize(pattern / pattern.std(), n)
        found.append(infer_period(season + np.cumsum(rng.normal(0.3, 1, n)) + rng.normal(size=n)))
    assert found.count(period) >= 19


def test_no_season_is_found_where_there_is_none():
    rng = np.random.default_rng(0)
    found = []
    for n in (30, 100, 300):
        for _ in range(15):
            noise = rng.normal(size=n)
            walk = np.cumsum(noise)
            memory = np.convolve(noise, 0.7 ** np.arange(30))[:n]
            growth = np.exp(np.arange(n) / 40) + noise
            found += map(infer_period, (noise, walk, np.cumsum(walk), memory, growth))
    assert found.count(1) >= 0.98 * len(found)


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_exact_series(scale):
    assert infer_period(scale * (10 + sine(100, 12))) == 12
    assert infer_period(scale * (sine(120, 12) + 2 * sine(120, 4))) == 12
    for flat in (np.zeros(50), np.full(50, 7.0), np.arange(50.0), np.ones(2)):
        assert infer_period(scale * flat) == 1


def test_gaps_are_skipped():
    y = sine(100, 12)
    y[::7] = np.nan
    assert infer_period(y) == 12


def test_real_monthly_data():
    frame = datasets.employment_us()
    for name in ("food", "chemicals", "vehicles", "utilities"):
        assert infer_period(frame[name].to_numpy()) == 12


def test_the_argument_comes_before_the_dates_and_the_dates_before_the_values():
    y = sine(60, 5)
    quarterly = read_one(pd.Series(y, pd.date_range("2000", periods=60, freq="QS")))
    assert resolve_period(6, *quarterly) == 6
    assert resolve_period(None, *quarterly) == 4
    assert resolve_period(None, *read_one(y)) == 5
    with pytest.raises(InputError, match="period=0"):
        resolve_period(0, *quarterly)
