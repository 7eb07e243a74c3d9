"""Bai and Perron's dating of breaks in the mean."""

import math
import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit import _core
from ssakit._base import checks
from ssakit._base.samples import is_constant, require_length, unit
from ssakit._inputs import Array, Labels, Rows, read_one
from ssakit._results.display import Block
from ssakit._results.result import Result


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Breaks(Result):
    """The shifts in the mean that `bai_perron` found.

    `to_frame()` gives one row for each segment, with the columns `start` and `end` (its first and
    last date or position), `n` and `mean`.

    Attributes
    ----------
    segment_ends
        The number of points before each break, so `np.split(y, segment_ends)` gives the segments.
        Empty if there is no break.
    means
        The mean of each segment.
    bic
        `bic[m]` is the criterion of the best `m` breaks. The least one decides their number.
    """

    segment_ends: tuple[int, ...]
    means: Array
    bic: Array
    _labels: Labels

    @property
    def dates(self) -> tuple[str, ...]:
        """The last date before each break, as text; positions if the series has no dates."""
        times = self._labels.times()
        return tuple(times.text(end - 1) for end in self.segment_ends)

    def _rows(self) -> Rows:
        times = self._labels.times()
        bounds = np.array([0, *self.segment_ends, len(times)])
        columns = {
            "start": times.take(bounds[:-1]),
            "end": times.take(bounds[1:] - 1),
            "n": np.diff(bounds),
            "mean": self.means.copy(),
        }
        return Rows(columns, self._labels)

    def _blocks(self) -> list[Block]:
        where = f"breaks after {', '.join(self.dates)}" if self.segment_ends else "no break"
        return [f"Bai-Perron: {where}; means {', '.join(f'{mean:.4g}' for mean in self.means)}"]


def bai_perron(y: Any, *, min_segment: float = 0.15, max_breaks: int | None = None) -> Breaks:
    """Date the shifts in the mean of a series: least squares places them, and BIC counts them.

    BIC assumes independent errors, so it finds breaks in any series that trends or wanders. The
    dates come without a test or a confidence interval.

    Parameters
    ----------
    y
        The series: at least 4 points.
    min_segment
        The shortest segment: a float is a fraction of the series, up to 0.5, and an integer is a
        number of points.
    max_breaks
        The most breaks to consider. None allows as many as `min_segment` leaves room for.

    Returns
    -------
    Breaks
        The breaks, their dates and the mean of each segment.

    References
    ----------
    J. Bai and P. Perron (2003), "Computation and analysis of multiple structural change models",
    Journal of Applied Econometrics 18(1), 1-22.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import diagnostics
    >>> y = np.repeat([0, 4], [60, 40]) + np.random.default_rng(0).normal(size=100)
    >>> breaks = diagnostics.bai_perron(y)
    >>> breaks.segment_ends, breaks.means.round(1).tolist()
    ((60,), [0.1, 4.1])
    """
    values, labels = read_one(y)
    n = len(values)
    require_length(values, 4, "y", "the search for breaks")
    if isinstance(min_segment, numbers.Integral):
        shortest = checks.integer("min_segment", min_segment, 2, n // 2, f"for {n} points")
    else:
        shortest = max(int(checks.real("min_segment", min_segment, 1e-9, 0.5) * n), 2)
    most = n // shortest - 1
    if max_breaks is not None:
        most = min(most, checks.integer("max_breaks", max_breaks, 0))
    scale = unit(values)
    scaled = np.zeros(n) if is_constant(values) else values / scale
    errors, partitions = _core.mean_breaks(scaled, shortest, most)
    # Below this floor a fit is exact, and more breaks cannot improve on it.
    variances = np.maximum(np.array(errors), max(1e-12 * errors[0], 1e-300)) / n
    likelihood_terms = n * (np.log(variances) + 2 * math.log(scale) + 1 + math.log(2 * math.pi))
    bic = likelihood_terms + 2 * np.arange(1, most + 2) * math.log(n)
    ends = tuple(partitions[int(np.argmin(bic))])
    means = np.array([scale * part.mean() for part in np.split(values / scale, ends)])
    return Breaks(segment_ends=ends, means=means, bic=bic, _labels=labels)
