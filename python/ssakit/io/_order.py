"""Rows that are read without their dates must not lose their order in silence."""

import re

import numpy as np

from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs.spacing import Integers
from ssakit.io._sheet import Sheet
from ssakit.io._time_columns import Timing
from ssakit.io._time_forms import MOSTLY, direction, in_years, sort_keys

_SAMPLE = 400


def _warn_of_years(sheet: Sheet, rows: Integers) -> None:
    """Years at uneven steps cannot be told from a series that happens to rise."""
    cells = sheet.cells[rows[:_SAMPLE]]
    numeric = np.flatnonzero(cells.numeric.all(axis=0)).tolist()
    if len(numeric) < 2:
        return
    years = cells[:, numeric[0]].floats()
    if in_years(years).all() and np.ptp(years) and direction(years):
        advice = marked(f"if it holds years, pass `date_column={numeric[0]}`")
        warn(f"column {numeric[0] + 1} was read as a series: " + advice)


def ignoring_dates(sheet: Sheet, rows: Integers, timing: Timing | None, long: bool) -> Integers:
    """The rows oldest first, as far as the time that is not read tells."""
    if timing is None:
        _warn_of_years(sheet, rows)
        return rows
    if timing.sheet is not sheet:
        advice = marked("leave `date_column=False` out")
        warn(f"{timing.sheet.where(0)} starts a row of dates, so each row is a series: " + advice)
        return rows
    cells, name = sheet.cells[rows, timing.columns[0]], f"column {timing.columns[0] + 1}"
    stamps = None if timing.stamps is None else timing.stamps[rows]
    if stamps is None:
        readings = [cells.floats()]
    elif np.mean(known := stamps["precision"] > 0) >= MOSTLY:
        readings = [sort_keys(stamps[known], swapped) for swapped in (False, True)]
    else:  # Of labels in a form that is not known, the year or else the first number tells.
        texts = cells[:: len(cells) // _SAMPLE + 1].texts()
        found = (re.search(r"(?<!\d)[12]\d{3}(?!\d)", t) or re.search(r"\d+", t) for t in texts)
        if direction(np.array([float(match[0]) for match in found if match])) < 0:
            warn(f"the labels in {name} run backwards: sort the file oldest first")
        return rows
    # A run of days in the wrong reading has no order, and the other reading then tells.
    ways = {direction(keys) for keys in readings} - {0}
    if ways == {-1}:
        warn(
            f"the ignored dates in {name} run backwards, so the rows were taken from the bottom up"
        )
        return rows[::-1]
    if not ways:
        warn(f"the ignored dates in {name} are in no order: sort the file oldest first")
    elif not long and len(np.unique(readings[0])) < MOSTLY * len(readings[0]):
        advice = marked("if it has several series, name their column with `id_column=`")
        warn(f"the ignored dates in {name} repeat: " + advice)
    return rows
