"""What AutoSSA forecasts: exact series exactly, and noisy ones close to the best possible."""

import numpy as np
import pytest

from helpers import assert_close, sine
from ssakit import AutoSSA
from ssakit.datasets import employment_us

TIME = np.arange(200.0)
EXACT = {
    "constant": (np.full(200, 7.0), None),
    "zeros": (np.zeros(200), None),
    "line": (TIME, None),
    "line through zero": (130 - TIME, None),
    "parabola": (TIME**2, 1),
    "growth": (1.02**TIME, None),
    "season on a line": (TIME / 10 + np.resize([3.0, -1, 0, -2], 200), None),
    "season times growth": (1.01**TIME * (5 + sine(200, 12)), 12),
    "cycles that are no season": (sine(200, 7.3) + 2 * sine(200, 17.1), 12),
    "damped cycle": (0.99**TIME * sine(200, 9.5), 1),
}


@pytest.mark.parametrize("name", EXACT)
def test_a_series_of_finite_rank_continues_exactly(name):
    y, period = EXACT[name]
    forecast = (
        AutoSSA(period, bounds=(None, None) if "through zero" in name else None)
        .fit(y[:120])
        .forecast(80, level=0.9)
    )
    assert_close(forecast.mean, y[120:], 1e-6)
    assert_close(forecast.upper, y[120:], 1e-5)


def seasonal_walks(count, n, seed):
    """A random walk under a fixed season and white noise, and the signal without that noise."""
    rng = np.random.default_rng(seed)
    signal = 100 + np.cumsum(rng.normal(0, 0.5, (count, n)), axis=1) + 5 * sine(n, 12)
    return signal + rng.normal(size=(count, n)), signal


def test_errors_are_near_an_oracles_and_intervals_cover():
    series, signal = seasonal_walks(100, 132, seed=1)
    forecasts = [AutoSSA(12).fit(y[:120]).forecast(12, level=0.9) for y in series]
    mean, lower, upper = (
        np.array([getattr(f, name) for f in forecasts]) for name in ("mean", "lower", "upper")
    )
    future, season = series[:, 120:], 5 * sine(132, 12)
    # The oracle knows the season and the last true level.
    oracle = signal[:, [119]] - season[119] + season[120:]
    assert np.abs(mean - future).mean() < 1.25 * np.abs(oracle - future).mean()
    assert 0.85 < np.mean((lower <= future) & (future <= upper)) < 0.96
    assert (np.diff((upper - lower).mean(axis=0)) > 0).all()


def test_it_beats_the_seasonal_naive_forecast_on_employment():
    sectors = [y for name, y in employment_us(backend="numpy").items() if name != "date"]
    ratios = []
    for y in sectors:
        ends = range(len(y) - 252, len(y) - 11, 24)
        ours = [AutoSSA(12).fit(y[:t]).forecast(12).mean - y[t : t + 12] for t in ends]
        naive = [y[t - 12 : t] - y[t : t + 12] for t in ends]
        ratios.append(np.abs(ours).mean() / np.abs(naive).mean())
    assert np.mean(ratios) < 0.8


def test_noisy_cycles_that_are_no_season_go_to_the_grid():
    signal = 10 + sine(132, 7.3) + 2 * sine(132, 17.1)
    noise = np.random.default_rng(7).normal(0, 0.5, (10, 120))
    models = [AutoSSA(1).fit(signal[:120] + own) for own in noise]
    assert np.mean([np.abs(m.forecast(12).mean - signal[120:]) for m in models]) < 0.3
    assert all(m.summary().cells[0].method != "unit-root" for m in models)


def test_one_past_slump_does_not_widen_the_intervals_much():
    y = seasonal_walks(1, 180, seed=8)[0][0]
    slumped = y - 20.0 * ((np.arange(180) // 12) == 9)
    calm, shaken = (AutoSSA(12).fit(own).forecast(1, level=0.9) for own in (y, slumped))
    assert shaken.upper - shaken.lower < 1.6 * (calm.upper - calm.lower)


def test_noise_gets_no_season_and_no_drift():
    noise = np.random.default_rng(2).normal(size=(30, 120))
    forecasts = np.array([AutoSSA(12).fit(y).forecast(24).mean for y in noise])
    assert np.abs(forecasts).mean() < 0.3


def test_a_spike_does_not_return_each_season():
    y = seasonal_walks(1, 120, seed=3)[0][0]
    spiked = y.copy()
    spiked[101] += 60
    moved = AutoSSA(12).fit(spiked).forecast(12).mean - AutoSSA(12).fit(y).forecast(12).mean
    assert np.abs(moved).max() < 3


def test_no_forecast_explodes_at_any_horizon():
    for y in seasonal_walks(20, 60, seed=4)[0]:
        forecast = AutoSSA(12).fit(y).forecast(1000).mean
        steepest = np.abs(y[12:] - y[:-12]).max() / 12
        assert np.abs(forecast - y.mean()).max() < 1000 * steepest


@pytest.mark.parametrize(("n", "period"), [(300, 52), (1500, 365), (100_000, 24), (30_000, 8760)])
def test_long_series_and_long_periods(n, period):
    signal = 20 + 3 * sine(n + period, period) + sine(n + period, period / 2)
    y = signal[:n] + np.random.default_rng(5).normal(0, 0.5, n)
    model = AutoSSA(period).fit(y)
    assert np.abs(model.forecast(period).mean - signal[n:]).mean() < 0.3
    assert any("long series" in text for text in model.fallbacks) == (n == 100_000)
