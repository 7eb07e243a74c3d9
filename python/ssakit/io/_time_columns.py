"""Finding the columns in which a sheet keeps its time."""

import functools
import re
from typing import NamedTuple

import numpy as np

from ssakit._inputs.spacing import Integers, on_grid
from ssakit.io._cells import Cells
from ssakit.io._dates import (
    DAY,
    MONTH,
    YEAR,
    Stamps,
    clock_form,
    date_form,
    parse_part,
    read_stamps,
    stamps_of,
    week_stamps,
)
from ssakit.io._sheet import Sheet
from ssakit.io._survey import FIRST_ROWS, LEFT, TOP, Survey, column_called
from ssakit.io._time_forms import (
    MOSTLY,
    in_years,
    number_form,
    read_parts,
    runs_one_way,
    sort_keys,
    written_dates,
)

# Judged: the share of a column that must be dates, which leaves room for titles and notes, and
# the share of the most distinct dates with which an earlier column wins.
_SOME_DATES, _NEARLY_MOST = 0.3, 0.9
# The seconds in each unit of the clock, and the highest count of it. Hours may run from 1 to 24.
_CLOCK = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 59)}


class Timing(NamedTuple):
    """The columns that give the time, and each row's stamp; None if a column just counts.

    `sheet` has been turned if its dates ran along a row.
    """

    sheet: Sheet
    columns: tuple[int, ...]
    stamps: Stamps | None


def _repeats(stamps: Stamps) -> bool:
    keys = sort_keys(stamps[stamps["precision"] > 0])
    return len(np.unique(keys)) < MOSTLY * len(keys)


def _written(survey: Survey) -> Timing | None:
    """The column with the most different dates that could not be plain numbers."""
    counts = {}
    for number in survey.columns:
        cells = survey.sample[:, number]
        dates = cells[~cells.numeric & cells.shaped(date_form)]
        counts[number] = len(set(dates.texts())) * (len(dates) >= _SOME_DATES * len(cells))
    if (most := max(counts.values(), default=0)) < min(2, len(survey.rows)):
        return None
    number = next(n for n in survey.columns if counts[n] >= _NEARLY_MOST * most)
    return Timing(survey.sheet, (number,), written_dates(survey.sheet.cells[:, number]))


def _within_year(survey: Survey, number: int, years: Integers) -> Stamps | None:
    """The stamps that a column of months, quarters, weeks or days makes with each row's year."""
    cells, sample = survey.sheet.cells[:, number], survey.sample[:, number]
    if number in survey.headed("week") and survey.counts(number, 53):
        return week_stamps(years, cells.integers().clip(0, 54), years > 0)
    if number in survey.headed("day of year") and survey.counts(number, 366):
        start = (years - 1970).astype("M8[Y]")
        days = start + (cells.integers() - 1).astype("m8[D]")
        return stamps_of(days, (years > 0) & (days.astype("M8[Y]") == start))
    prefix, other = "", number in survey.headed("id") + survey.headed("day")
    if survey.counts(number, 13) and not other:
        counts = set(np.unique(cells.integers()).tolist()) & set(range(100))
        if number in survey.headed("month") or counts == set(range(1, 13)):
            prefix = "M"
        elif number in survey.headed("quarter") or counts == set(range(1, 5)):
            prefix = "Q"
    if not prefix and 2 * sample.shaped(parse_part).sum() <= len(sample):
        return None
    stamps = read_parts(cells, prefix)
    stamps["year"], stamps["precision"] = years, stamps["precision"] * (years > 0)
    return stamps


