"""How often `change_points`, with its defaults, raises a false alarm and finds a true change.

Usage: python benches/studies/change_points.py [REPLICATES]
"""

import sys

import numpy as np
from scipy.signal import lfilter

from ssakit import change_points

LENGTH, CHANGE = 300, 180
# A change counts as found if it is dated within this many points.
NEAR = 6
TIMES = np.arange(LENGTH)
AFTER = TIMES >= CHANGE
TWELVE, SEVEN = (np.sin(2 * np.pi * TIMES / period) for period in (12, 7))
DEVIATIONS = (0.2, 0.5)
CASES = {
    "none: white noise alone": lambda noise: noise,
    "none: a sine": lambda noise: TWELVE + noise,
    "none: two sines and a trend": lambda noise: 10 + TIMES / 50 + TWELVE + SEVEN + noise,
    "none: a sine, AR(1) noise at 0.7": lambda noise: TWELVE + lfilter([1], [1, -0.7], noise),
    "none: a random walk": np.cumsum,
    "period from 12 to 7": lambda noise: np.where(AFTER, SEVEN, TWELVE) + noise,
    "a second sine starts": lambda noise: TWELVE + AFTER * SEVEN + noise,
    "level up by 2": lambda noise: TWELVE + 2 * AFTER + noise,
    "amplitude doubles": lambda noise: (1 + AFTER) * TWELVE + noise,
    "noise triples": lambda noise: TWELVE + (1 + 2 * AFTER) * noise,
}


def main(replicates: int = 100) -> None:
    draws = np.random.default_rng(0).normal(size=(replicates, LENGTH))
    print(f"Shares of runs with any alarm, and with one within {NEAR} points of the change")
    print("| change |", " | ".join(f"noise {deviation}" for deviation in DEVIATIONS), "|")
    for name, make in CASES.items():
        cells = []
        for deviation in DEVIATIONS:
            found = [change_points(make(deviation * noise), n_jobs=1).points for noise in draws]
            cells.append(f"{np.mean([len(points) > 0 for points in found]):.1%}")
            if not name.startswith("none"):
                cells[-1] += f", {np.mean([any(abs(p - CHANGE) <= NEAR) for p in found]):.1%}"
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
