import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

import ssakit
from helpers import assert_close
from oracle import Oracle
from ssakit import SSA, MSSAModel, SSAModel, backtest, baselines, datasets, evaluate
from ssakit.errors import InputError, InputTypeError

FRAME = datasets.employment_us().iloc[-90:]
Y, SUPPORT = FRAME.iloc[:, 0], FRAME.iloc[:, 1]
NAIVE = {"naive": baselines.Naive()}


def test_errors_are_actual_values_minus_forecasts_from_each_origin():
    y = np.arange(20.0) ** 2
    run = backtest(
        y, {"last": lambda past, steps: [past[-1]] * steps}, horizons=(1, 3), test_size=5
    )
    assert run.errors["last"][1].tolist() == (y[15:] - y[14:19]).tolist()
    assert run.errors["last"][3].tolist() == (y[17:] - y[14:17]).tolist()
    row = run.to_frame().iloc[-1]
    assert row[["horizon", "origin", "time", "actual", "forecast"]].tolist() == [
        3,
        16,
        19,
        361,
        256,
    ]


@pytest.mark.parametrize("method", ["recurrent", "vector"])
@pytest.mark.parametrize(("layout", "lead"), [("horizontal", -3), ("vertical", 2)])
def test_ssa_and_mssa_match_the_textbook(method, layout, lead):
    models = {
        "ssa": SSAModel(window=14, rank=5, method=method),
        "mssa": MSSAModel(window=14, rank=5, method=method, layout=layout),
    }
    run = backtest(Y, models, horizons=2, test_size=4, support=SUPPORT, lead=lead)
    end, y, support = 90 - max(lead, 0), Y.to_numpy(), SUPPORT.to_numpy()
    for i, t in enumerate(range(end - 4, end - 1)):
        alone = Oracle(y[:t], 14).forecast(2, 5, method)
        joint = Oracle([y[:t], support[: t + lead]], 14, layout).forecast(2, 5, method)
        assert_close([run.forecasts[m][2][i] for m in models], [alone[1, 0], joint[1, 0]])


def test_weights_and_bootstraps_are_those_of_a_fit_at_that_origin():
    models = {
        "weighted": SSAModel(window=14, rank=5, method="weighted"),
        "bootstrap": SSAModel(window=14, rank=5, replicates=20, seed=4),
    }
    run = backtest(Y, models, horizons=1, test_size=3)
    for i, t in enumerate(range(87, 90)):
        ssa = SSA(Y.to_numpy()[:t], window=14)
        assert run.forecasts["weighted"][1][i] == ssa.forecast(1, rank=5, method="weighted").mean[0]
        resampled = ssa.forecast(1, rank=5, replicates=20, seed=4)
        assert run.forecasts["bootstrap"][1][i] == resampled.bootstrap_mean[0]


def test_no_model_sees_past_its_origin():
    models = {
        "ssa": SSAModel(window=14, rank=5),
        "weighted": SSAModel(window=14, rank=5, method="weighted"),
        "mssa": MSSAModel(window=14, rank=5, layout="vertical", standardize=True),
        "auto": ssakit.AutoSSA(),
        "arima": baselines.ARIMA(period=1),
        "var": baselines.VAR(),
        "own": lambda history, steps: SSA(history, window=12).forecast(steps, rank=3),
    }
    changed = FRAME.copy()
    changed.iloc[-2:] *= 1.02
    before, after = (
        backtest(data.iloc[:, 0], models, horizons=1, test_size=3, support=data.iloc[:, 1])
        for data in (FRAME, changed)
    )
    for model in models:
        same = before.forecasts[model][1] == after.forecasts[model][1]
        assert same.tolist() == [True, True, False], model


def test_a_function_gets_private_dated_copies():
    seen = []

    def vandal(history, steps, support):
        seen.append((history.index[-1], support.index[-1], support.name))
        history.iloc[:] = support.iloc[:] = 0
        return 0.0

    run = backtest(
        Y, {"vandal": vandal, **NAIVE}, horizons=1, test_size=2, support=SUPPORT, lead=-1
    )
    assert seen[-1] == (Y.index[-2], Y.index[-3], SUPPORT.name)
    assert run.forecasts["naive"][1].tolist() == Y.iloc[-3:-1].tolist()
    assert run.to_frame()["date"].iloc[-1] == Y.index[-1]


def test_tables():
    models = {**NAIVE, "seasonal": baselines.SeasonalNaive()}
    runs = {name: backtest(FRAME[name], models, test_size=30) for name in FRAME.columns[:2]}
    run = pickle.loads(pickle.dumps(runs[Y.name]))
    errors = run.errors
    errors["naive"][1][:] = 0
    errors = run.errors
    ratio = evaluate.rrmse(errors["naive"][1], errors["seasonal"][1])
    assert 0 < ratio == run.compare(reference="seasonal")["rrmse"][0]
    summary = run.summary().to_frame().set_index(["model", "horizon"])
    expected = evaluate.mase(errors["naive"][6], Y.iloc[:-30])
    assert summary.loc[("naive", 6), "mase"] == pytest.approx(expected)
    assert summary.loc[("naive", 1), "direction"] == (Y.diff().iloc[-30:] == 0).mean()
    both = evaluate.compare(runs)
    assert both.averages["cases"].tolist() == [2] * 8
    assert "average" in repr(both)
    assert "h = 12" in repr(run)


def test_polars_in_polars_out():
    run = backtest(pl.from_pandas(Y.reset_index()), {**NAIVE, "same": baselines.Naive()})
    assert isinstance(run.to_frame(), pl.DataFrame)
    assert run.compare().to_frame()["dm_pvalue"].to_list() == [1.0] * 8


def test_a_functions_own_exception_keeps_its_type():
    with pytest.raises(ZeroDivisionError):
        backtest(Y, {"broken": lambda history, steps: 1 / 0})


@pytest.mark.parametrize(
    ("models", "options", "message"),
    [
        ([baselines.Naive()], {}, "mapping"),
        ({}, {}, "empty"),
        ({"a": baselines.Naive}, {}, "instance"),
        ({"a": "ssa"}, {}, "SSAModel"),
        ({"a": lambda y, steps: [1]}, {}, "'a', fitted on the first 58 points.*12 forecasts"),
        ({"a": lambda y, steps: [np.nan] * steps}, {}, "'a'.*missing"),
        ({"a": SSAModel(window=70, rank=2)}, {}, "first 58 points.*window=70"),
        ({"a": MSSAModel(window=12, rank=2)}, {}, "support="),
        (NAIVE, {"test_size": 89}, "from 1 to 88"),
        (NAIVE, {"test_size": 8}, "horizons=12"),
        (NAIVE, {"lead": 1}, "support="),
        (NAIVE, {"lead": 500, "support": SUPPORT}, "smaller lead"),
        (NAIVE, {"support": SUPPORT.shift(200, freq=pd.offsets.MonthBegin())}, "do not overlap"),
    ],
)
def test_bad_input(models, options, message):
    with pytest.raises((InputError, InputTypeError), match=message):
        backtest(Y, models, **options)
