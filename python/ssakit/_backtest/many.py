"""Forecasts of thousands of series at once."""

from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._auto.model import AutoSSA
from ssakit._base import checks
from ssakit._base.executor import check_executor, run_tasks, worker_threads
from ssakit._base.progress import progress_bar
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, Panel, Rows, TimeAxis, read_panel
from ssakit._inputs.frames import free_name
from ssakit._inputs.panel import labels_of
from ssakit._protocol.batch import Batch, Request, batch_task
from ssakit._protocol.calling import check_model
from ssakit._results.display import Block
from ssakit._results.forecast import Forecast, make_forecast
from ssakit._results.result import Result
from ssakit.errors import InputTypeError

# Enough tasks to keep a cluster busy, each long enough to be worth sending.
_FEWEST_TASKS = 16
_MOST_SERIES_A_TASK = 100
_FAILURES_SHOWN = 3


@dataclass(frozen=True, eq=False, repr=False)
class ManyForecasts(Result):
    """What `forecast_many` returns. `result[id]` is the `Forecast` of one series.

    The arrays have one row a series and one column a step, whereas those of a `Forecast` of
    several series have one row a step. `to_frame()` is a long frame: the id, the time, `mean`, and
    with a level `lower` and `upper`.

    Attributes
    ----------
    ids
        The series that have a forecast, in their order of first appearance.
    mean, lower, upper
        Arrays of shape (series, steps), in the order of `ids`. The bounds are None without a level.
    level
        The coverage of the intervals, or None.
    failures
        The cause for each series that has no forecast, by id.
    fallbacks
        The fallbacks of each series for which `AutoSSA` took any, by id.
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

    def _arrays(self) -> dict[str, Array]:
        arrays = {"mean": self.mean, "lower": self.lower, "upper": self.upper}
        return {name: values for name, values in arrays.items() if values is not None}

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return {key: row for row, key in enumerate(_keys(self.ids))}

    def __iter__(self) -> Iterator[Any]:
        return iter(_keys(self.ids))

    def __getitem__(self, key: Any) -> Forecast:
        if len(self._positions) < len(self.ids):
            raise KeyError("some series share an id: name them apart, or read the arrays by row")
        if (row := self._positions.get(key)) is None:
            cause = self.failures.get(key, f"use one of {checks.show(list(self._positions))}")
            raise KeyError(f"there is no forecast of {checks.show(key)}: {cause}")
        steps, library = self.mean.shape[1], self._labels.library
        ahead = self._times.take(slice(row * steps, (row + 1) * steps))
        labels = replace(labels_of(key, ahead.take(slice(0)), library), ahead=ahead)
        own: dict[str, Any] = {name: values[row].copy() for name, values in self._arrays().items()}
        return make_forecast(labels, description="from forecast_many", level=self.level, **own)

    def _rows(self) -> Rows:
        id_column, time_column = self._columns
        columns = {id_column: np.repeat(self.ids, self.mean.shape[1]), time_column: self._times}
        for name, values in self._arrays().items():
            columns[free_name(name, list(columns))] = values.flatten()
        return Rows(columns, self._labels)

    def _blocks(self) -> list[Block]:
        series, steps = self.mean.shape
        interval = "" if self.level is None else f", {100 * self.level:g}% intervals"
        return [
            f"ManyForecasts({series} series, {steps} steps{interval}; "
            f"{len(self.failures)} failed, {len(self.fallbacks)} with fallbacks)"
        ]


def _keys(ids: NDArray[Any]) -> list[Any]:
    """The ids as Python values; times stay NumPy's, which `tolist` may turn into integers."""
    return list(ids if ids.dtype.kind in "Mm" else ids.tolist())


def forecast_many(
    frame: Any,
    steps: int,
    *,
    model: Any = None,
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
        Any model that `backtest` takes; `AutoSSA()` by default. One that takes a `support`, such
        as `MSSAModel`, gets the other series that have a value at each of the target's times, cut
        to those times.
    level
        The coverage of the intervals, as a fraction; None for no intervals.
    id_column, time_column, value_column
        The names of a long frame's columns. The result uses the first two.
    n_jobs
        How many series are forecast at once, on threads. For `AutoSSA`, whose own `n_jobs` is not
        used, None is every core. For other models, and for each task of an executor, None is one.
    executor
        Any `concurrent.futures.Executor` to run batches of series on. Lost work is run again.
    progress
        Whether to draw a progress bar; by default, on long runs that someone watches.

    Returns
    -------
    ManyForecasts
        Arrays of all the forecasts, a long frame of them, and each series' `Forecast` by its id.

    Examples
    --------
    >>> from ssakit import baselines, forecast_many
    >>> sales = {"north": [1, 5, 2, 8] * 6, "south": [7, 1, 4, 2] * 6}
    >>> forecast_many(sales, 3).mean.round(6)
    array([[1., 5., 2.],
           [7., 1., 4.]])
    >>> forecast_many(sales, 3, model=baselines.Naive())["south"].mean
    array([2., 2., 2.])
    """
    steps = checks.integer("steps", steps)
    level = None if level is None else checks.fraction("level", level)
    model = AutoSSA() if model is None else model
    check_model(model, "model")
    checks.threads(n_jobs)
    executor = check_executor(executor)
    names = {"id_column": id_column, "time_column": time_column, "value_column": value_column}
    for argument, name in names.items():
        if not isinstance(name, Hashable):
            raise InputTypeError(f"{argument} is a {type(name).__name__}: pass a column's name")
    panel = read_panel(frame, **names)
    count = len(panel.ids)
    _core.auto_require_room(count, steps)

    def task(start: int, size: int, threads: int | None) -> Callable[..., Batch]:
        rows = range(start, min(start + size, count))
        return batch_task(model, panel, Request(rows, steps, level, threads))

    with progress_bar("forecast_many", progress) as report:
        if executor is None:
            parts = [task(0, count, n_jobs)(report)]
        else:
            size = min(max(count // _FEWEST_TASKS, 1), _MOST_SERIES_A_TASK)
            tasks = [task(start, size, worker_threads(n_jobs)) for start in range(0, count, size)]
            parts = run_tasks(tasks, executor, report)
    result = _collect(panel, parts, steps, level, (id_column, time_column))
    if result.failures:
        first = list(result.failures.items())[:_FAILURES_SHOWN]
        causes = "; ".join(f"{checks.show(key)}: {cause}" for key, cause in first)
        warn(f"{len(result.failures)} of {count} series have no forecast (see .failures). {causes}")
    return result


def _collect(
    panel: Panel, parts: list[Batch], steps: int, level: float | None, columns: tuple[Any, Any]
) -> ManyForecasts:
    keys = _keys(panel.ids)
    # What is wrong with the dates or the type says more than what the model made of the values.
    failures = dict(failure for part in parts for failure in part.failures) | panel.problems
    fallbacks: dict[Any, tuple[str, ...]] = {}
    for i, text in (fallback for part in parts for fallback in part.fallbacks):
        if i not in failures:
            fallbacks[keys[i]] = (*fallbacks.get(keys[i], ()), text)
    good = np.delete(np.arange(len(keys)), list(failures))
    arrays = {k: np.concatenate([p.columns[k] for p in parts])[good] for k in parts[0].columns}
    return ManyForecasts(
        ids=panel.ids[good],
        mean=arrays["mean"],
        lower=arrays.get("lower"),
        upper=arrays.get("upper"),
        level=level,
        failures={keys[i]: failures[i] for i in sorted(failures)},
        fallbacks=fallbacks,
        _times=panel.future_times(steps, good),
        _columns=columns,
        _labels=panel.labels,
    )
