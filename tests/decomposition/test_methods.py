"""Estimators, weights, standardising and roots, against their definitions in plain NumPy."""

import pickle

import numpy as np
import pytest

from helpers import assert_close, sine
from oracle import Oracle
from ssakit import MSSA, SSA, sequential_ssa
from ssakit.errors import InputError, NoRecurrenceError, SSAWarning

RANDOM = np.random.default_rng(2)
SERIES = [
    3 + sine(60, 12) + 0.4 * RANDOM.normal(size=60),
    1 - 2 * sine(66, 12) + 0.4 * RANDOM.normal(size=66),
]


@pytest.fixture(params=["one", "horizontal", "vertical"])
def pair(request, solver):
    """A fit with few components, and the oracle on the same series."""
    series, layout = SERIES, request.param
    if layout == "one":
        series, layout = SERIES[:1], "horizontal"
    return MSSA(series, 14, layout=layout, n_components=5, solver=solver), Oracle(
        series, 14, layout
    )


def assert_estimate(fit, estimator, oracle, matrix):
    """The fit's estimate is `matrix`, and the oracle's first three vectors span its subspace."""
    series = oracle.average(matrix)
    assert_close(np.concatenate(fit.reconstruct(3, estimator=estimator)), np.concatenate(series))
    forecast = fit.forecast(8, rank=3, estimator=estimator)
    assert_close(forecast.mean, oracle.recurrent(8, 3, series))
    forecast = fit.forecast(8, rank=3, estimator=estimator, method="vector")
    assert_close(forecast.mean, oracle.vector(8, 3, matrix))


def test_minimum_variance(pair):
    fit, oracle = pair
    kept = oracle.values[:3]
    shrunk = kept * (1 - np.mean(oracle.values[3:] ** 2) / kept**2)
    matrix = oracle.left[:, :3] * shrunk @ oracle.right[:, :3].T
    assert_estimate(fit, "minimum-variance", oracle, matrix)


def test_minimum_variance_takes_no_stronger_component_for_noise():
    ssa = SSA(SERIES[0], window=14)
    parts = [ssa.reconstruct(components=c, estimator="minimum-variance") for c in ([0, 2], [1, 2])]
    last = ssa.reconstruct(components=[2], estimator="minimum-variance")
    assert_close(sum(parts) - last, ssa.reconstruct(rank=3, estimator="minimum-variance"))


def test_perturbation(pair):
    fit, oracle = pair
    left, values, right = np.linalg.svd(oracle.matrix)
    turned = left.T @ oracle.embed(oracle.reconstruct(3)) @ right.T
    top, b, c, d = turned[:3, :3], turned[:3, 3:], turned[3:, :3], turned[3:, 3:]
    inverse, a = np.diag(1 / values[:3]), top - np.diag(values[:3])
    below = c + d @ b.T @ inverse
    matrix = left @ np.block([[top, b + inverse @ c.T @ d], [below, c @ inverse @ b]]) @ right
    tilt = (below - c @ inverse @ a) @ inverse
    oracle.left = np.linalg.qr(left @ np.vstack([np.eye(3), tilt]))[0]
    assert_estimate(fit, "perturbation", oracle, matrix)


def test_perturbation_misses_a_second_cadzow_step_only_in_the_third_order():
    def miss(noise):
        y = 3 + sine(60, 12) + noise * np.random.default_rng(0).normal(size=60)
        again = Oracle(Oracle(y, 14).reconstruct(3), 14).reconstruct(3)[0]
        return np.abs(SSA(y, 14).reconstruct(3, estimator="perturbation") - again).max()

    assert 800 < miss(0.1) / miss(0.01) < 1250


def test_perturbation_needs_an_svd():
    with pytest.raises(InputError, match="kind='basic'"):
        SSA(SERIES[0], 14, kind="toeplitz").reconstruct(3, estimator="perturbation")


def test_weighted(pair):
    fit, oracle = pair
    series, steps = oracle.series, 5
    origins = {k: Oracle([y[:-k] for y in series], 14, fit.layout) for k in range(1, 21)}
    weights = np.ones((steps, len(series)))
    for step in range(steps):
        ratios = [
            [y[step - hidden] for y in series] / past.recurrent(step + 1, 3, weights=weights)[step]
            for hidden, past in origins.items()
            if step < hidden
        ]
        weights[step] = np.median(ratios, axis=0)
    forecast = fit.forecast(steps, rank=3, method="weighted")
    assert_close(forecast.weights, weights)
    assert_close(forecast.mean, oracle.recurrent(steps, 3, weights=weights))


def test_weights_need_origins():
    with pytest.warns(SSAWarning, match="weights for 20 of the 22 steps"):
        weights = SSA(SERIES[0], 14).forecast(22, rank=3, method="weighted").weights
    assert weights[19] != weights[20] == weights[21] == 1
    with pytest.raises(NoRecurrenceError, match="no origin"):
        SSA(SERIES[0], 59).forecast(1, rank=1, method="weighted")


