import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from helpers import assert_close, reference, sine
from ssakit.baselines import ARIMA, VAR, HoltWinters, Naive, SeasonalNaive
from ssakit.errors import InputError, InputTypeError, TooLargeError

R = reference("statistics")
SEASONAL = np.array(R["seasonal"])
AIRLINE = ARIMA((0, 1, 1), seasonal_order=(0, 1, 1), period=12)


def test_naive_forecasts_repeat_the_past_on_future_dates():
    y = pd.Series(np.arange(8.0), pd.period_range("2020Q1", periods=8, freq="Q"), name="gdp")
    assert Naive()(y, 2).tolist() == [7, 7]
    forecast = SeasonalNaive()(y, 6)
    assert forecast.tolist() == [4, 5, 6, 7, 4, 5]
    assert (forecast.name, str(forecast.index[0])) == ("gdp", "2022Q1")


def test_arima_matches_r():
    assert_close(AIRLINE(SEASONAL, 14), R["airline_forecast"], 1e-3)
    assert_close(ARIMA((1, 1, 0))(SEASONAL, 14), R["drift_forecast"], 1e-4)


def test_bic_finds_the_orders_of_a_simulated_series():
    noise = np.random.default_rng(2).normal(size=300)
    stationary = signal.lfilter([1], [1, -0.5, 0.6], noise)
    assert ARIMA(period=1).select(stationary).order == (2, 0, 0)
    assert ARIMA(period=1).select(noise.cumsum()).order == (0, 1, 0)
    quarterly = ARIMA(period=4).select(noise[:60] + 9 * sine(60, 4))
    assert quarterly.seasonal_order == (0, 1, 1)


def test_logarithms_continue_exponential_growth():
    y = np.exp(0.05 * np.arange(43))
    assert_close(ARIMA((0, 1, 1), log=True)(y[:40], 3), y[40:])


@pytest.mark.parametrize("seasonal", ["additive", "multiplicative"])
def test_holt_winters_continues_a_trend_and_a_season(seasonal):
    trend, wave = 50 + 0.5 * np.arange(48), sine(48, 4)
    y = trend + 5 * wave if seasonal == "additive" else trend * (1 + 0.1 * wave)
    assert_close(HoltWinters(period=4, seasonal=seasonal)(y[:40], 8), y[40:], 2e-3)


def test_var_is_least_squares_on_both_series():
    x, y = np.array(R["x"]), np.array(R["y"])
    past = np.column_stack([np.ones(len(x) - 1), x[1:], y[1:], x[:-1], y[:-1]])
    slopes = np.linalg.lstsq(past[:-1], x[2:], rcond=None)[0]
    assert_close(VAR(2)(x, 1, support=y), [past[-1] @ slopes])


def test_var_uses_a_support_that_ends_later():
    y, noise = np.random.default_rng(3).normal(size=(2, 200))
    x = y + 0.01 * noise
    assert VAR()(x[:-1], 1, support=y)[0] == pytest.approx(x[-1], abs=0.05)


@pytest.mark.parametrize("model", [ARIMA((1, 1, 0)), HoltWinters(period=1)])
def test_scale_does_not_matter(model):
    for scale in (1e-150, 1e150):
        assert_close(model(SEASONAL * scale, 3) / scale, model(SEASONAL, 3), 1e-4)


@pytest.mark.parametrize("model", [Naive(), SeasonalNaive(), ARIMA(), AIRLINE, HoltWinters()])
def test_a_constant_series_stays_constant(model):
    assert_close(pickle.loads(pickle.dumps(model))(np.full(40, 7.0), 3), [7, 7, 7])


def test_repr_shows_the_settings():
    assert repr(AIRLINE) == "ARIMA(order=(0, 1, 1), seasonal_order=(0, 1, 1), period=12)"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ARIMA((0, 1, 1), seasonal_order=(0, 1, 1, 12)), "period="),
        (lambda: ARIMA((0, 1, 1), seasonal_order=(0, 1, 1), period=1)(SEASONAL, 1), "a season"),
        (lambda: AIRLINE(SEASONAL[:20], 1), "at least 30"),
        (lambda: ARIMA(log=True)(R["x"], 1), "positive"),
        (lambda: ARIMA((0, 0, 0), seasonal_order=(1, 0, 0), period=500)(np.arange(999), 1), "lag"),
        (lambda: SeasonalNaive(12)([1, 2], 1), "at least 12"),
        (lambda: SeasonalNaive(1.5), "integer"),
        (lambda: HoltWinters(period=12)(SEASONAL[:20], 1), "at least 24"),
        (lambda: VAR()(SEASONAL, 1), "support="),
        (lambda: VAR()(SEASONAL, 1, support=np.ones(150)), "constant"),
        (lambda: Naive()(SEASONAL, 10**11), "steps"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((InputError, InputTypeError, TooLargeError), match=message):
        call()
