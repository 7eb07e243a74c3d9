"""Results show as tables in a terminal and in a notebook."""

from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import ssakit
from public_calls import CALLS, FRAME, ROLLING, SMALL, call
from ssakit._results.display import Listing

NAME = "<script>alert('a & b')</script>"
NAMED = FRAME.set_axis([NAME, "y"], axis=1)
TAGS = {"div", "p", "br", "table", "thead", "tbody", "tr", "th", "td"}


class Page(HTMLParser):
    def __init__(self, result):
        super().__init__()
        self.tags, self.texts, self.rows = set(), [], []
        self.feed(result._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.rows += [[]] * (tag == "tr")

    def handle_data(self, text):
        self.texts.append(text)
        if self.lasttag in ("th", "td"):
            self.rows[-1].append(text)


def test_every_result_is_a_table_in_a_notebook():
    results = {type(r): r for r in map(call, CALLS) if type(r).__module__.startswith("ssakit")}
    shown = [result for result in results.values() if hasattr(result, "to_frame")]
    assert len(shown) > 20
    for result in shown:
        page = Page(result)
        assert {"table", "td"} <= page.tags <= TAGS, type(result)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ssakit.MSSA(NAMED, 8).forecast(2, rank=3),
        lambda: ssakit.SSA(FRAME["x"], 8).reconstruct_groups({NAME: [0]}),
        lambda: ssakit.forecast_many(NAMED, 2),
        lambda: ssakit.baselines.Naive().fit(NAMED[NAME]),
        lambda: ssakit.backtest(NAMED[NAME], {NAME: ssakit.baselines.Naive()}),
        lambda: ssakit.causality(NAMED[NAME], NAMED["y"], test_size=6, placebos=19, **SMALL),
        lambda: ssakit.leading_indicators(NAMED, leads=0, **ROLLING, **SMALL),
        lambda: ssakit.evaluate.compare({NAME: FRAME["x"], "b": FRAME["y"]}),
        lambda: ssakit.diagnostics.describe(NAMED),
        lambda: ssakit.change_points(FRAME["x"].rename_axis(NAME), 6),
    ],
)
def test_a_users_name_is_text_and_never_markup(make):
    page = Page(make())
    assert page.tags <= TAGS
    assert any(NAME in text.replace("\n", " ") for text in page.texts)


def test_a_notebook_shows_the_dates_and_the_values():
    y = pd.Series([1.0, 2.5], pd.date_range("2020-01", periods=2, freq="MS"), name="sales")
    page = Page(ssakit.baselines.Naive().fit(y).forecast(1))
    assert page.rows == [["sales", "mean"], ["2020-03", "2.5"]]


def test_a_result_without_rows_still_shows():
    with pytest.warns(ssakit.errors.SSAWarning):
        result = ssakit.forecast_many(FRAME[:2], 3)
    assert Page(result).rows == [["unique_id", "ds", "mean"]]


def test_text_goes_left_and_numbers_right():
    listing = Listing(["name", "value"], [["a", 1 / 3], ["longer", np.nan]])
    assert listing.text().splitlines() == ["name     value", "a       0.3333", "longer       -"]


def test_a_long_table_loses_its_middle():
    rows = Listing.of({"n": np.arange(10**6)}, most=4).rows
    assert [row[0] for row in rows] == [0, 1, "...", 999_998, 999_999]
