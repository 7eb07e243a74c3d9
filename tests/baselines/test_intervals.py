"""The baselines' forecasts and intervals, against statsmodels' own and against simulation."""

import warnings

import numpy as np
import pytest
from statsmodels.tsa import api as tsa

from helpers import assert_close, reference, sine
from ssakit import datasets
from ssakit.baselines import ARIMA, VAR, HoltWinters, Naive, SeasonalNaive
from ssakit.errors import InputError

R = reference("statistics")


def half_widths(fit, steps, level=0.9):
    forecast = fit.forecast(steps, level=level)
    return (forecast.upper - forecast.lower) / 2


@pytest.mark.parametrize(("model", "period"), [(Naive(), 1), (SeasonalNaive(4), 4)])
def test_naive_intervals_cover_a_random_walk(model, period):
    steps = np.random.default_rng(0).normal(size=(1000, 28, period))
    walks = steps.cumsum(axis=1).reshape(1000, -1)
    forecasts = [model.fit(walk[:-6]).forecast(6, level=0.8) for walk in walks]
    inside = [
        (f.lower < w[-6:]) & (w[-6:] < f.upper) for f, w in zip(forecasts, walks, strict=True)
    ]
    assert np.mean(inside, axis=0) == pytest.approx([0.8] * 6, abs=0.05)


def test_an_interval_needs_a_change_to_measure():
    with pytest.raises(InputError, match="an interval needs at least 2"):
        Naive().fit([1.0]).forecast(1, level=0.9)


def test_arima_intervals_are_those_of_the_integrated_model():
    # Its moving average is invertible, so the past pins down the state, as the intervals assume.
    y = datasets.employment_us()["food"].to_numpy()
    ours = ARIMA((1, 1, 0), seasonal_order=(0, 1, 1), period=12).fit(y)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = tsa.SARIMAX(y, order=(1, 1, 0), seasonal_order=(0, 1, 1, 12)).fit(disp=0)
        bounds = theirs.get_forecast(30).conf_int(alpha=0.1)
    assert_close(half_widths(ours, 30), np.diff(bounds)[:, 0] / 2, 0.02)


def test_var_intervals_are_statsmodels():
    data = np.column_stack([R["x"], R["y"]])
    expected = tsa.VAR(data).fit(2).forecast_interval(data[-2:], 6, alpha=0.1)
    forecast = VAR(2).fit(data).forecast(6, level=0.9)
    assert_close([forecast.mean, forecast.lower, forecast.upper], expected)


@pytest.mark.parametrize("seasonal", ["additive", "multiplicative"])
@pytest.mark.parametrize("trend", ["linear", "damped", None])
def test_holt_winters_continues_and_spreads_as_statsmodels_simulates(trend, seasonal):
    noise = np.random.default_rng(1).normal(size=(2, 30, 4))
    y = 200 + 20 * sine(120, 4) + noise[0].cumsum(axis=0).ravel() + noise[1].cumsum() / 2
    ours = HoltWinters(period=4, trend=trend, seasonal=seasonal).fit(y)
    parts = {"trend": trend and "add", "damped_trend": trend == "damped", "seasonal": seasonal}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = tsa.ExponentialSmoothing(y, seasonal_periods=4, **parts).fit()
        errors = np.random.default_rng(2).normal(0, theirs.resid.std(), (12, 4000))
        paths = theirs.simulate(12, repetitions=4000, error="add", random_errors=errors)
    assert theirs.params["smoothing_seasonal"] > 0.3
    assert_close(ours.forecast(12).mean, theirs.forecast(12), 1e-3)
    assert_close(half_widths(ours, 12), 1.645 * paths.std(axis=1), 0.15)
