import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from oracle import Oracle, diagonal_average, trajectory
from ssakit import (
    estimate_cointegration,
    estimate_drift,
    smooth_differences,
    smooth_trend,
    smoothing_window,
)
from ssakit.errors import InputError, InputTypeError


def walk(n, drift=0.0, seed=0):
    return np.cumsum(drift + np.random.default_rng(seed).normal(size=n))


def projected(y, basis):
    return diagonal_average(basis @ basis.T @ trajectory(y, len(basis)))


def textbook_trend(y, window, differences):
    if differences == 0:
        return projected(y, np.full((window, 1), window**-0.5))
    shape = np.r_[0, np.cumsum(textbook_trend(np.diff(y), window, differences - 1))]
    return shape + np.mean(y - shape)


@pytest.mark.parametrize("differences", [0, 1, 2])
@pytest.mark.parametrize("window", [2, 7, 25, 26, 40, 47])
def test_the_trend_is_ssa_with_a_constant_eigenvector(window, differences):
    y = walk(50, 0.3)
    trend = smooth_trend(y, window=window, differences=differences)
    assert_close(trend, textbook_trend(y, window, differences), 1e-12)


@pytest.mark.parametrize("drift", [0, 0.5])
def test_that_eigenvector_is_the_limit_of_ssa_on_a_random_walk(drift):
    leading = Oracle(walk(100_000, drift), 10).left[:, 0]
    assert_close(np.abs(leading), np.full(10, 10**-0.5), 1e-3)


def test_the_default_window_is_the_root_of_the_length():
    y = walk(244)
    np.testing.assert_array_equal(smooth_trend(y), smooth_trend(y, window=15))


def test_the_differenced_form_keeps_a_line_up_to_its_ends():
    line = 5 + 0.5 * np.arange(100)
    assert_close(smooth_trend(line, differences=1), line, 1e-14)
    assert smooth_trend(line)[-1] == pytest.approx(line[-10:].mean())


def test_a_huge_value_leaves_no_trace_beyond_the_window():
    y = walk(200)
    spiked = np.r_[1e18, y[1:]]
    assert_close(smooth_trend(spiked, window=10)[10:], smooth_trend(y, window=10)[10:], 1e-14)


@pytest.mark.parametrize("differences", [0, 1])
@pytest.mark.parametrize("seed", range(5))
def test_the_automatic_window_balances_the_signs_of_the_residuals(seed, differences):
    y = walk(150, seed=seed)
    signs = [np.sign(y - textbook_trend(y, w, differences)).sum() for w in range(2, 13)]
    window = smoothing_window(y, differences=differences)
    assert window == 2 + np.argmin(np.abs(signs))
    np.testing.assert_array_equal(
        smooth_trend(y, window="auto", differences=differences),
        smooth_trend(y, window=window, differences=differences),
    )


@pytest.mark.parametrize(("period", "rank"), [(2, 1), (4, 2), (12, 2), (12, 5), (12, 12)])
def test_differences_are_projected_on_the_eigenvectors_of_their_covariance(period, rank):
    y = walk(120, 0.4)
    changes, lags = y[period:] - y[:-period], np.arange(period)
    basis = np.linalg.eigh(period - abs(lags - lags[:, None]))[1][:, -rank:]
    expected = changes.mean() + projected(changes - changes.mean(), basis)
    assert_close(smooth_differences(y, period=period, rank=rank), expected, 1e-12)


@pytest.mark.parametrize("components", [[0], [1], [11], [3, 0]])
def test_components_of_the_differences_and_the_mean_goes_with_the_first(components):
    y = walk(120, 0.4)
    changes, lags = y[12:] - y[:-12], np.arange(12)
    basis = np.linalg.eigh(12 - abs(lags - lags[:, None]))[1][:, ::-1][:, components]
    expected = changes.mean() * (0 in components) + projected(changes - changes.mean(), basis)
    assert_close(smooth_differences(y, period=12, components=components), expected, 1e-12)


def test_those_eigenvectors_are_the_limit_of_ssa_on_a_random_walk():
    y = walk(100_000)
    changes = y[4:] - y[:-4]
    fitted = changes.mean() + Oracle(changes - changes.mean(), 4).reconstruct(2)[0]
    assert_close(smooth_differences(y, period=4), fitted, 0.01)


