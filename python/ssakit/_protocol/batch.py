"""Forecasting a run of a panel's series, as one task that can be sent to a worker."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.executor import run_tasks, worker_threads
from ssakit._inputs.panel import Panel, PanelSeries
from ssakit._protocol.calling import forecast_with, takes_support
from ssakit._protocol.model import Columns
from ssakit.errors import InputTypeError, MissingDependencyError, SSAError


class Request(NamedTuple):
    """The positions of the series to forecast, and what is wanted of each."""

    rows: range
    steps: int
    level: float | None
    n_jobs: int | None


class Batch(NamedTuple):
    """A row of each column for each series. Failures and fallbacks name a series by position."""

    columns: Columns
    failures: list[tuple[int, str]]
    fallbacks: list[tuple[int, str]]


def batch_task(model: Any, panel: Panel, request: Request) -> Callable[..., Batch]:
    """The task, which takes an optional progress callback. A model may have a faster one."""
    if hasattr(model, "_batch_task"):
        task: Callable[..., Batch] = model._batch_task(panel, request)
        return task
    needed = range(len(panel.ids)) if takes_support(model) else request.rows
    series = {i: panel.series(i) for i in needed if i not in panel.problems}
    return partial(_forecast_each, model, series, request)


def _forecast_each(
    model: Any,
    series: Mapping[int, PanelSeries],
    request: Request,
    report: Callable[[float], None] | None = None,
) -> Batch:
    names = ("mean",) if request.level is None else ("mean", "lower", "upper")
    batch = Batch({n: np.full((len(request.rows), request.steps), np.nan) for n in names}, [], [])
    joint = takes_support(model)

    def forecast(i: int) -> None:
        try:
            history, support = _supported(series, i) if joint else (series[i].container(), {})
            columns = forecast_with(model, history, request.steps, request.level, **support)
        except (InputTypeError, MissingDependencyError):
            raise  # The model is at fault, and every series would fail alike.
        except Exception as error:
            batch.failures.append((i, str(error) if isinstance(error, SSAError) else repr(error)))
        else:
            for name, values in columns.items():
                batch.columns[name][i - request.rows.start] = values

    tasks = [partial(forecast, i) for i in request.rows if i in series]
    # One thread unless asked, since the user's model may not be safe on several.
    if (threads := worker_threads(request.n_jobs)) > 1:
        with ThreadPoolExecutor(threads) as pool:
            run_tasks(tasks, pool, report)
    else:
        for done, task in enumerate(tasks, 1):
            task()
            if report:
                report(done / len(tasks))
    return batch


def _supported(series: Mapping[int, PanelSeries], target: int) -> tuple[Any, dict[str, Any]]:
    """One series, and as its support every other that has a value at each of its times.

    They are cut to those times, since a later value would be a look ahead.
    """
    own = series[target]
    spans = (other.alongside(own) for i, other in series.items() if i != target)
    support = {other.name: other.container() for other in spans if other is not None}
    return own.container(), {"support": support or None}
