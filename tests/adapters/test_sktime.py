import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from ssakit import AutoSSA, adapters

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


def test_an_update_refits_or_only_moves_the_cutoff():
    def updated(refit):
        return adapters.SktimeAutoSSA().fit(Y[:60]).update(Y[60:], update_params=refit)

    assert_close(updated(True).predict([1, 2]), AutoSSA().fit(Y).forecast(2).mean, 1e-13)
    assert_close(
        updated(False).predict([1, 2]), AutoSSA().fit(Y[:60]).forecast(14).mean[12:], 1e-13
    )


def test_importing_the_adapters_loads_neither_framework():
    code = "import sys, ssakit.adapters; print({'sktime', 'statsforecast'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
