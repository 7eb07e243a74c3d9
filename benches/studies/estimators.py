"""The simulation of Hassani and Thomakos (2010), section 7: three estimators of a noisy signal.

Prints the RMSE of least squares against the true signal, and the other two as ratios to it.
Usage: python benches/studies/estimators.py [REPLICATES]
"""

import sys

import numpy as np

from ssakit import SSA

TWELVE, SEVEN = (np.sin(2 * np.pi * np.arange(1, 201) / period) for period in (12, 7))
SIGNALS = {"S012": (1 + TWELVE + SEVEN, 5), "S01": (1 + TWELVE, 3), "S1": (TWELVE, 2)}
WINDOWS = range(10, 71, 10)
ESTIMATORS = ("least-squares", "minimum-variance", "perturbation")


def rmse(signal: np.ndarray, noise: np.ndarray, window: int, rank: int) -> np.ndarray:
    """Of each estimator, over all points and replicates."""
    fits = (SSA(y, window, n_components=rank, n_jobs=1) for y in signal + noise)
    estimates = np.array([[fit.reconstruct(rank, estimator=e) for e in ESTIMATORS] for fit in fits])
    return np.sqrt(np.mean((estimates - signal) ** 2, axis=(0, 2)))


def main(replicates: int = 1000) -> None:
    noise = np.random.default_rng(0).normal(size=(replicates, len(TWELVE)))
    print("| series | estimator |", " | ".join(f"L = {window}" for window in WINDOWS), "|")
    for name, (signal, rank) in SIGNALS.items():
        rows = np.transpose([rmse(signal, noise, window, rank) for window in WINDOWS])
        rows[1:] /= rows[0]
        for estimator, row in zip(ESTIMATORS, rows, strict=True):
            print(f"| {name} | {estimator} |", " | ".join(f"{value:.3f}" for value in row), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