@pytest.mark.parametrize("components", [[0], [2, 1], [0, 3, 4]], ids=str)
def test_chosen_components(pair, components):
    fit, oracle = pair
    assert_close(np.atleast_2d(fit.lrr(components=components)), oracle.lrr(components))
    original = fit.forecast(4, components=components, base="original").mean
    assert_close(original, oracle.recurrent(4, components, oracle.series))
    for base in ["original", "reconstructed"]:
        vector = fit.forecast(4, components=components, method="vector", base=base).mean
        assert_close(vector, oracle.vector(4, components))


def test_roots(pair):
    fit, oracle = pair
    assert_close(np.poly(fit.esprit(rank=5).roots), np.poly(oracle.esprit(5)))
    roots = fit.lrr_roots(rank=3)
    assert len(roots.roots) == oracle.lrr(3).shape[1]
    assert np.all(np.diff(roots.moduli) <= 1e-15)
    if fit.layout == "horizontal":
        assert_close(np.poly(roots.roots), np.r_[1, -oracle.lrr(3)[0, ::-1]])


@pytest.mark.parametrize("layout", ["horizontal", "vertical"])
def test_the_signals_roots_lead_those_of_the_recurrence(layout, solver):
    wave = 1.01 ** np.arange(66) * sine(66, 7)
    mssa = MSSA([wave[:60], wave[2:]], window=14, layout=layout, solver=solver)
    for roots in [mssa.esprit(rank=2), mssa.lrr_roots(rank=2)]:
        assert_close(roots.periods[:2], [7, 7])
        assert_close(roots.moduli[:2], [1.01, 1.01])
    assert SSA(np.ones(9), 4).esprit(rank=1).periods.tolist() == [np.inf]


@pytest.mark.parametrize("layout", ["horizontal", "vertical"])
@pytest.mark.parametrize("method", ["recurrent", "vector", "weighted"])
def test_standardizing_frees_the_result_from_units(layout, method, solver):
    shifts, units = np.array([1e3, -2e150]), np.array([7, 1e150])
    moved = [y * unit + shift for y, unit, shift in zip(SERIES, units, shifts, strict=True)]
    found, expected = (
        MSSA(data, 14, layout=layout, standardize=True, solver=solver).forecast(
            6, rank=2, method=method, replicates=5
        )
        for data in (moved, SERIES)
    )
    assert_close((found.mean - shifts) / units, expected.mean)
    assert_close((found.lower - shifts) / units, expected.lower)
    if method != "weighted":
        means, spreads = np.array([(y.mean(), y.std()) for y in SERIES]).T
        oracle = Oracle([(y - y.mean()) / y.std() for y in SERIES], 14, layout)
        assert_close(expected.mean, means + spreads * oracle.forecast(6, 2, method))


def test_standardizing_keeps_a_constant_series():
    mssa = MSSA([SERIES[0], np.full(60, 0.1)], 14, standardize=True)
    assert mssa.forecast(3, rank=2).mean[:, 1].tolist() == [0.1] * 3


@pytest.mark.parametrize("method", ["recurrent", "vector"])
def test_centred_and_toeplitz_forecasts(method, solver):
    line = 2 + 0.5 * np.arange(131) + sine(131, 12)
    ssa = SSA(line[:119], 60, center="double", solver=solver)
    assert_close(
        ssa.forecast(12, components=[0, 1], method=method).mean, line[119:] - sine(131, 12)[119:]
    )
    assert_close(ssa.forecast(12, rank=4, method=method).mean, line[119:])
    growth = 1.02 ** np.arange(45)  # Its row means and its centred rest span one direction.
    ssa = SSA(growth[:40], 10, center="single", solver=solver)
    assert_close(ssa.forecast(5, rank=2, method=method).mean, growth[40:])

    y, oracle = SERIES[0], Oracle(SERIES[0], 14)
    lags = np.array([y[k:] @ y[: 60 - k] / (60 - k) for k in range(14)])
    vectors = np.linalg.eigh(lags[np.abs(np.subtract.outer(range(14), range(14)))])[1]
    oracle.left = vectors[:, np.argsort(-np.linalg.norm(oracle.matrix.T @ vectors, axis=0))]
    found = SSA(y, 14, kind="toeplitz", solver=solver).forecast(6, rank=3, method=method).mean
    assert_close(found, oracle.forecast(6, 3, method)[:, 0])


def test_sequential_ssa_is_two_fits():
    y = np.sqrt(np.arange(1, 151)) + sine(150, 12) + 0.1 * np.random.default_rng(3).normal(size=150)
    result = pickle.loads(pickle.dumps(sequential_ssa(y, trend_window=12, window=72, rank=2)))
    first = Oracle(y, 12)
    second = Oracle(y - first.reconstruct(1)[0], 72)
    assert_close(result.trend, first.reconstruct(1)[0])
    assert_close(result.seasonal, second.reconstruct(2)[0])
    assert_close(result.to_frame().sum(axis=1), y, 1e-14)
    expected = first.vector(6, 1) + second.vector(6, 2)
    assert_close(result.forecast(6, method="vector").mean, expected[:, 0])
    assert np.std(result.seasonal - sine(150, 12)) < 0.05
    suggested = sequential_ssa(y, trend_window=12, window=72)
    assert suggested.rank == suggested.seasonal_ssa.suggest_rank()
    assert f"window 72 and rank {suggested.rank}" in repr(suggested)
