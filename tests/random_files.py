"""Random files whose content is known, and a user who follows the reader's advice."""

import ast
import csv
import gzip
import io
import re
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from ssakit.errors import InputError, SSAWarning
from ssakit.io import read_series

DAY_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%b %d, %Y", "%Y%m%d"]
# A bar parts columns. {q} is the quarter, and {m}, {d} and {h} have no leading zero.
FORMS = {
    "MS": [*DAY_FORMS, "%YM%m", "%Y-%m", "%b %Y", "%Y %b", "%b-%y", "%m/%Y", "%Y|{m}", "%Y|%B"],
    "ME": DAY_FORMS,
    "QS": [*DAY_FORMS[:4], "%Y-Q{q}", "Q{q} %Y", "%Y Q{q}", "%Y|Q{q}"],
    "YS": ["%Y", "%Y-%m-%d"],
    "B": [*DAY_FORMS, "%Y|{m}|{d}"],
    "W": DAY_FORMS,
    "D": [*DAY_FORMS, "%Y|{m}|{d}"],
    "h": ["%Y-%m-%d %H:%M", "%d %b %Y|%H:%M", "%Y-%m-%d|{h}", "%Y|{m}|{d}|{h}", "%F %I:%M:%S %p"],
}
NAMES = ["Sales", "Größe", "a, b", "=x", "Index 2015=100", "GDP; real"]
IDS = [["A", "B", "C"], ["NA", "ZA", "BW"], ["0", "1", "2"], ["New York", "Rome", "Oslo"]]
GAPS = ["", ".", ":", "...", "NA", "***", ": @C", "(D)", "-99.99", "-9999"]
AUTUMNS = {"Europe/Berlin": "2023-10-28 18:00", "America/New_York": "2022-11-05 17:00"}


class Case(NamedTuple):
    """A file's rows, of which those in `data` hold values, and the frame that they make."""

    rows: list
    data: range
    frame: pd.DataFrame
    layout: str
    separator: str

    def text(self, rng):
        text = io.StringIO()
        quoting, end = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), rng.choice(["\n", "\r\n"])
        csv.writer(text, delimiter=self.separator, quoting=quoting, lineterminator=end).writerows(
            self.rows
        )
        return text.getvalue()

    def content(self, rng):
        content = self.text(rng).encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
        return gzip.compress(content) if rng.random() < 0.1 else content


def _dates(rng, freq, form):
    count = rng.randint(14, 30) + 12 * (freq in ("h", "D", "B"))
    index = pd.date_range(str(rng.randint(1960, 2000)), periods=count, freq=freq)
    if freq == "h" and rng.random() < 0.5:
        zone = rng.choice(list(AUTUMNS))
        index = pd.date_range(AUTUMNS[zone], periods=count, freq=freq, tz=zone)
    fields = ({"q": t.quarter, "m": t.month, "d": t.day, "h": t.hour} for t in index)
    cells = [
        t.strftime(form).format(**own).split("|") for t, own in zip(index, fields, strict=True)
    ]
    heading = [rng.choice(["date", "", "Obs"])]
    if form.startswith("%Y|"):
        heading = ["Year", "Quarter" if freq == "QS" else "Month", "Day", "Hour"][: len(cells[0])]
    elif "|" in form:
        heading = ["Date", "Hour" if "{h}" in form else "Time"]
    return index, heading, cells


def _numbers(rng, shape):
    """Values, of which a few are missing, and their cells."""
    decimal, group = rng.choice([".,", ",.", ", ", ".'"])
    marks = str.maketrans({".": decimal, ",": rng.choice([group, ""])})
    scale, digits, gap = 10 ** rng.randint(0, 6), rng.choice([1, 2, 4]), rng.choice(GAPS)
    gap = gap.replace("99.99", f"99{decimal}99") if scale < 100 or gap[-1:] != "9" else ""
    values = [round(rng.uniform(-0.2, 1) * scale, digits) for _ in range(np.prod(shape))]
    # A true -99.9 gets the warning of a code, and the user here takes all such advice.
    values = np.reshape([v + bool(re.fullmatch(r"-9[9.]+0?", str(v))) for v in values], shape)
    values = values.round(digits)
    for _ in range(rng.randint(0, 2)):
        values[rng.randint(1, shape[0] - 2), rng.randrange(shape[1])] = np.nan
    rows = [[gap if v != v else f"{v:,.{digits}f}".translate(marks) for v in r] for r in values]
    return values, rows


def _wide(rng, index, heading, dates, names):
    values, cells = _numbers(rng, (len(index), len(names)))
    blank, extra = [""] * (len(heading) - 1), rng.choice(["", "", "year", "decimal", "rows"])
    top = [[*heading, *names]]
    if len(heading) == 1 and not extra:
        top += rng.choice(
            [
                [],
                [["Transform:", *(str(rng.randint(1, 6)) for _ in names)]],
                [["Unit", *["EUR"] * len(names)], ["Last update", *["2021-03-04"] * len(names)]],
            ]
        )
    if extra == "rows" and len(names) > 1:
        top = [["Price", *blank, *names], ["Ticker", *blank, *["AAA"] * len(names)], heading]
    elif extra in ("year", "decimal") and heading[0] != "Year" and index.freqstr[0] in "MQ":
        top = [[*heading, extra, *names]]
        years = index.year + (extra == "decimal") * (index.month - 0.5) / 12
        dates = [[*own, f"{year:.7g}"] for own, year in zip(dates, years, strict=True)]
    rows = [own + row for own, row in zip(dates, cells, strict=True)]
    return top, rows[:: rng.choice([1, -1])], pd.DataFrame(values, index, names)


