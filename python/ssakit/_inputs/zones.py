"""Time zones as plain names, and a few times converted between UTC and the local clock."""

import datetime
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ssakit._base.checks import show
from ssakit._base.optional import require
from ssakit._inputs.spacing import Times
from ssakit.errors import InputError


def instants_of(index: Any) -> Times:
    """The times of a pandas DatetimeIndex; in UTC if it has a zone."""
    return np.asarray(index if index.tz is None else index.tz_convert(None))


def zone_name(zone: Any) -> str:
    """The IANA name of a tzinfo of any library, or its fixed offset as +01:00."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if not name and hasattr(zone, "_filename"):  # dateutil
        name = zone._filename.rpartition("zoneinfo/")[2]
    if name and not name.startswith("/"):
        return str(name)
    offset = zone.utcoffset(None)
    if offset is None:
        raise InputError(
            f"the time zone {zone!r} has no name: convert to one that has, as with "
            "tz_convert('Europe/Berlin')"
        )
    minutes = round(offset.total_seconds() / 60)
    hours, rest = divmod(abs(minutes), 60)
    return f"{'-' if minutes < 0 else '+'}{hours:02}:{rest:02}" if minutes else "UTC"


def find_zone(name: str) -> datetime.tzinfo:
    """The inverse of `zone_name`."""
    import zoneinfo

    if name == "UTC":
        return datetime.timezone.utc
    if fixed := re.fullmatch(r"([+-])([01]\d|2[0-3]):([0-5]\d)", name):
        offset = datetime.timedelta(hours=int(fixed[2]), minutes=int(fixed[3]))
        return datetime.timezone(-offset if fixed[1] == "-" else offset)
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        if not zoneinfo.available_timezones():  # as on Windows, and in slim containers
            require("tzdata", f"the time zone {show(name)}")
        raise InputError(
            f"the time zone {show(name)} is unknown: use a name such as 'Europe/Berlin'"
        ) from None


def _offsets(
    times: Times, name: str, place: Callable[[datetime.datetime, datetime.tzinfo], Any]
) -> Times:
    zone = find_zone(name)
    distinct, inverse = np.unique(times.astype("M8[s]").ravel(), return_inverse=True)
    offsets = np.array([place(time, zone).utcoffset() for time in distinct.tolist()], "m8[s]")
    return offsets[inverse].reshape(times.shape)


def to_local(instants: Times, zone: str | None) -> Times:
    """UTC times on the zone's clock."""
    if zone is None:
        return instants
    utc = datetime.timezone.utc
    local: Times = instants + _offsets(
        instants, zone, lambda time, tz: time.replace(tzinfo=utc).astimezone(tz)
    )
    return local


def to_utc(local: Times, zone: str | None) -> Times:
    """Local times in UTC. A repeated time is the first of the two; a skipped one moves on."""
    if zone is None:
        return local
    instants: Times = local - _offsets(local, zone, lambda time, tz: time.replace(tzinfo=tz))
    return instants
