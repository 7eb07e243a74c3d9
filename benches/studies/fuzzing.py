"""What the fuzzers share: the rule by which a result is judged, and the loop over seeds.

A result must lie within a fixed multiple of how far the oracle's own result moves when its matrix
is disturbed at the level of rounding error. Where that leaves no digits, it is "undetermined".
"""

import argparse
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hard_cases import EPSILON, sensitivity, shaken

DISTURBANCE = 4 * EPSILON
# Random disturbances find only a part of the worst direction, and solvers err by several roundings.
MARGIN = 100


class Judge:
    """Compares one fit with its oracle."""

    def __init__(
        self, oracle: Any, seed: int, tally: Counter[str], disturbance: float = DISTURBANCE
    ) -> None:
        self.oracle, self.tally = oracle, tally
        self.shake = partial(shaken, oracle, disturbance, seed)
        self.copies = self.shake(count=2)
        self.size = max(np.abs(y).max() for y in oracle.series)

    def compare(self, name: str, found: Any, result: Callable[[Any], Any], size: float) -> None:
        expected, move = sensitivity(result, self.oracle, self.copies)
        allowed = MARGIN * (move + EPSILON * max(size, np.abs(expected).max()))
        if not allowed <= 1e-3 * size:
            self.tally[f"{name}: undetermined"] += 1
            return
        self.tally[f"{name}: compared"] += 1
        self.tally[f"{name}: to 1e-10"] += bool(allowed <= 1e-10 * size)
        error = np.abs(found - expected).max()
        if error > allowed:  # Once in some thousands, both copies miss the sensitive direction.
            allowed = MARGIN * sensitivity(result, self.oracle, self.shake(count=20))[1]
        assert error <= allowed, f"{name} is off by {error:.1e}, and {allowed:.1e} is allowed"


def main(check_case: Callable[[int, Counter[str]], None], description: str | None) -> int:
    """Run the seeds that the command line asks for, and return the exit status."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--cases", type=int, default=50_000)
    parser.add_argument("--first", type=int, default=0)
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.cases):
        try:
            check_case(seed, tally)
        except AssertionError as fault:
            tally["faults"] += 1
            print(fault, flush=True)
    print(f"{arguments.cases} cases, {tally['faults']} faults")
    for name, count in sorted(tally.items()):
        print(f"{count:8} {name}")
    return int(tally["faults"] > 0)
