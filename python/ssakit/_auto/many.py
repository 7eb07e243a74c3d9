"""AutoSSA on a run of series, in as few calls of the core as memory allows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ssakit import _core
from ssakit._auto.intervals import bounds
from ssakit._auto.layout import CoreSeries, Layout, Pass, Seasons, lay_out
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.progress import Report, part_of
from ssakit._inputs import Array, Panel
from ssakit._inputs.panel import PanelSeries
from ssakit._inputs.regressors import read_regressors
from ssakit._inputs.spacing import Mask, Spacing
from ssakit._protocol.batch import Batch, Request
from ssakit._results.forecast import interval_columns
from ssakit.errors import InputError

# Whether to keep the best cell only, the windows, the highest rank and the bounds.
Options = tuple[bool, tuple[int, ...] | None, int | None, tuple[float, float] | None]
# Series by position, some of them laid out already.
_Series = dict[int, PanelSeries | CoreSeries]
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


def observed(series: PanelSeries | CoreSeries) -> int:
    return int(np.count_nonzero(~np.isnan(series.values)))


def laid_out(settings: Settings, series: PanelSeries) -> tuple[CoreSeries, Layout]:
    """The series as `AutoSSA.fit` hands it to the core."""
    exog = series.exog or read_regressors(None, series.axis)
    past = exog.take(slice(len(series.values)))
    return lay_out(series.values, series.axis, past, settings.period, settings.calendar)[:2]


def core_task(settings: Settings, panel: Panel, request: Request) -> Callable[..., Batch]:
    """The task holds only its own series."""
    # Without these, laying out only finds the seasons. Doing that once for each spacing saves a
    # good part of the time of a short series.
    plain = panel.one_axis and not (panel.exog or panel.ends.zone or settings.calendar)
    seasons: dict[Spacing, Seasons] = {}
    series: _Series = {}
    for i in (i for i in request.rows if i not in panel.problems):
        if plain and (spacing := panel.spacings[i]):
            if spacing not in seasons:
                seasons[spacing] = laid_out(settings, panel.series(i))[0].seasons
            values = panel.values[panel.offsets[i] : panel.offsets[i + 1]]
            series[i] = CoreSeries(values, seasons[spacing], [], [])
        else:
            series[i] = panel.series(i)
    return partial(_forecast, settings, series, request)


def _forecast(
    settings: Settings,
    series: _Series,
    request: Request,
    report: Report = None,
) -> Batch:
    batch, steps, threads = Batch.empty(request), request.steps, checks.threads(request.n_jobs)
    pools = {id(pool): pool for pool in request.pools or () if pool}
    done = 0
    for call in _calls(settings, series, request, list(pools), batch.failures):
        positions, members, served = zip(*call, strict=True)
        part = part_of(report, done / len(series), (done + len(set(positions))) / len(series))
        means, spreads, limits, *notes = _core.auto_forecast_many(
            (members, list(pools.values())), settings.options, steps, threads, part
        )
        mean, spread = means.reshape(-1, steps), spreads.reshape(-1, steps)
        floor, ceiling = limits[::2, None], limits[1::2, None]
        ends = {level: bounds(mean, spread, floor, ceiling, level) for level in request.levels}
        own_rows, columns = np.nonzero(served)
        rows = np.array(positions)[own_rows] - request.rows.start
        for name, values in ({"mean": mean} | interval_columns(ends)).items():
            batch.columns[name][rows, columns] = values[own_rows, columns]
        for kept, own in zip((batch.failures, batch.fallbacks), notes, strict=True):
            texts = {text: str(marked(text)) for text in {text for _, text in own}}
            kept.extend(dict.fromkeys((positions[i], texts[text]) for i, text in own))
        done += len(set(positions))
    return batch


def _calls(
    settings: Settings,
    series: _Series,
    request: Request,
    pool_ids: list[int],
    failures: list[tuple[int, str]],
) -> Iterator[list[tuple[int, _Member, Mask]]]:
    """For each call of the core: a series' position, a member, and the steps that it serves.

    A series that cannot be laid out is added to `failures`.
    """
    call: list[tuple[int, _Member, Mask]] = []
    size, every_step = 0, np.ones(request.steps, bool)
    for i, own in series.items():
        pool = None
        if request.pools:
            pool = pool_ids.index(id(request.pools[i - request.rows.start])), observed(own)
        try:
            core, passes = (
                (own, []) if isinstance(own, CoreSeries) else _passes(settings, own, request.steps)
            )
        except InputError as error:
            failures.append((i, str(error)))
            continue
        members = [
            (i, _Member(core, p.regressors, p.points.tolist(), pool), p.served) for p in passes
        ]
        call += members or [(i, _Member(core, [], None, pool), every_step)]
        size += (len(core.values) + request.steps) * (1 + len(core.regressors))
        if size >= _NUMBERS_A_CALL:
            yield call
            call, size = [], 0
    if call:
        yield call


def _passes(settings: Settings, series: PanelSeries, steps: int) -> tuple[CoreSeries, list[Pass]]:
    """The series laid out, and the passes of its forecast; none if the steps need no layout."""
    core, layout = laid_out(settings, series)
    if layout == Layout():
        return core, []
    exog = series.exog and series.exog.take(slice(len(series.values), None))
    return core, list(layout.ahead(series.axis, steps, exog))
