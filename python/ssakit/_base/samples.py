"""Checking and rescaling the samples that statistics are computed from."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ssakit._base.messages import advising
from ssakit.errors import InputError

Array: TypeAlias = NDArray[np.float64]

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
        cause = f"{name} has {len(values)} usable points, and " + purpose
        raise InputError(advising(cause + f" needs at least {least}", "pass a longer series"))


def require_headroom(values: Array, name: str) -> None:
    if (largest := np.max(np.abs(values), initial=0.0)) > _LARGEST:
        cause = f"{name} reaches {largest:.3g}, so its changes could overflow"
        raise InputError(advising(cause, f"divide it by a power of ten, to below {_LARGEST:g}"))


def require_variation(values: Array, name: str, purpose: str) -> None:
    if is_constant(values):
        cause = f"{name} is constant, so " + purpose + " is undefined"
        raise InputError(advising(cause, "pass one that varies"))


def standardized(values: Array, least: int, name: str, purpose: str) -> Array:
    """A sample with mean 0 and spread 1, provided that it is long enough and varies."""
    require_length(values, least, name, purpose)
    require_variation(values, name, purpose)
    centred = values / unit(values)
    centred -= centred.mean()
    return centred / spread(centred)
