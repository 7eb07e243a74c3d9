"""Small fits: one from Python, and a thousand inside a bootstrap. One thread against one."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view as lagged
from numpy.typing import NDArray

import rssa
from oracle import Oracle
from ssakit import SSA
from ssakit.datasets import employment_us
from timing import added_megabytes, product_rate, race, report

Array = NDArray[np.float64]
STEPS = 12
CALLS = 300
REPLICATES = 1000


def simulated(*shape: int) -> Array:
    """A signal of rank 5 in unit noise, along the last axis."""
    angle = 2 * np.pi * np.arange(shape[-1])
    signal = 10 + 3 * np.sin(angle / 12) + 2 * np.sin(angle / 5)
    return signal + np.random.default_rng(0).normal(size=shape)


def repeated(work: Callable[[], object]) -> Callable[[], object]:
    def calls() -> None:
        for _ in range(CALLS):
            work()

    return calls


def rssa_seconds(call: str, repeats: int, y: Array, expected: Array, allowed: Any) -> float:
    """The time of one `call` in Rssa, whose first values must agree with ours; NaN without it."""
    if not rssa.available():
        return np.nan
    code = f"""
    emit("seconds", system.time(for (i in 1:{repeats}) found <- {call})[["elapsed"]])
    emit("found", found)
    """
    theirs = rssa.run(code, y=y)
    assert np.all(np.abs(theirs["found"][:STEPS] - expected) <= allowed)
    return float(theirs["seconds"][0]) / repeats


def test_one_fit_and_forecast(benchmark: Any) -> None:
    y, window, rank = simulated(120), 24, 5
    matrix = lagged(y, window).T.copy()
    for method in ("recurrent", "vector"):
        found = SSA(y, window=window).forecast(STEPS, rank=rank, method=method).mean
        np.testing.assert_allclose(found, Oracle(y, window).forecast(STEPS, rank, method)[:, 0])
    runners: dict[str, Callable[[], object]] = {
        "recurrent": lambda: SSA(y, window=window).forecast(STEPS, rank=rank).mean,
        "vector": lambda: SSA(y, window=window).forecast(STEPS, rank=rank, method="vector").mean,
        "numpy": lambda: np.linalg.svd(matrix, full_matrices=False),
    }
    times = race(benchmark, {name: repeated(work) for name, work in runners.items()}, rounds=15)
    call = f"rforecast(ssa(y, {window}), list(1:{rank}), len = {STEPS})"
    theirs = rssa_seconds(call, CALLS, y, np.asarray(runners["recurrent"]()), 1e-8)
    # The triangular factor and the right vectors, then the factor's SVD with its left vectors.
    operations = 4 * matrix.shape[1] * window**2 + 12 * window**3
    report(
        "One fit and forecast from Python (N = 120, L = 24)",
        {
            "ssakit, recurrent (us)": 1e6 * times["recurrent"] / CALLS,
            "ssakit, vector (us)": 1e6 * times["vector"] / CALLS,
            "NumPy's thin SVD alone (us)": 1e6 * times["numpy"] / CALLS,
            "Rssa, recurrent (us)": 1e6 * theirs,
            "floor at the matrix-product rate (us)": 1e6 * operations / product_rate(),
            "ratio, recurrent (target 1)": times["numpy"] / times["recurrent"],
            "ratio, vector": times["numpy"] / times["vector"],
        },
    )
    assert times["recurrent"] < times["numpy"]


def by_svd(matrix: Array, rank: int) -> Array:
    return np.linalg.svd(matrix, full_matrices=False)[0][:, :rank]


def by_eigh(matrix: Array, rank: int) -> Array:
    return np.linalg.eigh(matrix @ matrix.T)[1][:, -rank:]


def numpy_bootstrap(
    y: Array, window: int, rank: int, subspace: Callable[[Array, int], Array]
) -> tuple[Array, Array]:
    """The point forecast and the replicates' forecasts, from resampled residuals."""
    counts = np.convolve(np.ones(window), np.ones(len(y) - window + 1))
    times = np.add.outer(np.arange(window), np.arange(len(y) - window + 1)).ravel()

    def fit(series: Array) -> tuple[Array, Array]:
        matrix = lagged(series, window).T.copy()
        basis = subspace(matrix, rank)
        smooth = np.bincount(times, (basis @ (basis.T @ matrix)).ravel()) / counts
        lrr = basis[:-1] @ basis[-1] / (1 - basis[-1] @ basis[-1])
        path = np.concatenate([smooth[1 - window :], np.empty(STEPS)])
        for step in range(STEPS):
            path[window - 1 + step] = lrr @ path[step : step + window - 1]
        return smooth, path[-STEPS:]

    signal, forecast = fit(y)
    noise = np.random.default_rng(0).choice(y - signal, size=(REPLICATES, len(y)))
    return forecast, np.array([fit(series)[1] for series in signal + noise])


