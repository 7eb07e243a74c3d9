"""Tables 2 to 4 of Hassani and Thomakos (2010): smoothing a random walk observed with noise.

Usage: python benches/studies/local_level.py [REPLICATES]
"""

import sys

import numpy as np
from scipy import fft, signal

from ssakit import smooth_trend, smoothing_window

# The review does not give the size of the walk's steps. This one reproduces its Kalman column.
STEP_DEVIATION = 0.2
SIGNAL_TO_NOISE = (0.01, 0.1, 1.0)
# Where the two rivals look for their parameter.
RATIOS = np.geomspace(1e-5, 1e2, 141)[:, None]
GAINS = np.linspace(0.02, 1, 50)
# Steps of infinite variance leave a mean squared error to chance, so Table 4 is run this often.
RERUNS = 10


def kalman(y: np.ndarray) -> np.ndarray:
    """The fixed-point smoother at the likeliest q. A cosine transform diagonalises the model."""
    terms, roughness = fft.dct(y), 4 * np.sin(np.pi * np.arange(len(y)) / (2 * len(y))) ** 2
    variances = 1 + RATIOS / roughness[1:]
    costs = np.log(variances).mean(axis=1) + np.log((terms[1:] ** 2 / variances).mean(axis=1))
    return fft.idct(terms / (1 + roughness / RATIOS[costs.argmin()]))


def exponential(y: np.ndarray) -> np.ndarray:
    """The one-step predictions of simple exponential smoothing, at the gain that fits best."""
    predictions = [y[0] + signal.lfilter([0, gain], [1, gain - 1], y - y[0]) for gain in GAINS]
    return min(predictions, key=lambda predicted: (y - predicted) @ (y - predicted))


SMOOTHERS = {
    "Kalman": kalman,
    "exponential": exponential,
    "SSA, default window": smooth_trend,
    "SSA, automatic window": lambda y: smooth_trend(y, window="auto"),
}


def simulate(ratio: float, replicates: int, length: int) -> tuple[np.ndarray, np.ndarray]:
    """Walks and their observations, one a row."""
    steps, noise = STEP_DEVIATION * np.random.default_rng(0).normal(size=(2, replicates, length))
    walks = steps.cumsum(axis=1)
    return walks, walks + noise / ratio**0.5


def heavy_tailed_errors(ratio: float, replicates: int, seed: int) -> np.ndarray:
    """One run of Table 4, whose steps are t(2): [smoother, mean squared or absolute error]."""
    rng = np.random.default_rng(seed)
    walks = STEP_DEVIATION * rng.standard_t(2, (replicates, 250)).cumsum(axis=1)
    observed = walks + STEP_DEVIATION / ratio**0.5 * rng.normal(size=walks.shape)
    errors = [[smooth(y) for y in observed] - walks for smooth in SMOOTHERS.values()]
    return np.array([[np.mean(error**2), np.mean(np.abs(error))] for error in errors])


def print_heavy_tails(replicates: int) -> None:
    print(f"\nSteps of t(2): the median of {RERUNS} runs, and their range")
    print("| error | q |", " | ".join(SMOOTHERS), "|")
    for ratio in SIGNAL_TO_NOISE:
        runs = np.array([heavy_tailed_errors(ratio, replicates, seed) for seed in range(RERUNS)])
        for name, found in zip(("squared", "absolute"), runs.T, strict=True):
            cells = [f"{np.median(own):.2f}, {own.min():.2f} to {own.max():.2f}" for own in found]
            print(f"| {name} | {ratio} |", " | ".join(cells), "|", flush=True)


def main(replicates: int = 500) -> None:
    print("Mean squared and mean absolute errors; the mean automatic window at N = 250 and 500")
    print("| q |", " | ".join(SMOOTHERS), "| window |")
    for ratio in SIGNAL_TO_NOISE:
        walks, observed = simulate(ratio, replicates, 250)
        errors = [[smooth(y) for y in observed] - walks for smooth in SMOOTHERS.values()]
        cells = [f"{np.mean(error**2):.3f}, {np.mean(np.abs(error)):.3f}" for error in errors]
        samples = observed, simulate(ratio, replicates, 500)[1]
        windows = [f"{np.mean([smoothing_window(y) for y in sample]):.1f}" for sample in samples]
        print(f"| {ratio} |", " | ".join(cells), "|", ", ".join(windows), "|", flush=True)
    print_heavy_tails(replicates)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