def _long(rng, index, heading, dates, names):
    ids = rng.choice(IDS)[: rng.randint(2, 3)]
    key = [rng.choice(["unique_id", "geo"] + ["plant"] * (ids[0] != "0"))]
    keys = [[own] for own in ids]
    if rng.random() < 0.3:
        key, keys = ["s_adj", *key], [[kind, own] for kind in ("NSA", "SCA") for own in ids]
    rows, series, third = [], {}, len(index) // 3
    consecutive = len(keys) == 2 and key == ["unique_id"] and not index.tz and rng.random() < 0.5
    for i, own in enumerate(keys):
        span = range(len(index))[rng.randint(0, third) * bool(i) :]
        span = span[: len(span) - rng.randint(0, third) * bool(i)]
        span = (range(third), range(third, len(index)))[i] if consecutive else span
        span = range(len(index)) if index.tz else span
        values, _ = _numbers(rng, (len(span), len(names)))
        cells = [["" if v != v else f"{v:.4f}" for v in row] for row in values]
        rows += [(t, [*own, *dates[t], *row]) for t, row in zip(span, cells, strict=True)]
        for name, column in zip(names, values.T, strict=True):
            series[" ".join([name] * (len(names) > 1) + own)] = pd.Series(column, index[span])
    rows = sorted(rows, key=lambda row: row[0]) if rng.random() < 0.5 else rows
    rows = [row for _, row in rows][:: rng.choice([1, -1])]
    return [[*key, *heading, *names]], rows, pd.DataFrame(series, index)


def _across(rng, index, heading, dates, names):
    values, cells = _numbers(rng, (len(index), len(names)))
    top = [["Product" * (i == 0), *row] for i, row in enumerate(zip(*dates, strict=True))]
    rows = [[name, *row] for name, row in zip(names, zip(*cells, strict=True), strict=True)]
    return top, rows, pd.DataFrame(values, index, names)


def _years(rng, index, heading, dates, names):
    values, cells = _numbers(rng, (rng.randint(3, 8), 12))
    index = pd.date_range(str(index[0].year), periods=values.size, freq="MS")
    rows = [[str(index[0].year + i), *row] for i, row in enumerate(cells)]
    top = [["Year", *index[:12].strftime("%b")]]
    return top, rows[:: rng.choice([1, -1])], pd.DataFrame({"value": values.ravel()}, index)


def random_case(rng):
    """A table as someone might save it."""
    layout = rng.choice([_wide, _wide, _wide, _long, _long, _across, _years])
    freq = rng.choice(["MS", "QS", "YS"] if layout is _across else list(FORMS))
    form = rng.choice([form for form in FORMS[freq] if layout is not _across or "{m}" not in form])
    heading, rows, frame = layout(
        rng, *_dates(rng, freq, form), rng.sample(NAMES, rng.randint(1, 3))
    )
    top = rng.choice(
        [
            [],
            [["Table 3: output, 1990 to 2020"], []],
            [["Updated", "2021-03-04"]],
            [["# Made by an office in 2021"], ["#"], ["# Values from 1990 on"]],
        ]
    )
    bottom = rng.choice([[], [[], ["Source: an office"]], [["(1) Revised in 2019."]], [["# end"]]])
    if rng.random() < 0.3:
        rows.insert(rng.randint(1, len(rows)), rng.choice([[], ["# checked"]]))
    data = range(len(top + heading), len(top + heading + rows))
    rows = [*top, *heading, *rows, *bottom]
    return Case(rows, data, frame, layout.__name__[1:], rng.choice(",;\t|"))


def attempt(content, **options):
    """The frame or None, and what the reader said in its error or its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            frame = pd.DataFrame(read_series(io.BytesIO(content), **options))
        except InputError as error:
            return None, [str(error)]
    assert all(w.category is SSAWarning for w in caught), caught
    return frame, [str(w.message) for w in caught]


def advised(message):
    """The options that a message names with a value."""
    found = re.findall(r"\b([a-z_]+)=(True|False|\d+|'[^']*'|\[[^]]*\])", message)
    return [{name: ast.literal_eval(value)} for name, value in found]


def differing_rows(found, expected):
    """How many dated rows one frame has that the other lacks; all if their series differ."""
    if sorted(found) != sorted(expected) or found.index.dtype.kind != "M":
        return len(expected)
    if (found.index.tz is None) != (expected.index.tz is None):
        return len(expected)
    found, expected = found.align(expected)
    differ = (found.ne(expected) & (found.notna() | expected.notna())).any(axis=1)
    return max(int((differ & own.notna().any(axis=1)).sum()) for own in (found, expected))
