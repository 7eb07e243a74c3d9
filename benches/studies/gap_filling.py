"""Automatic `fill_gaps` against the best window and rank in hindsight, on the bundled series.

Each series loses a tenth of its values, one by one or in runs of six. Prints each method's RMSE at
those values over that of the best of 92 cells, which is chosen by that same RMSE.
Usage: python benches/studies/gap_filling.py [SEEDS]
"""

import sys
import time
import warnings

import numpy as np

from ssakit import datasets, fill_gaps
from ssakit.errors import ConvergenceWarning

WINDOWS, RANKS = (6, 12, 18, 24, 36, 48, 72, 96), (1, 2, 3, 4, 5, 6, 8, 10, 12, 14, 16, 20, 24, 30)
CELLS = [(window, rank) for window in WINDOWS for rank in RANKS if rank < window]
# Earlier seeds set the search's constants.
FIRST_SEED = 200


def errors(y: np.ndarray, run: int, rng: np.random.Generator) -> list[float]:
    """The RMSE of the automatic fill, of straight lines, and of each cell."""
    starts = run * rng.choice(len(y) // run, round(len(y) / 10 / run), replace=False)
    lost = np.isin(np.arange(len(y)), starts[:, None] + np.arange(run))
    holed, times = np.where(lost, np.nan, y), np.arange(len(y))
    fills = [fill_gaps(holed), np.interp(times, times[~lost], y[~lost])]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        fills += [fill_gaps(holed, w, rank=r, tol=1e-6, max_iter=300) for w, r in CELLS]
    return [float(np.sqrt(np.mean((fill - y)[lost] ** 2))) for fill in fills]


def main(seeds: int = 10) -> None:
    series = datasets.employment_us().to_numpy(float).T
    print("| run | method | mean | median | worst | within 15% |")
    for run in 1, 6:
        rngs = map(np.random.default_rng, range(FIRST_SEED, FIRST_SEED + seeds))
        found = np.array([errors(y, run, rng) for rng in rngs for y in series])
        ratios = found / found[:, 2:].min(axis=1, keepdims=True)
        fixed = ratios[:, 2:].mean(axis=0).argmin()
        names = {0: "automatic", 1: "straight lines", 2 + fixed: f"always {CELLS[fixed]}, tuned"}
        for place, name in names.items():
            ratio = ratios[:, place]
            figures = (f"{figure(ratio):.2f}" for figure in (np.mean, np.median, np.max))
            print(f"| {run} | {name} |", " | ".join(figures), f"| {np.mean(ratio <= 1.15):.0%} |")
        print("automatic, by series:", ratios[:, 0].reshape(seeds, -1).mean(axis=0).round(2))
    holed = np.where(np.arange(series.shape[1]) % 10 == 5, np.nan, series[0])
    start = time.perf_counter()
    fill_gaps(holed, n_jobs=1)
    print(f"one automatic fill on one thread: {time.perf_counter() - start:.2f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
