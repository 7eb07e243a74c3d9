"""AutoSSA on a run of series, in as few calls of the core as memory allows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ssakit import _core
from ssakit._auto.intervals import bounds
from ssakit._auto.layout import CoreSeries, Layout, lay_out
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._inputs import Array, Panel
from ssakit._inputs.panel import PanelSeries
from ssakit._inputs.regressors import read_regressors
from ssakit._inputs.spacing import Mask
from ssakit._protocol.batch import Batch, Request
from ssakit._results.forecast import interval_columns
from ssakit.errors import InputError

# Whether to keep the best cell only, the windows, the highest rank and the bounds.
Options = tuple[bool, tuple[int, ...] | None, int | None, tuple[float, float] | None]
# Cost: a call of the core ends once it has this many numbers. A calendar has many for each value.
_NUMBERS_A_CALL = 2**24


class Settings(NamedTuple):
    """Those of an `AutoSSA`."""

    period: Any
    calendar: str | None
    options: Options


class _Member(NamedTuple):
    """What the core forecasts.

    `points` has the core's point for each step, or is None where they are the same. `pool` is the
    place of the series' pool among those of the call, with the number of its observed values.
    """

    series: CoreSeries
    future: list[Array]
    points: list[int] | None
    pool: tuple[int, int] | None


def observed(series: PanelSeries) -> int:
    return int(np.count_nonzero(~np.isnan(series.values)))


def laid_out(settings: Settings, series: PanelSeries) -> tuple[CoreSeries, Layout]:
    """The series as `AutoSSA.fit` hands it to the core."""
    exog = series.exog or read_regressors(None, series.axis)
    past = exog.take(slice(len(series.values)))
    return lay_out(series.values, series.axis, past, settings.period, settings.calendar)[:2]


def core_task(settings: Settings, panel: Panel, request: Request) -> Callable[..., Batch]:
    """The task holds only its own series."""
    series = {i: panel.series(i) for i in request.rows if i not in panel.problems}
    return partial(_forecast, settings, series, request)


def _forecast(
    settings: Settings,
    series: dict[int, PanelSeries],
    request: Request,
    report: Callable[[float], None] | None = None,
) -> Batch:
    batch, steps, threads = Batch.empty(request), request.steps, checks.threads(request.n_jobs)
    done = 0
    for members, pools in _calls(settings, series, request, batch.failures):
        positions = [i for i, _, _ in members]

        def progress(fraction: float, done: int = done, size: int = len(set(positions))) -> None:
            if report:
                report((done + fraction * size) / len(series))

        means, spreads, limits, *notes = _core.auto_forecast_many(
            ([member for _, member, _ in members], pools),
            settings.options,
            steps,
            threads,
            progress,
        )
        mean, spread = means.reshape(-1, steps), spreads.reshape(-1, steps)
        floor, ceiling = limits[::2, None], limits[1::2, None]
        ends = {level: bounds(mean, spread, floor, ceiling, level) for level in request.levels}
        own_rows, columns = np.nonzero([served for _, _, served in members])
        rows = np.array(positions)[own_rows] - request.rows.start
        for name, values in ({"mean": mean} | interval_columns(ends)).items():
            batch.columns[name][rows, columns] = values[own_rows, columns]
        for kept, own in zip((batch.failures, batch.fallbacks), notes, strict=True):
            kept.extend(dict.fromkeys((positions[i], str(marked(text))) for i, text in own))
        done += len(set(positions))
    return batch


def _calls(
    settings: Settings,
    series: dict[int, PanelSeries],
    request: Request,
    failures: list[tuple[int, str]],
) -> Iterator[tuple[list[tuple[int, _Member, Mask]], list[Any]]]:
    """The members of each call, and their pools. Other series are added to `failures`.

    Each member comes after its series' position, and before the steps that it serves.
    """
    pools = list({id(pool): pool for pool in request.pools or () if pool}.values())
    places = {id(pool): place for place, pool in enumerate(pools)}
    members: list[tuple[int, _Member, Mask]] = []
    size, every_step = 0, np.ones(request.steps, bool)
    for i, own in series.items():
        try:
            core, layout = laid_out(settings, own)
            passes: list[tuple[list[Array], list[int] | None, Mask]] = [([], None, every_step)]
            if layout != Layout():
                exog = own.exog and own.exog.take(slice(len(own.values), None))
                ahead = layout.ahead(own.axis, request.steps, exog)
                passes = [(future, points.tolist(), served) for future, points, served in ahead]
        except InputError as error:
            failures.append((i, str(error)))
            continue
        pool = None
        if request.pools:
            pool = places[id(request.pools[i - request.rows.start])], observed(own)
        members += [(i, _Member(core, future, at, pool), served) for future, at, served in passes]
        size += (len(core.values) + request.steps) * (1 + len(core.regressors))
        if size >= _NUMBERS_A_CALL:
            yield members, pools
            members, size = [], 0
    if members:
        yield members, pools
