import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from ssakit import AutoSSA, adapters
from ssakit.errors import InputError, SSAWarning

pytest.importorskip("sktime")

Y = pd.Series(
    50 + 4 * sine(72, 12) + np.random.default_rng(0).normal(size=72).cumsum(),
    pd.period_range("2010-01", periods=72, freq="M"),
    name="sales",
)


# sktime's checks warn about its own and pandas' deprecations.
@pytest.mark.filterwarnings("ignore")
def test_it_passes_check_estimator():
    from sktime.utils.estimator_checks import check_estimator

    outcomes = check_estimator(adapters.SktimeAutoSSA, raise_exceptions=True, verbose=False)
    assert len(outcomes) > 100


def test_predictions_and_intervals_are_autossas():
    expected = AutoSSA().fit(Y).forecast(7, level=0.8).to_frame().iloc[[1, 6]]
    forecaster = adapters.SktimeAutoSSA().fit(Y)
    mean = forecaster.predict([2, 7])
    assert mean.to_dict() == expected["mean"].to_dict()
    interval = forecaster.predict_interval([2, 7], coverage=0.8)["sales", 0.8]
    assert interval.to_numpy().tolist() == expected[["lower", "upper"]].to_numpy().tolist()


def test_an_update_refits_or_only_takes_in_the_values():
    def updated(refit):
        return adapters.SktimeAutoSSA().fit(Y[:60]).update(Y[60:], update_params=refit)

    assert_close(updated(True).predict([1, 2]), AutoSSA().fit(Y).forecast(2).mean, 1e-13)
    expected = AutoSSA().fit(Y[:60]).update(Y[60:]).forecast(2).mean
    assert_close(updated(False).predict([1, 2]), expected, 1e-13)


def test_an_update_without_refitting_follows_a_new_level():
    y = pd.Series(np.repeat([10, 30], [60, 24]) + np.random.default_rng(0).normal(size=84))
    forecaster = adapters.SktimeAutoSSA().fit(y[:60]).update(y[60:], update_params=False)
    assert_close(forecaster.predict([1, 2, 3]), [30] * 3, 0.07)


@pytest.mark.parametrize("y", [Y, Y.to_timestamp(), Y.reset_index(drop=True)])
def test_an_update_may_overlap_revise_or_skip(y):
    def updated(*parts):
        forecaster = adapters.SktimeAutoSSA(12).fit(y[:60])
        for part in parts:
            forecaster.update(part, update_params=False)
        return forecaster.predict([1, 2])

    fit = AutoSSA(12).fit(y[:60])
    expected = fit.update(y[60:]).forecast(2).mean
    assert_close(updated(y[50:65], y[62:]), expected, 1e-10)
    assert_close(updated(y[60:66] + 5, y[60:]), expected, 1e-10)
    assert_close(updated(y[60:], y[60:63]), fit.update(y[60:63]).forecast(2).mean, 1e-10)
    skipped = fit.update(np.r_[np.nan, np.nan, y[62:]]).forecast(2).mean
    assert_close(updated(y[62:]), skipped, 1e-10)
    assert_close(updated(y + 1), AutoSSA(12).fit(y + 1).forecast(2).mean, 1e-10)


@pytest.mark.filterwarnings("ignore:Converting to PeriodArray")
@pytest.mark.parametrize("start", ["2021-03-26", "2021-10-29"])
def test_an_update_counts_the_hours_across_a_clock_change(start):
    y = pd.Series(np.arange(5.0, 65), pd.date_range(start, periods=60, freq="h", tz="CET"))
    forecaster = adapters.SktimeAutoSSA(1).fit(y[:40]).update(y[40:59], update_params=False)
    expected = AutoSSA(1).fit(y[:40]).update(y[40:59]).forecast(1).mean
    assert_close(forecaster.predict([1]), expected, 1e-13)


X = pd.DataFrame({"promotion": np.random.default_rng(1).random(72) < 0.3}, Y.index, dtype=float)
SALES = Y + 50 * X["promotion"]


def test_regressors_reach_fit_update_and_predict():
    forecaster = adapters.SktimeAutoSSA().fit(SALES[:60], X[:60])
    fit = AutoSSA().fit(SALES[:60], exog=X[:60])
    expected = fit.forecast(12, exog=X[60:], level=0.8)
    assert_close(forecaster.predict(range(1, 13), X[60:]), expected.mean, 1e-13)
    # Only the horizons that are asked for need a row.
    interval = forecaster.predict_interval([2, 7], X.iloc[[61, 66]], coverage=0.8)
    assert_close(interval.iloc[:, 1], expected.upper.iloc[[1, 6]], 1e-13)
    forecaster.update(SALES[60:66], X[60:66], update_params=False)
    expected = fit.update(SALES[60:66], exog=X[60:66]).forecast(6, exog=X[66:])
    assert_close(forecaster.predict(range(1, 7), X[66:]), expected.mean, 1e-13)
    forecaster.update(SALES[66:68], X[66:])
    expected = AutoSSA().fit(SALES[:68], exog=X[:68]).forecast(4, exog=X[68:])
    assert_close(forecaster.predict(range(1, 5)), expected.mean, 1e-13)


def test_regressors_are_never_dropped_in_silence():
    forecaster = adapters.SktimeAutoSSA().fit(SALES[:60], X[:60])
    with pytest.raises(InputError, match="no value of 'promotion' at 2015-03"):
        forecaster.predict([1, 3], X[60:62])
    with pytest.raises(InputError, match="pass those of the fit"):
        forecaster.predict([1], X.assign(price=1.0))
    with pytest.warns(SSAWarning, match="fitted without X"):
        adapters.SktimeAutoSSA().fit(Y[:60]).predict([1], X)


def test_the_settings_reach_autossa():
    settings = {"bounds": (Y.min(), Y.max()), "calendar": "DE"}
    forecaster = adapters.SktimeAutoSSA([4, 12], **settings).fit(Y)
    expected = AutoSSA((4, 12), **settings).fit(Y).forecast(3, level=0.999)
    quantiles = forecaster.predict_quantiles([1, 2, 3], alpha=[0.0005, 0.5, 0.9995])
    assert_close(quantiles, np.c_[expected.lower, expected.mean, expected.upper], 1e-10)


def test_importing_the_adapters_loads_neither_framework():
    code = "import sys, ssakit.adapters; print({'sktime', 'statsforecast'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
