"""Change points, by the distance of later lag vectors from an earlier subspace."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._base import checks
from ssakit._base.progress import progress_bar
from ssakit._inputs import Array, Labels, Rows, read_one
from ssakit._results.display import Block
from ssakit._results.result import Result

_SHOWN_POINTS = 10


@dataclass(frozen=True, eq=False, repr=False)
class ChangePoints(Result):
    """The changes that `change_points` found, and the curve that it found them on.

    `points` holds the position, from 0, of the first value of each new regime. `curve[i]` belongs
    to `positions[i]`; it is near 1 where nothing changes, and a change takes it above `threshold`.

    `to_frame()` gives a row for each point of the series: its value, the curve, and whether it is a
    change. The curve is NaN outside `positions`.
    """

    points: NDArray[np.int64]
    positions: NDArray[np.int64]
    curve: Array
    threshold: float
    window: int
    rank: int
    base: int
    _values: Array
    _labels: Labels

    @property
    def times(self) -> NDArray[Any]:
        """The dates of `points`; their index values or positions if the series has no dates."""
        return self._labels.times().take(self.points).values

    def _rows(self) -> Rows:
        curve, change = np.full(len(self._values), np.nan), np.zeros(len(self._values), bool)
        curve[self.positions], change[self.points] = self.curve, True
        axis = self._labels.times()
        columns = {axis.title: axis, "value": self._values.copy(), "curve": curve, "change": change}
        return Rows(columns, self._labels, keys=axis.title)

    def _blocks(self) -> list[Block]:
        axis = self._labels.times()
        shown = [axis.text(point) for point in self.points[:_SHOWN_POINTS].tolist()]
        if len(self.points) > _SHOWN_POINTS:
            shown.append(f"and {len(self.points) - _SHOWN_POINTS} more")
        return [
            f"ChangePoints({', '.join(shown) or 'none'}; window {self.window}, rank {self.rank}, "
            f"base {self.base}; the curve peaks at {self.curve.max():.3g}, "
            f"threshold {self.threshold:.3g})"
        ]


def change_points(
    y: Any,
    window: int | None = None,
    *,
    rank: int | None = None,
    base: int | None = None,
    threshold: float | None = None,
    step: int | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> ChangePoints:
    """Find where a series stops following the structure that it had just before.

    At every `step`-th position, a subspace of `rank` components is fitted to the `base` points
    before it. The curve is the mean squared distance from that subspace of the next `window` lag
    vectors, over that of the base's own. Where it exceeds `threshold`, a change is dated by the
    rise of the one-step errors. None is found within `base` points of the start or of the last.

    By default `window` is N // 12, from 4 to 48; `base` is three windows; `rank` is the median of
    the suggested ranks of the bases; `threshold` makes false alarms rare under white noise; and
    `step` is 1 below 4,000 points, and grows to a quarter of the window.
    """
    values, labels = read_one(y)

    def optional(name: str, value: int | None, low: int = 1) -> int | None:
        return None if value is None else checks.integer(name, value, low)

    arguments = (
        optional("window", window, 2),
        optional("rank", rank),
        optional("base", base),
        optional("step", step),
        None if threshold is None else checks.real("threshold", threshold, 1),
    )
    with progress_bar("change points", progress) as draw:
        found = _core.change_points(values, arguments, checks.threads(n_jobs), draw)
    (window, rank, base, threshold), positions, curve, points = found
    return ChangePoints(
        points=np.array(points, np.int64),
        positions=np.array(positions, np.int64),
        curve=curve,
        threshold=threshold,
        window=window,
        rank=rank,
        base=base,
        _values=values,
        _labels=labels,
    )
