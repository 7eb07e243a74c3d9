"""From the dates of the rows as they are written to times."""

import datetime
from typing import Any

import numpy as np

from ssakit._base.checks import given
from ssakit._base.messages import marked
from ssakit._inputs.spacing import Integers, Mask, Times, find_spacing, nearest_spacing, on_grid
from ssakit.errors import InputError
from ssakit.io._cells import pairs
from ssakit.io._dates import Stamps
from ssakit.io._table import Table
from ssakit.io._time_forms import direction

_YEARS_AHEAD = 10
# Counts of time that are not even are told apart to this many decimals.
_DECIMALS = 6
# Judged: a reading of the dates is ruled out if it lacks this many times the rows of another.
_FAR_MORE_ABSENT = 3
# Zones to suggest, one for each of the commonest rules of summer time.
_ZONES = ("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney")


def _full_years(years: Integers) -> Integers:
    """Two-digit years in the shortest span that holds them, ending no later than soon."""
    if not len(short := np.unique(years[years < 100])):
        return years
    last = short[np.argmax(np.diff(short, append=short[0] + 100))]
    limit = datetime.date.today().year + _YEARS_AHEAD
    return np.where(years < 100, limit - (limit - last) % 100 - (last - years) % 100, years)


def _reading(stamps: Stamps, order: str) -> Times | int:
    """The times with unclear dates read in `order`, or the first row that is then no date."""
    year, month, day = (stamps[field].astype(np.int64) for field in ("year", "month", "day"))
    if (unclear := stamps["either_way"]).any() and order == "mdy":
        month, day = np.where(unclear, [day, month], [month, day])
    elif order == "ymd":
        year, day = np.where(unclear, [day, year], [year, day])
    months = (12 * (_full_years(year) - 1970) + month - 1).astype("M8[M]")
    dates = months.astype("M8[D]") + (day - 1)
    if not (valid := (month >= 1) & (month <= 12) & (dates.astype("M8[M]") == months)).all():
        return int(np.argmin(valid))
    seconds = stamps["seconds"] - stamps["utc_offset"] * stamps["seconds"].any()
    times: Times = dates + np.rint(1e6 * seconds).astype("m8[us]")
    return times


def ranked(times: Times) -> tuple[Times, Integers]:
    """The distinct times in order, and each row's place among them. Most files need no sorting."""
    if (times[1:] > times[:-1]).all():
        return times, np.arange(len(times))
    return np.unique(times, return_inverse=True)


def _absent(times: Times) -> int:
    """How many rows are absent under the spacing that fits best."""
    if len(distinct := np.unique(times)) < 2:
        return 0
    spacing = find_spacing(distinct, distinct)
    if spacing and not spacing.slots:
        return 0
    due = int(np.ptp(nearest_spacing(distinct, distinct).places)) + 1
    return max(abs(due - len(distinct)), 1)


def _counts(table: Table) -> Integers:
    """The times of a table without dates, as whole numbers."""
    if not table.time:
        return np.arange(len(table.rows))
    counts = table.sheet.cells[table.rows, table.time[0]].floats()
    distinct, ranks = ranked(counts)
    if on_grid(distinct):
        return ranks
    scale = 10**_DECIMALS if (counts % 1).any() else 1
    return np.asarray(np.rint(counts * scale).clip(-(2**61), 2**61), np.int64)


def read_times(table: Table, dayfirst: bool | None) -> Times:
    """Each row's time, in UTC if it has an offset. Even spacing tells the day from the month."""
    if (stamps := table.stamps) is None:
        return _counts(table)
    unclear = stamps["year"][stamps["either_way"]]
    orders = ["dmy" if dayfirst else "mdy"]
    if dayfirst is None and len(unclear):
        orders = ["dmy", "mdy", "ymd"] if unclear.max() <= 31 else ["dmy", "mdy"]
    readings = [_reading(stamps, order) for order in orders]
    valid = [times for times in readings if not isinstance(times, int)]
    if not valid:
        row = max(row for row in readings if isinstance(row, int))
        option = "" if dayfirst is None else marked(f" with `dayfirst={dayfirst}`")
        raise InputError(f"{table.dated(row)} is no valid date" + option + ": correct it")
    if all(np.array_equal(times, valid[0]) for times in valid[1:]):
        return valid[0]
    absent = [_absent(times) for times in valid]
    best = [own for i, own in enumerate(valid) if absent[i] <= _FAR_MORE_ABSENT * min(absent)]
    if len(best) > 1 and orders[-1] == "ymd" and best[-1] is readings[-1]:
        best.pop()  # Few write the year first in two digits.
    if (differ := best[0] != best[-1]).any():
        raise InputError(
            f"{table.dated(differ.argmax())} may have the day or the month first, and the "
            + marked("spacing does not tell: pass `dayfirst=True` or `dayfirst=False`")
        )
    return best[0]


def passes(local: Times, zone: str) -> tuple[Times, Times]:
    """When a zone's clock first and last shows each time, in UTC; NaT if it skips that time."""
    import pandas as pd

    index = pd.DatetimeIndex(local)
    one, other = (
        index.tz_localize(zone, np.full(len(local), summer), "NaT").tz_convert(None).to_numpy()
        for summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)


def changing_zone(local: Times) -> str | None:
    """A zone whose clock repeats or skips all of these times."""
    if local.dtype.kind != "M" or not len(local):
        return None
    if len(local) > 3600 * len(np.unique(local.astype("M8[M]"))):  # more than an hour a month
        return None
    # The first of them rules out most zones at little cost.
    fitting = (zone for zone in _ZONES if np.not_equal(*passes(local[:1], zone)).all())
    return next((zone for zone in fitting if np.not_equal(*passes(local, zone)).all()), None)


def clock_advice(local: Times) -> str:
    """Advice to add to an error about these times, if a change of the clock explains them."""
    if (zone := changing_zone(local)) is None:
        return ""
    return "; the clock changes then, so pass its zone, such as " + given("timezone", zone)


def rank_times(times: Times, zone: str | None) -> Integers:
    """Each row's place in time. An hour that the clock repeats does not count as a repeat."""
    distinct, ranks = ranked(times)
    if len(distinct) == len(times):
        return ranks
    twice = np.flatnonzero((counts := np.bincount(ranks)) == 2)
    if zone and len(twice) and times.dtype.kind == "M":
        changing = bool(np.not_equal(*passes(distinct[twice], zone)).all())
    else:
        changing = changing_zone(distinct[twice]) is not None
    return np.argsort(np.argsort(times)) if changing and counts.max() == 2 else ranks


def to_instants(table: Table, times: Times, zoned: Mask, places: Integers, zone: str) -> Times:
    """Local times in UTC. The order of the rows tells the two passes of a repeated hour apart."""
    import pandas as pd

    first, last = (np.where(zoned, times, own) for own in passes(times, zone))
    if (skipped := np.isnat(first)).any():
        raise InputError(
            f"{table.dated(skipped.argmax())} is a time that the clock skips in "
            + given("timezone", zone)
            + ": correct it, or that option"
        )
    if not len(rows := np.flatnonzero(first != last)):
        return first
    way = direction(times[np.argsort(places, kind="stable")])
    same: Any = pd.Index(pairs(places[rows], ranked(times[rows])[1]))
    second = rows[same.duplicated("first" if way > 0 else "last")]
    if len(second) and not way:
        raise InputError(
            f"{table.dated(second[0])} comes twice as the clock changes, and the rows are in no "
            "order that tells which is first: sort them, or write their offsets from UTC"
        )
    first[second] = last[second]
    return first
