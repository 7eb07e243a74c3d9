"""Section 4.3 of Hassani and Thomakos (2010): smoothing the trend that several series share.

Prints the mean squared error of the first series' trend, smoothed alone and with the others.
Usage: python benches/studies/common_trend.py [REPLICATES]
"""

import sys

import numpy as np

from ssakit import smooth_trend

# As in the review's Table 2.
LENGTH, STEP_DEVIATION, SIGNAL_TO_NOISE = 250, 0.2, (0.01, 0.1, 1.0)
LOADINGS = np.array([1, 2, -0.5, 3, -1])


def errors(ratio: float, rng: np.random.Generator) -> list[float]:
    walk, stranger = STEP_DEVIATION * rng.normal(size=(2, LENGTH)).cumsum(axis=1)
    noise = STEP_DEVIATION / ratio**0.5 * rng.normal(size=(LENGTH, len(LOADINGS)))
    series = LOADINGS * (walk[:, None] + noise)
    unrelated = np.c_[series[:, 0], stranger + noise[:, 1]]
    trends = [smooth_trend(series[:, 0])]
    trends += [smooth_trend(y, common=True)[:, 0] for y in (series[:, :2], series, unrelated)]
    return [float(np.mean((trend - walk) ** 2)) for trend in trends]


def main(replicates: int = 500) -> None:
    print("| q | alone | 2 series | 5 series | 2 unrelated series |")
    for ratio in SIGNAL_TO_NOISE:
        rng = np.random.default_rng(0)
        means = np.mean([errors(ratio, rng) for _ in range(replicates)], axis=0)
        print(f"| {ratio} |", " | ".join(f"{mean:.3f}" for mean in means), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
