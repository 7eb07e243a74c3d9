"""Bootstrap means and intervals."""

import numpy as np
import pytest

from helpers import assert_close, sine
from ssakit import MSSA, SSA
from studies.interval_coverage import Design, coverage

NOISE = np.random.default_rng(4).normal(size=(200, 2))
Y = 10 + 2 * sine(200, 12) + 0.5 * NOISE[:, 0]


@pytest.mark.parametrize(
    "design",
    [Design("wave", 60, 12), Design("wave", 100, 30, noise="gaussian"), Design("pair", 60, 12)],
    ids=str,
)
def test_95_percent_prediction_intervals_cover_that_much(design):
    assert 0.92 <= coverage(design, runs=100, replicates=100).mean() <= 0.98


@pytest.mark.parametrize("method", ["recurrent", "vector", "weighted"])
@pytest.mark.parametrize("noise", ["resampled", "gaussian"])
def test_the_seed_alone_decides(method, noise):
    ssa = SSA(Y, window=24)

    def table(**options):
        forecast = ssa.forecast(4, rank=3, method=method, noise=noise, replicates=40, **options)
        return forecast.to_frame().to_numpy()

    np.testing.assert_array_equal(table(n_jobs=1), table(n_jobs=3))
    assert np.all(table(seed=1)[:, 1:4] != table()[:, 1:4])
    assert_close(table()[:, 0], ssa.forecast(4, rank=3, method=method).mean, 0)


def test_intervals_nest():
    ssa = SSA(Y, window=48)
    wide = ssa.forecast(6, rank=3, replicates=300)
    middle = ssa.forecast(6, rank=3, replicates=300, level=0.8)
    narrow = ssa.forecast(6, rank=3, replicates=300, interval="confidence")
    assert (wide.level, narrow.interval) == (0.95, "confidence")
    for centre in [wide.mean, wide.bootstrap_mean]:
        ends = [
            wide.lower,
            middle.lower,
            narrow.lower,
            centre,
            narrow.upper,
            middle.upper,
            wide.upper,
        ]
        assert np.all(np.diff(ends, axis=0) > 0)
    assert np.mean(wide.upper - wide.lower) == pytest.approx(2 * 1.96 * 0.5, rel=0.15)


def test_naming_an_interval_asks_for_one():
    forecast = SSA(Y[:40], window=8).forecast(1, rank=3, interval="confidence")
    assert forecast.level == 0.95
    assert forecast.lower < forecast.mean < forecast.upper


def test_resampling_keeps_the_skew_of_the_noise():
    ssa = SSA(10 + sine(300, 12) + np.random.default_rng(5).exponential(0.3, 300), window=48)

    def skew(noise):
        forecast = ssa.forecast(6, rank=3, replicates=300, noise=noise)
        return np.mean(forecast.upper - forecast.mean) / np.mean(forecast.mean - forecast.lower)

    assert skew("resampled") > 1.5
    assert skew("gaussian") == pytest.approx(1, abs=0.15)


def test_each_series_has_its_own_noise():
    data = 10 + 2 * sine(200, 12)[:, None] + NOISE * [0.1, 0.5]
    forecast = MSSA(data, window=48).forecast(6, rank=3, replicates=200)
    np.testing.assert_allclose((forecast.upper - forecast.lower).mean(0), [0.39, 1.96], rtol=0.2)


def test_chosen_components_keep_their_meaning_in_the_replicates():
    forecast = SSA(Y, 48).forecast(12, components=[1, 2], replicates=100, interval="confidence")
    assert np.abs(forecast.bootstrap_mean - 2 * sine(212, 12)[200:]).max() < 0.3
    assert np.all(forecast.upper - forecast.lower < 0.8)


def test_without_noise_the_interval_has_no_width(solver):
    forecast = SSA(sine(60, 12), window=24, solver=solver).forecast(12, rank=2, replicates=20)
    for values in [forecast.lower, forecast.upper, forecast.bootstrap_mean]:
        assert_close(values, sine(12, 12), 1e-10)
