"""What the commands say and choose where a full search would be slow."""

import re

import numpy as np
import pandas as pd
import pytest

from helpers import sine
from ssakit._cli import commands, narrowing
from ssakit._grid import scoring


def write(length, frequency):
    noise = np.random.default_rng(0).normal(size=(2, length))
    y = 10 + sine(length, 7) + 3 * sine(length, 365.25) + 0.1 * noise[0]
    dates = pd.date_range("1980-01-01", periods=length, freq=frequency, name="date")
    pd.DataFrame({"y": y, "other": noise[1]}, dates).to_csv("long.csv")


@pytest.fixture
def plan(run, monkeypatch):
    """The arguments that a command would search with, and what it says first."""
    asked = {}

    def stop(y, **options):
        asked.clear()
        asked.update(options)
        raise KeyboardInterrupt

    def command(flags=""):
        err = run(f"search long.csv --column y {flags}", 130).err
        return asked.get("windows"), asked.get("max_rank"), err

    monkeypatch.setattr(commands, "grid_search", stop)
    return command


@pytest.mark.parametrize(
    ("length", "frequency", "season", "longest"), [(3650, "D", 7, 365), (18_000, "h", 24, 8766)]
)
def test_a_long_file_gets_whole_seasons_up_to_a_year(plan, length, frequency, season, longest):
    write(length, frequency)
    windows, max_rank, err = plan("--n-jobs 1")
    assert all(window <= 2 * season or window % season == 0 for window in windows)
    assert season in windows
    assert max(windows) > longest
    assert f"--max-rank {max_rank} and --windows {' '.join(map(str, windows))}." in err
    assert ("pass --windows 2:1797." if frequency == "D" else "full search is too large") in err
    assert plan("--n-jobs 2") == (windows, max_rank, err)


def test_what_was_passed_is_kept(plan):
    write(3650, "D")
    assert plan("--windows 2:1797")[:2] == (list(range(2, 1798)), None)
    windows, max_rank, _ = plan("--max-rank 100")
    assert max_rank == 100
    assert len(windows) < 100


@pytest.mark.parametrize("flags", ["", "--method vector --support other --layout vertical"])
def test_months_are_searched_in_full(plan, flags):
    write(540, "MS")
    assert plan(flags) == (None, None, "ssakit: stopped: interrupted\n")


def test_the_flags_of_the_note_repeat_the_search(run, monkeypatch):
    monkeypatch.setattr(narrowing, "_SECONDS", 0.5)
    write(3650, "D")
    first = run("search long.csv --column y --format json")
    rank, windows = re.search(r"(--max-rank \d+) and (--windows [\d ]+)", first.err).groups()
    assert run(f"search long.csv --column y --format json {rank} {windows}") == (0, first.out, "")


def test_a_slow_search_says_so_before_it_starts(run, monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    # The core would search for hours; a user's loss goes another way, at which this can stop.
    monkeypatch.setattr(scoring, "custom_losses", stop)
    search = commands.grid_search
    monkeypatch.setattr(commands, "grid_search", lambda y, **kw: search(y, **kw | {"loss": max}))
    write(3650, "D")
    first, last = run(
        "search long.csv --column y --windows 2:1797 --n-jobs 1", 130
    ).err.splitlines()
    assert re.match(r"ssakit: warning: this search will take about \d+ hours on one thread", first)
    assert re.search(r"With --max-rank 30 it takes .* With --windows \d+ \d+ [\d ]+ as well", first)
    assert last == "ssakit: stopped: interrupted"
