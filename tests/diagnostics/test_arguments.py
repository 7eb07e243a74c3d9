"""What a missing `period` and each form of `differences` mean."""

import pickle

import numpy as np
import pytest

from helpers import ROOT
from ssakit import datasets, diagnostics
from ssakit.errors import InputError

UTILITIES = datasets.employment_us()["utilities"]
PICKLES = ROOT / "tests" / "compatibility" / "pickles"
X, Y = np.random.default_rng(0).normal(size=(2, 80)).cumsum(axis=1)
TEST = ["name", "null", "statistic", "pvalue", "n", "note"]
COLUMNS = {
    "granger": [*TEST, "lags"],
    "nonlinear_granger": [*TEST, "lags"],
    "mutual_information": [*TEST, "correlation", "linear_correlation"],
    "cross_correlations": ["lag", "correlation"],
}
each_pair_call = pytest.mark.parametrize("name", COLUMNS)
each_class = pytest.mark.parametrize(
    "name", ["LaggedTest", "MutualInformation", "CrossCorrelations"]
)


def run(name, x=X, y=Y, **options):
    few = {"placebos": 5} if name in ("nonlinear_granger", "mutual_information") else {}
    return getattr(diagnostics, name)(x, y, **few, **options)


@pytest.mark.parametrize("name", ["mcleod_li", "tsay", "reset", "white_neural", "growth", "ocsb"])
def test_the_values_give_the_period_where_there_are_no_dates(name):
    call, changes = getattr(diagnostics, name), UTILITIES.diff().dropna()
    given = call(changes.to_numpy(), period=12).to_frame()
    assert call(changes).to_frame().equals(given)
    assert call(changes.to_numpy()).to_frame().equals(given)
    assert not call(changes, period=4).to_frame().equals(given)


def test_noise_without_dates_gets_no_seasonal_lag():
    assert diagnostics.tsay(np.diff(X)).lags == (1,)


@each_pair_call
def test_a_number_is_a_lag_and_no_order(name):
    result = run(name, differences=2)
    assert result.to_frame().equals(run(name, X[2:] - X[:-2], Y[2:] - Y[:-2]).to_frame())
    second = run(name, np.diff(X, 2), np.diff(Y, 2)).to_frame()
    assert not result.to_frame().equals(second)
    assert run(name, differences=(1, 1)).to_frame().equals(second)


@each_pair_call
def test_zero_means_none(name):
    assert run(name, differences=0).to_frame().equals(run(name).to_frame())
    with pytest.raises(InputError, match="from 0 to 79"):
        run(name, differences=-1)


@each_pair_call
@pytest.mark.parametrize(
    ("asked", "taken", "words"),
    [
        ((), (), "none"),
        (0, (), "none"),
        (2, (2,), "at lag 2"),
        (np.array([12, 0, 1]), (12, 1), "at lag 12 then at lag 1"),
    ],
)
def test_the_result_says_what_was_taken(name, asked, taken, words):
    result = pickle.loads(pickle.dumps(run(name, differences=asked)))
    assert f"differences {words}" in repr(result)
    assert f"differences {words}" in result._repr_html_()
    assert result.differences == taken
    assert list(result.to_frame().columns) == COLUMNS[name]


@each_class
def test_a_result_of_format_1_does_not_know_its_differences(name):
    result = pickle.loads((PICKLES / f"{name}.pickle").read_bytes())
    assert result.differences is None
    assert "differences not recorded" in repr(result)


@each_class
def test_a_result_of_format_2_keeps_its_differences(name):
    result = pickle.loads((PICKLES / "format-2" / f"{name}.pickle").read_bytes())
    assert type(result) is getattr(diagnostics, name)
    assert result.differences == (1, 4)
