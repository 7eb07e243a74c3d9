"""Dates propose seasons, and the values decide: several at once, and fractional ones."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from helpers import assert_close, sine
from ssakit import AutoSSA

YEAR = 365.25


def dated(values, frequency):
    return pd.Series(values, pd.date_range("2001-01-01", periods=len(values), freq=frequency))


def noise(n, seed, memory=0.0):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=n))


def error(fit, future):
    return np.abs(np.asarray(fit.forecast(len(future)).mean) - np.asarray(future)).mean()


def working_week(weeks):
    n = 168 * weeks
    return 100 + 10 * sine(n, 24) - 30 * (np.arange(n) % 168 >= 120) + noise(n, 0)


@pytest.mark.parametrize("period", [None, (24, 168)])
@pytest.mark.parametrize("with_dates", [True, False])
def test_hours_get_their_day_and_their_week(with_dates, period):
    y = working_week(9)
    fit = AutoSSA(period).fit(dated(y[:-168], "h") if with_dates else y[:-168])
    assert fit.periods == (24, 168)
    assert error(fit, y[-168:]) < 1


@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
def test_days_get_their_year_and_no_week(unit):
    y = unit * (10 * sine(3652, YEAR) + 2 * noise(3652, 1, memory=0.7))
    fit = AutoSSA().fit(dated(y[:-365], "D"))
    assert (fit.period, fit.periods) == (7, (YEAR,))
    assert error(fit, y[-365:]) < 0.85 * np.abs(y[-365:] - y[-730:-365]).mean()


def test_hours_get_a_year_too():
    n = 3 * 8766
    signal = 50 + 10 * sine(n, 8766) + 3 * sine(n, 24)
    fit = AutoSSA().fit(dated((signal + noise(n, 2, memory=0.8))[:-4000], "h"))
    assert fit.periods == (24, 8766)
    assert error(fit, signal[-4000:]) < 0.6


@pytest.mark.parametrize("period", [None, 52])
@pytest.mark.parametrize(
    "season",
    [35 * sine(122, 52.18), 30 * np.resize(np.random.default_rng(3).normal(size=52), 122)],
)
def test_a_year_that_has_barely_repeated_is_kept(season, period):
    series = [100 + season + 3 * noise(122, seed) for seed in range(10)]
    fits = [AutoSSA(period).fit(dated(y[:70], "W")) for y in series]
    assert {fit.period for fit in fits} == {52}
    last_year = np.mean([np.abs(y[70:] - y[18:70]) for y in series])
    assert np.mean([error(f, y[70:]) for f, y in zip(fits, series, strict=True)]) < 1.3 * last_year


@pytest.mark.parametrize(("n", "frequency"), [(17, "MS"), (70, "W"), (400, "B"), (600, "D")])
def test_a_shift_or_a_surge_is_no_year(n, frequency):
    time = np.linspace(-1, 1, n)
    for signal in (50 + 20 * (time > -0.2), 10 + 100 / (1 + np.exp(-8 * time))):
        assert AutoSSA().fit(dated(signal + noise(n, 7), frequency)).periods == ()


def test_a_smooth_day_of_many_points_is_reported():
    y = 100 + 10 * sine(1500, 288) + noise(1500, 9)
    assert AutoSSA().fit(dated(y, "5min")).periods == (288,)


def test_a_week_that_grows_is_no_year():
    signal = 50 + np.linspace(1, 20, 1100) * np.resize([1, 0, -1, 2, 0, -1, -1], 1100)
    assert AutoSSA().fit(dated(signal + noise(1100, 8), "D")).periods == (7,)


def test_a_season_that_the_dates_do_not_propose_is_found():
    signal = 20 + 15 * (np.arange(660) % 30 == 4)
    fit = AutoSSA().fit(dated(signal[:600] + noise(600, 4), "D"))
    assert fit.periods == (30,)
    assert error(fit, signal[600:]) < 0.4


@pytest.mark.parametrize("frequency", ["h", "D", "W", "MS"])
def test_walks_and_curved_trends_have_no_season(frequency):
    walks = [noise(1500, seed, memory=1.0) for seed in range(20)]
    curves = [np.linspace(0, 30, 1500) ** power + noise(1500, power) for power in (2, 3)]
    assert sum(bool(AutoSSA().fit(dated(y, frequency)).periods) for y in walks) <= 1
    assert not any(AutoSSA().fit(dated(y, frequency)).periods for y in curves)


@pytest.mark.parametrize(
    ("signal", "period", "frequency"),
    [
        (50 + sine(400, 52.18) + sine(400, 52.18 / 5), 52.18, "W"),
        (50 + np.resize(np.random.default_rng(5).normal(size=52), 400), None, "W"),
        (50 + np.arange(1300) / 99 + sine(1300, 7) + 3 * sine(1300, YEAR), None, "D"),
        (50 + np.resize([1, 0, 4, 2, 2], 300) + np.resize([3, 0, 0, 1, 0, 2, 0], 300), (5, 7), "D"),
    ],
)
def test_exact_seasons_continue_exactly(signal, period, frequency):
    fit = AutoSSA(period).fit(dated(signal[:-100], frequency))
    assert_close(fit.forecast(100).mean, signal[-100:], 1e-6)


def test_a_given_season_that_the_series_is_too_short_for_is_named():
    fit = AutoSSA((24, 168)).fit(working_week(1)[:120])
    assert fit.periods == (24,)
    assert fit.fallbacks == ("no season: period 168 needs 252 observed points, not 120",)


def test_gaps_and_an_update_keep_the_phase_of_a_year():
    signal = 100 * np.exp(0.3 * sine(2400, YEAR))
    y = signal * np.exp(0.02 * noise(2400, 6))
    y[np.r_[500:520, 1960:2000]] = np.nan
    fit = AutoSSA().fit(dated(y[:2000], "D"))
    assert error(fit, signal[2000:2200]) < 1.5
    assert error(fit.update(y[2000:2100]), signal[2100:]) < 1.5
