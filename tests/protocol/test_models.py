"""Every model, ours or the user's, is fitted and run in the same way."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ssakit
from helpers import assert_close
from ssakit import MSSA, SSA, AutoSSA, MSSAModel, SSAModel, backtest, datasets, forecast_many
from ssakit.baselines import ARIMA, VAR, HoltWinters, Naive, SeasonalNaive
from ssakit.errors import InputError, InputTypeError, SSAWarning

FRAME = datasets.employment_us().iloc[-60:, :3]
Y, OTHERS = FRAME.iloc[:, 0], FRAME.iloc[:, 1:]
SINGLE = [
    AutoSSA(),
    SSAModel(window=14, rank=3),
    SSAModel(window=14, rank=3, replicates=20),
    Naive(),
    SeasonalNaive(),
    ARIMA((1, 1, 0)),
    HoltWinters(period=1),
]
JOINT = [MSSAModel(window=14, rank=3), VAR(1)]


class Mean:
    """A user's model, which keeps its state in itself."""

    def fit(self, y):
        self.mean, self.sd = float(np.mean(y)), float(np.std(y))

    def forecast(self, steps, level=None):
        mean = np.full(steps, self.mean)
        return SimpleNamespace(mean=mean, lower=mean - self.sd, upper=mean + self.sd)


def given(model):
    return {"support": OTHERS} if any(model is joint for joint in JOINT) else {}


@pytest.mark.parametrize("model", SINGLE + JOINT, ids=repr)
def test_a_fit_forecasts_on_future_dates_with_an_interval(model):
    fit = model.fit(Y, **given(model))
    plain, forecast = fit.forecast(5), fit.forecast(5, level=0.9)
    assert isinstance(forecast, ssakit.Forecast)
    assert (plain.lower, plain.level, forecast.level) == (None, None, 0.9)
    assert forecast.mean.name == Y.name
    assert list(forecast.mean.index) == list(pd.date_range("2019-10", periods=5, freq="MS"))
    assert forecast.mean.equals(plain.mean)
    assert plain.mean.equals(model(Y, 5, **given(model)))
    assert ((forecast.lower < forecast.mean) & (forecast.mean < forecast.upper)).all()
    restored = pickle.loads(pickle.dumps(fit))
    assert restored.forecast(5, level=0.9).to_frame().equals(forecast.to_frame())
    assert b"pandas.core" not in pickle.dumps(fit)
    assert b"statsmodels" not in pickle.dumps(fit)


def test_an_ssa_model_forecasts_as_the_decomposition_does():
    found = SSAModel(window=14, rank=3, method="vector").fit(Y).forecast(4, level=0.8)
    expected = SSA(Y, 14).forecast(4, rank=3, method="vector", level=0.8)
    pd.testing.assert_frame_equal(found.to_frame(), expected.to_frame())


@pytest.mark.parametrize("model", JOINT, ids=repr)
def test_a_joint_model_of_a_frame_forecasts_every_series(model):
    mean = model.fit(FRAME).forecast(4).mean
    assert list(mean) == list(FRAME)
    for name in FRAME:
        assert_close(mean[name], model(FRAME[name], 4, support=FRAME.drop(columns=name)))
    with pytest.raises(InputError, match="support="):
        model.fit(Y)


def test_an_mssa_model_forecasts_as_the_decomposition_does():
    expected = MSSA(FRAME, 14).forecast(4, rank=3).mean
    pd.testing.assert_frame_equal(JOINT[0].fit(FRAME).forecast(4).mean, expected)


@pytest.mark.parametrize("model", [*SINGLE, *JOINT, Mean()], ids=lambda m: type(m).__name__)
def test_backtest_fits_any_model_at_each_origin(model):
    run = backtest(Y, {"m": model}, horizons=1, test_size=2, support=OTHERS)
    known = {key: support[:-1] for key, support in given(model).items()}
    fresh = pickle.loads(pickle.dumps(model))
    expected = (fresh.fit(Y[:-1], **known) or fresh).forecast(1).mean
    assert run.forecasts["m"][1][-1] == np.asarray(expected)[0]


@pytest.mark.parametrize("model", SINGLE + JOINT, ids=repr)
@pytest.mark.parametrize("long", [False, True])
def test_forecast_many_gives_the_bits_of_the_loop(model, long):
    frame = FRAME.rename_axis("ds")
    if long:
        frame = frame.reset_index().melt("ds", var_name="unique_id", value_name="y")
    result = forecast_many(frame, 3, model=model, level=0.8)
    assert list(result) == list(FRAME)
    for row, name in enumerate(FRAME):
        support = {key: FRAME.drop(columns=name) for key in given(model)}
        expected, own = model.fit(FRAME[name], **support).forecast(3, level=0.8), result[name]
        assert (own.level, own.mean.name) == (0.8, name)
        assert list(own.mean.index) == list(expected.mean.index)
        for column in ("mean", "lower", "upper"):
            assert list(getattr(own, column)) == list(getattr(expected, column))
            assert list(getattr(result, column)[row]) == list(getattr(expected, column))


