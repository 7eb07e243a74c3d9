"""How often 95% bootstrap intervals cover, on a known signal plus white noise.

PYTHONPATH=tests:benches python -m studies.interval_coverage [--runs 200] [--replicates 1000]
"""

import argparse
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit import MSSA
from ssakit.errors import ExplosiveForecastWarning

STEPS = 12


class Design(NamedTuple):
    signal: str
    length: int
    window: int
    method: Any = "recurrent"
    noise: Any = "resampled"
    interval: Any = "prediction"
    layout: Any = "vertical"


DESIGNS = [
    Design("wave", 50, 12),
    Design("wave", 50, 24),
    Design("wave", 120, 12),
    Design("wave", 120, 60),
    Design("wave", 120, 24, method="vector"),
    Design("wave", 120, 24, noise="gaussian"),
    Design("growth", 100, 10),
    Design("trend", 120, 24),
    Design("trend", 120, 48),
    Design("trend", 300, 60),
    Design("pair", 100, 24),
    Design("pair", 100, 24, layout="horizontal"),
    Design("wave", 120, 24, interval="confidence"),
    Design("trend", 120, 48, interval="confidence"),
]


def signal(name: str, length: int) -> tuple[NDArray[np.float64], int]:
    """A (time, series) signal for unit noise, and its rank."""
    t = np.arange(length)[:, None]
    angle = 2 * np.pi * t / 12
    return {
        "wave": (10 + 3 * np.sin(angle), 3),
        "growth": (3 * np.exp(0.01 * t), 1),
        "trend": (10 + 0.2 * t + 4 * np.sin(angle) + 2 * np.sin(2 * np.pi * t / 5), 6),
        "pair": (10 + [3, 2] * np.sin(angle + np.array([0, 1])), 3),
    }[name]


def coverage(design: Design, runs: int, replicates: int) -> NDArray[np.float64]:
    """The share of the future values, or of the signal's, inside the interval at each step."""
    clean, rank = signal(design.signal, design.length + STEPS)
    rng = np.random.default_rng([design.length, design.window])
    covered = []
    for run in range(runs):
        data = clean + rng.normal(size=clean.shape)
        fit = MSSA(data[:-STEPS], design.window, layout=design.layout, n_jobs=1)
        forecast = fit.forecast(
            STEPS,
            rank=rank,
            method=design.method,
            replicates=replicates,
            interval=design.interval,
            noise=design.noise,
            seed=run,
        )
        target = (data if design.interval == "prediction" else clean)[-STEPS:]
        covered.append((forecast.lower <= target) & (target <= forecast.upper))
    return np.asarray(np.mean(covered, axis=(0, 2)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--replicates", type=int, default=1000)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ExplosiveForecastWarning)
    print("| signal | N | L | options | steps 1-4 | 5-8 | 9-12 | all |\n" + "|---" * 8 + "|")
    for design in DESIGNS:
        shares = coverage(design, arguments.runs, arguments.replicates)
        options = [v for k, v in design._asdict().items() if v != Design._field_defaults.get(k, v)]
        figures = [f"{100 * share:.1f}" for share in [*shares.reshape(3, 4).mean(1), shares.mean()]]
        print(
            "|", " | ".join([*map(str, design[:3]), ", ".join(options), *figures]), "|", flush=True
        )


if __name__ == "__main__":
    main()
