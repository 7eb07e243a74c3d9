"""The windows and ranks of `ssakit search` where the full search would be slow."""

import math
from typing import Any

from ssakit._base import checks
from ssakit._base.messages import argument, marked
from ssakit._grid.cost import QUICK_RANK, SLOW_SECONDS, duration
from ssakit._grid.problem import Problem

# Fifty years of months. Up to here every cell is tried, however slow a method or layout makes it.
_ALWAYS_IN_FULL = 600
# On one thread. It leaves the holdout and the forecast time within a minute, on a slow machine too.
_SECONDS = 15
# Windows for each doubling of the length. Closer ones forecast much alike.
_DENSITY = 8


def narrow(problem: Problem, max_rank: int | None) -> tuple[dict[str, Any], str | None]:
    """The arguments that shorten a search over every window, and a note of them; or neither.

    It goes by the time on one thread, so that the result does not depend on the threads.
    """
    cost = problem.cost
    if max_rank is not None:
        checks.integer("max_rank", max_rank)
    full = cost.seconds(None, max_rank)
    if len(problem.target) <= _ALWAYS_IN_FULL or full <= SLOW_SECONDS:
        return {}, None
    max_rank = max_rank or QUICK_RANK
    windows = cost.thin(None, max_rank, _SECONDS, _DENSITY)
    chosen = argument("max_rank", str(max_rank)) + " and " + argument("windows", str(windows))
    if math.isinf(full):
        trouble, ending = "is too large", marked(".")
    else:
        trouble = f"would take {duration(full)} on one thread"
        ending = marked(f". For the full search pass `windows={cost.every_window}`.")
    note = f"the full search {trouble}, so this one tries " + chosen + ending
    return {"windows": windows, "max_rank": max_rank}, note
