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

    `to_frame()` gives one row for each point of the series, under its date or position, with the
    columns `value`, `curve` (NaN outside `positions`) and `change` (true at `points`).

    Attributes
    ----------
    points
        The position, from 0, of the first value of each new regime. `times` has their dates.
    positions
        The positions at which the curve was computed.
    curve
        The statistic at each of `positions`. It is near 1 where nothing changes.
    threshold
        A change takes the curve above this.
    window, rank, base
        The settings that were used, whether given or chosen.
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
    rise of the one-step errors.

    No change is found within `base` points of the start or of the change before it. A change of
    amplitude alone is often missed, and so is a fall in the noise or a step that is small beside
    the level. Outliers and heavy tails raise false alarms, and so does a unit root: difference such
    a series first.

    Parameters
    ----------
    y
        The series, of N points.
    window
        The window length L, at most N // 3. None takes N // 12, from 4 to 48, but at least twice a
        given `rank`.
    rank
        The number of components in the subspace, below `window`. None takes the median of the ranks
        suggested for 15 bases across the series, up to half of the window.
    base
        The number of points that each subspace is fitted to: at least two windows. None takes
        three.
    threshold
        The height of the curve that counts as a change, at least 1. None takes one that makes false
        alarms rare under white noise. Lower it to find weaker changes.
    step
        The distance between positions. None takes 1 below 4,000 points, and grows to a quarter of
        the window.
    n_jobs
        The number of threads; None uses every core. The result does not depend on it.
    progress
        Whether to draw a progress bar. None draws one on long runs that someone watches.

    Returns
    -------
    ChangePoints
        The positions and dates of the changes, and the curve.

    References
    ----------
    V. G. Moskvina and A. Zhigljavsky (2003), "An algorithm based on singular spectrum analysis for
    change-point detection", Communications in Statistics - Simulation and Computation 32, 319-352.
    The default threshold and the dating here are ssakit's own.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> t = np.arange(300)
    >>> wave = np.sin(2 * np.pi * t / np.where(t < 170, 12, 7))
    >>> noise = 0.1 * np.random.default_rng(0).normal(size=300)
    >>> ssakit.change_points(wave + noise).points.tolist()
    [170]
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
