"""Forecasts of thousands of series at once."""

from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._auto import AutoSSA
from ssakit._auto.intervals import bounds
from ssakit._base import checks
from ssakit._base.executor import check_executor, run_tasks, worker_threads
from ssakit._base.progress import progress_bar
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, Panel, Rows, TimeAxis, read_panel
from ssakit._inputs.frames import free_name
from ssakit._results.display import Block
from ssakit._results.result import Result
from ssakit.errors import InputTypeError

# Enough tasks to keep a cluster busy, each long enough to be worth sending.
_FEWEST_TASKS = 16
_MOST_SERIES_A_TASK = 100
_FAILURES_SHOWN = 3


@dataclass(frozen=True, eq=False, repr=False)
class ManyForecasts(Result):
    """The forecasts of many series.

    Attributes
    ----------
    ids
        The series that have a forecast, in their order of first appearance.
    mean, lower, upper
        Arrays of shape (series, steps), in the order of `ids`. The bounds need a `level`.
    failures
        The cause for each series that has no forecast, by id.
    fallbacks
        The fallbacks of each series that took any, by id.

    `to_frame()` gives a long frame: the id, the time, `mean`, and with a level `lower` and `upper`.
    """

    ids: NDArray[Any]
    mean: Array
    lower: Array | None
    upper: Array | None
    level: float | None
    failures: dict[Any, str]
    fallbacks: dict[Any, tuple[str, ...]]
    _times: TimeAxis
    _columns: tuple[Any, Any]
    _labels: Labels

    def _rows(self) -> Rows:
        id_column, time_column = self._columns
        columns = {id_column: np.repeat(self.ids, self.mean.shape[1]), time_column: self._times}
        for name in ("mean", "lower", "upper"):
            if (values := getattr(self, name)) is not None:
                columns[free_name(name, list(columns))] = values.flatten()
        return Rows(columns, self._labels)

    def _blocks(self) -> list[Block]:
        series, steps = self.mean.shape
        interval = "" if self.level is None else f", {100 * self.level:g}% intervals"
        return [
            f"ManyForecasts({series} series, {steps} steps{interval}; "
            f"{len(self.failures)} failed, {len(self.fallbacks)} with fallbacks)"
        ]


class _Rows(NamedTuple):
    """The core's answer for a run of series; failures and fallbacks name a series by position."""

    means: Array
    spreads: Array
    floors: Array
    failures: list[tuple[int, str]]
    fallbacks: list[tuple[int, str]]


def forecast_many(
    frame: Any,
    steps: int,
    *,
    model: AutoSSA | None = None,
    level: float | None = None,
    id_column: Any = "unique_id",
    time_column: Any = "ds",
    value_column: Any = "y",
    n_jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ManyForecasts:
    """Fit and forecast every series of a frame, with the results of the one-by-one loop.

    A series that cannot be forecast is left out, named in `failures` and in one warning.

    Parameters
    ----------
    frame
        A long pandas or polars frame with `id_column`, `time_column` and `value_column`, in any
        order of rows. Without `id_column` it is a wide one, with a column for each series.
    steps
        How far to forecast, from each series' own end.
    model
        The settings; `AutoSSA()` by default. Its own `n_jobs` is not used.
    level
        The coverage of the intervals, as a fraction.
    n_jobs
        Threads; None uses every core. With an executor, the threads of each task; None is one.
    executor
        Any `concurrent.futures.Executor` to run batches of series on. Lost work is run again.
    """
    steps = checks.integer("steps", steps)
    level = None if level is None else checks.fraction("level", level)
    model = AutoSSA() if model is None else model
    if not isinstance(model, AutoSSA):
        raise InputTypeError(
            f"model is a {type(model).__name__}: pass settings such as AutoSSA(period=12), unfitted"
        )
    executor = check_executor(executor)
    threads = checks.threads(n_jobs) if executor is None else worker_threads(n_jobs)
    names = {"id_column": id_column, "time_column": time_column, "value_column": value_column}
    for argument, name in names.items():
        if not isinstance(name, Hashable):
            raise InputTypeError(f"{argument} is a {type(name).__name__}: pass a column's name")
    panel = read_panel(frame, **names)
    count = len(panel.ids)
    _core.auto_require_room(count, steps)

    def task(start: int, stop: int) -> "partial[_Rows]":
        offsets = panel.offsets[start : stop + 1]
        periods = panel.periods[start:stop].tolist()
        batch = (
            panel.values[offsets[0] : offsets[-1]],
            (offsets - offsets[0]).tolist(),
            periods if model.period is None else [model.period] * len(periods),
        )
        return partial(_forecast_batch, batch, model._options(), start, steps, threads)

    with progress_bar("forecast_many", progress) as report:
        if executor is None:
            parts = [task(0, count)(report)]
        else:
            size = min(max(count // _FEWEST_TASKS, 1), _MOST_SERIES_A_TASK)
            tasks = [task(start, min(start + size, count)) for start in range(0, count, size)]
            parts = run_tasks(tasks, executor, report)
    result = _collect(panel, parts, steps, level, (id_column, time_column))
    if result.failures:
        first = list(result.failures.items())[:_FAILURES_SHOWN]
        causes = "; ".join(f"{checks.show(key)}: {cause}" for key, cause in first)
        warn(f"{len(result.failures)} of {count} series have no forecast (see .failures). {causes}")
    return result


def _forecast_batch(
    batch: tuple[Array, list[int], list[int]],
    options: tuple[bool, tuple[int, ...] | None, int | None],
    start: int,
    steps: int,
    threads: int,
    report: Callable[[float], None] | None = None,
) -> _Rows:
    means, spreads, floors, *notes = _core.auto_forecast_many(
        batch, options, steps, threads, report
    )
    failures, fallbacks = ([(start + i, text) for i, text in own] for own in notes)
    return _Rows(means, spreads, floors, failures, fallbacks)


def _collect(
    panel: Panel, parts: list[_Rows], steps: int, level: float | None, columns: tuple[Any, Any]
) -> ManyForecasts:
    keys = panel.ids.tolist() if panel.ids.dtype.kind not in "Mm" else list(panel.ids)
    # What is wrong with the dates or the type says more than what the core made of the values.
    failures = dict(failure for part in parts for failure in part.failures) | panel.problems
    fallbacks: dict[Any, tuple[str, ...]] = {}
    for i, text in (fallback for part in parts for fallback in part.fallbacks):
        if i not in failures:
            fallbacks[keys[i]] = (*fallbacks.get(keys[i], ()), text)
    good = np.delete(np.arange(len(keys)), list(failures))

    def gather(name: str) -> Array:
        rows: Array = np.concatenate([getattr(part, name) for part in parts])
        return rows.reshape(len(keys), -1)[good]

    mean, lower, upper = gather("means"), None, None
    if level is not None:
        lower, upper = bounds(mean, gather("spreads"), gather("floors"), level)
    return ManyForecasts(
        ids=panel.ids[good],
        mean=mean,
        lower=lower,
        upper=upper,
        level=level,
        failures={keys[i]: failures[i] for i in sorted(failures)},
        fallbacks=fallbacks,
        _times=panel.future_times(steps, good),
        _columns=columns,
        _labels=panel.labels,
    )
