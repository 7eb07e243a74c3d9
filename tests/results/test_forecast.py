"""Intervals at several levels, and `Forecast.interval` as both a text and a call."""

import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest

from ssakit import SSA, AutoSSA, MSSAModel, SSAModel, baselines, datasets, forecast_many
from ssakit.errors import InputError, InputTypeError

JOBS = datasets.employment_us().tail(60)
Y = JOBS["food"]
NAIVE = baselines.Naive().fit(Y)
MODELS = [
    baselines.Naive(),
    baselines.SeasonalNaive(),
    baselines.HoltWinters(),
    baselines.VAR(),
    SSAModel(window=24, rank=5, replicates=40),
    MSSAModel(window=24, rank=5, replicates=40),
]


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_each_of_several_levels_is_what_it_would_be_alone(model):
    joint = isinstance(model, baselines.VAR | MSSAModel)
    fit = model.fit(JOBS[["food", "chemicals"]] if joint else Y)
    forecast = fit.forecast(3, level=(0.95, 0.8))
    for level in 0.8, 0.95:
        alone, (lower, upper) = fit.forecast(3, level=level), forecast.interval(level)
        assert lower.equals(alone.lower)
        assert upper.equals(alone.upper)
        assert forecast.mean.equals(alone.mean)


def test_level_lower_and_upper_are_the_widest_and_the_table_has_all():
    forecast = NAIVE.forecast(3, level=np.array([0.975, 0.3, 1 - 0.7]))
    assert forecast.level == 0.975
    assert forecast.lower.equals(forecast.interval(0.975)[0])
    assert forecast.upper.equals(forecast.interval(0.975)[1])
    table = forecast.to_frame()
    assert list(table) == ["mean", "lower_30", "upper_30", "lower_97.5", "upper_97.5"]
    assert table["upper_30"].tolist() == forecast.interval(0.3)[1].tolist()
    assert "30% and 97.5% prediction intervals" in repr(forecast)
    assert pickle.loads(pickle.dumps(forecast)).to_frame().equals(table)


def test_a_list_of_one_level_is_that_level():
    assert repr(NAIVE.forecast(3, level=[0.8])) == repr(NAIVE.forecast(3, level=0.8))


@pytest.mark.parametrize(
    "make",
    [
        lambda: SSA(Y, 24).forecast(3, rank=5, level=0.8, replicates=40),
        lambda: AutoSSA().fit(Y).forecast(3, level=0.8),
        lambda: forecast_many(JOBS, 3, model=baselines.Naive(), level=0.8)["food"],
    ],
)
def test_a_single_level_answers_the_call_too(make):
    forecast = make()
    lower, upper = forecast.interval(0.8)
    pd.testing.assert_series_equal(lower, forecast.lower)
    pd.testing.assert_series_equal(upper, forecast.upper)
    with pytest.raises(InputError, match="no 95% interval, only 80%"):
        forecast.interval(0.95)
    with pytest.raises(InputError, match=r"such as 0\.8"):
        forecast.interval(80)


def test_the_kind_of_interval_behaves_as_its_text():
    kind = NAIVE.forecast(3, level=0.8).interval
    assert kind in {"prediction"}
    assert (f"{kind}", repr(kind)) == ("prediction", "'prediction'")
    assert json.dumps({kind: kind}) == '{"prediction": "prediction"}'
    assert b"ssakit" not in pickle.dumps(kind)
    for clone in pickle.loads(pickle.dumps(kind)), copy.deepcopy(kind):
        assert (type(clone), clone) == (str, "prediction")
    assert NAIVE.forecast(3).interval is None


@pytest.mark.parametrize("level", [(), (0.8, 95), (0.8, None), "0.8", [[0.8]], (0.8, np.nan)])
def test_bad_levels_are_refused(level):
    with pytest.raises((InputError, InputTypeError), match="level"):
        NAIVE.forecast(3, level=level)
