"""Which series of a panel learn from which, so that none sees a value dated after its own end.

The series of one frequency share a few cut-offs. A pool learns from all their values up to its
cut-off, and forecasts the series that end from then until the next one. Each choice here depends
only on what is dated up to the cut-off that it concerns.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ssakit import _core
from ssakit._auto import clock
from ssakit._auto.many import Settings, laid_out, observed
from ssakit._base import checks
from ssakit._base.progress import Report
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.panel import Panel, PanelSeries
from ssakit.errors import InputError

# Cost: after k cut-offs, the next needs k times this share more values than the last. So ends that
# span a doubling of the data get 7 cut-offs, and a thousandfold growth gets 23.
_GROWTH = 0.03
# Cost: the most donors of a pool, the most points of each, and the most of all together.
_MOST_DONORS = 1000
_DONOR_POINTS = 10_000
_MOST_POINTS = 2_000_000
# Judged: a series with fewer points has nothing to teach.
_FEWEST_POINTS = 6

Task = Callable[..., dict[str, Any]]


def learn_pools(
    settings: Settings,
    panel: Panel,
    steps: int,
    n_jobs: int | None,
    run: Callable[[list[Task]], list[dict[str, Any]]],
) -> list[dict[str, Any] | None]:
    """The pool of each series as plain contents, or None for a series that cannot be used."""
    groups: dict[Hashable, dict[int, PanelSeries]] = {}
    # In the order of the ids, so that the order of the rows changes nothing.
    for i in sorted(range(len(panel.ids)), key=lambda i: str(panel.ids[i])):
        if i not in panel.problems:
            series = panel.series(i)
            groups.setdefault(_frequency(series.axis), {})[i] = series
    tasks: list[Task] = []
    places = {}
    for group in groups.values():
        for cutoff, members in _cutoffs(group):
            places.update(dict.fromkeys(members, len(tasks)))
            lengths = sorted({observed(group[i]) for i in members})
            donors = _donors(list(group.values()), cutoff)
            tasks.append(partial(_learn, settings, donors, lengths, steps, n_jobs))
    pools = run(tasks)
    return [pools[places[i]] if i in places else None for i in range(len(panel.ids))]


def _frequency(axis: TimeAxis) -> Hashable:
    """It is equal for series whose times are equally far apart, and can be compared."""
    if axis.spacing is None:
        return axis.freq
    rule, stride, anchor, slots, _ = axis.spacing
    if slots or rule == "rate":
        return axis.values.dtype, slots or float(f"{stride / anchor:.4g}")
    if rule in ("tick", "clock"):
        return axis.values.dtype, stride
    return "month" if "month" in rule else rule, stride


def _cutoffs(group: dict[int, PanelSeries]) -> Iterator[tuple[Any, list[int]]]:
    """Each cut-off, which is the end of some series, and the series that it serves."""
    ends = np.array([series.axis.values[-1] for series in group.values()])
    distinct, places = np.unique(ends, return_inverse=True)
    counts = np.zeros(len(distinct), dtype=np.int64)
    for series in group.values():
        counts += np.searchsorted(series.axis.values[~np.isnan(series.values)], distinct, "right")
    chosen = [0]
    for place, count in enumerate(counts.tolist()):
        if count > counts[chosen[-1]] * (1 + _GROWTH * len(chosen)):
            chosen.append(place)
    serving = np.searchsorted(chosen, places, "right") - 1
    positions = np.array(list(group))
    for number, place in enumerate(chosen):
        yield distinct[place], positions[serving == number].tolist()


def _donors(group: list[PanelSeries], cutoff: Any) -> list[tuple[PanelSeries, int]]:
    """An even sample of the series, cut at `cutoff`, with how many steps before it each ends."""
    stops = np.array([np.searchsorted(series.axis.values, cutoff, "right") for series in group])
    usable = np.flatnonzero(stops >= _FEWEST_POINTS)
    points = max(np.minimum(stops[usable], _DONOR_POINTS).sum(), 1)
    count = min(len(usable), _MOST_DONORS, len(usable) * _MOST_POINTS // points)
    donors = []
    for i in usable[np.arange(count) * len(usable) // max(count, 1)].tolist():
        donor = group[i].take(slice(max(stops[i] - _DONOR_POINTS, 0), stops[i]))
        first, last = donor.axis.values[[0, -1]]
        donors.append((donor, int((cutoff - last) / (last - first) * (len(donor.values) - 1))))
    return donors


def _learn(
    settings: Settings,
    donors: list[tuple[PanelSeries, int]],
    lengths: list[int],
    steps: int,
    n_jobs: int | None,
    report: Report = None,
) -> dict[str, Any]:
    # The steps ahead may pass an hour that the local clock skips.
    steps += max((clock.points_a_day(donor.axis) // 24 for donor, _ in donors), default=0)
    laid = []
    for donor, age in donors:
        with suppress(InputError):  # Its own forecast names the cause.
            laid.append((laid_out(settings, donor)[0], age))
    threads = checks.threads(n_jobs)
    return _core.auto_learn_pool((laid, lengths), settings.options, steps, threads, report)
