"""From the expected absolute error of a forecast to its interval."""

import math

import numpy as np

from ssakit._inputs import Array


def bounds(mean: Array, spread: Array, floor: float | Array, level: float) -> tuple[Array, Array]:
    """The interval if errors follow Student's t with 4 degrees of freedom.

    Its tails fit those of economic forecast errors, and its mean magnitude is exactly 1, so the
    spread is its scale. The quantile is the root of a cubic.
    """
    sine = 2 * math.sin(math.asin(level) / 3)
    reach = spread * (2 * sine / math.sqrt(max(1 - sine**2, 1e-16)))
    return np.maximum(mean - reach, floor), mean + reach
