"""How often `anomalies` raises a false alarm and finds a spike, beside its usual rival.

The rival is Hampel's filter on the past: a point's distance from the median of the 48 before it,
over their median absolute deviation. Spikes are six standard deviations of the noise, or of the
steps of a walk, and lie about 100 points apart from point 100 on.

Usage: python benches/studies/anomaly_rates.py [REPLICATES [SEED]]
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view as lagged
from numpy.typing import NDArray
from scipy.signal import lfilter
from scipy.stats import norm

import ssakit

Array = NDArray[Any]
# A case makes a series from a generator and draws of standard normal noise.
Case = Callable[[np.random.Generator, Array], Array]

# The constants were set on seed 0.
SEED = 27182
SPIKE = 6
AFTERMATH = 10
HAMPEL_WINDOW = 48


def sines(rng: np.random.Generator, length: int, count: int, amplitude: float) -> Array:
    periods = np.exp(rng.uniform(np.log(4), np.log(200), count))
    angles = 2 * np.pi * (np.arange(length)[:, None] / periods + rng.random(count))
    return np.asarray(amplitude * np.sin(angles) @ rng.uniform(0.3, 1, count))


CASES: dict[str, tuple[int, Case]] = {
    "a sine, 300 points": (300, lambda g, e: sines(g, len(e), 1, 10) + e),
    "two sines, 300 points": (300, lambda g, e: sines(g, len(e), 2, 10) + e),
    "a sine": (2000, lambda g, e: sines(g, len(e), 1, 10) + e),
    "three sines": (2000, lambda g, e: sines(g, len(e), 3, 10) + e),
    "three sines as weak as the noise": (2000, lambda g, e: sines(g, len(e), 3, 1) + e),
    "three sines, a level and a trend": (
        2000,
        lambda g, e: 1e4 + 0.1 * np.arange(len(e)) + sines(g, len(e), 3, 100) + e,
    ),
    "two sines, a tenth missing": (
        2000,
        lambda g, e: np.where(g.random(len(e)) < 0.1, np.nan, sines(g, len(e), 2, 10) + e),
    ),
    "a season of 24": (2000, lambda g, e: np.resize(10 * g.normal(size=24), len(e)) + e),
    "white noise": (2000, lambda g, e: e),
    "AR(1) noise at 0.7": (2000, lambda g, e: np.asarray(lfilter([1], [1, -0.7], e))),
    "a random walk": (2000, lambda g, e: e.cumsum()),
    "t(5) noise": (2000, lambda g, e: g.standard_t(5, len(e)) * np.sqrt(3 / 5)),
}


def by_ssa(y: Array) -> Array:
    return np.asarray(ssakit.anomalies(y).scores)


def by_hampel(y: Array) -> Array:
    past = lagged(y[:-1], HAMPEL_WINDOW)
    median = np.nanmedian if np.isnan(y).any() else np.median
    centre = median(past, axis=1)
    scale = median(np.abs(past - centre[:, None]), axis=1) / norm.ppf(0.75)
    return np.r_[np.full(HAMPEL_WINDOW, np.nan), (y[HAMPEL_WINDOW:] - centre) / scale]


def share_beyond(scores: list[Array], level: float) -> float:
    sizes = np.abs(np.concatenate(scores))
    return float(np.mean(sizes[~np.isnan(sizes)] > norm.isf((1 - level) / 2)))


def rates(case: tuple[int, Case], score: Callable[[Array], Array], runs: int, seed: int) -> str:
    length, make = case
    clean, spiked, after = [], [], []
    for run in range(runs * 2000 // length):
        rng = np.random.default_rng([seed, run])
        y = make(rng, rng.normal(size=length))
        clean.append(score(y))
        places = np.arange(100, length - 50, 100)
        places += rng.integers(40, size=len(places))
        y[places] += SPIKE * rng.choice([-1, 1], len(places))
        scores = score(y)
        # A spike that got no score was not found.
        spiked.append(np.nan_to_num(scores[places[~np.isnan(y[places])]]))
        after.append(scores[places[:, None] + np.arange(1, AFTERMATH + 1)].ravel())
    false = [f"{100 * share_beyond(clean, level):.2g}" for level in (0.99, 0.999, 0.9999)]
    found, later = (100 * share_beyond(own, 0.999) for own in (spiked, after))
    return f"{', '.join(false)} | {found:.1f} | {later:.2g}"


def main(runs: int = 200, seed: int = SEED) -> None:
    print("Percent of false alarms at 0.99, 0.999 and 0.9999; of spikes found at 0.999; and of")
    print(
        f"false alarms in the {AFTERMATH} points after a spike. Then the same for Hampel's filter."
    )
    for name, case in CASES.items():
        cells = (rates(case, method, runs, seed) for method in (by_ssa, by_hampel))
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
