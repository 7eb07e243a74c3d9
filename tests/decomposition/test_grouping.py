"""Automatic groups and the suggested rank."""

import numpy as np
import pandas as pd
import pytest

from helpers import reference, sine
from ssakit import MSSA, SSA
from ssakit.errors import InputError

METHODS = ["frequency", "wcorr"]


def series(seed, length=300):
    signal = 20 * 1.003 ** np.arange(length) + 4 * sine(length, 12) + 2 * sine(length, 7.3)
    return signal + 0.5 * np.random.default_rng(seed).normal(size=length)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("window", [36, 60, 150, 240])
def test_a_trend_two_waves_and_noise(method, window, solver):
    ssa = SSA(series(0), window, solver=solver, n_components=10)
    groups = ssa.auto_groups(rank=10, method=method)
    assert set(groups) == {"trend", "period 12", "period 7.3", "noise"}
    assert groups["noise"] == [5, 6, 7, 8, 9]
    parts = ssa.reconstruct_groups(groups)
    assert np.std(parts["trend"] - 20 * 1.003 ** np.arange(300)) < 0.2
    assert np.std(parts["period 12"] - 4 * sine(300, 12)) < 0.2


@pytest.mark.parametrize("method", METHODS)
def test_carbon_dioxide(method):
    ssa = SSA(reference("ssa")["cases"][0]["series"], window=120)
    groups = ssa.auto_groups(rank=6, method=method)
    assert groups == {"trend": [0, 3], "period 12": [1, 2], "period 6": [4, 5]}


@pytest.mark.parametrize("layout", ["horizontal", "vertical"])
def test_several_series(layout):
    groups = MSSA([series(1), series(2, 280)], 60, layout=layout).auto_groups()
    assert groups == {"trend": [0], "period 12": [1, 2], "period 7.3": [3, 4]}


def test_a_saw_tooth_is_one_component():
    y = 5 + (-1.0) ** np.arange(59)
    assert SSA(y, 30).auto_groups() == {"trend": [0], "period 2": [1]}


def test_trend_period_decides_about_a_long_cycle():
    ssa = SSA(3 * sine(599, 50) + sine(599, 12), window=300, n_components=4)
    assert ssa.auto_groups(4) == {"period 50": [0, 1], "period 12": [2, 3]}
    assert ssa.auto_groups(4, trend_period=24) == {"trend": [0, 1], "period 12": [2, 3]}


@pytest.mark.parametrize(("window", "count"), [(24, None), (60, None), (150, None), (150, 12)])
def test_the_suggested_rank_is_the_signals(window, count):
    ranks = [SSA(series(seed), window, n_components=count).suggest_rank() for seed in range(20)]
    assert min(ranks) == 5
    assert ranks.count(5) >= 18


def test_a_short_real_series_keeps_its_weak_harmonics():
    groups = SSA(reference("ssa")["cases"][2]["series"], window=24).auto_groups(rank=12)
    periods = [float(name.split()[1]) for name in groups if name.startswith("period")]
    np.testing.assert_allclose(sorted(periods), [2.4, 3, 4, 6, 12], rtol=0.02)


def test_seasonal_groups_hold_the_harmonics_of_the_period_alone():
    trend, season = 50 + np.arange(240) / 20, 5 * sine(240, 12) + 2 * sine(240, 4)
    months = pd.period_range("2000-01", periods=240, freq="M")
    ssa = SSA(pd.Series(trend + season + sine(240, 7.3), months), 120)
    parts = ssa.reconstruct_groups(ssa.seasonal_groups(8, period=12))
    assert parts.components == {"trend": [0, 7], "seasonal": [1, 2, 3, 4]}
    assert np.abs(parts["seasonal"] - season).mean() < 0.1
    assert ssa.seasonal_groups(8) == parts.components
    with pytest.raises(InputError, match="no season"):
        ssa.seasonal_groups(period=1)
