"""How often the causality test rejects at 5%, on independent pairs and on linked ones.

python benches/studies/causality_rates.py [--runs 500] [--placebos 19] [--windows 3 5 13]
"""

import argparse
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy import signal

import ssakit

LEVEL = 0.05
Generator = Callable[[np.random.Generator, int], np.ndarray]


def random_walk(random: np.random.Generator, n: int) -> np.ndarray:
    return random.normal(size=n).cumsum()


def autoregression(random: np.random.Generator, n: int) -> np.ndarray:
    """AR(1) with coefficient 0.7, after it has forgotten its start."""
    return signal.lfilter([1], [1, -0.7], random.normal(size=n + 50))[50:]


def seasonal(random: np.random.Generator, n: int) -> np.ndarray:
    """A trend, two harmonics of period 12 at random phases, and autoregressive noise."""
    t = np.arange(n)
    annual, half = (np.sin(2 * np.pi * (k * t / 12 + random.uniform())) for k in (1, 2))
    return 100 + 0.05 * t + 4 * annual + 2 * half + autoregression(random, n)


KINDS: dict[str, Generator] = {
    "random walks": random_walk,
    "seasonal": seasonal,
    "stationary AR": autoregression,
}


def pair(kind: str, linked: bool, run: int, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Two independent series of a kind, or x(t) = 0.8 y(t - 2) + noise of half y's shocks."""
    random = np.random.default_rng([list(KINDS).index(kind), linked, run])
    y = KINDS[kind](random, n + 2)
    x = 0.8 * y[:-2] + 0.5 * random.normal(size=n) if linked else KINDS[kind](random, n)
    return x, y[2:]


def verdicts(kind: str, linked: bool, run: int, n: int, **options: Any) -> dict[str, bool]:
    """Whether each criterion says that y helps to forecast x. The period is left to be inferred."""
    test = ssakit.causality(*pair(kind, linked, run, n), seed=run, progress=False, **options)
    return {
        "placebo": test.pvalue <= LEVEL,
        "F < 1": test.f_ratio < 1,
        "Diebold-Mariano": test.f_ratio < 1 and test.accuracy_test.pvalue / 2 <= LEVEL,
        "feedback": test.feedback,
        "Granger on levels": test.granger().pvalue <= LEVEL,
    }


def rates(runs: Iterable[dict[str, bool]]) -> dict[str, float]:
    outcomes = list(runs)
    return {name: float(np.mean([each[name] for each in outcomes])) for name in outcomes[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=500)
    parser.add_argument("--placebos", type=int, default=19)
    parser.add_argument("--length", type=int, default=160)
    parser.add_argument("--windows", type=int, nargs="+")
    parser.add_argument("--layout", default="vertical")
    parser.add_argument("--n-jobs", type=int)
    options = vars(parser.parse_args())
    runs, n = options.pop("runs"), options.pop("length")
    for linked in (False, True):
        for kind in KINDS:
            found = rates(verdicts(kind, linked, run, n, **options) for run in range(runs))
            cells = ", ".join(f"{name} {rate:.1%}" for name, rate in found.items())
            print(f"{'linked' if linked else 'independent'}, {kind}: {cells}", flush=True)


if __name__ == "__main__":
    main()