@pytest.mark.parametrize("options", [{}, {"n_jobs": 3}, {"executor": ThreadPoolExecutor(2)}])
def test_forecast_many_takes_the_users_own(options):
    model = Mean()
    result = forecast_many(FRAME, 2, model=model, level=0.5, **options)
    assert_close(result.upper[:, 1], FRAME.mean() + FRAME.std(ddof=0))
    assert vars(model) == {}
    last = forecast_many(FRAME, 2, model=lambda y, steps: [y.index[-1].month] * steps, **options)
    assert (last.mean == 9).all()


@pytest.mark.parametrize("model", [SeasonalNaive(), MSSAModel(window=14, rank=3)], ids=repr)
def test_every_container_gives_the_same_forecasts(model):
    expected = forecast_many(FRAME, 3, model=model).mean
    columns = {"date": FRAME.index.to_numpy(), **{k: v.to_numpy() for k, v in FRAME.items()}}
    for frame in (pl.from_pandas(FRAME.reset_index()), columns):
        result = forecast_many(frame, 3, model=model)
        assert result.mean.tolist() == expected.tolist()
        assert list(result[Y.name].mean[Y.name]) == expected[0].tolist()


def test_a_support_in_forecast_many_never_looks_ahead():
    seen = {}

    def spy(history, steps, support):
        seen[history.name] = support and {k: (v.index[0], v.index[-1]) for k, v in support.items()}
        return [0.0] * steps

    ragged = pd.DataFrame({"whole": Y, "early": Y[:40], "gappy": Y.drop(Y.index[5])})
    forecast_many(ragged, 1, model=spy)
    assert seen["early"] == {"whole": (Y.index[0], Y.index[39])}
    assert seen["whole"] is None


def test_a_series_that_a_model_fails_on_is_named_and_the_others_return():
    def picky(history, steps):
        return [1 / int(history.name != "b")] * steps

    frame = pd.DataFrame({"a": Y, "b": Y, "short": Y[-5:]})
    with pytest.warns(SSAWarning, match="1 of 3 series.*'b': ZeroDivisionError"):
        assert list(forecast_many(frame, 2, model=picky)) == ["a", "short"]
    with pytest.warns(SSAWarning, match="'short'.*at least 12"):
        result = forecast_many(frame, 2, model=SeasonalNaive())
    assert "short" not in result
    with pytest.raises(KeyError, match="at least 12"):
        result["short"]
    with pytest.raises(KeyError, match=r"use one of \['a', 'b'\]"):
        result["c"]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda y, steps: [0.0] * steps, "takes no level"),
        (lambda y, steps, level: [0.0] * steps, "gave no interval"),
        (SimpleNamespace(fit=len), "no forecast"),
        (Naive, "instance"),
        (Naive().fit(Y), "unfitted"),
    ],
)
def test_a_model_that_cannot_serve_is_refused(model, message):
    with pytest.raises(InputTypeError, match=message):
        forecast_many(FRAME, 2, model=model, level=0.9)


def test_the_mase_of_a_backtest_does_not_depend_on_the_dates():
    y = datasets.employment_us()["utilities"]
    dated, bare = (backtest(v, {"m": SeasonalNaive()}).summary() for v in (y, y.to_numpy()))
    assert dated["mase"].tolist() == bare["mase"].tolist()


def test_series_whose_times_cannot_be_matched_support_nothing_and_keep_their_dates():
    def peek(history, steps, support):
        return [next(iter(support.values())).iloc[-1]] * steps

    for other in (Y[1:].tz_localize("UTC"), Y[1:].to_numpy()):
        with pytest.warns(SSAWarning, match="2 of 2 series.*no other series has a value"):
            forecast_many({"a": Y[:-1], "b": other}, 1, model=peek)
        result = forecast_many({"a": Y[:14], "b": other}, 1, model=SeasonalNaive())
        assert result.mean[0, 0] == Y.iloc[2]


@pytest.mark.parametrize("parent", [Naive, AutoSSA])
def test_a_subclass_keeps_its_own_fit_and_attributes(parent):
    class Scaled(parent):
        def fit(self, y):
            self.fitted = super().fit(y * self.factor)

        def forecast(self, steps):
            return self.fitted.forecast(steps).mean

    model = Scaled()
    model.factor = 4
    expected = 4 * parent()(Y[:-1], 1).iloc[0]
    assert backtest(Y, {"m": model}, horizons=1, test_size=1).forecasts["m"][1] == [expected]
    assert forecast_many(FRAME[:-1], 1, model=model).mean[0, 0] == expected


def test_a_wrapper_is_called_and_not_the_model_inside():
    class Shifted:
        def __getattr__(self, name):
            return getattr(ARIMA((0, 1, 0)), name)

        def __call__(self, history, steps):
            return [-1.0] * steps

    assert backtest(Y, {"m": Shifted()}, horizons=1, test_size=1).forecasts["m"][1] == [-1]
    with pytest.raises(InputTypeError, match="takes no level"):
        forecast_many(FRAME, 1, model=Shifted(), level=0.9)


def test_an_id_that_repeats_is_refused():
    result = forecast_many(FRAME.set_axis(["a", "a", "b"], axis=1), 1, model=Naive())
    assert list(result) == ["a", "a", "b"]
    with pytest.raises(KeyError, match="share an id"):
        result["a"]
