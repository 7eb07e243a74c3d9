"""Points that lie far from their forecast."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._base import checks
from ssakit._base.progress import progress_bar
from ssakit._inputs import Array, Labels, Rows, read_one
from ssakit._inputs.frames import free_name
from ssakit._results.display import DATA_DIGITS, Block, Listing
from ssakit._results.result import Result
from ssakit.errors import InputError

_SHOWN_POINTS = 20


@dataclass(frozen=True, eq=False, repr=False)
class Anomalies(Result):
    """The points that `anomalies` found, and the score of every point.

    `to_frame()` gives one row for each point of the series, under its date or position, with the
    columns `value`, `expected`, `lower`, `upper`, `score` and `anomaly`. An anomaly lies outside
    `lower` and `upper`.

    Attributes
    ----------
    level
        The share of ordinary points that raise no alarm.
    threshold
        The size of a score beyond which it is an alarm.
    windows
        The windows that took part.
    """

    level: float
    threshold: float
    windows: tuple[int, ...]
    _values: Array
    _expected: Array
    _scale: Array
    _labels: Labels

    @property
    def points(self) -> NDArray[np.int64]:
        """The position, from 0, of each anomaly. `times` has their dates."""
        return np.flatnonzero(np.abs(self._scores()) > self.threshold).astype(np.int64)

    @property
    def times(self) -> NDArray[Any]:
        """The dates of `points`; their index values or positions if the series has no dates."""
        return self._labels.times().take(self.points).values

    @property
    def scores(self) -> Any:
        """Each point's error in standard deviations, in the container of the data.

        It is NaN where a point was not scored: at the start, at a gap, and just after a long one.
        """
        return self._labels.past(self._scores())

    @property
    def expected(self) -> Any:
        """Each point's forecast from those before it, in the container of the data."""
        return self._labels.past(self._expected)

    def _scores(self) -> Array:
        return (self._values - self._expected) / self._scale

    def _columns(self) -> dict[str, Any]:
        margin, scores = self.threshold * self._scale, self._scores()
        return {
            "value": self._values,
            "expected": self._expected,
            "lower": self._expected - margin,
            "upper": self._expected + margin,
            "score": scores,
            "anomaly": np.abs(scores) > self.threshold,
        }

    def _rows(self) -> Rows:
        rows: Rows = self._labels.past_table(self._columns(), Rows)
        return rows

    def _alarms(self) -> dict[str, Any]:
        """The table of the anomalies alone."""
        axis, points, columns = self._labels.times(), self.points, self._columns()
        own = {name: columns[name][points] for name in ("value", "expected", "score")}
        return {free_name(axis.title, own): axis.take(points), **own}

    def _blocks(self) -> list[Block]:
        scored, count = np.flatnonzero(~np.isnan(self._scores())), len(self.points)
        missing = int(np.isnan(self._values).sum())
        summary = (
            f"Anomalies at level {self.level:.12g}: {count:,} of the {len(scored):,} points scored "
            f"from {self._labels.times().text(scored[0])} on, where chance would give "
            f"{(1 - self.level) * len(scored):.3g}"
        )
        blocks: list[Block] = [summary + f"; {missing:,} missing were bridged" * (missing > 0)]
        if count:
            alarms = self._alarms()
            alarms["score"] = alarms["score"].round(1)
            blocks.append(Listing.of(alarms, most=_SHOWN_POINTS, digits=DATA_DIGITS))
        return blocks


def anomalies(
    y: Any,
    window: int | None = None,
    *,
    rank: int | None = None,
    level: float = 0.999,
    progress: bool | None = None,
) -> Anomalies:
    """Find the points that lie far from their forecast by the points before them.

    A point's score is its one-step error over a robust scale of the latest errors. A spike is
    replaced by its forecast, so it raises one alarm and spoils no later score. A lasting change
    raises several, until the model has learnt it; `change_points` dates those.

    The level holds for normal errors of a steady size. Heavy tails give more alarms, and so do
    counts that are mostly zero. Take logarithms of a series whose swings grow with its level.

    Parameters
    ----------
    y
        One series of at least 20 points. NaN marks a gap, which is bridged.
    window
        The window length L; the first 2 L + 15 points get no score. None runs windows of 16 to 128
        side by side, and scores each point by the one that has lately forecast best. With dates,
        they span the shortest season, and further seasons of up to 366 points get their own.
    rank
        How many leading components forecast. None takes, at each time, the rank that has forecast
        best so far.
    level
        The share of ordinary points that raise no alarm: 0.999 gives one false alarm in a thousand
        points. It moves the threshold, and leaves the scores as they are.
    progress
        Whether to draw a progress bar. None draws one on long runs that someone watches.

    Returns
    -------
    Anomalies
        The positions and dates of the anomalies, and every point's score.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> y = np.sin(np.arange(400) / 2) + 0.1 * np.random.default_rng(0).normal(size=400)
    >>> y[300] += 1
    >>> ssakit.anomalies(y, level=0.9999).points.tolist()
    [300]
    """
    values, labels = read_one(y, allow_missing=True)
    window = None if window is None else checks.integer("window", window, 2)
    rank = None if rank is None else checks.integer("rank", rank)
    level = checks.fraction("level", level)
    with progress_bar("anomalies", progress) as report:
        expected, scale, windows = _core.screen(
            values, window, rank, labels.times().seasons or (), report
        )
    if np.isnan(values - expected).all():
        raise InputError(
            "no point of y could be scored, as too few observed values follow one another or the "
            "components define no recurrence: pass a longer series, or a lower window or rank"
        )
    threshold = -NormalDist().inv_cdf((1 - level) / 2)
    return Anomalies(level, threshold, tuple(windows), values, expected, scale, labels)