def test_dates_are_kept_and_give_the_period():
    y = pd.Series(walk(40), pd.date_range("2001-01", periods=40, freq="QS"), name="gdp")
    assert smooth_trend(y).index.equals(y.index)
    growth = smooth_differences(y)
    assert growth.name == "gdp"
    assert growth.index.equals(y.index[4:])
    np.testing.assert_array_equal(growth, smooth_differences(y.to_numpy(), period=4))


@pytest.mark.parametrize("drift", [0.5, -2.0])
def test_the_drift_follows_its_formula_and_finds_the_truth(drift):
    y = walk(400, drift)
    value = Oracle(y - y[0], 20).values[0]
    assert estimate_drift(y) == pytest.approx(np.sign(drift) * np.sqrt(3 * value**2 / 20 / 400**3))
    assert estimate_drift(1e3 + walk(40_000, drift)) == pytest.approx(drift, abs=0.03)


@pytest.mark.parametrize("coefficient", [2.0, -0.5, 1e-9, 1e9])
def test_cointegration_finds_the_coefficient(coefficient):
    trend, noise = walk(5000), np.random.default_rng(1).normal(size=(2, 5000))
    x, y = trend + noise[0], coefficient * (trend + noise[1])
    assert estimate_cointegration(y, x, intercept=False) == pytest.approx(coefficient, rel=0.01)
    assert estimate_cointegration(y + 50, x - 80) == pytest.approx(coefficient, rel=0.01)


def test_cointegration_is_the_ratio_of_the_block_sums():
    y, x = walk(100, 0.2), walk(100, 0.5, seed=1)
    above, below = Oracle([y, x], 8, "vertical").left[:, 0].reshape(2, 8).sum(axis=1)
    assert estimate_cointegration(y, x, window=8, intercept=False) == pytest.approx(above / below)


@pytest.mark.parametrize("factor", [1e-150, 1e150])
def test_results_scale_with_the_data(factor):
    y, x = walk(100, 0.3), walk(100, 0.5, seed=1)
    for call in (smooth_trend, estimate_drift, lambda y: smooth_differences(y, period=4)):
        assert_close(call(factor * y) / factor, call(y), 1e-12)
    assert_close(estimate_cointegration(factor * y, factor * x), estimate_cointegration(y, x))


def test_a_constant_has_itself_as_trend_and_no_drift():
    y = np.full(30, 7.0)
    assert_close(smooth_trend(y, window="auto", differences=1), y, 1e-15)
    assert estimate_drift(y) == 0
    assert not smooth_differences(y, period=4).any()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda y: smooth_trend(y, window=50), InputError, "window=50.*2 to 49"),
        (lambda y: smooth_trend(y, window=49, differences=1), InputError, "2 to 48"),
        (lambda y: smooth_trend(y, window="best"), InputError, "'auto'"),
        (lambda y: smooth_trend(y, window=3.0), InputTypeError, "window=3.0"),
        (lambda y: smooth_trend(y, differences=3), InputError, "0 to 2"),
        (lambda y: smooth_trend(y[:2]), InputError, "at least 3"),
        (lambda y: smooth_trend(np.r_[y, np.nan]), InputError, "fill_gaps"),
        (lambda y: smooth_trend(np.c_[y, y]), InputError, "2 series"),
        (lambda y: smoothing_window(y[:3], differences=1), InputError, "at least 4"),
        (lambda y: smooth_differences(y, period=25), InputError, "period=25.*2 to 24"),
        (lambda y: smooth_differences(y, period=4, rank=5), InputError, "rank=5.*1 to 4"),
        (lambda y: smooth_differences(y, period=4, components=[4]), InputError, "=4.*0 to 3"),
        (lambda y: smooth_differences(y, period=4, rank=1, components=[0]), InputError, "both"),
        (smooth_differences, InputError, "pass period"),
        (lambda y: estimate_drift(y, window=10**9), InputError, "window="),
        (lambda y: estimate_drift(y[:1]), InputError, "short|window"),
        (lambda y: estimate_cointegration(y, np.ones(50)), InputError, "no coefficient"),
        (lambda y: estimate_cointegration(y, np.c_[y, sine(50, 5)]), InputError, "2 series"),
        (lambda y: estimate_cointegration(y, y, intercept=1), InputTypeError, "intercept=1"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(walk(50))
