"""Sizes at which products go by FFT, the basis is restarted, and threads share the work."""

import os
import subprocess
import sys

import numpy as np
import pytest

from helpers import assert_close, sine
from oracle import Oracle
from ssakit import MSSA, SSA


def noisy(n, seed=0):
    return 5 + sine(n, 12) + 0.5 * sine(n, 7.3) + np.random.default_rng(seed).normal(size=n)


def run(program, **environment):
    prelude = "import sys, numpy as np; from ssakit import SSA\n"
    command = [sys.executable, "-c", prelude + program]
    return np.array(subprocess.check_output(command, env=os.environ | environment).split(), float)


@pytest.mark.parametrize(
    ("lengths", "window", "layout"),
    [
        ([1001], 500, "horizontal"),
        ([900], 650, "horizontal"),
        ([9000], 130, "horizontal"),
        ([700, 850], 300, "horizontal"),
        ([700, 850], 300, "vertical"),
    ],
)
def test_components_in_the_noise_match_a_dense_svd(lengths, window, layout):
    series = [noisy(n, seed) for seed, n in enumerate(lengths)]
    fit = MSSA(series, window, layout=layout, n_components=15, solver="lanczos")
    oracle = Oracle(series, window, layout)
    np.testing.assert_allclose(fit.singular_values, oracle.values[:15], rtol=1e-11)
    assert_close(np.concatenate(fit.reconstruct(15)), np.concatenate(oracle.reconstruct(15)))


@pytest.mark.parametrize("loudness", [0, 1e-12])
def test_every_copy_of_a_six_fold_value_is_found(loudness):
    """L and K are multiples of each period, so a wave of size a gives a sqrt(L K) / 2 twice."""
    n, window = 48 * 100 - 1, 48 * 50
    sizes = {12: 1, 8: 1, 6: 1, 4: 0.9, 3: 0.8, 16: 0.7, 48: 0.6}
    y = sum(size * sine(n, period) for period, size in sizes.items()) + loudness * noisy(n)
    fit = SSA(y, window, n_components=8, solver="lanczos")
    assert_close(fit.singular_values, np.repeat([1, 1, 1, 0.9], 2) * window / 2, 1e-10)
    assert_close(fit.eigenvectors.T @ fit.eigenvectors, np.eye(8), 1e-12)


def test_the_triples_hold_and_threads_change_no_bit():
    y = noisy(40_000)
    one, three = (SSA(y, 17_000, n_components=8, n_jobs=n) for n in (1, 3))
    assert one.reconstruct(8).tobytes() == three.reconstruct(8).tobytes()
    rows = np.arange(0, 17_000, 211)
    images = [y[i : i + 23_001] @ one.factor_vectors for i in rows]
    assert_close(images / one.singular_values, one.eigenvectors[rows], 1e-9)
    for vectors in (one.eigenvectors, one.factor_vectors):
        assert_close(vectors.T @ vectors, np.eye(8), 1e-11)


@pytest.mark.parametrize("instructions", ["avx2", "portable"])
def test_narrower_instruction_sets_agree(instructions):
    program = """
y = np.cumsum(np.random.default_rng(0).normal(size=1234))
print(*SSA(y, 567, n_components=9, solver="lanczos").reconstruct(9))
"""
    y = np.cumsum(np.random.default_rng(0).normal(size=1234))
    assert_close(run(program, SSAKIT_SIMD=instructions), Oracle(y, 567).reconstruct(9)[0], 1e-10)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
@pytest.mark.parametrize(("n", "window", "rank"), [(4_000_000, 1000, 5), (2_000_000, 10**6, 2)])
def test_memory_follows_the_components_and_not_the_matrix(n, window, rank):
    error, kilobytes = run(f"""
t = np.arange({n})
y = np.sin(t % 12 * np.pi / 6) + {rank > 2} * (3 + np.sin(t % 8 * np.pi / 4))
print(abs(SSA(y, {window}, n_components={rank}).reconstruct({rank}) - y).max())
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
""")
    assert error < 1e-7
    assert 1024 * kilobytes < 8 * n * (rank + 30)
