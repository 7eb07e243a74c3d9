"""Reading and rescaling the samples that statistics are computed from."""

import math
from typing import Any

import numpy as np

from ssakit._inputs import Array, read_aligned, read_one
from ssakit.errors import InputError

# Variation this far below a sample's own size is rounding error.
ROUNDING = 1e-13
# Sums and differences of larger values could overflow.
_LARGEST = 1e300


def unit(*samples: Array) -> float:
    """A power of two near the largest magnitude: after dividing by it, squares cannot overflow."""
    largest = max(float(np.max(np.abs(sample), initial=0.0)) for sample in samples)
    return math.ldexp(0.5, math.frexp(largest)[1]) if largest else 1.0


def root_mean_square(values: Array) -> float:
    scale = unit(values)
    return scale * math.sqrt(np.mean((values / scale) ** 2))


def spread(values: Array) -> float:
    """The standard deviation, with n - 1 degrees of freedom; 0 for a single value."""
    scale = unit(values)
    return scale * float(np.std(values / scale, ddof=1)) if len(values) > 1 else 0.0


def ratio(numerator: float, denominator: float) -> float:
    """A ratio of two losses, in which 0 / 0 is a tie and anything else over 0 is infinite."""
    if denominator == 0:
        return math.inf if numerator else 1.0
    return float(numerator) / float(denominator)


def is_constant(values: Array) -> bool:
    return bool(np.ptp(values / unit(values)) <= ROUNDING)


def require_length(values: Array, least: int, name: str, purpose: str) -> None:
    if len(values) < least:
        raise InputError(
            f"{name} has {len(values)} usable points, and {purpose} needs at least {least}: "
            "pass a longer series"
        )


def require_headroom(values: Array, name: str) -> None:
    if (largest := np.max(np.abs(values), initial=0.0)) > _LARGEST:
        raise InputError(
            f"{name} reaches {largest:.3g}, so its changes could overflow: divide it by a power of "
            f"ten, to below {_LARGEST:g}"
        )


def require_variation(values: Array, name: str, purpose: str) -> None:
    if is_constant(values):
        raise InputError(f"{name} is constant, so {purpose} is undefined: pass one that varies")


def standardized(values: Array, least: int, name: str, purpose: str) -> Array:
    """A sample with mean 0 and spread 1, provided that it is long enough and varies."""
    require_length(values, least, name, purpose)
    require_variation(values, name, purpose)
    centred = values / unit(values)
    centred -= centred.mean()
    return centred / spread(centred)


def read_paired(**samples: Any) -> list[Array]:
    """Samples that belong together point by point, such as two models' errors."""
    read = {name: read_one(sample, name=name) for name, sample in samples.items()}
    (first, (values, labels)), *others = read.items()
    for name, (other, other_labels) in others:
        if len(other) != len(values):
            raise InputError(
                f"{first} has {len(values)} values and {name} has {len(other)}: pass both for "
                "the same points"
            )
        ours, theirs = labels.times(), other_labels.times()
        dated = ours.values.dtype.kind == theirs.values.dtype.kind == "M"
        if dated and not np.array_equal(ours.values, theirs.values):
            raise InputError(
                f"{first} runs from {ours.text(0)} and {name} from {theirs.text(0)}, on other "
                "dates: pass both for the same dates"
            )
    return [values for values, _ in read.values()]


def read_overlap(x: Any, y: Any) -> tuple[Array, Array]:
    """Two series on the span that they share."""
    first, others, _, _ = read_aligned(x, y, names=("x", "y"))
    if len(others) != 1:
        raise InputError(f"y holds {len(others)} series: pass one")
    require_headroom(first, "x")
    require_headroom(others[0], "y")
    shared = min(len(first), len(others[0]))
    return first[:shared], others[0][:shared]
