"""Several backtests together, against pandas on their long tables."""

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close
from ssakit import backtest, baselines, datasets, evaluate
from ssakit.errors import InputError, InputTypeError

LOGS = np.log(datasets.employment_us().iloc[-120:, :3])
MODELS = {"drift": baselines.ARIMA((0, 1, 0)), "seasonal": baselines.SeasonalNaive()}
SIZES = dict(zip(LOGS, (20, 20, 12), strict=True))


@pytest.fixture(scope="module")
def runs():
    return {
        name: backtest(LOGS[name], MODELS, horizons=(3, 1), test_size=size)
        for name, size in SIZES.items()
    }


@pytest.fixture(scope="module")
def long(runs):
    frames = [run.to_frame().assign(series=name) for name, run in runs.items()]
    frame = pd.concat(frames, ignore_index=True)
    last = [LOGS.loc[row.origin, row.series] for row in frame.itertuples()]
    return frame.assign(hit=np.sign(frame["actual"] - last) == np.sign(frame["forecast"] - last))


@pytest.mark.parametrize("absolute", [False, True])
def test_errors_are_pooled_by_horizon_and_model(runs, long, absolute):
    table = evaluate.error_summary(runs, absolute=absolute)
    found = table.to_frame().set_index(["horizon", "model"]).sort_index()
    errors = long["error"].abs() if absolute else long["error"]
    groups = errors.groupby([long["horizon"], long["model"]])
    expected = groups.agg(["count", "mean", "std", "min", "median", "max"])
    for ours, theirs in zip(["n", "mean", "sd", "min", "median", "max"], expected, strict=True):
        assert_close(found[ours], expected[theirs])
    assert "pooled over 3 series" in table.title


def test_a_list_will_do_even_if_its_series_share_a_name(runs):
    bare = [backtest(LOGS[name].to_numpy(), MODELS, horizons=1, test_size=8) for name in runs]
    assert evaluate.error_summary(bare)["n"].tolist() == [24, 24]
    assert len(set(evaluate.compare(bare)["series"])) == 3
    assert repr(evaluate.compare(list(runs.values()))) == repr(evaluate.compare(runs))


def test_the_pooled_distribution(runs, long):
    errors = long.query("model == 'seasonal' and horizon == 1")["error"].abs()
    distribution = evaluate.error_distribution(runs, model="seasonal", horizon=1)
    for bound in errors.quantile([0, 0.3, 0.8, 1]):
        assert distribution(bound) == pytest.approx((errors <= bound).mean())


def test_directions_by_series_and_pooled(runs, long):
    table = evaluate.direction_of_change(runs)
    keys = ["series", "horizon", "model"]
    found = table.to_frame().set_index(keys).sort_index()
    expected = pd.concat([long, long.assign(series="all")]).groupby(keys)["hit"]
    assert_close(found["share"], expected.mean())
    assert_close(found["n"], expected.count())
    assert found.loc["all", "pvalue"].isna().all()
    assert "no p-value" in table.notes[-1]


def test_one_backtest_has_the_p_values_of_its_summary_and_no_pool(runs):
    found = evaluate.direction_of_change(runs["food"]).to_frame()
    both = found.merge(runs["food"].summary().to_frame(), on=["model", "horizon"])
    assert len(both) == len(found) == 4
    assert both["pvalue"].notna().any()
    np.testing.assert_array_equal(both["pvalue"], both["direction_pvalue"])


def test_a_series_may_be_named_like_the_pool(runs):
    table = evaluate.direction_of_change({"all": runs["food"], "other": runs["chemicals"]})
    assert table["series"][:3].tolist() == ["all", "other", "all_"]


def other(models=MODELS, horizons=(3, 1)):
    return backtest(LOGS["food"], models, horizons=horizons, test_size=4)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda r: evaluate.error_summary(r | {"x": [1, 2]}), InputTypeError, "mixes"),
        (lambda r: evaluate.error_summary(r | {"x": other(horizons=1)}), InputError, "horizons"),
        (
            lambda r: evaluate.direction_of_change(r | {"x": other({"a": baselines.Naive()})}),
            InputError,
            "same models",
        ),
        (evaluate.error_distribution, InputError, "pass `?model"),
        (lambda r: evaluate.error_distribution(r, model="x"), InputError, "'drift'"),
        (lambda r: evaluate.error_distribution(r, horizon=2), InputError, "was not run"),
        (lambda _: evaluate.error_distribution([1, 2], horizon=1), InputError, "leave them out"),
        (lambda r: evaluate.direction_of_change(r, horizon=3), InputError, "alone"),
        (lambda _: evaluate.direction_of_change([1, 2]), InputTypeError, "forecast is missing"),
    ],
)
def test_bad_pools(runs, call, error, message):
    with pytest.raises(error, match=message):
        call(runs)
