import shlex
from typing import NamedTuple

import pytest

from ssakit import datasets
from ssakit._cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def jobs(tmp_path, monkeypatch):
    """Ten years of three sectors, also in jobs.csv in the working folder, and one in food.csv."""
    monkeypatch.chdir(tmp_path)
    frame = datasets.employment_us().iloc[-120:, :3]
    frame.to_csv("jobs.csv")
    frame["food"].to_csv("food.csv")
    return frame


@pytest.fixture
def run(jobs, capsys):
    def command(line, status=0):
        outcome = Outcome(main(shlex.split(line)), *capsys.readouterr())
        assert outcome.status == status, outcome.err
        return outcome

    return command
