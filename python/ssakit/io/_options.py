"""The arguments of `read_series`, checked."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from ssakit._base import checks
from ssakit._inputs.zones import find_zone
from ssakit.errors import InputError, InputTypeError
from ssakit.io._dates import PRECISIONS

_MOST_NAMES = 100_000


class Options(NamedTuple):
    """As `read_series` describes them. What may be one name or several is a list."""

    column: list[str | int] | None
    date_column: str | int | Literal[False] | None
    id_column: list[str | int] | Literal[False] | None
    sheet: str | int | None
    encoding: str | None
    separator: str | None
    decimal: str | None
    dayfirst: bool | None
    frequency: str | None
    missing: list[str]
    allow_gaps: bool
    timezone: str | None


def _each(value: Any) -> list[Any]:
    if isinstance(value, Sequence) and not isinstance(value, str):
        return list(value[:_MOST_NAMES])
    return [] if value is None else [value]


def _columns(name: str, value: Any) -> list[str | int]:
    if not _each(value):
        raise InputError(f"{name} is empty: name at least one, or leave it out")
    return [key if isinstance(key, str) else checks.integer(name, key, 0) for key in _each(value)]


def check_options(**arguments: Any) -> Options:
    given = {name: value for name, value in arguments.items() if value is not None}
    for name in ("encoding", "separator", "timezone"):
        if not isinstance(given.get(name, ""), str):
            raise InputTypeError(checks.given(name, given[name]) + " is not text: pass a string")
    if len(mark := given.get("separator", ",")) != 1 or mark in '\r\n\0"0123456789':
        fix = " cannot be used: pass one character that is no quote or digit"
        raise InputError(checks.given("separator", mark) + fix)
    if "timezone" in given:
        find_zone(given["timezone"])
    for name, choices in ("decimal", (".", ",")), ("frequency", tuple(PRECISIONS)):
        if name in given:
            checks.choice(name, given[name], choices)
    if "dayfirst" in given:
        given["dayfirst"] = checks.flag("dayfirst", given["dayfirst"])
    if "column" in given:
        given["column"] = _columns("column", given["column"])
    if given.get("id_column", False) is not False:
        given["id_column"] = _columns("id_column", given["id_column"])
    if given.get("date_column", False) is not False:
        (given["date_column"],) = _columns("date_column", [given["date_column"]])
    given["missing"] = [str(mark).strip() for mark in _each(arguments["missing"])]
    given["allow_gaps"] = checks.flag("allow_gaps", arguments["allow_gaps"])
    return Options(**arguments | given)
