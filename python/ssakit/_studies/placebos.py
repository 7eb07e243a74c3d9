"""Which placebos to draw, and the p-value that they give."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ssakit._inputs import Array, Labels, resolve_period
from ssakit._warn import warn
from ssakit.errors import InputError

# The fewest that can give a p-value of 0.05.
FEWEST_USEFUL = 19
# A shock moved by less than this would still lie in reach of the shorter windows.
_SMALLEST_OFFSET = 12
# Losses this close are equal: the placebo of a series without shocks is that series, but for
# rounding.
_TIE = 1e-7


def shared_period(period: Any, series: Sequence[Array], labels: Sequence[Labels]) -> int:
    """The caller's period, or else one that holds the season of every series."""
    seasons = [resolve_period(period, *each) for each in zip(series, labels, strict=True)]
    common = math.lcm(*seasons)
    return common if 3 * common <= min(map(len, series)) else max(seasons)


def draw_offsets(length: int, period: int, count: int, seed: int) -> list[int]:
    """Up to `count` rotations of a partner of `length` points, each by a period or more.

    None is drawn twice: repeats would give a p-value smaller than the data can support.
    """
    changes = length - 1
    gap = max(period, min(_SMALLEST_OFFSET, changes // 8), 1)
    available = changes - 2 * gap + 1
    if available < 1:
        raise InputError(
            f"placebos with period={period} need at least {2 * period + 1} points of the "
            f"supporting series, and {length} can be used: pass longer series or a shorter period"
        )
    if available < FEWEST_USEFUL <= count:
        warn(
            f"{length} points with period={period} give only {available} different placebos, so "
            "the p-value cannot reach 0.05: pass longer series"
        )
    chosen = np.random.default_rng(seed).choice(available, min(count, available), replace=False)
    offsets: list[int] = (gap + chosen).tolist()
    return offsets


def placebo_pvalue(alone: float, loss: float, placebo_losses: Array) -> float:
    """The share of searches, the real one included, that did at least as well as the real one.

    It is 1 if the loss `alone` is 0, since nothing can improve on an exact forecast.
    """
    as_good = int(np.sum(placebo_losses <= loss * (1 + _TIE)))
    return (1 + as_good) / (1 + len(placebo_losses)) if alone else 1.0
