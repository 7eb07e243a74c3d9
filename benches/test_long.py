"""The long workload: a trend, eight harmonics and noise; L = N / 2; 20 components and their sum."""

import itertools
import math
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
import pytest
from scipy import fft

import baselines
import rssa
import timing
from ssakit import SSA

RANK = 20
ROUNDS = {10_000: 15, 100_000: 5, 1_000_000: 1}
THREADS = {"one thread": 1, "two threads": 2}
# All but its two dense ones, which hold an L x L matrix. The first is its default here.
RSSA_SOLVERS = ["nutrlan", "propack", "rspectra", "primme", "irlba", "rsvd"]


def truncated_ssa(y: np.ndarray, n_jobs: int) -> tuple[np.ndarray, np.ndarray]:
    ssa = SSA(y, len(y) // 2, n_components=RANK, n_jobs=n_jobs)
    return ssa.singular_values, ssa.reconstruct(RANK)


def our_runners(y: np.ndarray) -> dict[str, Any]:
    return {name: partial(truncated_ssa, y, n_jobs) for name, n_jobs in THREADS.items()}


def floor(length: int, products: int) -> dict[str, float]:
    """The least work of a Lanczos solver that needs `products` with X or X', at measured rates.

    A product is two real FFTs, and so is each component of the reconstruction. Each two new
    vectors are made orthogonal to the wanted ones in one pass over them.
    """
    transforms = 2 * (products + RANK)
    basis_values = products / 4 * RANK * length / 2
    operations = transforms * 2.5 * length * math.log2(length) + 8 * basis_values
    arithmetic, traffic = (
        operations / timing.product_rate(),
        8 * basis_values / timing.memory_rate(),
    )
    return {
        "floor, one thread (s)": arithmetic + traffic,
        "  arithmetic at the rate of matrix products (s)": arithmetic,
        "  reading the basis at the rate of memory (s)": traffic,
        f"those {transforms} FFTs at SciPy's rate (s)": transforms * timing.fft_seconds(length),
    }


@pytest.mark.parametrize("length", ROUNDS)
def test_against_scipy(benchmark: Any, length: int) -> None:
    y = baselines.long_series(length)
    values, signal = truncated_ssa(y, 1)
    assert signal.tobytes() == truncated_ssa(y, 2)[1].tobytes()
    runners, products = our_runners(y), []
    for solver in ("propack", "arpack"):
        runners[solver] = partial(baselines.truncated_ssa, y, length // 2, RANK, solver)
        # Unlike the mock's record of calls, a count keeps no array alive.
        calls, invert = itertools.count(), fft.irfft
        with mock.patch.object(fft, "irfft", lambda *a, c=calls, f=invert: (next(c), f(*a))[1]):
            their_values, their_signal = runners[solver]()
        products.append(next(calls) - 1)
        np.testing.assert_allclose(values, their_values, rtol=1e-8)
        np.testing.assert_allclose(signal, their_signal, rtol=1e-6)
    times = timing.race(benchmark, runners, ROUNDS[length])
    faster = min(times["propack"], times["arpack"])
    setup = f"from test_long import baselines, truncated_ssa; y = baselines.long_series({length})"
    timing.report(
        f"long series, {length:,} points",
        {
            **{f"ssakit, {name} (s)": times[name] for name in THREADS},
            **floor(length, min(products)),
            "SciPy baseline, PROPACK (s)": times["propack"],
            "SciPy baseline, ARPACK (s)": times["arpack"],
            **{f"faster baseline over {name}": faster / times[name] for name in THREADS},
            "memory added (MB)": timing.added_megabytes(setup, "truncated_ssa(y, 2)"),
        },
    )


def test_growth(benchmark: Any) -> None:
    runners = {
        f"{name}, {length}": runner
        for length in ROUNDS
        for name, runner in our_runners(baselines.long_series(length)).items()
    }
    times = timing.race(benchmark, runners)
    ratios = {
        f"{name}, from {few:,} to {many:,}": times[f"{name}, {many}"] / times[f"{name}, {few}"]
        for name in THREADS
        for few, many in itertools.pairwise(ROUNDS)
    }
    timing.report("long series, the cost of ten times the points", ratios)


@pytest.mark.skipif(not rssa.available(), reason="Rssa is not installed")
@pytest.mark.parametrize("length", ROUNDS)
def test_against_rssa(benchmark: Any, length: int) -> None:
    """Some of its solvers stop early, so each time stands beside the worst singular value."""
    y = baselines.long_series(length)
    code = f"""
        for (solver in c{tuple(RSSA_SOLVERS)}) try({{
            times <- replicate({min(ROUNDS[length], 3)}, system.time({{
                s <<- ssa(y, L = {length // 2}, neig = {RANK}, svd.method = solver)
                reconstruct(s, groups = list(seq_len(min({RANK}, nsigma(s)))))
            }})[["elapsed"]])
            emit(solver, c(min(times), s$sigma[seq_len({RANK})]))
        }})
    """
    theirs, values = rssa.run(code, y=y), truncated_ssa(y, 2)[0]
    errors = {name: np.abs(run[1:] / values - 1).max() for name, run in theirs.items()}
    assert np.nanmin(list(errors.values())) < 1e-8
    ours = timing.race(benchmark, our_runners(y), ROUNDS[length])
    rows: dict[str, str | float] = {
        f"Rssa, {name} (s)": "absent or failed" for name in RSSA_SOLVERS
    }
    for name, error in errors.items():
        accuracy = "some values missing" if np.isnan(error) else f"values off by {error:.1e}"
        rows[f"Rssa, {name} (s)"] = f"{theirs[name][0]:.4g}, {accuracy}"
    fastest = min(run[0] for run in theirs.values())
    rows |= {f"fastest Rssa over {name}": fastest / ours[name] for name in THREADS}
    timing.report(f"long series, {length:,} points, against Rssa", rows)


@pytest.mark.parametrize(
    ("length", "window", "rank"), [(4_000_000, 1000, 5), (2_000_000, 1_000_000, 2)]
)
def test_memory_follows_the_components(benchmark: Any, length: int, window: int, rank: int) -> None:
    y = baselines.long_series(length)
    ssa = SSA(y, window, n_components=rank)
    for time in (0, window // 2, window - 1):
        row = y[time : time + length - window + 1] @ ssa.factor_vectors
        np.testing.assert_allclose(row / ssa.singular_values, ssa.eigenvectors[time], atol=1e-10)
    runner = {"ssakit": lambda: SSA(y, window, n_components=rank).reconstruct(rank)}
    setup = f"from test_long import SSA, baselines; y = baselines.long_series({length})"
    statement = f"SSA(y, {window}, n_components={rank}).reconstruct({rank})"
    timing.report(
        f"{length:,} points, window {window:,}, {rank} components",
        {
            "ssakit, every core (s)": timing.race(benchmark, runner, rounds=1)["ssakit"],
            "memory added (MB)": timing.added_megabytes(setup, statement),
        },
    )