@pytest.mark.parametrize(("name", "rank"), [("simulated", 5), ("machinery", 13)])
def test_bootstrap(benchmark: Any, name: str, rank: int) -> None:
    length, window = 300, 60
    y = simulated(length) if name == "simulated" else employment_us("numpy")[name][:length]

    def ours() -> Any:
        ssa = SSA(y, window=window, n_jobs=1)
        return ssa.forecast(STEPS, rank=rank, replicates=REPLICATES, interval="confidence")

    # The random streams differ, so the replicates agree only up to their sampling error.
    found, (forecast, replicates) = ours(), numpy_bootstrap(y, window, rank, by_eigh)
    np.testing.assert_allclose(found.mean, forecast, rtol=1e-8)
    assert np.all(np.abs(found.bootstrap_mean - replicates.mean(0)) < 0.3 * replicates.std(0))
    width = 2 * np.quantile(np.abs(replicates - forecast), 0.95, axis=0)
    np.testing.assert_allclose(found.upper - found.lower, width, rtol=0.25)

    runners = {
        "ssakit": ours,
        "svd": lambda: numpy_bootstrap(y, window, rank, by_svd),
        "eigh": lambda: numpy_bootstrap(y, window, rank, by_eigh),
    }
    times = race(benchmark, runners)
    call = f"bforecast(ssa(y, {window}), list(1:{rank}), len = {STEPS}, R = {REPLICATES})"
    theirs = rssa_seconds(call, 1, y, found.bootstrap_mean, 0.3 * replicates.std(0))
    # The tridiagonal reduction, then X X', the right vectors and the diagonal averages.
    operations = 4 / 3 * window**3 + 2 * window * (length - window + 1) * (1 + 2 * rank)
    report(
        f"{REPLICATES} bootstrap replicates (N = 300, L = 60; {name}, rank {rank})",
        {
            "ssakit (ms)": 1e3 * times["ssakit"],
            "the NumPy loop, by the SVD of X (ms)": 1e3 * times["svd"],
            "the NumPy loop, by the eigenvectors of X X' (ms)": 1e3 * times["eigh"],
            "Rssa (ms)": 1e3 * theirs,
            "floor at the matrix-product rate (ms)": 1e3 * REPLICATES * operations / product_rate(),
            # The replicates of ssakit square the data too, so this is the like-for-like ratio.
            "ratio to the eigenvector loop": times["eigh"] / times["ssakit"],
            "ratio to the SVD loop (target 5)": times["svd"] / times["ssakit"],
        },
    )
    assert times["svd"] >= 5 * times["ssakit"]


def test_forecasts_of_a_long_series(benchmark: Any) -> None:
    length, rank = 1_000_000, 5
    y = simulated(length)
    ssa = SSA(y, window=length // 2, n_components=rank, n_jobs=1)
    angle = 2 * np.pi * np.arange(length, length + STEPS)
    runners: dict[str, Callable[[], Any]] = {
        "recurrent": lambda: ssa.forecast(STEPS, rank=rank).mean,
        "vector": lambda: ssa.forecast(STEPS, rank=rank, method="vector").mean,
    }
    for forecast in runners.values():
        signal = 10 + 3 * np.sin(angle / 12) + 2 * np.sin(angle / 5)
        np.testing.assert_allclose(forecast(), signal, atol=0.05)
    times = race(benchmark, runners)
    megabytes = added_megabytes(
        f"from ssakit import SSA; from baselines import long_series; y = long_series({length})",
        f"ssa = SSA(y, window={length // 2}, n_components=18); ssa.eigenvectors\n"
        "for method in ('recurrent', 'vector'): ssa.forecast(12, rank=18, method=method)",
    )
    report(
        "Forecasts of a long series (N = 1e6, L = 500,000)",
        {
            **{f"{name}, rank {rank} (ms)": 1e3 * seconds for name, seconds in times.items()},
            "a fit and both forecasts at rank 18 (MB; target 1000)": megabytes,
        },
    )
    assert megabytes < 1000