def _parts(survey: Survey) -> Timing | None:
    """A column of years with others for the rest of the date. A year may stand only once."""
    cells = survey.sheet.cells
    kinds = "month", "quarter", "week", "day of year"
    headed = [column for kind in kinds for column in survey.headed(kind)]
    for year in survey.columns:
        sample = survey.sample[:, year]
        numbers = sample.integers()
        found = numbers[in_years(numbers)]
        if 2 * len(found) <= sample.filled.sum() or 2 * len(set(found.tolist())) > len(sample):
            continue
        own = read_stamps(cells[:, year])
        own["precision"] *= (own["precision"] == YEAR) & in_years(own["year"])
        written = np.where(cells[:, year].filled, np.arange(len(cells)), 0)
        years = (own["year"] * (own["precision"] > 0)).astype(np.int64)
        for part in dict.fromkeys((*headed, year + 1, year - 1, year + 2)):
            if part == year or part not in survey.columns:
                continue
            # A note between the rows does not end a year, but a mistyped year does.
            ends = written * (cells[:, part].filled | (years > 0))
            if (stamps := _within_year(survey, part, years[np.maximum.accumulate(ends)])) is None:
                continue
            columns: tuple[int, ...] = (year, part)
            day = survey.part("day", 31, columns) if MONTH in stamps["precision"] else None
            if day is not None and (day in survey.headed("day") or _repeats(stamps)):
                columns, days = (*columns, day), cells[:, day].integers()
                stamps["day"] = days.clip(0, 99)
                stamps["precision"] = DAY * ((stamps["precision"] == MONTH) & (days >= 0))
            whole_year = ~cells[:, part].filled | cells[:, part].equal("M13")
            return Timing(survey.sheet, columns, np.where(whole_year, own, stamps))
    return None


def _with_clock(survey: Survey, timing: Timing) -> Timing:
    """Days that repeat, with their times from a column of the clock or of each of its units."""
    sheet, columns, days = timing
    if days is None or days["seconds"].any() or DAY not in days["precision"]:
        return timing
    stamps = days.copy()
    clocks = survey.sample[:, :LEFT].shaped(clock_form).sum(axis=0) > MOSTLY * len(survey.rows)
    for number in np.flatnonzero(clocks)[:1].tolist():
        clock = read_stamps(sheet.cells[:, number], clock_form)
        if np.diff(clock["seconds"][clock["precision"] > 0]).any() and _repeats(days):
            for field in ("seconds", "zoned", "utc_offset"):
                stamps[field] = clock[field]
            stamps["precision"] *= clock["precision"] > 0
            return Timing(sheet, (*columns, number), stamps)
    for kind, (seconds, highest) in _CLOCK.items():
        number = survey.part(kind, highest, columns)
        # "min" is a minute only right after the hour.
        if number is None or (kind != "hour" and number != columns[-1] + 1) or not _repeats(stamps):
            break
        columns, counts = (*columns, number), sheet.cells[:, number].integers()
        stamps["seconds"] += seconds * counts
        stamps["precision"] *= (counts >= 0) & (counts <= highest)
    return Timing(sheet, columns, stamps)


def _numbers(survey: Survey, number: int, headed: bool) -> Timing | None:
    """A column of numbers that stand for dates."""
    sample, cells = survey.sample[:, number], survey.sheet.cells[:, number]
    form = number_form(sample, headed)
    if form is None or not (headed or runs_one_way(form(sample))):
        return None
    others = written_dates(cells.without(cells.numeric))
    return Timing(survey.sheet, (number,), np.where(cells.numeric, form(cells), others))


def _finer(one: Timing, other: Timing) -> Timing:
    """The first, unless that is only the year of the other."""
    assert one.stamps is not None
    assert other.stamps is not None
    years = one.stamps["precision"] == YEAR
    same = (one.stamps["year"] == other.stamps["year"]) & (other.stamps["precision"] < YEAR)
    return other if same[years].sum() > MOSTLY * years.sum() else one


def _counter(survey: Survey, number: int, headed: bool, loosely: bool = False) -> Timing | None:
    """A column that only counts time. `loosely`, its counts may repeat or be mistyped."""
    cells = survey.sheet.cells[:, number]
    counts = cells[cells.numeric].floats()
    if len(counts) < 3 or not np.isfinite(counts).all():
        return None
    if loosely:
        found = not (counts % 1).any() or on_grid(np.unique(counts)) or np.diff(counts).min() > 0
    elif headed or (in_years(counts).all() and abs(counts[1] - counts[0]) < 0.5):
        found = on_grid(counts) or on_grid(counts[::-1])
    else:
        found = counts[0] in (0, 1) and (np.diff(counts) == 1).all()
    return Timing(survey.sheet, (number,), None) if found else None


