"""Which placebos to draw, and the p-value that they give."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ssakit._base.messages import advising, marked
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, resolve_period
from ssakit.diagnostics._monte_carlo import monte_carlo_pvalue
from ssakit.errors import InputError

# The fewest that can give a p-value of 0.05.
FEWEST_USEFUL = 19
# A shock moved earlier is still known in time, so it must leave the span of the shorter windows.
# One moved later is soon useless. Wider gaps would set the real series apart from its placebos,
# and then it comes first too often by chance.
_LEAST_ADVANCE, _LEAST_DELAY = 12, 3
# Losses this close are equal: the placebo of a series without shocks is that series, but for
# rounding.
_TIE = 1e-7


def shared_period(period: Any, series: Sequence[Array], labels: Sequence[Labels]) -> int:
    """The caller's period, or else one that holds the season of every series."""
    seasons = [resolve_period(period, *each) for each in zip(series, labels, strict=True)]
    common = math.lcm(*seasons)
    return common if 3 * common <= min(map(len, series)) else max(seasons)


def draw_offsets(length: int, period: int, count: int, seed: int) -> list[int]:
    """Up to `count` rotations of a partner of `length` points.

    They are spread evenly from a random start. Equal or neighbouring rotations forecast alike, so
    a bunch of them would count as more evidence than it is.
    """
    if length <= 2 * period:
        cause = marked(f"placebos with `period={period}` need at least {2 * period + 1} points")
        cause += f" of the supporting series, and {length} can be used"
        raise InputError(advising(cause, marked("pass longer series or a shorter `period`")))
    changes = length - 1
    advance, delay = (max(min(gap, changes // 8), 1) for gap in (_LEAST_ADVANCE, _LEAST_DELAY))
    available = changes - advance - delay + 1
    if available < FEWEST_USEFUL <= count:
        warn(
            f"{length} points give only {available} different placebos, so the p-value "
            "cannot reach 0.05: pass longer series"
        )
    count, start = min(count, available), int(np.random.default_rng(seed).integers(available))
    return [advance + (start + k * available // count) % available for k in range(count)]


def placebo_pvalue(alone: float, loss: float, placebo_losses: Array) -> float:
    """The share of searches, the real one included, that did at least as well as the real one.

    It is 1 if the loss `alone` is 0, since nothing can improve on an exact forecast.
    """
    return monte_carlo_pvalue(placebo_losses <= loss * (1 + _TIE)) if alone else 1.0
