import pickle

import numpy as np
import pandas as pd
import pytest

from helpers import sine
from ssakit import AutoSSA
from ssakit.adapters import StatsForecastAutoSSA
from ssakit.errors import InputError

statsforecast = pytest.importorskip("statsforecast")
Naive = pytest.importorskip("statsforecast.models").Naive

DATES = pd.date_range("2010-01-01", periods=72, freq="MS")
VALUES = 50 + 4 * sine(72, 12) + np.random.default_rng(0).normal(size=(3, 72)).cumsum(axis=1)
FRAME = pd.DataFrame(
    {"unique_id": np.repeat(["a", "b", "c"], 72), "ds": np.tile(DATES, 3), "y": VALUES.ravel()}
)


def runner(*models, **options):
    return statsforecast.StatsForecast(list(models or [StatsForecastAutoSSA(12)]), "MS", **options)


def own(steps, level=None, part="mean", end=72):
    forecasts = (AutoSSA(12).fit(y[:end]).forecast(steps, level=level) for y in VALUES)
    return np.concatenate([getattr(forecast, part) for forecast in forecasts]).tolist()


# statsforecast forks its workers, which Python 3.12 deprecates in a process with threads.
@pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning")
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_forecast_predict_and_cross_validation_give_autossas_numbers(n_jobs):
    models = runner(StatsForecastAutoSSA(12), Naive(), n_jobs=n_jobs)
    direct = models.forecast(df=FRAME, h=6, level=[95, 80])
    names = ["AutoSSA", "AutoSSA-lo-95", "AutoSSA-lo-80", "AutoSSA-hi-80", "AutoSSA-hi-95"]
    assert list(direct)[2:7] == names
    assert direct["AutoSSA"].tolist() == own(6)
    assert direct["AutoSSA-lo-80"].tolist() == own(6, 0.8, "lower")
    assert direct["AutoSSA-hi-95"].tolist() == own(6, 0.95, "upper")
    assert models.fit(FRAME).predict(6, level=[80, 95])[names].equals(direct[names])

    folds = models.cross_validation(df=FRAME, h=4, n_windows=2, step_size=4, level=[90])
    first = folds[folds.cutoff == DATES[63]]
    assert first["AutoSSA"].tolist() == own(4, end=64)
    assert first["AutoSSA-hi-90"].tolist() == own(4, 0.9, "upper", end=64)


def test_without_refitting_each_window_still_starts_from_its_own_data():
    folds = runner(StatsForecastAutoSSA()).cross_validation(df=FRAME, h=3, n_windows=2, refit=False)
    assert folds[folds.cutoff == DATES[68]]["AutoSSA"].tolist() == own(3, end=69)


def test_fitted_values_are_one_step_forecasts():
    models = runner()
    models.forecast(df=FRAME, h=2, level=[90], fitted=True)
    fitted = models.forecast_fitted_values().dropna()
    assert len(fitted) > 3 * 20
    # The walk's steps have a mean magnitude of 0.8, and nothing honest can do much better.
    assert 0.65 < (fitted.y - fitted["AutoSSA"]).abs().mean() < 1.2
    assert fitted.y.between(fitted["AutoSSA-lo-90"], fitted["AutoSSA-hi-90"]).mean() > 0.85


def test_conformal_intervals_replace_the_models_own():
    conformal = statsforecast.utils.ConformalIntervals(h=3, n_windows=2)
    result = runner().forecast(df=FRAME, h=3, level=[80], prediction_intervals=conformal)
    errors = [np.abs(VALUES[:, t : t + 3].ravel() - own(3, end=t)) for t in (66, 69)]
    expected = np.quantile(own(3) + np.r_[errors, np.negative(errors)], 0.9, axis=0)
    np.testing.assert_allclose(result["AutoSSA-hi-80"], expected)


def test_aliases_copies_and_pickles():
    model = StatsForecastAutoSSA(12, combine="best", alias="BestCell")
    assert "BestCell" in runner(model).forecast(df=FRAME, h=1)
    fitted = model.new().fit(VALUES[0])
    assert model.model_ is None
    restored = pickle.loads(pickle.dumps(fitted))
    assert restored.predict(3)["mean"].tolist() == fitted.predict(3)["mean"].tolist()


def test_mistakes_are_named():
    with pytest.raises(InputError, match="season_length=0"):
        StatsForecastAutoSSA(0)
    with pytest.raises(InputError, match="not fitted"):
        StatsForecastAutoSSA().predict(3)
    with pytest.raises(InputError, match="percentage"):
        StatsForecastAutoSSA().forecast(VALUES[0], 3, level=[100])
