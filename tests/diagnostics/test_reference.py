"""The diagnostics against R."""

import numpy as np
import pytest

from helpers import assert_close, reference
from ssakit import diagnostics
from ssakit.diagnostics._linearity import Autoregression, neural_test

R = reference("statistics")


@pytest.fixture(params=[1, 1e-150, 1e150])
def data(request):
    return {name: request.param * np.array(R[name]) for name in ("x", "y", "seasonal", "steps")}


def assert_matches(test, name, tolerance=1e-8):
    assert [test.statistic, test.pvalue] == pytest.approx(R[name], rel=tolerance)


def test_normality(data):
    assert_matches(diagnostics.shapiro_wilk(data["x"]), "shapiro_wilk", 1e-4)
    assert_close([diagnostics.kolmogorov_smirnov(data["x"]).statistic], R["ks_statistic"])
    assert_close([diagnostics.ryan_joiner(data["x"]).statistic], R["normal_scores_correlation"])


@pytest.mark.parametrize("name", ["mcleod_li", "tsay", "reset"])
def test_linearity(data, name):
    assert_matches(getattr(diagnostics, name)(data["x"], lags=2), name)


def test_neural_network_with_the_same_weights(data):
    weights = np.reshape(R["white_weights"], (3, 10), order="F")
    assert_matches(neural_test(Autoregression.fit("", data["x"], 2, None), weights), "white_neural")


def test_dependence(data):
    assert_matches(diagnostics.granger(data["x"], data["y"], lags=2), "granger")
    result = diagnostics.cross_correlations(data["x"], data["y"], max_lag=4)
    assert_close(result.correlations, R["cross_correlations"])
    assert result.peak_lag == 1


def test_ocsb(data):
    monthly, quarterly = (diagnostics.ocsb(data["seasonal"], period=p) for p in (12, 4))
    augmented = diagnostics.ocsb(data["seasonal"], period=12, lags=2)
    statistics = [monthly.statistic, quarterly.statistic, augmented.statistic]
    assert_close(statistics, R["ocsb_statistics"])
    # Both sets of critical values come from simulations.
    critical_values = [monthly.critical_value, quarterly.critical_value]
    assert critical_values == pytest.approx(R["ocsb_critical_values"], abs=0.07)
    assert not monthly.unit_root


def test_seasonal_r2(data):
    assert_close([diagnostics.growth(data["seasonal"], period=12).seasonal_r2], R["seasonal_r2"])


@pytest.mark.parametrize("case", reference("methods")["breaks"], ids=lambda case: case["name"])
def test_breaks_of_published_series(case):
    breaks = diagnostics.bai_perron(case["series"], min_segment=case["min_segment"])
    assert list(breaks.segment_ends) == case["segment_ends"]


def test_breaks(data):
    breaks = diagnostics.bai_perron(data["steps"], min_segment=0.1)
    assert list(breaks.segment_ends) == R["segment_ends"]
    shift = 2 * 150 * np.log(data["steps"][0] / R["steps"][0])
    assert_close(breaks.bic[: len(R["break_bic"])] - shift, R["break_bic"])
