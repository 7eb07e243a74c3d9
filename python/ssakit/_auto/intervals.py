"""From the expected absolute error of a forecast to its interval."""

import math

import numpy as np

from ssakit._inputs import Array


def _student_4(level: float) -> float:
    """Student's t with 4 degrees of freedom, whose quantile is the root of a cubic."""
    sine = 2 * math.sin(math.asin(level) / 3)
    return 2 * sine / math.sqrt(max(1 - sine**2, 1e-16))


# The half-width of the central interval of each distribution, whose mean magnitude is 1.
# Stored fits name theirs, so an entry never changes or leaves.
HALF_WIDTHS = {"t4": _student_4}
# That of new fits. A judgement: economic forecast errors have heavier tails than the normal. The
# core's `CALIBRATION` was tuned with it.
DISTRIBUTION = "t4"


def bounds(
    mean: Array,
    spread: Array,
    floor: float | Array,
    ceiling: float | Array,
    level: float,
    distribution: str = DISTRIBUTION,
) -> tuple[Array, Array]:
    """The interval if the errors follow `distribution`, and their mean magnitude is `spread`."""
    half_width = spread * HALF_WIDTHS[distribution](level)
    return np.maximum(mean - half_width, floor), np.minimum(mean + half_width, ceiling)
