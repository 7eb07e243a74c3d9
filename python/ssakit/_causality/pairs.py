"""Searches over pairs of series: the way into the core, on threads or on an executor."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._base.executor import run_tasks
from ssakit._base.messages import marked
from ssakit._base.samples import require_headroom, require_variation, root_mean_square, unit
from ssakit._causality.losses import Loss
from ssakit._decomposition.arguments import Layout
from ssakit._grid.cost import Cost, Windows
from ssakit._grid.search import grid_search
from ssakit._inputs import Array, Labels
from ssakit.errors import NoRecurrenceError

Method = Literal["recurrent", "vector"]
METHODS: tuple[Method, ...] = ("recurrent", "vector")

ALONE = -1
# Enough to keep a cluster busy, and few enough that a lost task costs little.
MOST_TASKS = 256
# Errors this far below the size of the data are those of rounding.
_EXACT = 1e-11
_GRID_SETTINGS = ("horizons", "test_size", "windows", "max_rank", "layout", "loss")


class Trial(NamedTuple):
    """One search, on the first `length` points of a target. The series are given by position.

    A `placebo` other than 0 replaces the partner by its placebo of that number. A `mutual` trial
    scores the partner too, from the same decompositions. A `rival` joins the contest of the trial
    before it: of a contest, only the least loss for each method and horizon is wanted.
    """

    target: int
    length: int
    partner: int = ALONE
    lead: int = 0
    placebo: int = 0
    mutual: bool = False
    rival: bool = False


class Choice(NamedTuple):
    """The cell that a trial chose for one method and horizon."""

    trial: Trial
    window: int
    rank: int
    method: str
    horizon: int

    @classmethod
    def of(cls, trial: Trial, best: Array, method: str, horizon: int, name: str) -> "Choice":
        """From the trial's best (loss, window, rank). `name` is its target's, for the error."""
        if not np.isfinite(best[0]):
            raise NoRecurrenceError(
                f"no window and rank forecast {name} from every origin with a finite loss: "
                + marked("search longer `windows`, or check the series for a flat stretch")
            )
        return cls(trial, int(best[1]), int(best[2]), method, horizon)


def require_usable(named: Iterable[tuple[str, Array]], training: int, purpose: str) -> None:
    """Every series must vary in the first `training` points, which are all that one fit sees."""
    for name, values in named:
        require_headroom(values, name)
        require_variation(values[:training], f"{name} before the test span", purpose)


def without_rounding(losses: Array, actual: Array) -> Array:
    """The RMSEs of forecasts of `actual`, with 0 for those that only rounding keeps from it."""
    return np.where(losses <= _EXACT * unit(actual), 0.0, losses)


def errors_of(actual: Array, forecasts: Array) -> Array:
    """Actual values minus forecasts; zeros if only rounding tells them apart."""
    errors = actual - forecasts
    exact = np.isfinite(errors).all() and root_mean_square(errors) <= _EXACT * unit(actual)
    return np.zeros_like(errors) if exact else errors


@dataclass(frozen=True, eq=False, kw_only=True)
class PairSearch:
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
    seed: int
    loss: Loss = "rmse"
    least_rank: int = 1
    given: Sequence[Array] = ()

    def _in_core(self) -> _core.Pairs:
        """The core calls no function of Python, so with such a loss it only forecasts."""
        return _core.Pairs(**vars(replace(self, loss="rmse") if callable(self.loss) else self))

    def _tune(
        self, rows: NDArray[np.int64], threads: int, draw: Callable[[float], None] | None = None
    ) -> Array:
        if not callable(self.loss):
            return self._in_core().tune(rows, threads, draw)
        best = []
        for row in rows:
            best.append(self._tune_by_function(row, threads))
            if draw:
                draw(len(best) / len(rows))
        return np.ravel(best)

    def _tune_by_function(self, row: NDArray[np.int64], threads: int) -> Array:
        """One trial that is not mutual. No cell is dropped, as more errors may lower this loss."""
        target, *partner = self._in_core().series_of(row[None])
        best = np.tile([np.inf, 0, 0], (len(self.methods), len(self.horizons), 1))
        for m, method in enumerate(self.methods):
            grid = grid_search(
                target,
                support=partner[0] if partner else None,
                lead=Trial(*row.tolist()).lead,
                method=method,
                n_jobs=threads,
                progress=False,
                **{name: getattr(self, name) for name in _GRID_SETTINGS},
            )
            for h, horizon in enumerate(self.horizons):
                with suppress(NoRecurrenceError):
                    cell = grid.best(horizon)
                    best[m, h] = cell.loss, cell.window, cell.rank
        return best

    def announce(self, trials: Sequence[Trial], threads: int, labels: Labels) -> None:
        """Warn if `tune` will be slow. `labels` are those of the first series."""
        rows = np.array(trials, dtype=np.int64)

        def estimate(windows: Windows, max_rank: int | None, threads: int) -> float:
            other = replace(self, windows=tuple(windows or ()) or None, max_rank=max_rank)
            return other._in_core().seconds(rows, threads)

        training = min(trial.length + min(trial.lead, 0) for trial in trials) - self.test_size
        repeated = any(trial.placebo for trial in trials)
        Cost(estimate, training, self.series[0], labels).announce(
            self.windows,
            self.max_rank,
            threads,
            fixed_rank=self.least_rank > 1,
            more_advice=marked("Each of the `placebos` repeats the search.") if repeated else "",
        )

    def tune(
        self,
        trials: Sequence[Trial],
        threads: int,
        draw: Callable[[float], None] | None,
        executor: Executor | None = None,
    ) -> Array:
        """The best (loss, window, rank) by series scored, method and horizon.

        A mutual trial takes two places. The loss is infinite where no cell has a forecast, and
        may be where a rival does as well.
        """
        rows = np.array(trials, dtype=np.int64)
        if executor is None:
            best = self._tune(rows, threads, draw)
        else:
            parts = np.array_split(rows, min(len(rows), MOST_TASKS))
            tasks = [partial(self._tune, part, threads) for part in parts]
            best = np.concatenate(run_tasks(tasks, executor, draw))
        return best.reshape(-1, len(self.methods), len(self.horizons), 3)

    def forecasts(self, choices: Sequence[Choice], threads: int, holdout: int = 0) -> list[Array]:
        """Each choice's forecast from every origin of the test span, and then of the holdout."""
        trials = np.array([choice.trial for choice in choices], dtype=np.int64)
        cells = [(c.window, c.rank, c.method, c.horizon) for c in choices]
        return self._in_core().forecasts(trials, cells, holdout, threads)
