"""The series that a command works on, as NumPy columns: the bundled data need no pandas."""

import re
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ssakit import datasets
from ssakit._base.messages import message_of
from ssakit._base.warn import warn
from ssakit._cli.parser import UsageError
from ssakit._inputs import Array, Labels, read_one, resolve_period
from ssakit._inputs.frames import free_name
from ssakit._inputs.spacing import Integers, Times
from ssakit._inputs.timetable import MOST_HOLIDAYS
from ssakit._inputs.zones import instants_of, to_local, zone_name
from ssakit.errors import InputError
from ssakit.io._dates import MONTHS_IN, WEEK, fold, read_stamps
from ssakit.io._names import Name, find_names
from ssakit.io._reader import read_file
from ssakit.io._sheet import stored_sheet, stored_text

_LONGEST_NAME = 32
# Judged: fewer values may be evenly apart by chance.
_FEWEST_FOR_A_STEP = 6
_UNNAMED = Name("")
_EXAMPLE_TARGET, _EXAMPLE_SUPPORT = "fabricated_metal", "basic_metals"
_READING = (
    "date_column sheet encoding separator decimal dayfirst frequency missing allow_gaps timezone"
)


@dataclass(frozen=True)
class Series:
    """One series; `name` is `full_name` cut to a length that suits a terminal."""

    name: str
    full_name: str
    dates: Times | None
    values: Array
    # The row of its file at which it starts, which lines up series that have no dates.
    first: int = 0
    # What else its file calls it.
    label: Name = _UNNAMED
    # With --timezone, the clock on which its `dates`, held in UTC, are read.
    zone: str | None = None

    @property
    def columns(self) -> Any:
        """The series in a form that the library reads with its name and dates."""
        time = free_name("date", [self.name])
        dates = {} if self.dates is None else {time: self.dates}
        return zoned({**dates, self.name: self.values}, time, self.zone)

    @cached_property
    def labels(self) -> Labels:
        return read_one(self.columns, allow_missing=True)[1]

    def period(self, given: int | None) -> int:
        return resolve_period(given, self.values, self.labels)

    def rows(self, kept: slice) -> "Series":
        dates = None if self.dates is None else self.dates[kept]
        return replace(self, dates=dates, values=self.values[kept], first=self.first + kept.start)


@dataclass(frozen=True)
class Data:
    """The series chosen with --column (or all), with --support, --given and --exog."""

    targets: list[Series]
    supports: list[Series]
    given: list[Series]
    regressors: list[Series]

    @property
    def long(self) -> bool:
        """Whether the targets are several series of long tables, with times of one kind."""
        kinds = {(series.dates is None, series.zone) for series in self.targets}
        keyed = all(series.label.key for series in self.targets)
        return keyed and len(self.targets) > 1 and len(kinds) == 1

    def only_target(self) -> Series:
        if len(self.targets) > 1:
            names = ", ".join(repr(series.name) for series in self.targets[:12])
            raise UsageError(
                f"there are {len(self.targets)} series ({names}) and this command takes one: "
                "choose it with --column NAME"
            )
        return self.targets[0]


@contextmanager
def naming(series: Series) -> Iterator[None]:
    """Put the name of the series in front of a refusal."""
    try:
        yield
    except InputError as error:
        raise InputError(f"series {series.name!r}: " + message_of(error)) from error


def zoned(columns: dict[str, Any], time: str, zone: str | None) -> Any:
    """The columns, as a pandas frame if they need one to hold the zone of their `time`."""
    if zone is None:
        return columns
    import pandas as pd

    return pd.DataFrame(
        columns | {time: pd.DatetimeIndex(columns[time], tz="UTC").tz_convert(zone)}
    )


def together(series: list[Series]) -> dict[str, Any]:
    """Several series, each with its own dates."""
    return {one.name: one.columns for one in series}


def _key(text: str) -> str | int:
    """A small number is a position; a year may be a name."""
    return int(text) if re.fullmatch("[0-9]{1,3}", text) else text


