"""The fitted values of a fit, and its updates."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import ROOT, assert_close, sine
from ssakit import AutoSSA
from ssakit.errors import InputError

VALUES = 50 + np.arange(120) / 5 + 4 * sine(120, 12) + np.random.default_rng(0).normal(size=120)
Y = pd.Series(VALUES, pd.date_range("2000-01-01", periods=120, freq="MS"), name="sales")
FIT = AutoSSA().fit(Y[:100])


def test_fitted_values_and_residuals_come_in_the_container_of_the_series():
    assert FIT.fitted.index.equals(Y.index[:100])
    assert FIT.fitted.name == "sales"
    assert FIT.fitted[:12].isna().all()
    assert FIT.fitted[30:].notna().all()
    assert FIT.residuals.equals(Y[:100] - FIT.fitted)
    assert 0.8 < FIT.residuals.std() < 1.6
    assert isinstance(AutoSSA().fit(pl.Series(VALUES)).residuals, pl.Series)


def test_a_gap_has_a_fitted_value_and_no_residual():
    fit = AutoSSA().fit(Y.drop(Y.index[90]).reindex(Y.index))
    assert np.isnan(fit.residuals.iloc[90])
    assert fit.fitted.iloc[90] == pytest.approx(VALUES[90], abs=4)


def test_an_update_moves_the_origin_and_leaves_the_old_fit():
    before = FIT.forecast(3).mean
    updated = FIT.update(Y[100:110] + 30)
    assert (updated.forecast(10).mean - Y[110:] - 30).abs().to_numpy().mean() < 8
    assert updated.fitted[:100].equals(FIT.fitted)
    assert updated.residuals[100:].equals(Y[100:110] + 30 - updated.fitted[100:])
    assert FIT.forecast(3).mean.equals(before)


@pytest.mark.parametrize(
    "new", [VALUES[100:101], [VALUES[100]], VALUES[100], Y[100:101].to_period()]
)
def test_plain_values_continue_the_dates(new):
    assert FIT.update(new).forecast(3).mean.equals(FIT.update(Y[100:101]).forecast(3).mean)


@pytest.mark.parametrize("index", [range(5, 125), range(1900, 2020), [f"r{i}" for i in range(120)]])
def test_other_indexes_grow_too(index):
    y = pd.Series(VALUES, index)
    assert AutoSSA().fit(y.iloc[:100]).update(y.iloc[100:]).fitted.index.tolist() == list(index)


def test_missing_values_are_stepped_over():
    assert_close(FIT.update([np.nan, np.nan]).forecast(3).mean, FIT.forecast(5).mean[2:])


def test_a_negative_value_lifts_the_default_floor_and_no_other():
    falling = np.arange(30.0, 0, -1)
    assert AutoSSA().fit(falling).update([0, -1, -2]).forecast(1).mean == pytest.approx(-3)
    with pytest.raises(InputError, match="outside the bounds"):
        AutoSSA(bounds=(0, None)).fit(falling).update([0, -1, -2])


@pytest.mark.parametrize("version", [1, 2])
def test_a_fit_of_an_earlier_format_has_periods_fitted_values_and_updates(version):
    path = ROOT / "tests" / "compatibility" / "fits" / f"format{version}" / "gaps.pickle"
    fit = pickle.loads(path.read_bytes())
    assert fit.periods == (fit.period,)
    last = np.asarray(fit.fitted + fit.residuals)[-20:]
    np.testing.assert_allclose(last, fit._state["series"][-20:])
    expected = np.asarray(fit.forecast(6).mean)
    assert_close(np.asarray(fit.update(expected[:3]).forecast(3).mean), expected[3:], 0.1)


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (Y[101:105], "no row for 2008-05"),
        (Y[99:105], "no row for 2008-10"),
        (Y[100::2], "no row for 2008-06"),
        ([], "new_values is empty"),
        ([1, np.inf], "infinite"),
        (np.ones((5, 2)), "2 series"),
    ],
)
def test_values_that_do_not_continue_the_fit_are_named(new, message):
    with pytest.raises(InputError, match=message):
        FIT.update(new)
