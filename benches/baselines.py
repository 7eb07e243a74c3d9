"""What an expert would write in NumPy and SciPy: the baselines of the speed targets."""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view as lagged
from scipy import fft
from scipy.sparse.linalg import LinearOperator, svds

VERTICAL = 1e-8


def recurrent_all_ranks(y: np.ndarray, basis: np.ndarray, steps: int) -> np.ndarray:
    """Recurrent forecasts [step, rank - 1] from every leading set of columns of `basis`."""
    window, ranks = basis.shape
    slack = 1 - np.cumsum(basis[-1] ** 2)
    slack[slack < VERTICAL] = np.nan
    scores = lagged(y, window)[-(window - 1) :] @ basis
    used, size = len(scores), 2 * window
    spectra = fft.rfft(basis, size, axis=0) * fft.rfft(scores, size, axis=0)
    sums = fft.irfft(spectra, size, axis=0)[used : used + window - 1]
    counts = np.minimum(np.arange(window - 1, 0, -1), used)
    path = np.vstack([np.cumsum(sums, axis=1) / counts[:, None], np.empty((steps, ranks))])
    lrr = np.cumsum(basis[:-1] * basis[-1], axis=1) / slack
    for h in range(steps):
        path[window - 1 + h] = np.einsum("ir,ir->r", lrr, path[h : h + window - 1])
    return path[window - 1 :]


def vector_all_ranks(y: np.ndarray, basis: np.ndarray, steps: int) -> np.ndarray:
    """Vector forecasts [step, rank - 1] from every leading set of columns of `basis`."""
    window, ranks = basis.shape
    last = basis[-1]
    slack = 1 - np.cumsum(last**2)
    vertical = slack < VERTICAL
    nested = np.triu(np.ones((ranks, ranks)))
    shift = basis[:-1].T @ basis[1:]
    correction = nested * last[:, None] / np.where(vertical, np.inf, slack)
    state = nested * (y[-window:] @ basis)[:, None]
    sums = np.zeros((steps, ranks))
    for j in range(1, steps + window):
        state = (shift @ state) * nested
        state += correction * (last @ state)
        first, final = max(1, j - window + 1), min(steps, j)
        sums[first - 1 : final] += basis[window - 1 - j + first : window - j + final] @ state
    sums[:, vertical] = np.nan
    return sums / window


@np.errstate(over="ignore", invalid="ignore")
def grid_rmse(
    series: Sequence[np.ndarray], windows: Sequence[int], test_size: int, steps: int, method: str
) -> np.ndarray:
    """Rolling-origin RMSE [window, rank - 1, step - 1] of `series[0]` under horizontal MSSA."""
    all_ranks = {"recurrent": recurrent_all_ranks, "vector": vector_all_ranks}[method]
    y = series[0]
    origins = range(len(y) - test_size, len(y))
    actual = lagged(np.r_[y, np.full(steps, np.nan)], steps)[origins][:, :, None]
    rmse = np.full((len(windows), max(windows) - 1, steps), np.nan)
    for i, window in enumerate(windows):
        forecasts = []
        for t in origins:
            vectors = np.vstack([lagged(s[:t], window) for s in series])
            basis = np.linalg.eigh(vectors.T @ vectors)[1][:, :0:-1].copy()
            forecasts.append(all_ranks(y[:t], basis, steps))
        squares = (np.array(forecasts) - actual) ** 2
        rmse[i, : window - 1] = np.sqrt(squares.mean(axis=0, where=~np.isnan(actual))).T
    return rmse


def daily_series(length: int, seed: int) -> np.ndarray:
    """A signal of rank 6 in unit noise, so that the higher ranks reach into the noise."""
    t = np.arange(length)
    waves = 5 * np.sin(2 * np.pi * t / 7 + seed) + 10 * np.sin(2 * np.pi * t / 365.25)
    return 100 + 0.01 * t + waves + np.random.default_rng(seed).normal(size=length)


def long_series(n: int) -> np.ndarray:
    """A trend, eight harmonics and unit white noise: a signal of rank 18."""
    t = np.arange(n)
    periods = (12, 7, 30.4, 91.3, 365.25, 5, 3.3, 50)
    waves = sum(np.sin(2 * np.pi * t / p + k) / (1 + k / 2) for k, p in enumerate(periods))
    return 10 + 2 * t / n + waves + np.random.default_rng(7).normal(size=n)


def truncated_ssa(
    y: np.ndarray, window: int, rank: int, solver: str
) -> tuple[np.ndarray, np.ndarray]:
    """Leading singular values and their reconstruction, by FFT products and `svds`."""
    n, columns = len(y), len(y) - window + 1
    size = fft.next_fast_len(n, real=True)
    spectrum = fft.rfft(y, size)

    def correlate(v: np.ndarray) -> np.ndarray:
        return fft.irfft(spectrum * fft.rfft(v.ravel(), size).conj(), size)

    trajectory = LinearOperator(
        (window, columns),
        lambda v: correlate(v)[:window],
        lambda v: correlate(v)[:columns],
        dtype=float,
    )
    # svds squares the tolerance that it hands to ARPACK.
    options = {"propack": {"tol": 1e-8, "maxiter": 400}, "arpack": {"tol": 1e-4}}[solver]
    u, s, vt = svds(trajectory, rank, solver=solver, random_state=0, **options)
    sums = fft.irfft((fft.rfft(u.T * s[:, None], size) * fft.rfft(vt, size)).sum(axis=0), size)[:n]
    t = np.arange(1, n + 1)
    return np.sort(s)[::-1], sums / np.minimum(np.minimum(t, t[::-1]), min(window, columns))
