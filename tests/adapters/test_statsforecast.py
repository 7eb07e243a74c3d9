import pickle

import numpy as np
import pandas as pd
import pytest

from helpers import sine
from ssakit import AutoSSA
from ssakit.adapters import StatsForecastAutoSSA
from ssakit.errors import InputError, SSAWarning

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


def test_without_refitting_each_window_updates_the_first_fit():
    folds = runner(StatsForecastAutoSSA()).cross_validation(df=FRAME, h=3, n_windows=2, refit=False)
    updated = [AutoSSA().fit(y[:68]).update(y[68:69]).forecast(3).mean for y in VALUES]
    assert folds[folds.cutoff == DATES[68]]["AutoSSA"].tolist() == np.ravel(updated).tolist()


def test_forward_fits_another_series_with_the_same_seasons_and_keeps_nothing():
    model = StatsForecastAutoSSA().fit(VALUES[0])
    before = model.predict(3)["mean"].tolist()
    expected = AutoSSA(model.model_.periods).fit(VALUES[1]).forecast(3).mean
    assert model.forward(VALUES[1], 3)["mean"].tolist() == expected.tolist()
    longer = model.forward(np.r_[VALUES[0], np.nan, 60], 3, level=[80], fitted=True)
    assert len(longer["fitted-lo-80"]) == 74
    assert model.forward(VALUES[0], 3)["mean"].tolist() == before
    assert model.predict(3)["mean"].tolist() == before


def promoted():
    rng = np.random.default_rng(1)
    promotion = (rng.random(len(FRAME)) < 0.3).astype(float)
    sales = 100 + 10 * sine(len(FRAME), 12) + 50 * promotion + rng.normal(size=len(FRAME))
    frame = FRAME.assign(y=sales, promotion=promotion)
    return frame[frame.ds < DATES[60]], frame[frame.ds >= DATES[60]]


def test_promotions_in_x_df_are_forecast():
    (past, future), models = promoted(), runner()
    ahead = future.drop(columns="y")
    direct = models.forecast(df=past, h=12, X_df=ahead)["AutoSSA"]
    assert np.abs(direct - future.y.to_numpy()).mean() < 2
    assert models.fit(past).predict(12, X_df=ahead)["AutoSSA"].equals(direct)
    paths = models.simulate(12, df=past, X_df=ahead, seed=0)["AutoSSA"]
    assert np.abs(paths - future.y.to_numpy()).mean() < 3
    conformal = statsforecast.utils.ConformalIntervals(h=12)
    bands = models.forecast(df=past, h=12, X_df=ahead, level=[80], prediction_intervals=conformal)
    assert (bands["AutoSSA-hi-80"] - bands["AutoSSA-lo-80"]).mean() < 10


@pytest.mark.parametrize("refit", [True, False])
def test_cross_validation_uses_the_regressors(refit):
    folds = runner().cross_validation(df=promoted()[0], h=4, n_windows=2, step_size=4, refit=refit)
    assert (folds["AutoSSA"] - folds.y).abs().mean() < 2


def test_regressors_are_never_dropped_in_silence():
    past = promoted()[0]
    with pytest.raises(ValueError, match="X_df"):
        runner().forecast(df=past, h=3)
    y, promotion = past.y[:60], past[["promotion"]][:60]
    with pytest.raises(InputError, match="future values"):
        StatsForecastAutoSSA(12).forecast(y, 3, X=promotion)
    with pytest.warns(SSAWarning, match="without regressors"):
        StatsForecastAutoSSA(12).forecast(y, 3, X_future=promotion[:3])


@pytest.mark.parametrize("period", [[4, 12], 12.5])
def test_periods_and_bounds_reach_autossa(period):
    bounds = VALUES[0].min(), VALUES[0].max()
    found = StatsForecastAutoSSA(period, bounds=bounds).forecast(
        VALUES[0], 9, level=[99.9], fitted=True
    )
    expected = AutoSSA(period, bounds=bounds).fit(VALUES[0]).forecast(9).mean
    assert found["mean"].tolist() == expected.tolist()
    assert (np.nanmin(found["fitted-lo-99.9"]), found["hi-99.9"].max()) == bounds


@pytest.mark.parametrize(("h", "gaps"), [(3, [70]), (3, [69, 70, 71]), (1, [71]), (3, [68, 71])])
def test_conformal_intervals_step_over_gaps(h, gaps):
    y = VALUES[0].copy()
    y[gaps] = np.nan
    model = StatsForecastAutoSSA(
        12, prediction_intervals=statsforecast.utils.ConformalIntervals(h=h)
    )
    found = model.forecast(y, h, level=[80])
    assert (found["lo-80"] < found["mean"]).all()
    assert (found["mean"] < found["hi-80"]).all()


def test_simulated_paths_spread_as_the_interval_and_hang_together():
    model = StatsForecastAutoSSA(12).fit(VALUES[0])
    paths, found = model.simulate(12, 4000, seed=0), model.predict(12, level=[90])
    inside = (found["lo-90"] < paths) & (paths < found["hi-90"])
    np.testing.assert_allclose(inside.mean(axis=0), 0.9, atol=0.02)
    assert np.corrcoef(paths[:, 10], paths[:, 11])[0, 1] > 0.7
    assert np.array_equal(paths, model.simulate(12, 4000, seed=0))


@pytest.mark.parametrize("distribution", ["normal", "t", "bootstrap"])
def test_simulate_runs_beside_naive_and_keeps_the_bounds(distribution):
    models = runner(StatsForecastAutoSSA(12, bounds=(VALUES.min(), VALUES.max())), Naive())
    paths = models.simulate(24, df=FRAME, n_paths=20, seed=0, error_distribution=distribution)
    assert paths["AutoSSA"].between(VALUES.min(), VALUES.max()).all()
    assert paths.groupby(["unique_id", "ds"])["AutoSSA"].std().min() > 0.3


def test_a_constant_series_simulates_as_itself():
    np.testing.assert_allclose(StatsForecastAutoSSA().simulate(3, 2, y=np.full(30, 7.0)), 7)


@pytest.mark.parametrize("conformal", [None, statsforecast.utils.ConformalIntervals(h=3)])
def test_it_forecasts_the_trend_of_mstl_with_intervals(conformal):
    trend = StatsForecastAutoSSA(1)
    mstl = statsforecast.models.MSTL(12, trend_forecaster=trend, prediction_intervals=conformal)
    direct = mstl.forecast(VALUES[0], 3, level=[80], fitted=True)
    assert (direct["lo-80"] < direct["mean"]).all()
    assert (direct["mean"] < direct["hi-80"]).all()
    for found in mstl.fit(VALUES[0]).predict(3, level=[80]), mstl.forward(VALUES[0], 3, level=[80]):
        np.testing.assert_allclose(found["hi-80"], direct["hi-80"])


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
