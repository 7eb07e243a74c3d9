"""The errors of the causality test, the search for indicators and the diagnostics name flags."""

from argparse import Namespace

import numpy as np
import pytest

import ssakit
from ssakit import diagnostics, evaluate
from ssakit._base.messages import message_of
from ssakit._cli.wording import as_flags
from ssakit.errors import InputError

CAUSALITY = "causality jobs.csv --column food --support chemicals"
INDICATORS = "indicators jobs.csv"
NOISE = np.random.default_rng(0).normal(size=20)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{CAUSALITY} --horizon 0", "--horizon 0 is out of range"),
        (f"{CAUSALITY} --horizon 20 --test-size 30", "40 to test forecasts at --horizon 20"),
        (
            f"{CAUSALITY} --lead 100",
            "x and y share 20 points at --lead 100, and --test-size 30 needs at least 36: pass "
            "longer series, or a smaller --test-size or --lead",
        ),
        (f"{CAUSALITY} --period 60", "placebos with --period 60 need at least 121 points"),
        (f"{CAUSALITY} --max-rank 0", "--max-rank 0 is out of range"),
        (f"{INDICATORS} --horizons 40 --test-size 10", "from 1 to 10 (the --test-size)"),
        (f"{INDICATORS} --holdout 3", "--holdout 3 is out of range"),
        (f"{INDICATORS} --leads 0 90", "--test-size 30, --holdout 20 and --leads (0, 90) need"),
        (f"{INDICATORS} --placebos 3 --period 60", "longer series or a shorter --period"),
        ("describe jobs.csv --seed -1", "--seed -1 is out of range"),
    ],
)
def test_an_error_names_flags(run, line, message):
    assert message in run(line, status=1).err


def test_a_name_in_an_error_stays_as_it_is(run, jobs):
    name = "`windows` at period=3"
    jobs.assign(**{name: 1.0}).to_csv("flat.csv")
    assert f"'{name}' before the test span is constant" in run("indicators flat.csv", status=1).err


def test_the_advice_below_the_indicators_names_flags(run):
    out = run(f"{INDICATORS} --windows 3 --horizons 1 --holdout 0").out
    assert "Pass --holdout or --placebos to learn" in out


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: evaluate.mase([1], NOISE, period=30), "MASE with --period 30 needs"),
        (lambda: evaluate.mase([1], [1, 2] * 3, period=2), "repeats exactly with --period 2,"),
        (lambda: evaluate.diebold_mariano(NOISE, -NOISE, horizon=20), "at --horizon 20 needs"),
        (lambda: evaluate.direction_hits(NOISE, NOISE, horizon=20), "and --horizon 20 without"),
        (lambda: diagnostics.growth(NOISE, period=12), "growth with --period 12 needs"),
        (lambda: diagnostics.ocsb(NOISE, period=1), "pass --period 2 or more"),
        (lambda: diagnostics.ocsb(np.arange(40.0), period=4), "test with --period 4 is undefined"),
        (lambda: ssakit.smooth_differences(NOISE), "pass --period 2 or more"),
    ],
)
def test_the_errors_of_single_statistics_know_their_arguments(call, message):
    with pytest.raises(InputError) as raised:
        call()
    assert message in as_flags(message_of(raised.value), Namespace(period=None, horizon=None))
    assert "--" not in str(raised.value)
