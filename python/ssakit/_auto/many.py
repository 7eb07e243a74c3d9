"""AutoSSA on a run of series, in one call of the core."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ssakit import _core
from ssakit._auto.intervals import bounds
from ssakit._auto.layout import Seasons, core_seasons
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._inputs import Array, Panel
from ssakit._protocol.batch import Batch, Request

# Whether to keep the best cell only, the windows, the highest rank and the bounds.
Options = tuple[bool, tuple[int, ...] | None, int | None, tuple[float, float] | None]
# A series' regressors, the names of the first of them, and the future values of all.
Regressors = tuple[list[Array], list[str], list[Array]]


def core_task(
    panel: Panel, period: Any, options: Options, request: Request
) -> Callable[..., Batch]:
    """The task holds only its own series, as one buffer with offsets."""
    start, stop = request.rows.start, request.rows.stop
    offsets = panel.offsets[start : stop + 1]
    seasons = [core_seasons(period, _proposed(panel, i)) for i in request.rows]
    regressors: list[Regressors] = [([], [], [])] * len(seasons)
    values = panel.values[offsets[0] : offsets[-1]]
    series = values, (offsets - offsets[0]).tolist(), seasons, regressors
    return partial(_forecast, series, options, request)


def _proposed(panel: Panel, i: int) -> tuple[float, ...] | None:
    spacing = panel.spacings[i]
    if spacing is None or panel.ends.kind == "year":
        return panel.axis_of(i).seasons
    return spacing.seasons(panel.ends.values.dtype)


def _forecast(
    series: tuple[Array, list[int], list[Seasons], list[Regressors]],
    options: Options,
    request: Request,
    report: Callable[[float], None] | None = None,
) -> Batch:
    means, spreads, limits, *notes = _core.auto_forecast_many(
        series, options, request.steps, checks.threads(request.n_jobs), report
    )
    mean, spread = (rows.reshape(-1, request.steps) for rows in (means, spreads))
    floor, ceiling = limits[::2, None], limits[1::2, None]
    columns = {"mean": mean}
    if request.level is not None:
        columns["lower"], columns["upper"] = bounds(mean, spread, floor, ceiling, request.level)
    return Batch(
        columns, *([(request.rows[i], str(marked(text))) for i, text in own] for own in notes)
    )