def _across(survey: Survey) -> Timing | None:
    """Dates that run along a row, or along a row of years and one of their parts."""
    sheet, cells = survey.sheet, survey.sheet.cells
    for top in range(min(FIRST_ROWS, len(cells)) if sheet.width > 2 else 0):
        row = cells[top, :TOP]
        dated = row.shaped(date_form) | row.numeric
        # A row of rising numbers may be data, unless it has a label and nothing names its columns.
        heads = not row.numeric[0] and not cells[:top, :TOP].filled[:, dated].all(axis=1).any()
        stamps = read_stamps(row)
        if heads and stamps["precision"].sum() == 0 and (form := number_form(row, False)):
            stamps = form(row)
        keys = np.diff(sort_keys(stamps[stamps["precision"] > 0]))
        one_way = runs_one_way(stamps) or (heads and abs(np.sign(keys).sum()) == len(keys))
        many = len(keys) + 1 > max(2, row.filled.sum() / 2)
        in_two = YEAR in stamps["precision"] and _mostly_parts(cells[top + 1 : top + 2, :TOP])
        if not (in_two or (many and one_way)):
            continue
        start = top + 1 + in_two
        below = start + np.flatnonzero(cells[start:, 1:].numeric.any(axis=1))
        if len(below):
            turned = Survey(sheet.turned(np.r_[top:start, below]))
            found = _parts(turned) if in_two else _named(turned, 0, numeric=row.numeric.any())
            if found:
                return found
    return None


def _mostly_parts(cells: Cells) -> bool:
    return bool(cells.shaped(parse_part).sum() > max(2, cells.filled.sum() / 2))


def _named(survey: Survey, number: int, numeric: bool = True) -> Timing:
    """The time in a given column, however it is written."""
    cells = survey.sample[:, number]
    if numeric and 2 * cells.numeric.sum() > cells.shaped(date_form).sum():
        found = _numbers(survey, number, True) or _counter(survey, number, True)
        if found := found or _counter(survey, number, True, loosely=True):
            return found
    return Timing(survey.sheet, (number,), written_dates(survey.sheet.cells[:, number]))


def _search(survey: Survey) -> Timing | None:
    """The surest sign of time comes first."""
    if found := _written(survey) or _parts(survey):
        return found
    # A lone column of numbers is the series, whatever it looks like.
    headed, several = survey.headed("time"), len(survey.numeric) > 1
    numbers = dict.fromkeys((*headed, *survey.numeric[:2])) if several else {}
    if dated := [found for n in numbers if (found := _numbers(survey, n, n in headed))]:
        return functools.reduce(_finer, dated)
    if found := _across(survey):
        return found
    for number in (*headed, *survey.numeric[:1]) if several else ():
        if found := _counter(survey, number, number in headed):
            return found
    if headed and survey.sheet.width > 1:
        return _named(survey, headed[0], several)
    for number in (n for n in survey.columns if n not in survey.numeric):
        cells = survey.sample[:, number]
        labels = cells[cells.shaped(lambda shape: re.search(r"\d", shape) or parse_part(shape))]
        distinct = len(set(labels.texts()))
        ids = number in survey.headed("id") and distinct < len(labels)
        if 2 * len(labels) > len(cells) and distinct > 1 and not ids:
            return _named(survey, number)  # They look like dates, and get the fitting error.
    return None


def find_timing(sheet: Sheet, name: str | int | None, keys: tuple[int, ...]) -> Timing | None:
    """Where the time is: in the column called `name`, or in any but `keys`."""
    survey = Survey(sheet, keys)
    number = None if name is None else column_called(sheet, "date_column", name)
    if not len(survey.rows):
        return None
    if number is None:
        found = _search(survey)
    else:
        parts = _parts(survey)
        found = parts if parts and number in parts.columns else _named(survey, number)
    return _with_clock(survey, found) if found and found.sheet is sheet else found
