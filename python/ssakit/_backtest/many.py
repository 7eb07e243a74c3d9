"""Forecasts of thousands of series at once."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._auto.model import AutoSSA
from ssakit._auto.pool import learn_pools
from ssakit._base import checks
from ssakit._base.executor import check_executor, run_tasks, worker_threads
from ssakit._base.messages import marked
from ssakit._base.progress import Report, part_of, progress_bar
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, Panel, Rows, TimeAxis, read_panel
from ssakit._inputs.frames import free_name
from ssakit._inputs.panel import id_keys, labels_of
from ssakit._inputs.panel_exog import read_panel_exog
from ssakit._protocol.batch import Batch, Request, batch_task
from ssakit._protocol.calling import check_model, takes_exog
from ssakit._results.display import Block
from ssakit._results.forecast import (
    Forecast,
    Intervals,
    check_levels,
    interval_columns,
    interval_names,
    make_forecast,
)
from ssakit._results.result import Result
from ssakit.errors import InputTypeError

# Enough tasks to keep a cluster busy, each long enough to be worth sending.
_FEWEST_TASKS = 16
_MOST_SERIES_A_TASK = 100
_FAILURES_SHOWN = 3
# Judged: the share of the progress bar that learning the pools takes.
_LEARNING = 0.5


@dataclass(frozen=True, eq=False, repr=False)
class ManyForecasts(Result):
    """What `forecast_many` returns. `result[id]` is the `Forecast` of one series.

    The arrays have one row a series and one column a step, whereas those of a `Forecast` of
    several series have one row a step. `to_frame()` is a long frame: the id, the time, `mean`, and
    with a level `lower` and `upper`. With several levels the ends are named by their percentage:
    `lower_80`, `upper_80`, and so on; `result[id].interval(0.8)` gives those of one series.

    Attributes
    ----------
    ids
        The series that have a forecast, in their order of first appearance.
    mean, lower, upper
        Arrays of shape (series, steps), in the order of `ids`. `lower` and `upper` are the ends of
        the widest interval, or None without a level.
    level
        The coverage of `lower` and `upper`, or None.
    failures
        The cause for each series that has no forecast, by id.
    fallbacks
        The fallbacks of each series for which `AutoSSA` took any, by id.
    """

    _FORMAT: ClassVar[int] = 2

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
    # The level and the ends of each narrower interval.
    _narrower: tuple[tuple[float, Array, Array], ...] = ()

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"_narrower": ()}

    def _intervals(self) -> Intervals:
        if self.level is None or self.lower is None or self.upper is None:
            return {}
        narrower = {level: (lower, upper) for level, lower, upper in self._narrower}
        return narrower | {self.level: (self.lower, self.upper)}

    @cached_property
    def _positions(self) -> dict[Any, int]:
        return {key: row for row, key in enumerate(id_keys(self.ids))}

    def __iter__(self) -> Iterator[Any]:
        return iter(id_keys(self.ids))

    def __getitem__(self, key: Any) -> Forecast:
        if len(self._positions) < len(self.ids):
            raise KeyError("some series share an id: name them apart, or read the arrays by row")
        if (row := self._positions.get(key)) is None:
            cause = self.failures.get(key, f"use one of {checks.show(list(self._positions))}")
            raise KeyError(f"there is no forecast of {checks.show(key)}: {cause}")
        steps, library = self.mean.shape[1], self._labels.library
        ahead = self._times.take(slice(row * steps, (row + 1) * steps))
        labels = replace(labels_of(key, ahead.take(slice(0)), library), ahead=ahead)
        own = {k: (low[row].copy(), up[row].copy()) for k, (low, up) in self._intervals().items()}
        return make_forecast(labels, self.mean[row].copy(), "from forecast_many", intervals=own)

    def _rows(self) -> Rows:
        id_column, time_column = self._columns
        columns = {id_column: np.repeat(self.ids, self.mean.shape[1]), time_column: self._times}
        for name, values in ({"mean": self.mean} | interval_columns(self._intervals())).items():
            columns[free_name(name, list(columns))] = values.flatten()
        return Rows(columns, self._labels)

    def _blocks(self) -> list[Block]:
        series, steps = self.mean.shape
        levels = ", ".join(f"{100 * level:g}%" for level in self._intervals())
        interval = f", {levels} intervals" if levels else ""
        return [
            f"ManyForecasts({series} series, {steps} steps{interval}; "
            f"{len(self.failures)} failed, {len(self.fallbacks)} with fallbacks)"
        ]


def forecast_many(
    frame: Any,
    steps: int,
    *,
    model: Any = None,
    exog: Any = None,
    pool: bool = False,
    level: float | Iterable[float] | None = None,
    id_column: Any = "unique_id",
    time_column: Any = "ds",
    value_column: Any = "y",
    n_jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ManyForecasts:
    """Fit and forecast every series of a frame.

    Without `pool`, the results are those of a loop over the series. A series that cannot be
    forecast is left out, named in `failures` and in one warning.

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
    exog
        Regressors, for a model that takes them; None for none. Pass a long frame with `id_column`,
        `time_column` and a column for each regressor, or one dated table without `id_column` that
        all series share. It must cover each series' `steps`. The past may be in it too, or in the
        columns of a long `frame` that have the same names.
    pool
        Whether `AutoSSA` also learns one subspace from all the series of a frequency, and blends
        its forecast with each series' own as far as held-out errors support that. No forecast
        depends on a value dated after its series' end. A series that cannot be pooled says so in
        `fallbacks`.
    level
        The coverage of the intervals, as a fraction, or several; None for no intervals.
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

    Raises
    ------
    InputError
        If `exog` lacks a value that some series needs, or the model cannot take `exog` or `pool`.

    Examples
    --------
    >>> from ssakit import baselines, forecast_many
    >>> sales = {"north": [1, 5, 2, 8] * 6, "south": [7, 1, 4, 2] * 6}
    >>> forecast_many(sales, 3).mean.round(6)
    array([[1., 5., 2.],
           [7., 1., 4.]])
    >>> forecast_many(sales, 3, model=baselines.Naive())["south"].mean
    array([2., 2., 2.])
    >>> list(forecast_many(sales, 3, level=(0.8, 0.95)).to_frame().columns[2:])
    ['mean', 'lower_80', 'upper_80', 'lower_95', 'upper_95']
    """
    steps = checks.integer("steps", steps)
    levels = check_levels(level)
    model = AutoSSA() if model is None else model
    check_model(model, "model")
    settings = model._batch_settings() if isinstance(model, AutoSSA) else None
    if checks.flag("pool", pool) and not settings:
        raise InputTypeError(
            marked("`pool` works only with AutoSSA's own fit: leave `pool` or `model` out")
        )
    if exog is not None and not takes_exog(model):
        raise InputTypeError(
            marked("the model takes no regressors: leave `exog` out, or use AutoSSA or a model ")
            + "whose fit has that parameter"
        )
    checks.threads(n_jobs)
    executor = check_executor(executor)
    names = {"id_column": id_column, "time_column": time_column, "value_column": value_column}
    for argument, name in names.items():
        if not isinstance(name, Hashable):
            raise InputTypeError(f"{argument} is a {type(name).__name__}: pass a column's name")
    panel = read_panel(frame, **names)
    count = len(panel.ids)
    _core.auto_require_room(count, steps)
    if exog is not None:
        panel = replace(panel, exog=read_panel_exog(exog, panel, steps, **names))
    threads, size = n_jobs, count
    if executor is not None:
        threads = worker_threads(n_jobs)
        size = min(max(count // _FEWEST_TASKS, 1), _MOST_SERIES_A_TASK)
    with progress_bar("forecast_many", progress) as report:
        pools = None
        if pool and settings:
            learning, report = part_of(report, 0, _LEARNING), part_of(report, _LEARNING, 1)
            pools = learn_pools(settings, panel, steps, threads, partial(_run, executor, learning))
        tasks = []
        for start in range(0, count, size):
            rows, own = range(count)[start : start + size], pools and pools[start : start + size]
            tasks.append(batch_task(model, panel, Request(rows, steps, levels, threads, own)))
        parts = _run(executor, report, tasks)
    result = _collect(panel, parts, steps, levels, (id_column, time_column))
    if result.failures:
        first = list(result.failures.items())[:_FAILURES_SHOWN]
        causes = "; ".join(f"{checks.show(key)}: {cause}" for key, cause in first)
        warn(f"{len(result.failures)} of {count} series have no forecast (see .failures). {causes}")
    return result


def _run(executor: Executor | None, report: Report, tasks: list[Callable[..., Any]]) -> list[Any]:
    """Runs tasks that take a report. Only those that run here can be given one."""
    if executor is not None:
        return run_tasks(tasks, executor, report)
    count = len(tasks)
    return [task(part_of(report, i / count, (i + 1) / count)) for i, task in enumerate(tasks)]


def _collect(
    panel: Panel,
    parts: list[Batch],
    steps: int,
    levels: tuple[float, ...],
    columns: tuple[Any, Any],
) -> ManyForecasts:
    keys = id_keys(panel.ids)
    # What is wrong with the dates or the type says more than what the model made of the values.
    failures = dict(failure for part in parts for failure in part.failures) | panel.problems
    fallbacks: dict[Any, tuple[str, ...]] = {}
    for i, text in (fallback for part in parts for fallback in part.fallbacks):
        if i not in failures:
            fallbacks[keys[i]] = (*fallbacks.get(keys[i], ()), text)
    good = np.delete(np.arange(len(keys)), list(failures))
    arrays = {k: np.concatenate([p.columns[k] for p in parts])[good] for k in parts[0].columns}
    ends = [(k, arrays[low], arrays[up]) for k, (low, up) in interval_names(levels).items()]
    level, lower, upper = ends[-1] if ends else (None, None, None)
    return ManyForecasts(
        ids=panel.ids[good],
        mean=arrays["mean"],
        lower=lower,
        upper=upper,
        level=level,
        failures={keys[i]: failures[i] for i in sorted(failures)},
        fallbacks=fallbacks,
        _times=panel.future_times(steps, good),
        _columns=columns,
        _labels=panel.labels,
        _narrower=tuple(ends[:-1]),
    )
