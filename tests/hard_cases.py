"""Seeded small inputs that are hard for SSA, and tolerances that follow their conditioning."""

import copy
from dataclasses import dataclass

import numpy as np

EPSILON = np.finfo(float).eps
SCALES = (1e-290, 1e-150, 1e-9, 3.7, 1e12, 1e150, 1e290)


def noise(rng, t):
    return rng.normal(size=len(t))


def walk(rng, t):
    return np.cumsum(noise(rng, t))


def low_rank(rng, t):
    """Damped waves, exponentials and a polynomial, without noise."""
    y = np.polyval(rng.normal(size=rng.integers(0, 4)), t / len(t)) + 0.0
    for _ in range(rng.integers(1, 4)):
        growth = rng.choice([1, rng.uniform(0.9, 1.05)])
        frequency = rng.choice([0, 0.5, rng.uniform(0, 0.5), rng.uniform(0, 0.5)])
        y += rng.normal() * growth**t * np.cos(2 * np.pi * frequency * t + rng.uniform(0, 6))
    return y


def noisy_signal(rng, t):
    return low_rank(rng, t) + 10 ** rng.uniform(-12, 0) * noise(rng, t)


def ties(rng, t):
    """Waves of one amplitude; their singular values tie when 12 divides L and K."""
    periods = rng.choice([3, 4, 6, 12], size=rng.integers(1, 4), replace=False)
    return sum(np.sin(2 * np.pi * t / period + rng.uniform(0, 6)) for period in periods)


def near_ties(rng, t):
    return ties(rng, t) + 10 ** rng.uniform(-15, -4) * noise(rng, t)


def spikes(rng, t):
    y = rng.choice([0, 0, 1e-9, 1e-3]) * noise(rng, t)
    places = rng.choice([0, len(t) - 1, *rng.integers(0, len(t), 3)], size=rng.integers(1, 4))
    y[places] += rng.choice([1, -1, 5], size=len(places))
    return y


def steps(rng, t):
    jumps = sum(rng.integers(-3, 4) * (t >= rng.integers(0, len(t))) for _ in range(3))
    return jumps + rng.choice([0, 0, 1e-6, 0.1]) * noise(rng, t)


def pattern(rng, t):
    """Small integers that repeat."""
    return np.resize(rng.integers(-2, 3, size=rng.integers(1, 8)), len(t)).astype(float)


def flat(rng, t):
    return np.full(len(t), rng.choice([0, 0.1, 7, -1e5]))


def offset(rng, t):
    return 10 ** rng.uniform(3, 9) + low_rank(rng, t) + 0.3 * noise(rng, t)


def graded(rng, t):
    """Values that span up to 200 orders of magnitude."""
    decades = rng.choice([5, 20, 200]) * t / len(t)
    return (10.0**-decades * noise(rng, t))[:: rng.choice([1, -1])]


FAMILIES = (
    *(noise, walk, low_rank, noisy_signal, ties, near_ties),
    *(spikes, steps, pattern, flat, offset, graded),
)


@dataclass(frozen=True)
class Case:
    """`series` is of moderate size, for the oracle; `scaled` is what ssakit should be given."""

    seed: int
    family: str
    series: list
    window: int
    layout: str
    scale: float

    @property
    def scaled(self):
        return [y * self.scale for y in self.series]

    def __repr__(self):
        lengths = [len(y) for y in self.series]
        return (
            f"hard_case({self.seed}): {self.family}, lengths {lengths}, window {self.window}, "
            f"{self.layout}, scale {self.scale:g}"
        )


def hard_case(seed, shortest=3, longest=60):
    """One to three series, of equal or ragged lengths, with a window that is often extreme."""
    rng = np.random.default_rng(seed)
    family = FAMILIES[rng.integers(len(FAMILIES))]
    length = int(rng.integers(shortest, longest + 1))
    windows = [2, 3, length // 2, length // 2 + 1, length - 2, length - 1]
    window = rng.choice(windows) if rng.random() < 0.4 else rng.integers(2, length)
    if family in (ties, near_ties) and length >= 23 and rng.random() < 0.7:
        tied = (length + 1) // 12 * 12 - 1
        if tied >= shortest:
            length, window = tied, 12 * rng.integers(1, (tied + 1) // 12)
    series = [family(rng, np.arange(length))]
    ragged = rng.random() < 0.5
    for _ in range(rng.choice([0, 0, 1, 1, 2])):
        partner = family if rng.random() < 0.7 else FAMILIES[rng.integers(len(FAMILIES))]
        y = partner(rng, np.arange(length + ragged * rng.integers(0, 9)))
        twin = rng.random() < 0.15
        series.append((series[0] if twin else y) * rng.choice([1, 1, 1, -2, 1e-7, 1e4]))
    return Case(
        seed,
        family.__name__,
        [series[i] for i in rng.permutation(len(series))],
        int(np.clip(window, 2, length - 1)),
        str(rng.choice(["horizontal", "vertical"])),
        float(rng.choice(SCALES)) if rng.random() < 0.3 else 1.0,
    )


def shaken(oracle, size, seed=0, count=3):
    """Copies of the oracle whose matrix is off by `size` times its norm, in random directions.

    A stable solver answers for such a matrix. How far the copies' results move is therefore the
    error to allow: it grows as a singular-value gap closes, near verticality, and as roots explode.
    """
    rng = np.random.default_rng(seed)
    copies = [copy.copy(oracle) for _ in range(count)]
    for other in copies:
        error = rng.normal(size=oracle.matrix.shape)
        other.matrix = oracle.matrix + size * oracle.values[0] * error / np.sqrt(max(error.shape))
        other.left, other.values, right = np.linalg.svd(other.matrix, full_matrices=False)
        other.right = right.T
    return copies


def sensitivity(result, oracle, copies):
    """The oracle's `result(oracle)`, and how far its entries move at most among the copies."""
    expected = result(oracle)
    with np.errstate(invalid="ignore"):
        moves = [np.max(np.abs(result(other) - expected), initial=0) for other in copies]
    return expected, float(np.nan_to_num(np.max(moves), nan=np.inf, posinf=np.inf))
