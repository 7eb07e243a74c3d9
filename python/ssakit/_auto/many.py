"""AutoSSA on a run of series, in one call of the core."""

from collections.abc import Callable
from functools import partial

from ssakit import _core
from ssakit._auto.intervals import bounds
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._inputs import Array, Panel
from ssakit._protocol.batch import Batch, Request

# Whether to keep the best cell only, the windows and the highest rank.
Options = tuple[bool, tuple[int, ...] | None, int | None]


def core_task(
    panel: Panel, period: int | None, options: Options, request: Request
) -> Callable[..., Batch]:
    """The task holds only its own series, as one buffer with offsets."""
    start, stop = request.rows.start, request.rows.stop
    offsets = panel.offsets[start : stop + 1]
    periods = panel.periods[start:stop].tolist() if period is None else [period] * (stop - start)
    series = panel.values[offsets[0] : offsets[-1]], (offsets - offsets[0]).tolist(), periods
    return partial(_forecast, series, options, request)


def _forecast(
    series: tuple[Array, list[int], list[int]],
    options: Options,
    request: Request,
    report: Callable[[float], None] | None = None,
) -> Batch:
    means, spreads, floors, *notes = _core.auto_forecast_many(
        series, options, request.steps, checks.threads(request.n_jobs), report
    )
    mean, spread, floor = (rows.reshape(len(floors), -1) for rows in (means, spreads, floors))
    columns = {"mean": mean}
    if request.level is not None:
        columns["lower"], columns["upper"] = bounds(mean, spread, floor, request.level)
    return Batch(
        columns, *([(request.rows[i], str(marked(text))) for i, text in own] for own in notes)
    )
