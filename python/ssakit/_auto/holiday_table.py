"""Public holidays from the `holidays` package, as arrays, and the date of Easter."""

import functools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._inputs.spacing import Integers, Times
from ssakit.errors import InputError, InputTypeError, MissingDependencyError

# Judged: the countries where the holidays at Easter follow the Orthodox date.
ORTHODOX = ("BG", "BY", "CY", "ET", "GE", "GR", "MD", "ME", "MK", "RO", "RS", "RU", "UA")


def check_code(code: Any) -> str:
    """The setting `calendar`, in the form that the package takes."""
    if not isinstance(code, str):
        raise InputTypeError(checks.given("calendar", code) + " is no text: pass a code, as 'DE'")
    if not re.fullmatch(r"[A-Za-z]{2}(-.+)?", code):
        raise _unknown(code)
    return code[:2].upper() + code[2:]


def require_known(code: str) -> None:
    """Refuse a code that the package does not list, if the package is there to ask."""
    try:
        weekend(code)
    except MissingDependencyError:
        return


def holidays(code: str, years: Iterable[int]) -> tuple[Times, NDArray[np.str_]]:
    """The day and the name of each holiday. A day in lieu has the name of its holiday."""
    pairs = [pair for year in years for pair in _holidays_of(code, year)]
    return np.array([day for day, _ in pairs], "M8[D]"), np.array([name for _, name in pairs], str)


@functools.lru_cache(maxsize=256)
def weekend(code: str) -> tuple[int, ...]:
    """The days of the weekend, where 0 is Monday."""
    return tuple(sorted(_country(code, None).weekend))


@functools.lru_cache(maxsize=4096)
def _holidays_of(code: str, year: int) -> tuple[tuple[Any, str], ...]:
    own = _country(code, year)
    return tuple(
        (day, name.partition(" (")[0]) for day in sorted(own) for name in own.get_list(day)
    )


def _country(code: str, year: int | None) -> Any:
    package = require("holidays", "a calendar of public holidays", "calendar")
    # The package calls its attribute of that name, and the code may come from a stored text.
    country, _, region = check_code(code).partition("-")
    try:
        # The names would otherwise follow the locale.
        return package.country_holidays(country, region or None, years=year, language="en_US")
    except NotImplementedError:
        raise _unknown(code) from None


def _unknown(code: str) -> InputError:
    return InputError(
        checks.given("calendar", code) + " is unknown: pass the two letters of a country that the "
        "holidays package lists, as 'DE', or those of a region too, as 'DE-BY'"
    )


def year_of(days: Times) -> Integers:
    return days.astype("M8[Y]").astype(np.int64) + 1970


def weekday_of(days: Times) -> Integers:
    """0 is Monday."""
    return (days.astype(np.int64) + 3) % 7


def first_of_march(year: Integers) -> Times:
    return ((year - 1970) * 12 + 2).astype("M8[M]").astype("M8[D]")


def easter(year: Integers, orthodox: bool) -> Times:
    """The first Sunday after the church's full moon on or after 21 March."""
    golden, century = year % 19, year // 100
    # The days by which the Julian calendar lags, and the Gregorian correction of its moon.
    solar, lunar = century - century // 4 - 2, (8 * century + 13) // 25 - 2
    if orthodox:
        moon = (19 * golden + 15) % 30 + solar
    else:
        moon = (19 * golden + 15 + solar - lunar) % 30
        moon -= (moon == 29) | ((moon == 28) & (golden > 10))
    full = first_of_march(year) + (20 + moon).astype("m8[D]")
    sunday: Times = full + (7 - (weekday_of(full) + 1) % 7).astype("m8[D]")
    return sunday