def _shorten(name: str) -> str:
    """An office's long title without its qualifications, or else without its last words."""
    if len(name) <= _LONGEST_NAME:
        return name
    head = re.split(r" \(| - |[,:;] ", name)[0]
    if _LONGEST_NAME / 4 <= len(head) <= _LONGEST_NAME:
        return head
    return name[: _LONGEST_NAME - 2].rsplit(" ", 1)[0][: _LONGEST_NAME - 3] + "..."


def _own_step(series: Series) -> Series:
    """An id of a long table without the rows that only the other ids' dates gave it."""
    rows = np.flatnonzero(~np.isnan(series.values))
    if series.label.key is None or series.dates is None or len(rows) < _FEWEST_FOR_A_STEP:
        return series
    step = int(np.gcd.reduce(np.diff(rows)))
    return series.rows(slice(rows[0] % step, None, step))


def _read(args: Namespace, wanted: list[str | int]) -> list[Series]:
    if args.example:
        columns = datasets.employment_us("numpy")
        dates = columns.pop("date")
        return [Series(name, name, dates, values) for name, values in columns.items()]
    options = {name: getattr(args, name) for name in _READING.split()}
    for name in ("date_column", "sheet"):
        options[name] = _key(options[name]) if isinstance(options[name], str) else options[name]
    if args.no_ids and args.id_column:
        raise UsageError("--id-column and --no-ids contradict each other: give one")
    options["id_column"] = False if args.no_ids else list(map(_key, args.id_column)) or None
    found: dict[str, Series] = {}
    for path in args.files:
        frame, labels = read_file(path, column=wanted or None, **options)
        dates = instants_of(frame.index) if frame.index.dtype.kind == "M" else None
        zone = None if dates is None else args.timezone
        if zone is None and (own := getattr(frame.index, "tz", None)):
            if str(own) == "UTC":
                warn(f"the times in {path} have offsets, so the results give theirs in UTC")
            else:  # Parquet stores it.
                zone = zone_name(own)
        for label, values in zip(labels, frame.to_numpy().T, strict=True):
            name = label.title
            full = free_name(f"{Path(path).stem}: {name}" if name in found else name, found)
            found[full] = Series(full, full, dates, values, label=label, zone=zone)
    counts = Counter(map(_shorten, found))
    return [
        replace(series, name=short) if counts[short := _shorten(name)] == 1 else series
        for name, series in found.items()
    ]


@lru_cache(maxsize=2)
def _bound(flag: str, text: str) -> tuple[np.datetime64, np.datetime64]:
    """The start of the period that `text` names, and of the next."""
    try:
        (stamp,) = read_stamps(stored_sheet([[stored_text(text)]]).cells[0])
        if stamp["either_way"] or stamp["year"] < 100:
            raise ValueError
        start = np.datetime64(f"{stamp['year']}-{stamp['month']:02}-{stamp['day']:02}")
    except ValueError:
        raise UsageError(f"{flag} {text!r} is no date: write 2014, 2014-02 or 2014-02-28") from None
    if months := MONTHS_IN.get(int(stamp["precision"])):
        return start, start.astype("M8[M]") + np.timedelta64(months, "M")
    return start, start + np.timedelta64(7 if stamp["precision"] == WEEK else 1, "D")


def _span(series: Series, args: Namespace) -> Integers:
    """The rows from --start to --end that have a value."""
    kept = ~np.isnan(series.values)
    if args.start or args.end:
        if series.dates is None:
            raise UsageError("--start and --end need dates, and the file has none")
        days = to_local(series.dates, series.zone).astype("M8[D]")
        if args.start:
            kept &= days >= _bound("--start", args.start)[0]
        if args.end:
            kept &= days < _bound("--end", args.end)[1]
    return np.flatnonzero(kept)


def _cut(several: list[Series], args: Namespace) -> list[Series]:
    """Each from its first value in the span to its last. An id of a long table may have none."""
    spans, cut = [_span(series, args) for series in several], []
    spare = args.command == "forecast" and any(map(len, spans))
    for series, rows in zip(several, spans, strict=True):
        if len(rows):
            cut.append(series.rows(slice(rows[0], rows[-1] + 1)))
        elif spare and series.label.key:
            warn(f"series {series.name!r} has no values to forecast from, and was left out")
        else:
            raise InputError(f"{series.name!r} has no values in that span: widen --start and --end")
    return cut


