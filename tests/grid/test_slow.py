"""The notice of a slow search. As an error it stops the search, so none of these is run."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

import ssakit
from helpers import sine
from ssakit._grid import cost
from ssakit.errors import SlowSearchWarning, SSAWarning

DAYS = 3650
NOISE = np.random.default_rng(0).normal(size=(2, DAYS))
DAILY = pd.Series(
    10 + sine(DAYS, 7) + sine(DAYS, 365.25) + NOISE[0], pd.date_range("2010-01-01", periods=DAYS)
)
SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400}


def notice(search, *data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error", SlowSearchWarning)
        with pytest.raises(SlowSearchWarning) as raised:
            search(*data, **{"n_jobs": 1} | options)
    return str(raised.value)


def times(text):
    text = text.replace("a second or two", "about 1 seconds")
    return [int(n) * SECONDS[unit] for n, unit in re.findall(r"about (\d+) (\w+)s\b", text)]


def advised_windows(text):
    return [int(n) for n in re.search(r"windows=\[(.*?)\]", text)[1].split(",")]


def test_it_names_arguments_that_take_under_a_minute(monkeypatch):
    text = notice(ssakit.grid_search, DAILY)
    whole, capped, thinned = times(text)
    assert "on one thread. With max_rank=30 it takes" in text
    assert whole > 3600 > capped > 60 > thinned
    windows = advised_windows(text)
    assert all(window <= 14 or window % 7 == 0 for window in windows)
    assert min(windows) <= 7 < 365 < max(windows)
    # Following the advice gives the time that it promised.
    monkeypatch.setattr(cost, "SLOW_SECONDS", 0)
    assert times(notice(ssakit.grid_search, DAILY, max_rank=30))[0] == capped
    assert times(notice(ssakit.grid_search, DAILY, max_rank=30, windows=windows))[0] == thinned


def test_the_advice_keeps_within_what_was_asked():
    text = notice(
        ssakit.grid_search, DAILY, windows=range(100, 1800, 3), max_rank=20, test_size=200
    )
    assert "max_rank" not in text
    assert set(advised_windows(text)) < set(range(100, 1800, 3))


def test_the_time_of_a_weighted_search_counts_its_refits(monkeypatch):
    monkeypatch.setattr(cost, "SLOW_SECONDS", 0)
    options = {"windows": range(100, 400), "max_rank": 30}
    plain, weighted = (
        times(notice(ssakit.grid_search, DAILY, method=method, **options))[0]
        for method in ("recurrent", "weighted")
    )
    # A third of the days are fitted, against 32.
    assert 20 < weighted / plain < 80


def test_threads_share_the_windows_but_not_one_window(monkeypatch):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(4), raising=False)
    monkeypatch.setattr("ssakit._base.checks._within_quota", lambda cores: cores)

    def time(**options):
        return times(notice(ssakit.grid_search, DAILY, method="vector", **options))[0]

    many = range(300, 400)
    assert time(windows=many) / time(windows=many, n_jobs=4) == pytest.approx(4, rel=0.4)
    assert time(windows=many, n_jobs=16) == time(windows=many, n_jobs=4)
    assert time(windows=[5, 1000]) == time(windows=[5, 1000], n_jobs=4)


def test_it_is_an_ordinary_warning_at_the_callers_line_and_changes_nothing(monkeypatch):
    quiet = ssakit.grid_search(DAILY[:100])
    monkeypatch.setattr(cost, "SLOW_SECONDS", 0)
    with pytest.warns(SSAWarning, match="this search will take") as heard:
        told = ssakit.grid_search(DAILY[:100])
    assert [warning.filename for warning in heard] == [__file__]
    assert told.loss.tobytes() == quiet.loss.tobytes()


def test_a_study_of_pairs_says_so_too(monkeypatch):
    sectors = ssakit.datasets.employment_us()
    text = notice(ssakit.leading_indicators, sectors)
    assert "placebos" not in text
    whole, capped, thinned = times(text)
    assert whole > capped > thinned
    windows = advised_windows(text)
    assert {12, 24} < set(windows)
    with_placebos = notice(ssakit.leading_indicators, sectors, placebos=9)
    assert 8 < times(with_placebos)[0] / whole < 20
    assert with_placebos.endswith("Each of the `placebos` repeats the search.")
    monkeypatch.setattr(cost, "SLOW_SECONDS", 0)
    again = notice(ssakit.leading_indicators, sectors, max_rank=30, windows=windows)
    assert times(again)[0] == thinned


def test_causality_gets_no_advice_against_a_fixed_rank():
    options = {"windows": range(200, 400), "placebos": 19}
    assert "max_rank=30" in notice(ssakit.causality, *NOISE, **options)
    assert "max_rank" not in notice(ssakit.causality, *NOISE, rank=150, **options)
