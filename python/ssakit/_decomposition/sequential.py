"""Sequential SSA: the trend with a short window, then what is left with a long one."""

from dataclasses import dataclass
from typing import Any

from ssakit._base import checks
from ssakit._decomposition.arguments import Method, check_window
from ssakit._decomposition.ssa import SSA
from ssakit._inputs import Array, Labels, Rows, read_one
from ssakit._results.display import Block
from ssakit._results.forecast import Forecast, make_forecast
from ssakit._results.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class SequentialSSA(Result):
    """What `sequential_ssa` returns: a series as trend + seasonal + residual.

    `to_frame()` has those three columns, and a row for each date.

    Attributes
    ----------
    trend_ssa, trend_rank
        The first stage's decomposition of the series, and the components that make the trend.
    seasonal_ssa, rank
        The second stage's decomposition of the rest, and the components of the seasonal part.
    """

    trend_ssa: SSA
    trend_rank: int
    seasonal_ssa: SSA
    rank: int
    _parts: dict[str, Array]
    _labels: Labels

    @property
    def trend(self) -> Any:
        """The first stage's reconstruction."""
        return self._labels.past(self._parts["trend"])

    @property
    def seasonal(self) -> Any:
        """The second stage's reconstruction of the data without its trend."""
        return self._labels.past(self._parts["seasonal"])

    @property
    def residual(self) -> Any:
        """What neither stage holds."""
        return self._labels.past(self._parts["residual"])

    def forecast(self, steps: int, *, method: Method = "recurrent") -> Forecast:
        """The sum of the two stages' forecasts.

        Parameters
        ----------
        steps
            How far ahead to go.
        method
            How both stages forecast, as in `SSA.forecast`.

        Returns
        -------
        Forecast
            On the future dates of the data, without an interval.
        """
        trend = self.trend_ssa.forecast(steps, rank=self.trend_rank, method=method)
        seasonal = self.seasonal_ssa.forecast(steps, rank=self.rank, method=method)
        mean = trend._columns["mean"] + seasonal._columns["mean"]
        return make_forecast(self._labels, mean, f"{method} sequential SSA, {self._stages()}")

    def _rows(self) -> Rows:
        rows: Rows = self._labels.past_table(self._parts, Rows)
        return rows

    def _stages(self) -> str:
        return (
            f"trend at window {self.trend_ssa.window} and rank {self.trend_rank}, "
            f"seasonal at window {self.seasonal_ssa.window} and rank {self.rank}"
        )

    def _blocks(self) -> list[Block]:
        return [f"SequentialSSA({self._labels.lengths[0]} points): {self._stages()}"]


def sequential_ssa(
    y: Any,
    *,
    trend_window: int,
    window: int,
    trend_rank: int = 1,
    rank: int | None = None,
    n_jobs: int | None = None,
) -> SequentialSSA:
    """Take out a trend of complex shape with a short window, then find the waves with a long one.

    Parameters
    ----------
    y
        One series, as `SSA` takes it.
    trend_window
        The first stage's window, typically one season.
    window
        The second stage's window, typically near half the length.
    trend_rank
        How many components make the trend.
    rank
        How many components make the seasonal part; by default the suggested rank.
    n_jobs
        Threads; None is one for each core.

    Returns
    -------
    SequentialSSA
        The `trend`, the `seasonal` part and the `residual`, and their `forecast`.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import sequential_ssa
    >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
    >>> parts = sequential_ssa(y, trend_window=12, window=24, rank=2)
    >>> parts.trend[1:4].round(3), parts.seasonal[1:4].round(3)
    (array([10., 10., 10.]), array([0.5  , 0.866, 1.   ]))
    """
    values, labels = read_one(y)
    trend_window = check_window("trend_window", trend_window, labels.lengths)
    window = check_window("window", window, labels.lengths)
    trend_rank = _check_rank("trend_rank", trend_rank, trend_window, len(values))
    if rank is not None:
        rank = _check_rank("rank", rank, window, len(values))
    first, trend = _stage(values, labels, trend_window, trend_rank, n_jobs)
    second, seasonal = _stage(values - trend, labels, window, rank, n_jobs)
    parts = {"trend": trend, "seasonal": seasonal, "residual": values - trend - seasonal}
    return SequentialSSA(first, trend_rank, second, rank or second.suggest_rank(), parts, labels)


def _check_rank(name: str, rank: Any, window: int, length: int) -> int:
    context = f"for a window of {window} and {length} points"
    return checks.integer(name, rank, 1, min(window, length - window + 1), context)


def _stage(
    values: Array, labels: Labels, window: int, rank: int | None, n_jobs: int | None
) -> tuple[SSA, Array]:
    ssa = SSA(labels.past(values), window, n_components=rank, n_jobs=n_jobs)
    return ssa, read_one(ssa.reconstruct(rank or ssa.suggest_rank()))[0]
