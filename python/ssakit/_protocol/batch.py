"""Forecasting a run of a panel's series, as one task that can be sent to a worker."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.executor import run_tasks, worker_threads
from ssakit._inputs.panel import Panel, PanelSeries
from ssakit._protocol.calling import ProtocolError, forecast_with, takes_support
from ssakit._protocol.model import Columns
from ssakit._results.forecast import interval_names
from ssakit.errors import MissingDependencyError, SSAError

_UNSUPPORTED = (
    "the model needs a support, and no other series has a value at each of this one's times: cut "
    "the series to a common span"
)


class Request(NamedTuple):
    """The positions of the series to forecast, and what is wanted of each.

    `pools` has what AutoSSA learnt from the panel for each of those series, if it was asked to.
    """

    rows: range
    steps: int
    levels: tuple[float, ...]
    n_jobs: int | None
    pools: Sequence[Any] | None = None


class Batch(NamedTuple):
    """A row of each column for each series. Failures and fallbacks name a series by position."""

    columns: Columns
    failures: list[tuple[int, str]]
    fallbacks: list[tuple[int, str]]

    @classmethod
    def empty(cls, request: Request) -> "Batch":
        """The columns that `request` asks for, all NaN."""
        names = [
            "mean",
            *(name for ends in interval_names(request.levels).values() for name in ends),
        ]
        shape = len(request.rows), request.steps
        return cls({name: np.full(shape, np.nan) for name in names}, [], [])


def batch_task(model: Any, panel: Panel, request: Request) -> Callable[..., Batch]:
    """The task, which takes an optional progress callback. A model may have a faster one."""
    task: Callable[..., Batch] | None = None
    if hasattr(type(model), "_batch_task"):
        task = model._batch_task(panel, request)
    if task:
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
    batch = Batch.empty(request)
    joint = takes_support(model)

    def forecast(i: int) -> None:
        support: dict[str, Any] = {"support": _supports(series, i)} if joint else {}
        try:
            history, exog = series[i].container(), series[i].exog_containers()
            columns = forecast_with(
                model, history, request.steps, request.levels, exog=exog, **support
            )
        except (ProtocolError, MissingDependencyError):
            raise  # Every series would fail alike.
        except Exception as error:
            cause = str(error) if isinstance(error, SSAError) else repr(error)
            alone = joint and support["support"] is None
            batch.failures.append((i, _UNSUPPORTED if alone else cause))
        else:
            for name, values in columns.items():
                batch.columns[name][i - request.rows.start] = values

    tasks = [partial(forecast, i) for i in request.rows if i in series]
    # One thread unless asked, since the user's model may not be safe on several.
    threads = worker_threads(request.n_jobs)
    with ThreadPoolExecutor(threads) if threads > 1 else nullcontext() as pool:
        run_tasks(tasks, pool, report)
    return batch


def _supports(series: Mapping[int, PanelSeries], target: int) -> dict[Any, Any] | None:
    """The other series that have a value at each of the target's times, if there are any.

    They are cut to those times, since a later value would be a look ahead.
    """
    spans = (other.alongside(series[target]) for i, other in series.items() if i != target)
    return {other.name: other.container() for other in spans if other is not None} or None
