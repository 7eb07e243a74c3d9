"""Times both solvers over many shapes, and shows what solver="auto" loses against the faster one.

The constants of rust/core/src/svd/cost.rs are fitted to these timings.
Usage: python benches/studies/solver_choice.py
"""

import itertools
import time

import numpy as np

from ssakit import SSA

SHAPES = [(window, aspect * window) for window in (12, 24, 48, 96, 200) for aspect in (1, 4, 30)]
SHAPES += [(12, 20_000), (48, 20_000), (400, 400), (400, 4000), (800, 800)]
COUNTS = (1, 2, 5, 10, 20, 50, 100)
SOLVERS = ("dense", "lanczos", "auto")
ROUNDS = 5
# A shape gets no further round once it has had this many seconds.
ENOUGH = 0.2


def series(length: int) -> np.ndarray:
    """A signal of rank 5 in unit noise, so that the larger counts reach into the noise."""
    t = np.arange(length)
    waves = 3 * np.sin(2 * np.pi * t / 12) + 2 * np.sin(2 * np.pi * t / 7)
    return 10 + waves + np.random.default_rng(length).normal(size=length)


def seconds(y: np.ndarray, window: int, count: int) -> np.ndarray:
    """The least processor time of each solver on one thread."""
    times: list[list[float]] = []
    while len(times) < ROUNDS and np.sum(times) < ENOUGH:
        marks = [time.process_time()]
        for solver in SOLVERS:
            SSA(y, window, n_components=count, solver=solver, n_jobs=1)
            marks.append(time.process_time())
        times.append(np.diff(marks))
    return np.min(times, axis=0)


def main() -> None:
    print("L K components", *SOLVERS)
    losses = []
    for (window, columns), count in itertools.product(SHAPES, COUNTS):
        if count < window:
            times = seconds(series(window + columns - 1), window, count)
            losses.append(times[-1] / min(times[:-1]))
            print(window, columns, count, *(f"{value:.3g}" for value in times), flush=True)
    median, high, worst = np.quantile(losses, [0.5, 0.95, 1])
    print(f"# auto over the faster: median {median:.2f}, 95% {high:.2f}, worst {worst:.2f}")


if __name__ == "__main__":
    main()
