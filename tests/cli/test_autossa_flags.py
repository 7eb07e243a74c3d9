"""Regressors, calendars, bounds, pools, and several levels or periods on the command line."""

import io

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close
from ssakit import SSA, AutoSSA, backtest, baselines, datasets, forecast_many


def table(outcome):
    return pd.read_csv(io.StringIO(outcome.out))


@pytest.fixture
def shop(jobs):
    """Sales that start late, and promotions that go on for six months after them, in files."""
    promotion = (np.random.default_rng(0).random(120) < 0.3).astype(float)
    sales = (jobs["food"] + 50 * promotion).iloc[4:-6]
    frame = pd.DataFrame({"sales": sales, "promotion": pd.Series(promotion, jobs.index)})
    frame.to_csv("shop.csv")
    frame.to_csv("undated.csv", index=False)
    frame["sales"].dropna().to_csv("sales.csv")
    frame["promotion"].to_csv("plan.csv")
    return sales.rename("sales"), frame[["promotion"]]


@pytest.mark.parametrize(
    "source", ["shop.csv", "shop.csv --column sales", "sales.csv plan.csv", "undated.csv"]
)
def test_future_regressors_stand_after_the_target_or_in_a_second_file(run, shop, source):
    y, exog = shop
    found = table(run(f"forecast {source} --exog promo --period 12 --horizon 5 --format csv"))
    expected = AutoSSA(12).fit(y, exog=exog).forecast(5, exog=exog[-6:-1])
    assert_close(found["mean"], expected.mean, 1e-12)


def test_regressors_reach_past_end(run, shop):
    y, exog = shop
    found = table(run("forecast shop.csv --exog promo --start 2011 --end 2017 --format csv"))
    expected = AutoSSA().fit(y["2011":"2017"], exog=exog).forecast(12, exog=exog.loc["2018"])
    assert_close(found["mean"], expected.mean, 1e-12)


def test_a_gap_in_a_regressor_needs_fill(run, shop):
    shop[1].mask(shop[1].index.to_series() == "2015-06-01", axis=0).to_csv("plan.csv")
    line = "forecast sales.csv plan.csv --exog promo --horizon 6"
    assert "'promotion' has 1 missing, the first at 2015-06" in run(line, 1).err
    assert "filled" in run(f"{line} --fill").err
    assert run(f"{line} --start 2016").err == ""


def test_backtest_takes_the_flags_of_autossa(run, shop):
    y, exog = shop
    flags = "--exog promo --period 12 24.5 --calendar DE --bounds 0 none --test-size 4 --horizons 1"
    found = table(run(f"backtest shop.csv {flags} --format csv"))
    models = {
        "auto": AutoSSA((12, 24.5), calendar="DE", bounds=(0, None)),
        "naive": baselines.Naive(),
        "seasonal-naive": baselines.SeasonalNaive(12),
    }
    expected = backtest(y, models, exog=exog, test_size=4, horizons=1)
    assert_close(found["rmse"], expected.compare(reference="seasonal-naive").to_frame()["rmse"])


@pytest.mark.parametrize(
    "flags",
    [
        "food.csv --period 6 12.5 --level 0.8 0.95",
        "--period 6,12.5 --level 0.95 0.8 food.csv",
        "--level 0.8,0.95 --period 6 12.5 food.csv",
    ],
)
def test_forecast_takes_the_settings_of_autossa(run, jobs, flags):
    top = jobs["food"].max()
    found = table(run(f"forecast {flags} --calendar US --bounds -5 {top} --format csv"))
    fit = AutoSSA((6, 12.5), calendar="US", bounds=(-5, top)).fit(jobs["food"])
    expected = fit.forecast(12, level=(0.8, 0.95)).to_frame()
    assert list(found) == ["date", "mean", "lower_80", "upper_80", "lower_95", "upper_95"]
    assert_close(found.iloc[:, 1:], expected, 1e-12)


def test_a_fixed_window_has_several_levels(run, jobs):
    found = table(run("forecast food.csv --window 12 --rank 3 --level 0.5 0.8 --format csv"))
    expected = SSA(jobs["food"], 12).forecast(12, rank=3, level=0.5)
    assert_close(found["upper_50"], expected.upper, 1e-12)
    assert (found["upper_80"] > found["upper_50"]).all()


@pytest.mark.parametrize("dated", [True, False])
def test_a_pool_forecasts_as_forecast_many_does(run, dated):
    frame = datasets.employment_us().iloc[-80:].rename(columns={"utilities": "time"})
    frame = frame if dated else frame.reset_index(drop=True)
    targets, exog = frame.drop(columns="time")[:-3].copy(), frame[["time"]]
    targets.iloc[:5, 0] = targets.iloc[-2:, 1] = np.nan
    exog.rename(columns={"time": "value"}).join(targets).to_csv("panel.csv", index=dated)
    flags = "--pool --exog value --horizon 3 --level 0.8 0.95 --period 12"
    found = table(run(f"forecast panel.csv {flags} --format csv --plot pool.png"))
    options = {"model": AutoSSA(12), "exog": exog, "level": (0.8, 0.95)}
    expected = forecast_many(targets, 3, pool=True, **options).to_frame()
    assert list(found) == ["series", "date" if dated else "time", *list(expected)[2:]]
    assert_close(found.iloc[:, 2:], expected.iloc[:, 2:], 1e-12)


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("forecast shop.csv --exog promo --fill", 1, "or lower --horizon"),
        ("forecast shop.csv --exog promo --horizon 99999999999", 1, "or lower --horizon"),
        ("forecast undated.csv --exog promo", 1, "pass them for rows 5 to 126"),
        ("forecast sales.csv undated.csv --column 0 --exog promo", 1, "give both theirs"),
        ("forecast plan.csv --exog promo", 2, "its own regressor"),
        ("forecast shop.csv --exog price", 1, "'price' is not among"),
        ("forecast shop.csv --exog promo --window 12 --rank 3", 2, "--exog is for AutoSSA"),
        ("backtest sales.csv --models naive --calendar DE", 2, "add auto to --models"),
        ("forecast sales.csv --pool", 2, "needs several series"),
        ("forecast sales.csv undated.csv --pool", 1, "dates for every series"),
        ("forecast shop.csv --pool --start 2019-01", 1, "series 'sales': "),
        ("forecast sales.csv --bounds 0 top", 2, "neither a number nor none"),
        ("forecast sales.csv --bounds 5 1", 1, "--bounds"),
        ("forecast sales.csv --level high", 2, "--level takes one number or several"),
        ("forecast sales.csv --level 0.8 95", 1, "such as 0.95"),
        ("backtest sales.csv --period nan", 1, "--period"),
    ],
)
def test_mistakes_give_one_line(run, shop, line, status, words):
    outcome = run(line, status)
    assert outcome.err.count("\n") == 1
    assert words in outcome.err
