"""From the dates of the rows to evenly spaced times."""

import datetime
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ssakit._base.checks import given, show
from ssakit._base.messages import marked
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.spacing import Times, advance, find_spacings, nearest_spacing, number_of
from ssakit.errors import InputError
from ssakit.io._dates import Stamp

FREQUENCIES = {
    "daily": "day",
    "weekly": "week",
    "monthly": "month",
    "quarterly": "quarter",
    "half-yearly": "half",
    "yearly": "year",
}
MONTHS_IN = {"year": 12, "half": 6, "quarter": 3, "month": 1}
# Up to this share of business days may be absent as holidays.
_HOLIDAYS = 0.1
_YEARS_AHEAD = 10


class Dated(NamedTuple):
    """A row's date as written, taken apart, and where it stands."""

    text: str
    stamp: Stamp
    row: int


def one_frequency(
    rows: list[Dated], frequency: str | None, where: Callable[[int], str]
) -> list[Dated]:
    """The rows of one frequency. Offices list years and quarters along with their months."""
    counts = Counter(row.stamp.precision for row in rows)
    found = [name for name, precision in FREQUENCIES.items() if counts[precision]]
    months = {12 * row.stamp.year + row.stamp.month for row in rows}
    # Quarters may be written as their first days, and so be what was asked for.
    strides = set(np.diff(sorted(months)).tolist()) if len(months) == len(rows) else None
    if len(found) == 1 and (
        frequency is None or strides == {MONTHS_IN.get(FREQUENCIES[frequency])}
    ):
        return rows
    # A spreadsheet may turn some of the months into their first days.
    if frequency is None and set(counts) == {"day", "month"} and len(months) == len(rows):
        return rows
    if frequency is None:
        sizes = [counts[FREQUENCIES[name]] for name in found]
        if min(sizes) == 1 or sizes[0] < max(sizes):
            rarest = FREQUENCIES[found[sizes.index(min(sizes))]]
            odd = next(row for row in rows if row.stamp.precision == rarest)
            raise InputError(
                f"{where(odd.row)}: {show(odd.text)} stands among {' and '.join(found)} dates: "
                "correct it, or choose the rows with "
                + given("frequency", found[sizes.index(max(sizes))])
            )
        frequency = found[0]
    if frequency not in found:
        raise InputError(
            given("frequency", frequency) + " matches no row: the dates are written as "
            f"{' and '.join(found)} ones; choose among those, or leave the option out"
        )
    return [row for row in rows if row.stamp.precision == FREQUENCIES[frequency]]


def _full_years(years: list[int]) -> list[int]:
    """Two-digit years in the shortest span that holds them, ending no later than soon."""
    short = sorted({year for year in years if year < 100})
    if not short:
        return years
    last = short[int(np.argmax(np.diff(short, append=short[0] + 100)))]
    limit = datetime.date.today().year + _YEARS_AHEAD
    end = limit - (limit - last) % 100
    return [year if year >= 100 else end - (last - year) % 100 for year in years]


def _times(rows: Sequence[Dated], order: str) -> Times | Dated:
    """The times with unclear dates read in `order`, or the first row that is then no date."""
    fields = []
    for stamp in (row.stamp for row in rows):
        year, month, day = stamp.year, stamp.month, stamp.day
        if stamp.either_way and order == "mdy":
            month, day = day, month
        elif stamp.either_way and order == "ymd":
            year, day = day, year
        fields.append((year, month, day))
    years = np.array(_full_years([year for year, _, _ in fields]))
    _, months, days = np.array(fields).T
    month_starts = (12 * (years - 1970) + months - 1).astype("M8[M]")
    dates = month_starts.astype("M8[D]") + (days - 1)
    valid = (months >= 1) & (months <= 12) & (dates.astype("M8[M]") == month_starts)
    if not valid.all():
        return rows[int(np.argmin(valid))]
    seconds = np.array([row.stamp.seconds for row in rows])
    if seconds.any():
        seconds = seconds - [row.stamp.utc_offset or 0 for row in rows]
    times: Times = dates + np.round(1e6 * seconds).astype("m8[us]")
    return times


def _is_even(distinct: Times) -> bool:
    offsets = np.array([0, len(distinct)])
    found = len(distinct) < 2 or find_spacings(distinct, distinct, offsets)[0]
    return bool(found) and not getattr(found, "slots", ())


def _absent(times: Times) -> float:
    """How many rows are absent under the spacing that fits best."""
    distinct = np.unique(times)
    if _is_even(distinct):
        return 0
    spacing = nearest_spacing(distinct, distinct, False).spacing
    first, last = number_of(spacing.rule, distinct[[0, -1]])
    return float(max(abs((last - first) / spacing.stride + 1 - len(distinct)), 1))


def read_times(rows: list[Dated], dayfirst: bool | None, where: Callable[[int], str]) -> Times:
    """The time of each row. Even spacing settles whether the day or the month comes first."""
    unclear = [row for row in rows if row.stamp.either_way]
    orders = ["dmy", "mdy"] if dayfirst is None and unclear else ["dmy" if dayfirst else "mdy"]
    if dayfirst is None and unclear and all(row.stamp.year <= 31 for row in unclear):
        orders.append("ymd")
    readings = [_times(rows, order) for order in orders]
    valid = [times for times in readings if not isinstance(times, Dated)]
    if not valid:
        bad = max((r for r in readings if isinstance(r, Dated)), key=lambda row: row.row)
        option = "" if dayfirst is None else marked(f" with `dayfirst={dayfirst}`")
        raise InputError(
            f"{where(bad.row)}: {show(bad.text)} is no valid date" + option + ": correct it"
        )
    if all(np.array_equal(times, valid[0]) for times in valid):
        return valid[0]
    absent = [_absent(times) for times in valid]
    best = [times for times, n in zip(valid, absent, strict=True) if n <= 3 * min(absent)]
    if len(best) > 1 and orders[-1] == "ymd" and best[-1] is readings[-1]:
        best.pop()  # Few write the year first in two digits.
    differ = best[0] != best[-1]
    if differ.any():
        row = rows[int(np.argmax(differ))]
        raise InputError(
            f"{where(row.row)}: {show(row.text)} may have the day or the month first, and the "
            + marked("spacing does not tell: pass `dayfirst=True` or `dayfirst=False`")
        )
    return best[0]


def even_times(distinct: Times, allow_gaps: bool) -> Times:
    """Ascending times with the absent ones put in: holidays, and others if `allow_gaps`."""
    if _is_even(distinct):
        return distinct
    nearest = nearest_spacing(distinct, distinct, False)
    spacing, row = nearest.spacing, nearest.fault
    first, last = number_of(spacing.rule, distinct[[0, -1]])
    steps = int(last - first) // spacing.stride
    text = TimeAxis("datetime", distinct).text
    jump = f"from {text(row)} to {text(row + 1)}"
    if 0 < steps < 2 * len(distinct) + 12:
        full: Times = np.r_[distinct[:1], advance(spacing, distinct[:1], steps)[0]]
        present = np.isin(full, distinct)
        if present.sum() == len(distinct):
            holidays = spacing.rule == "business-day" and present.mean() >= 1 - _HOLIDAYS
            if allow_gaps or holidays:
                return full
            absent = TimeAxis("datetime", full).text(int(np.argmin(present)))
            raise InputError(
                f"it has no row for {absent} ({(~present).sum()} absent in all): add the rows, or "
                + marked("pass `allow_gaps=True` to read them as missing values")
            )
    raise InputError(
        f"its dates are not evenly spaced, first {jump}: correct them, "
        + marked("or pass `date_column=False` to take the rows as they stand")
    )
