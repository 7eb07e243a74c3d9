"""The further types that names and ids of series have, and floats that JSON lacks."""

import datetime
import decimal
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ssakit._base.optional import require
from ssakit._inputs import model_time
from ssakit._inputs.zones import find_zone, zone_name


class Atom(NamedTuple):
    """How a value comes apart into plain contents, and how it is built from them."""

    parts: Callable[[Any], list[Any]]
    build: Callable[..., Any]


def _pandas() -> Any:
    return require("pandas", "loading names or ids of pandas' own types")


def _iso(value: Any) -> list[Any]:
    return [value.isoformat()]


def _iso_and_zone(value: Any) -> list[Any]:
    return [value.isoformat(), value.tzinfo and zone_name(value.tzinfo)]


def _datetime(text: str, zone: str | None) -> datetime.datetime:
    time = datetime.datetime.fromisoformat(text)
    return time.astimezone(find_zone(zone)) if zone else time


def _timestamp(text: str, zone: str | None) -> Any:
    time = _pandas().Timestamp(text)
    return time.tz_convert(zone) if zone else time


ATOMS = {
    "builtins.float": Atom(lambda value: [repr(value)], float),
    "builtins.bytes": Atom(lambda value: [value.hex()], bytes.fromhex),
    "datetime.date": Atom(_iso, datetime.date.fromisoformat),
    "datetime.time": Atom(_iso, datetime.time.fromisoformat),
    "datetime.datetime": Atom(_iso_and_zone, _datetime),
    "datetime.timedelta": Atom(lambda v: [v.days, v.seconds, v.microseconds], datetime.timedelta),
    "decimal.Decimal": Atom(lambda value: [str(value)], decimal.Decimal),
    "uuid.UUID": Atom(lambda value: [str(value)], uuid.UUID),
    "pandas.NAType": Atom(lambda _: [], lambda: _pandas().NA),
    "pandas.NaTType": Atom(lambda _: [], lambda: _pandas().NaT),
    "pandas.Timestamp": Atom(_iso_and_zone, _timestamp),
    "pandas.Timedelta": Atom(_iso, lambda text: _pandas().Timedelta(text)),
    "pandas.Period": Atom(
        lambda value: [value.ordinal, value.freqstr],
        lambda ordinal, freq: _pandas().Period(ordinal=ordinal, freq=freq),
    ),
    "pandas.Interval": Atom(
        lambda value: [value.left, value.right, value.closed],
        lambda *parts: _pandas().Interval(*parts),
    ),
    "cftime": Atom(
        lambda value: [model_time.to_elapsed(np.array([value]), value.calendar), value.calendar],
        lambda elapsed, calendar: model_time.to_dates(elapsed, calendar)[0],
    ),
}


def type_name(value: object) -> str:
    """Its key in `ATOMS`, if it has one. cftime has a class for each calendar."""
    package = type(value).__module__.partition(".")[0]
    return package if package == "cftime" else f"{package}.{type(value).__name__}"
