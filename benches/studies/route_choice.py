"""Times the sweep of one window over many shapes, beside the estimate that picks its route.

It checks the constants of rust/core/src/search/rolling/cost.rs, and the tracker's in svd/cost.rs.
A limit on the rank should never make a sweep slower than a higher one does.
Usage: PYTHONPATH=tests:benches python -m studies.route_choice
"""

import itertools
import time
from functools import partial

import numpy as np

from baselines import daily_series
from ssakit._grid.problem import Problem

SHAPES = [(length, window) for length in (700, 3650) for window in (64, 128, 160, 224, 320)]
SHAPES += [(3650, 512), (3650, 900), (3650, 1456), (20_000, 168), (20_000, 672), (20_000, 4000)]
RANKS = (5, 15, 30, 60, 120)
METHODS = ("recurrent", "vector")
SUPPORTS = ((0, "horizontal"), (1, "horizontal"), (1, "vertical"))
# Sweeps that are expected to take longer are left out, and one has no further round after ENOUGH.
LONGEST, ENOUGH, ROUNDS = 1.5, 0.1, 3


def problem(length: int, method: str, supports: int, layout: str) -> Problem:
    support = daily_series(length, 1) if supports else None
    read = partial(Problem.read, horizons=range(1, 13), test_size=32, lead=0, holdout=0)
    return read(daily_series(length, 0), method=method, support=support, layout=layout)


def seconds(task: Problem, window: int, rank: int) -> float:
    """The least processor time on one thread."""
    times: list[float] = []
    while len(times) < ROUNDS and sum(times) < ENOUGH:
        start = time.process_time()
        task.search([window], rank).run("rmse", 1, None)
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    print("N L method supports layout max_rank seconds estimate")
    ratios, regrets = [], []
    for (length, window), method, support in itertools.product(SHAPES, METHODS, SUPPORTS):
        task, slowest = problem(length, method, *support), 0.0
        for rank in (rank for rank in RANKS if rank < window):
            if (estimate := task.cost.seconds([window], rank)) < LONGEST:
                taken = seconds(task, window, rank)
                ratios.append(taken / estimate)
                regrets.append(slowest / taken)
                slowest = max(slowest, taken)
                print(length, window, method, *support, rank, f"{taken:.3g} {estimate:.3g}")
    least, low, median, high, most = np.quantile(ratios, [0, 0.05, 0.5, 0.95, 1])
    print(f"# time over estimate: median {median:.2f}, 90% from {low:.2f} to {high:.2f},", end=" ")
    print(f"all {len(ratios)} from {least:.2f} to {most:.2f}")
    print(f"# a lower limit over a higher one: at most {max(regrets):.2f}")


if __name__ == "__main__":
    main()
