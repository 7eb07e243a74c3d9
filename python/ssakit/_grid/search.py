"""`grid_search`: its arguments, the call into the core, and the scoring of the choices."""

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from ssakit import _core
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.progress import progress_bar
from ssakit._base.warn import warn
from ssakit._grid import scoring
from ssakit._grid.problem import Problem
from ssakit._grid.result import GridChoice, GridResult
from ssakit._inputs import Array


def grid_search(
    y: Any,
    *,
    horizons: int | Iterable[int] = (1, 3, 6, 12),
    test_size: int = 32,
    windows: int | Iterable[int] | None = None,
    max_rank: int | None = None,
    method: Literal["recurrent", "vector", "weighted"] = "recurrent",
    support: Any = None,
    lead: int = 0,
    layout: Literal["horizontal", "vertical"] = "horizontal",
    loss: Literal["rmse", "mae", "mape"] | Callable[..., float] = "rmse",
    holdout: int = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> GridResult:
    """Score every window, rank and horizon by forecasts from rolling origins.

    The best loss is tuned on the points that it scores, so it is smaller than the error to expect.
    Pass `holdout` to measure that error too.

    Parameters
    ----------
    y
        The series to forecast, without gaps.
    horizons
        The steps ahead to score. Horizon h has `test_size - h + 1` errors.
    test_size
        The number of origins. The model is refitted before each of the last `test_size` points.
    windows
        The window lengths; by default 2 up to half of the first training length.
    max_rank
        The highest rank; by default every rank that can have a recurrence.
    method
        "recurrent", "vector" or "weighted" forecasts, as in `SSA.forecast`. The weights are found
        anew at each origin, from the points before it.
    support
        One or several supporting series, for MSSA. Only `y` is scored. They are used as they are,
        so bring them to a scale like that of `y`.
    lead
        When t points of `y` are known, `t + lead` of each support are. `y` is cut to where the
        supports still have that lead.
    layout
        "horizontal" or "vertical": how MSSA joins the series.
    loss
        "rmse", "mae", "mape" (in percent), or a function of `(actual, forecast)`, or of the errors
        alone, that returns one number. A function is called for each cell and horizon.
    holdout
        The number of last points to hide from the search. The best cells are then scored on rolling
        origins over them.
    n_jobs
        Threads; None is one for each core. The result does not depend on it.
    progress
        Whether to draw a progress bar; by default, on long runs that someone watches.

    Returns
    -------
    GridResult
        Every cell's loss, the `best` cells, and their `forecast`.

    Raises
    ------
    TooLargeError
        If the search cannot fit in memory, or would run for days.

    Warns
    -----
    SlowSearchWarning
        Before a search that will take over a minute, with arguments that would shorten it.
    SSAWarning
        If a weighted search scores more steps than its first origin has weights for.

    References
    ----------
    E. S. Silva, H. Hassani and S. Heravi (2018), "Modelling European industrial production with
    multivariate singular spectrum analysis", Journal of Forecasting 37(3).

    Examples
    --------
    >>> from ssakit import datasets, grid_search
    >>> y = datasets.employment_us()["food"]
    >>> grid = grid_search(y, horizons=(1, 12), windows=(12, 24, 36), holdout=24)
    >>> grid.loss.shape
    (3, 35, 2)
    >>> best = grid.best(horizon=1)
    >>> best.holdout_loss < best.naive_holdout_loss
    True
    """
    score, threads = scoring.scorer(loss), checks.threads(n_jobs)
    problem = Problem.read(
        y,
        horizons=horizons,
        test_size=test_size,
        method=method,
        support=support,
        lead=lead,
        layout=layout,
        holdout=holdout,
    )
    horizons, test_size, holdout = problem.horizons, problem.test_size, problem.holdout
    target, seen = problem.target, problem.seen
    windows = None if windows is None else checks.integers("windows", windows, 2)
    max_rank = None if max_rank is None else checks.integer("max_rank", max_rank)
    search = problem.search(windows, max_rank)
    if loss == "mape":
        scoring.require_nonzero(target[len(seen) - test_size :], len(seen) - test_size)
    if problem.method == "weighted" and max(horizons) > (reach := problem.cost.training // 3):
        warn(
            f"the last third of the data at the first origin gives weights for {reach} steps, so "
            + marked("later ones have weight 1: pass shorter `horizons` or a smaller `test_size`")
        )
    with progress_bar("search", progress) as draw:
        problem.cost.announce(windows, max_rank, threads)
        if isinstance(loss, str):
            table, best = search.run(loss, threads, draw)
        else:
            table, best = search.tabulate(
                scoring.custom_losses(search, score, seen[-test_size:], horizons, threads, draw)
            )

    held_out: dict[tuple[int, int], list[float]] = {}
    if holdout and (cells := sorted({choice[:2] for choice in best if choice})):
        highest = max(rank for _, rank in cells)
        later = problem.search([window for window, _ in cells], highest, held_out=True)
        held_out = _holdout_losses(later, cells, score, target[-holdout:], horizons, threads)
    naive = scoring.naive_losses(score, seen, test_size, horizons)
    naive_held_out = scoring.naive_losses(score, target, holdout, horizons) if holdout else None

    def choose(index: int, window: int, rank: int, tuned: float) -> GridChoice:
        def pick(losses: list[float]) -> float:
            return losses[index] if index < len(losses) else sum(x / len(losses) for x in losses)

        return GridChoice(
            horizon=(*horizons, None)[index],
            window=window,
            rank=rank,
            loss=tuned,
            naive_loss=pick(naive),
            holdout_loss=pick(held_out[window, rank]) if holdout else None,
            naive_holdout_loss=pick(naive_held_out) if naive_held_out else None,
        )

    return GridResult(
        windows=np.array(search.windows),
        ranks=np.arange(1, search.ranks + 1),
        horizons=np.array(horizons),
        loss=table.reshape(-1, search.ranks, len(horizons)),
        loss_name=loss if isinstance(loss, str) else getattr(loss, "__name__", "loss"),
        method=problem.method,
        layout=problem.layout,
        lead=problem.lead,
        test_size=test_size,
        holdout=holdout,
        _choices=tuple(choose(i, *cell) if cell else None for i, cell in enumerate(best)),
        _series=(target, *problem.supports),
        _labels=problem.labels,
        _dropped=problem.dropped,
    )


def _holdout_losses(
    search: _core.GridSearch,
    cells: list[tuple[int, int]],
    score: scoring.Score,
    actual: Array,
    horizons: tuple[int, ...],
    threads: int,
) -> dict[tuple[int, int], list[float]]:
    forecasts = search.forecasts([(window, rank, rank) for window, rank in cells], threads)
    losses = {}
    for (window, rank), flat in zip(cells, forecasts, strict=True):
        by_origin = flat.reshape(len(actual), len(horizons))
        losses[window, rank] = scoring.score_horizons(score, actual, by_origin, horizons)
        if not all(map(math.isfinite, losses[window, rank])):
            warn(
                f"window {window} and rank {rank} have no finite forecast at some origin of the "
                + marked("holdout, so their holdout loss is not finite: lower `max_rank`")
            )
    return losses
