"""Far ahead, a forecast returns to a mean or follows a long cycle, if the series does."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

from helpers import assert_close, sine
from ssakit import AutoSSA


def autoregressions(count, n, *coefficients):
    shocks = np.random.default_rng(0).normal(size=(count, n))
    return lfilter([1], [1, *np.negative(coefficients)], shocks)


def weight(fit, method):
    return sum(cell.weight for cell in fit.summary().cells if cell.method == method)


def half_widths(forecasts):
    return np.array([forecast.upper - forecast.mean for forecast in forecasts])


def test_a_stationary_series_returns_to_its_mean_and_its_interval_levels_off():
    forecasts = [AutoSSA().fit(y).forecast(300, level=0.95) for y in autoregressions(20, 1000, 0.9)]
    # The deviation of the series is 2.29, so the true half-width ends at 4.5.
    assert np.mean([abs(forecast.mean[-1]) for forecast in forecasts]) < 0.6
    widths = half_widths(forecasts)
    assert 4 < np.median(widths[:, -1]) < 5.5
    assert np.quantile(widths[:, -1], 0.8) < 6.5
    assert 1.7 < np.median(widths[:, 0]) < 2.5


def test_the_interval_of_a_random_walk_keeps_growing():
    series = autoregressions(40, 1300, 1.0)
    forecasts = [AutoSSA().fit(y[:1000]).forecast(300, level=0.95) for y in series]
    errors = np.abs([forecast.mean for forecast in forecasts] - series[:, 1000:])
    assert (errors < half_widths(forecasts)).mean() > 0.85
    assert errors.mean() < 1.1 * np.abs(series[:, 1000:] - series[:, [999]]).mean()


@pytest.mark.parametrize("unit", [1e-150, 1, 1e150])
def test_a_long_cycle_is_followed_on_the_whole_history(unit):
    signal = 5 * sine(4300, 131.7) + 2 * sine(4300, 59)
    y = signal[:4000] + autoregressions(1, 4000, 0.5)[0] * 2
    fit = AutoSSA(12).fit(y * unit)
    assert weight(fit, "long-window") > 0.5
    assert np.abs(fit.forecast(300).mean / unit - signal[4000:]).mean() < 0.8
    assert not any("long series" in text for text in fit.fallbacks)


def test_it_follows_the_sunspot_cycle():
    y = sm.datasets.sunspots.load_pandas().data["SUNACTIVITY"].to_numpy()
    ends = range(210, len(y) - 10, 4)
    ours = [AutoSSA().fit(y[:t]).forecast(11).mean - y[t : t + 11] for t in ends]
    mean = [y[:t].mean() - y[t : t + 11] for t in ends]
    assert np.abs(ours).mean() < 0.7 * np.abs(mean).mean()


def test_a_longer_forecast_starts_with_a_shorter_one_and_stays_in_range():
    y = 5 * sine(900, 71.3) + autoregressions(1, 900, 0.7)[0]
    fit = AutoSSA(1).fit(y)
    assert weight(fit, "long-window") > 0.5
    far = fit.forecast(20_000).mean
    assert_close(far[:50], fit.forecast(50).mean, 1e-12)
    assert np.abs(far).max() < np.abs(y).max()


def test_an_update_keeps_the_cells_and_follows_the_new_values():
    signal = 5 * sine(1500, 131.7)
    y = signal + autoregressions(1, 1500, 0.5)[0]
    fit = AutoSSA().fit(y[:1200])
    later = fit.update(y[1200:1266])
    assert later.summary().cells == fit.summary().cells
    assert np.abs(later.forecast(132).mean - signal[1266:1398]).mean() < 0.8
    assert np.abs(later.residuals[1200:]).mean() < 1
    in_steps = fit.update(y[1200:1230]).update(y[1230:1266])
    assert_close(in_steps.forecast(132).mean, later.forecast(132).mean, 1e-9)


@pytest.mark.parametrize("n", [60, 200, 600])
def test_an_update_follows_a_level_that_has_moved(n):
    for y in 10 + autoregressions(5, n + 12, 0.0):
        moved = AutoSSA(1).fit(y[:n]).update(y[n:] + 20)
        assert np.abs(moved.forecast(6).mean - 30).max() < 3


def test_an_update_that_the_cells_cannot_take_fits_again_and_says_so():
    fit = AutoSSA(4).fit(np.exp(0.1 * autoregressions(1, 80, 1.0)[0]))
    assert any(cell.transform.startswith("log") for cell in fit.summary().cells)
    later = fit.update([0.0, -0.1, -0.1, -0.2])
    assert any(text.startswith("fitted again") for text in later.fallbacks)
    assert abs(later.forecast(1).mean[0] + 0.2) < 0.2


@pytest.mark.parametrize("size", [0.01, 0.1])
def test_an_odd_value_in_an_update_does_not_make_a_clean_cycle_explode(size):
    for y in 20 + 5 * sine(40, 20) + size * autoregressions(5, 40, 0.0):
        y[-1] += 3
        fits = AutoSSA().fit(y[:-1]).update(y[-1]), AutoSSA().fit(y)
        updated, fresh = (np.abs(fit.forecast(24).mean - 20).max() for fit in fits)
        assert updated < 2 * fresh
