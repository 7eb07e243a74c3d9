"""Abnormal episodes are bridged, and shifts, jumps and seasonal peaks are not."""

import numpy as np
import pandas as pd
import pytest

from helpers import shared_data, sine
from ssakit import AutoSSA


def level_of_ten(n=60, seed=0):
    return 10 + np.random.default_rng(seed).normal(size=n)


@pytest.mark.parametrize("spikes", [[-9, -4], [-3, -1], [-4, -3], [-2, -1]])
@pytest.mark.parametrize("unit", [1e-150, 1, -1e150])
def test_two_late_spikes_widen_the_interval_and_leave_the_level(spikes, unit):
    y = level_of_ten()
    spiked = y.copy()
    spiked[spikes] = 50
    fits = [AutoSSA().fit(own * unit) for own in (y, spiked)]
    calm, shaken = (fit.forecast(12, level=0.9) for fit in fits)
    assert np.abs(shaken.mean / unit - 10).max() < 1.5
    assert (shaken.upper - shaken.lower).mean() > 1.1 * (calm.upper - calm.lower).mean()
    assert len(fits[1].fallbacks) == len(fits[0].fallbacks) + 1


@pytest.mark.parametrize("since", [4, 6, 12])
def test_a_lasting_shift_is_followed(since):
    y = level_of_ten()
    y[-since:] += 20
    assert abs(AutoSSA().fit(y).forecast(1).mean[0] - 30) < 4


def test_the_last_jump_of_a_heavy_tailed_walk_is_followed():
    for steps in np.random.default_rng(1).standard_t(3, (10, 200)):
        y = steps.cumsum()
        y[-1] += 40
        assert abs(AutoSSA(1).fit(y).forecast(1).mean[0] - y[-1]) < 20


def test_a_weekly_peak_in_hours_returns():
    n = 168 * 7
    signal = 100 + 10 * sine(n, 24) + 60 * (np.arange(n) % 168 == 166)
    y = signal[:-168] + np.random.default_rng(2).normal(size=n - 168)
    dates = pd.date_range("2024-01-01", periods=len(y), freq="h")
    forecast = AutoSSA().fit(pd.Series(y, dates)).forecast(168)
    assert abs(np.asarray(forecast.mean)[166] - signal[-2]) < 10


def test_a_slump_does_not_return_a_year_later():
    signal = 100 + 0.1 * np.arange(132) + 8 * sine(132, 12)
    y = signal[:120] + np.random.default_rng(3).normal(size=120)
    y[114:118] -= [10, 30, 22, 10]
    assert np.abs(AutoSSA(12).fit(y).forecast(12).mean - signal[120:]).mean() < 1.5


def test_the_slump_of_2020_costs_production_little():
    errors = []
    for country in ("de", "fr"):
        table = pd.read_csv(shared_data(f"production_{country}.csv"), index_col=0)
        past, future = table[:"2020-08-01"], table["2020-09-01":"2021-08-01"]
        masked = past.copy()
        masked["2020-03-01":"2020-06-01"] = np.nan
        for sector in ("fabricated_metal", "vehicles", "total"):
            fits = (AutoSSA(12).fit(own[sector].to_numpy()) for own in (past, masked))
            errors.append([np.abs(fit.forecast(12).mean - future[sector]).mean() for fit in fits])
    found, told = np.mean(errors, axis=0)
    assert found < 1.25 * told


def test_a_chain_of_updates_names_an_episode_once():
    y = level_of_ten(70)
    fit = AutoSSA().fit(y[:60]).update(50)
    for value in y[60:]:
        fit = fit.update(value)
    assert fit.fallbacks == ("outliers: 1 abnormal, bridged; the last is 10 before the end",)