def complete(series: Series, args: Namespace) -> Series:
    """The series without gaps. The last value known fills one, which uses nothing from later."""
    gaps = np.isnan(series.values)
    if not gaps.any():
        return series
    times = series.labels.times()
    first = times.text(int(gaps.argmax()))
    count = f"{series.name!r} has {gaps.sum()} missing, the first at {first}"
    working = times.step is not None and times.step[0] in ("business-day", "timetable")
    holidays = working and gaps.mean() <= MOST_HOLIDAYS
    if not (args.fill or holidays):
        raise InputError(f"{count}: pass --fill to repeat the value before, or a later --start")
    warn(f"{count}; each was filled with the value before it")
    known = np.maximum.accumulate(np.where(gaps, 0, np.arange(len(gaps))))
    return replace(series, values=series.values[known])


def load(args: Namespace) -> Data:
    """Read the files or the example, and choose the series."""
    if args.example == bool(args.files):
        raise UsageError("pass either a FILE or --example")
    targets = [_key(name) for name in args.column]
    supports = [_key(name) for name in getattr(args, "support", [])]
    given = [_key(name) for name in getattr(args, "given", [])]
    exog = [_key(name) for name in getattr(args, "exog", [])]
    pair = args.command == "causality"
    every = args.command in ("causality-table", "indicators", "describe")
    if args.example and not (every or getattr(args, "pool", False)):
        supports = supports or [_EXAMPLE_SUPPORT] * (pair and not targets)
        targets = targets or [_EXAMPLE_TARGET]
    # Reading only what is named keeps a fault in another column out of the way.
    named = [*targets, *supports, *given, *exog]
    by_name = all(isinstance(name, str) for name in named)
    narrow = by_name and bool(targets) and len(args.files) == 1 and (bool(supports) or not pair)
    found = _read(args, named if narrow else [])
    found = list(map(_own_step, found)) if args.command == "forecast" else found
    names = [series.label._replace(title=series.full_name, hidden=False) for series in found]
    ids = {name.key for name in names}

    def find(wanted: list[str | int]) -> list[int]:  # An id goes before a position.
        return find_names([str(one) if str(one) in ids else one for one in wanted], names)

    helping, known, regressors = find(supports), find(given), find(exog)
    free = [i for i in range(len(names)) if i not in (*helping, *known, *regressors)]
    chosen = find(targets) if targets else free
    if known and (not chosen or set(known) & {*chosen, *helping}):
        raise UsageError("a series cannot be both tested and given: pass --given another one")
    if regressors and (not chosen or set(regressors) & set(chosen)):
        raise UsageError("a series cannot be its own regressor: pass --exog another one")
    if pair and not helping and len(chosen if len(chosen) > 1 else free) == 2:
        chosen = chosen if len(chosen) == 2 else [*chosen, *(i for i in free if i not in chosen)]
        helping = [chosen.pop()]
    if not chosen or set(chosen) & set(helping):
        raise UsageError(
            "a series cannot support itself: give --column and --support different ones"
        )
    if pair and (len(chosen), len(helping)) != (1, 1):
        listed = ", ".join(repr(series.name) for series in found[:12])
        raise UsageError(
            f"causality takes two series, and the data hold {listed}: "
            + ("add a second FILE" if len(found) < 2 else "choose them with --column X --support Y")
        )
    headings = {fold(found[i].label.heading or "") for i in chosen}
    if exog and narrow and [*headings] == [fold(name) for name in args.column]:
        for i in chosen:  # One column of a long table is named by its ids, also beside --exog.
            key = found[i].label.key or ""
            found[i] = replace(found[i], name=key, full_name=key)
    cut = [_cut([found[i] for i in own], args) for own in (chosen, helping, known)]
    # Regressors reach past --end, into the steps that are forecast.
    return Data(cut[0], cut[1], cut[2], [found[i] for i in regressors])
