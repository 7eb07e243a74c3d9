"""Dates that a cell does not give alone: the rest of its column or row has to explain it."""

import functools
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ssakit._inputs.evenness import YEARS
from ssakit._inputs.spacing import Mask, twelfths
from ssakit.io._cells import Cells, first_rows
from ssakit.io._dates import (
    DAY,
    MONTH,
    MONTHS_IN,
    QUARTER,
    YEAR,
    Stamps,
    make_stamps,
    match_form,
    parse_part,
    read_stamps,
    stamps_of,
)

# Judged: a column has a form if this share of it does. The rest are mistyped, and reported.
MOSTLY = 0.8
# Judged: dates that repeat, as in a long table, must change this often to show an order.
_FEWEST_STEPS = 5
_Y = r"(?P<y>\d{4})"
_NUMBER_FORMS = (
    (YEAR, _Y),
    (MONTH, _Y + r"(?P<m>\d\d)"),
    (DAY, _Y + r"(?P<m>\d\d)(?P<d>\d\d)(?P<hour>\d\d)?(?P<minute>\d\d)?(?P<second>\d\d)?"),
    (QUARTER, _Y + r"\.?(?P<q>\d)"),
    (MONTH, _Y + r"\.(?:(?P<m>\d\d)|(?P<tens>\d))"),  # A spreadsheet shortens 2014.10.
    (MONTH, r"(?P<m>\d\d?)\." + _Y),
)
# A spreadsheet's count of days, and Unix time in seconds and in milliseconds: the start, the
# seconds in one, and the range. Only a heading tells these from measurements.
_COUNTS = (("1899-12-30", 86400, 1e4, 7e4), ("1970", 1, 1e8, 1e10), ("1970", 1e-3, 1e11, 1e13))


def in_years(numbers: Any) -> Any:
    return (numbers >= YEARS.start) & (numbers < YEARS.stop)


def _matching(precision: int, pattern: str, cells: Cells) -> Stamps:
    return read_stamps(cells, functools.partial(match_form, precision, re.compile(pattern)))


def _run_together(precision: int, pattern: str, cells: Cells) -> Stamps:
    stamps = _matching(precision, pattern, cells)
    month, day = stamps["month"], stamps["day"]
    stamps["precision"] *= in_years(stamps["year"]) & (month >= 1) & (month <= 12) & (day < 40)
    return stamps


def _decimal_years(cells: Cells) -> Stamps:
    years = cells.floats()
    valid = in_years(years) & cells.shaped(re.compile(r"\d{4}([.,]\d+)?").fullmatch)
    months, fits, _ = twelfths(np.where(valid, years, 0.02))
    return make_stamps(valid & fits, MONTH, year=months // 12, month=months % 12 + 1)


def _counted(start: str, unit: float, low: float, high: float, cells: Cells) -> Stamps:
    valid = ((counts := cells.floats()) >= low) & (counts < high)
    seconds = np.where(valid, counts, 0) * unit
    # Such counts are a hair off the whole second, unless they are meant to be finer.
    if len(np.unique(seconds.round())) >= MOSTLY * len(np.unique(seconds)):
        seconds = seconds.round()
    return stamps_of(np.datetime64(start) + np.rint(1000 * seconds).astype("m8[ms]"), valid)


def number_form(sample: Cells, headed: bool) -> Callable[[Cells], Stamps] | None:
    """What reads a column of numbers as dates, if most of the sample has one form."""
    sample = sample[sample.numeric]
    if len(sample) < 2:
        return None
    forms = [functools.partial(_run_together, *form) for form in _NUMBER_FORMS]
    forms.append(functools.partial(_decimal_years))
    forms += [functools.partial(_counted, *count) for count in _COUNTS if headed]
    shares = [np.mean(form(sample)["precision"] > 0) for form in forms]
    return forms[int(np.argmax(shares))] if max(shares) >= MOSTLY else None


def read_parts(cells: Cells, prefix: str = "") -> Stamps:
    """Months, quarters and halves without their year. `prefix` says what a bare number is."""
    places = cells.distinct()
    texts = (prefix * text.isdecimal() + text for text in cells[first_rows(places)].texts())
    precision, month = np.array([parse_part(text) or (0, 0) for text in texts])[places].T
    return make_stamps(precision > 0, precision, month=month)


def written_dates(cells: Cells) -> Stamps:
    """The stamps of a column of text."""
    stamps = read_stamps(cells)
    pairs = _matching(MONTH, _Y + r"[-/:](?P<m>\d\d?|\d{4})", cells)
    paired: Mask = pairs["precision"] > 0
    years, numbers = pairs["year"][paired], pairs["month"][paired]
    if paired.any() and np.ptp(years):
        # 2001-02 among 2002-03 and 2003-04 is a fiscal year; 2014:1 among 2014:4, a quarter.
        if not ((years + 1 - numbers) % 100).any():
            stamps[paired] = make_stamps(paired[paired], YEAR, year=years)
        elif set(numbers.tolist()) == {1, 2, 3, 4} and cells[paired].shaped(_short).all():
            stamps[paired] = make_stamps(paired[paired], QUARTER, year=years, month=3 * numbers - 2)
    # A bare month or quarter takes the year of the one above it, if it is the next.
    bare = cells.shaped(lambda shape: shape[:1].isalpha() and parse_part(shape))
    for row in np.flatnonzero(bare[1:]) + 1:
        part, above = parse_part(cells.text(row)), stamps[row - 1]
        if part and part == (above["precision"], above["month"] + MONTHS_IN[part[0]]):
            stamps[row] = above
            stamps["month"][row] = part[1]
    return stamps


def _short(shape: str) -> bool:
    return len(shape) == len("2014:1")


def sort_keys(stamps: Stamps, swapped: bool = False) -> Any:
    """Numbers in the order of the stamps; if `swapped`, with the month first where that is open."""
    swap = stamps["either_way"] & swapped
    month = np.where(swap, stamps["day"], stamps["month"])
    day = np.where(swap, stamps["month"], stamps["day"])
    return (stamps["year"] * 100.0 + month) * 100 + day + stamps["seconds"] / 1e5


def direction(keys: Any) -> int:
    """1 if nearly all changes among the keys are up, -1 if down, and otherwise 0."""
    up, down = (keys[1:] > keys[:-1]).sum(), (keys[1:] < keys[:-1]).sum()
    return 1 if up >= MOSTLY * (up + down) else -1 if down >= MOSTLY * (up + down) else 0


def runs_one_way(stamps: Stamps) -> bool:
    """Whether dates rise or fall in small steps, as measurements that look like dates do not."""
    stamps = stamps[stamps["precision"] > 0]
    changes = np.diff(sort_keys(stamps))
    rising, years = changes[changes != 0] > 0, np.abs(np.diff(stamps["year"]))[changes != 0]
    usual = max((rising & (years <= 1)).sum(), (~rising & (years <= 1)).sum())
    same = len(years) > 2 and not np.ptp(np.where(rising, years, -1 - years))
    enough = len(years) >= min(_FEWEST_STEPS, len(stamps) / 2)
    return bool(enough and (usual >= MOSTLY * len(years) or same))
