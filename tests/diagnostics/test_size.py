"""Each hand-written p-value, on series for which its null hypothesis is true and false."""

import numpy as np
import pytest
from scipy import signal, stats

from ssakit import diagnostics


def autoregression(random, n=150):
    return signal.lfilter([1], [1, -0.5], random.normal(size=n))


def threshold_autoregression(random, n=300):
    y = random.normal(size=n)
    for t in range(1, n):
        y[t] += (0.8 if y[t - 1] > 0 else -0.5) * y[t - 1]
    return y


NULLS = {
    "ryan_joiner": (1000, lambda r: diagnostics.ryan_joiner(r.normal(size=60))),
    "doornik_hansen": (
        1000,
        lambda r: diagnostics.doornik_hansen(r.normal(size=(60, 3)).cumsum(1)),
    ),
    "white_neural": (400, lambda r: diagnostics.white_neural(autoregression(r), lags=2)),
    "ocsb": (
        1000,
        lambda r: diagnostics.ocsb(r.normal(size=(30, 4)).cumsum(0).ravel().cumsum(), period=4),
    ),
    "mutual_information": (
        100,
        lambda r: diagnostics.mutual_information(
            autoregression(r, 80), autoregression(r, 80), placebos=19
        ),
    ),
    "nonlinear_granger": (
        100,
        lambda r: diagnostics.nonlinear_granger(
            autoregression(r, 60), autoregression(r, 60), lags=1, placebos=19
        ),
    ),
}


@pytest.mark.parametrize("name", NULLS)
def test_true_null_hypotheses_are_rejected_as_often_as_stated(name):
    runs, run = NULLS[name]
    random = np.random.default_rng(0)
    pvalues = np.array([run(random).pvalue for _ in range(runs)])
    for level in (0.05, 0.25):
        assert stats.binomtest(int(np.sum(pvalues <= level)), runs, level).pvalue > 0.005


@pytest.mark.parametrize(
    "name",
    ["shapiro_wilk", "anderson_darling", "kolmogorov_smirnov", "ryan_joiner", "doornik_hansen"],
)
def test_normality_tests_tell_skewed_from_normal(name):
    normal = np.random.default_rng(0).normal(size=200)
    assert getattr(diagnostics, name)(normal).pvalue > 0.05
    assert getattr(diagnostics, name)(np.exp(normal)).pvalue < 0.002


@pytest.mark.parametrize("name", ["tsay", "reset", "white_neural"])
def test_linearity_tests_see_a_threshold(name):
    y = threshold_autoregression(np.random.default_rng(0))
    assert getattr(diagnostics, name)(y).pvalue < 0.001


def test_mutual_information_is_the_correlation_of_a_normal_pair():
    x, noise = np.random.default_rng(0).normal(size=(2, 3000))
    test = diagnostics.mutual_information(x, -0.8 * x + 0.6 * noise, placebos=1)
    assert (test.correlation, test.linear_correlation) == pytest.approx((0.8, -0.8), abs=0.02)


def test_ties_are_not_dependence():
    x, y = np.random.default_rng(0).integers(3, size=(2, 1000))
    assert diagnostics.mutual_information(x, y, placebos=1).statistic < 0.03


def test_only_the_nonlinear_measures_see_a_square():
    y, noise = np.random.default_rng(0).normal(size=(2, 300))
    x = y**2 + 0.5 * noise
    information = diagnostics.mutual_information(x, y, placebos=19)
    assert information.correlation > 0.75 > 0.3 > abs(information.linear_correlation)
    later = np.roll(x, 1)
    forward = diagnostics.nonlinear_granger(later, y, lags=1, placebos=19)
    assert (forward.statistic < 0.7, forward.pvalue) == (True, 0.05)
    backward = diagnostics.nonlinear_granger(y, later, lags=1, placebos=1)
    assert backward.statistic == pytest.approx(1, abs=0.05)


def test_granger_chooses_enough_lags():
    y, noise = np.random.default_rng(0).normal(size=(2, 300))
    x = np.roll(y, 3) + noise
    test = diagnostics.granger(x.cumsum(), y.cumsum(), differences=1)
    assert (test.lags, test.pvalue < 1e-10) == ((1, 2, 3), True)
    assert diagnostics.granger(y, x).pvalue > 0.05
