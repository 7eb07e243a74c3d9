"""Intermittent series get their mean rate, and an interval that holds 0."""

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close
from ssakit import AutoSSA


def four_sales(months):
    y = pd.Series(0.0, pd.date_range("2020-01-01", periods=36, freq="MS"))
    y.iloc[[3, 14, 21, 34]] = 5, 7, 4, 6
    return y[:months]


def sales(chances, seed):
    """Sales of 1 to 3 units, and so of 2 on average."""
    rng = np.random.default_rng(seed)
    return (rng.random(chances.shape) < chances) * rng.integers(1, 4, chances.shape)


@pytest.mark.parametrize("months", [34, 35, 36])
@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
def test_the_rate_does_not_depend_on_when_it_is_asked(months, unit):
    forecast = AutoSSA().fit(four_sales(months) * unit).forecast(12, level=0.8)
    assert 3 < forecast.mean.sum() / unit < 15
    assert (forecast.lower == 0).all()
    assert (forecast.upper > forecast.mean).all()


def test_an_update_keeps_a_steady_rate():
    y = four_sales(36)
    fit = AutoSSA().fit(y[:30]).update(y[30:35])
    assert 3 < fit.forecast(12).mean.sum() < 15


def test_rates_are_unbiased_and_intervals_cover():
    panel = sales(np.full((200, 60), 0.2), seed=0)
    forecasts = [AutoSSA().fit(y[:48]).forecast(12, level=(0.8, 0.95)) for y in panel]
    assert np.mean([forecast.mean for forecast in forecasts]) == pytest.approx(0.4, rel=0.1)
    for level in (0.8, 0.95):
        lower, upper = np.array([forecast.interval(level) for forecast in forecasts]).swapaxes(0, 1)
        assert np.mean((lower <= panel[:, 48:]) & (panel[:, 48:] <= upper)) >= level
        assert upper.mean() < 4


def test_the_rate_follows_a_weekly_pattern():
    chances = np.resize([0.1, 0.1, 0.1, 0.1, 0.3, 0.8, 0], 700)
    y = pd.Series(sales(chances, seed=1), pd.date_range("2022-01-03", periods=700))
    assert np.abs(AutoSSA().fit(y).forecast(7).mean - 2 * chances[:7]).max() < 0.35


def test_the_zeros_of_a_season_are_forecast_as_zeros():
    y = np.resize([9.0, 8, 10, 12, 15, 0, 0], 147)
    assert_close(AutoSSA(7).fit(y[:140]).forecast(7).mean, y[140:], 1e-6)


@pytest.mark.parametrize("months", [18, 20, 23, 30])
def test_a_closed_season_that_has_barely_repeated_is_no_rate(months):
    signal = 100.0 * (np.arange(months + 12) % 12 < 5)
    forecast = AutoSSA(12).fit(np.random.default_rng(3).poisson(signal[:months])).forecast(12)
    assert np.abs(forecast.mean - signal[months:]).mean() < 10


def test_the_zeros_before_a_launch_do_not_lower_the_forecast():
    y = np.r_[np.zeros(30), np.random.default_rng(2).normal(100, 3, 10)]
    assert abs(AutoSSA().fit(y).forecast(1).mean[0] - 100) < 15
