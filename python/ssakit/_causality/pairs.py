"""Searches over pairs of series: the way into the core, on threads or on an executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._base.executor import run_tasks
from ssakit._base.samples import root_mean_square, unit
from ssakit._decomposition.arguments import Layout
from ssakit._inputs import Array
from ssakit.errors import NoRecurrenceError

Method = Literal["recurrent", "vector"]
METHODS: tuple[Method, ...] = ("recurrent", "vector")

ALONE = -1
# Enough to keep a cluster busy, and few enough that a lost task costs little.
_MOST_TASKS = 256
# Errors this far below the size of the data are those of rounding.
_EXACT = 1e-11


class Trial(NamedTuple):
    """One search, on the first `length` points of a target. The series are given by position.

    An `offset` other than 0 replaces the partner by a placebo. A `mutual` trial scores the partner
    too, from the same decompositions.
    """

    target: int
    length: int
    partner: int = ALONE
    lead: int = 0
    offset: int = 0
    mutual: bool = False


class Model(NamedTuple):
    """The cell that a trial chose for one method and horizon."""

    trial: Trial
    window: int
    rank: int
    method: str
    horizon: int


def without_rounding(losses: Array, actual: Array) -> Array:
    """The RMSEs of forecasts of `actual`, with 0 for those that only rounding keeps from it."""
    return np.where(losses <= _EXACT * unit(actual), 0.0, losses)


def errors_of(actual: Array, forecasts: Array) -> Array:
    """Actual values minus forecasts; zeros if only rounding tells them apart."""
    errors = actual - forecasts
    if np.isfinite(errors).all() and not without_rounding(
        np.array(root_mean_square(errors)), actual
    ):
        return np.zeros_like(errors)
    return errors


def require_forecast(loss: float, name: str) -> None:
    if not np.isfinite(loss):
        raise NoRecurrenceError(
            f"no window and rank forecast {name} from every origin: search longer `windows`, or "
            "check the series for a flat stretch"
        )


def _rows(trials: Sequence[Trial]) -> NDArray[np.int64]:
    return np.array(trials, dtype=np.int64)


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """What all trials share. It pickles, so that an executor's workers can run some of them."""

    series: Sequence[Array]
    layout: Layout
    windows: tuple[int, ...] | None
    max_rank: int | None
    test_size: int
    horizons: tuple[int, ...]
    methods: tuple[Method, ...]
    period: int
    standardize: bool

    def _core(self) -> _core.PairStudy:
        return _core.PairStudy(**vars(self))

    def _tune(
        self, rows: NDArray[np.int64], threads: int, draw: Callable[[float], None] | None = None
    ) -> Array:
        return self._core().tune(rows, threads, draw)

    def tune(
        self,
        trials: Sequence[Trial],
        threads: int,
        draw: Callable[[float], None] | None,
        executor: Executor | None = None,
    ) -> Array:
        """The best (RMSE, window, rank) by series scored, method and horizon.

        A mutual trial takes two places. The RMSE is infinite where no cell has a forecast.
        """
        rows = _rows(trials)
        if executor is None:
            best = self._tune(rows, threads, draw)
        else:
            parts = np.array_split(rows, min(len(rows), _MOST_TASKS))
            tasks = [partial(self._tune, part, threads) for part in parts]
            best = np.concatenate(run_tasks(tasks, executor, draw))
        return best.reshape(-1, len(self.methods), len(self.horizons), 3)

    def forecasts(self, models: Sequence[Model], threads: int, holdout: int = 0) -> list[Array]:
        """Each model's forecast from every origin of the test span, and then of the holdout."""
        trials = _rows([model.trial for model in models])
        cells = [(m.window, m.rank, m.method, m.horizon) for m in models]
        return self._core().forecasts(trials, cells, holdout, threads)
