import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import sine
from ssakit import AutoSSA, baselines, forecast_many
from ssakit._auto import many
from ssakit.errors import InputError, InputTypeError

STEPS = 6


def shop(name, n, seed, freq="MS", start="2001-01-01", zone=None):
    """A series with its steps ahead, which a promotion lifts by 50."""
    rng = np.random.default_rng(seed)
    promotion, price = (rng.random(n) < 0.3) * 1.0, rng.normal(5, 1, n)
    y = 100 + 5 * sine(n, 12) + 50 * promotion - 4 * price + rng.normal(size=n)
    ds = pd.date_range(start, periods=n, freq=freq, tz=zone)
    return pd.DataFrame({"unique_id": name, "ds": ds, "y": y, "deal": promotion, "price": price})


def split(*shops, steps=STEPS):
    past = pd.concat([own[:-steps] for own in shops], ignore_index=True)
    return past, pd.concat([own[-steps:] for own in shops], ignore_index=True)


PAST, AHEAD = split(shop("a", 70, 0), shop("b", 60, 1), shop("c", 80, 2, "D"))
FUTURE = AHEAD.drop(columns="y")


def assert_equals_the_loop(result, past, future, model=None, names=("deal", "price")):
    assert list(result) == list(past.unique_id.unique())
    for key in result:
        own, ahead = (part[part.unique_id == key].set_index("ds") for part in (past, future))
        exog = [part[list(names)] if names else None for part in (own, ahead)]
        fit = (model or AutoSSA()).fit(own.y, exog=exog[0])
        expected = fit.forecast(len(ahead), exog=exog[1], level=result.level).to_frame()
        assert result[key].to_frame().to_numpy().tolist() == expected.to_numpy().tolist()
        assert result[key].mean.index.tolist() == expected.index.tolist()
        assert result.fallbacks.get(key, ()) == fit.fallbacks


@pytest.mark.parametrize(
    ("frame", "exog"),
    [
        (PAST, FUTURE),
        (PAST.sample(frac=1, random_state=0).sort_values("unique_id"), FUTURE[::-1]),
        (PAST[["unique_id", "ds", "y"]], pd.concat([AHEAD, PAST, shop("other", 9, 3)])),
        (PAST.assign(note="ignored"), pd.concat([PAST[:9], FUTURE])),
    ],
)
def test_regressors_give_the_bits_of_the_loop_and_are_used(frame, exog):
    result = forecast_many(frame, STEPS, exog=exog, level=0.9)
    assert_equals_the_loop(result, PAST, FUTURE)
    assert np.abs(result.mean.ravel() - AHEAD.y).mean() < 4


def test_polars_an_executor_and_several_calls_of_the_core_change_nothing(monkeypatch):
    expected = forecast_many(PAST, STEPS, exog=FUTURE).mean.tolist()
    for frame, exog in [(pl.from_pandas(PAST), FUTURE), (PAST, pl.from_pandas(FUTURE))]:
        assert forecast_many(frame, STEPS, exog=exog).mean.tolist() == expected
    with ThreadPoolExecutor(2) as executor:
        assert forecast_many(PAST, STEPS, exog=FUTURE, executor=executor).mean.tolist() == expected
    monkeypatch.setattr(many, "_NUMBERS_A_CALL", 300)
    assert forecast_many(PAST, STEPS, exog=FUTURE).mean.tolist() == expected


def test_further_columns_are_ignored_without_exog():
    assert_equals_the_loop(forecast_many(PAST, STEPS), PAST, FUTURE, names=())


def test_one_table_serves_all_series():
    whole = shop("a", 70, 0)
    past, future = split(whole, whole[3:60].assign(unique_id="b", y=whole.y * 2))
    table = whole[["ds", "deal", "price"]]
    wide = past.pivot(index="ds", columns="unique_id", values="y")
    month_ends = table.assign(ds=table.ds + pd.offsets.MonthEnd())
    for frame, exog in [(past, table), (wide, table.set_index("ds")), (past, month_ends)]:
        assert_equals_the_loop(forecast_many(frame, STEPS, exog=exog), past, future)


def test_arrays_are_matched_by_position():
    whole = shop("a", 70, 0)
    y, exog = whole.y.to_numpy()[:-STEPS], whole[["deal", "price"]].to_numpy()
    expected = AutoSSA().fit(y, exog=exog[:-STEPS]).forecast(STEPS, exog=exog[-STEPS:]).mean
    for rows in (exog, exog.tolist()):
        assert forecast_many([y, y], STEPS, exog=rows).mean.tolist() == [expected.tolist()] * 2


def test_a_regressor_may_be_missing_where_the_series_is():
    past = PAST.copy()
    past.loc[20, ["y", "price"]] = np.nan
    assert_equals_the_loop(forecast_many(past, STEPS, exog=FUTURE), past, FUTURE)


@pytest.mark.parametrize("names", [(), ("deal", "price")])
@pytest.mark.parametrize("start", ["2021-03-14", "2021-10-17"])
def test_the_local_clock_and_the_settings_reach_the_batch(start, names):
    shops = (shop(n, n, n, "h", start, "Europe/Berlin") for n in (350, 400))
    past, future = split(*shops, steps=30)
    model = AutoSSA((12, 24), bounds=(None, 120), calendar="DE")
    past["y"] = past.y.clip(upper=120)
    exog = future if names else None
    result = forecast_many(past, 30, model=model, exog=exog, level=0.95)
    assert_equals_the_loop(result, past, future, model, names)
    assert result.upper.max() == 120


class Subclass(AutoSSA):
    def fit(self, y, *, exog=None):
        return super().fit(y, exog=exog)


@pytest.mark.parametrize("convert", [lambda frame: frame, pl.from_pandas])
def test_other_models_get_the_regressors_in_the_callers_container(convert):
    def price(history, steps, exog):
        assert type(exog[0]) is type(exog[1]) is type(convert(PAST))
        assert len(exog[0]) == len(history)
        return np.asarray(exog[1]["price"])

    result = forecast_many(convert(PAST), STEPS, model=price, exog=FUTURE)
    assert result.mean.ravel().tolist() == FUTURE.price.tolist()
    result = forecast_many(convert(PAST), STEPS, model=Subclass(), exog=FUTURE)
    assert result.mean.tolist() == forecast_many(PAST, STEPS, exog=FUTURE).mean.tolist()


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"exog": FUTURE[:-1]}, InputError, "'deal' .* series 'c' at 2001-03-21.*steps ahead"),
        ({"exog": FUTURE[STEPS:]}, InputError, "series 'a' at 2006-05"),
        ({"exog": FUTURE.assign(price=np.inf)}, InputError, "'price' of exog has no finite"),
        ({"exog": FUTURE.assign(ds=FUTURE.ds + pd.Timedelta(days=1))}, InputError, "series 'c'"),
        ({"exog": pd.concat([FUTURE, FUTURE[:1]])}, InputError, "surplus row for series 'a'"),
        ({"exog": shop("a", 3000, 0, "D")[["ds", "deal"]]}, InputError, "surplus .* 2001-01-02"),
        ({"exog": FUTURE.assign(new=1)}, InputError, "'new' of exog .* its past"),
        ({"exog": FUTURE.assign(ds=1)}, InputError, "times of one kind"),
        ({"exog": FUTURE.assign(ds="soon")}, InputTypeError, "dates or integers"),
        ({"exog": FUTURE.assign(deal="yes")}, InputTypeError, "'deal' of exog has text"),
        ({"exog": FUTURE.drop(columns="ds")}, InputError, "no column 'ds'"),
        ({"exog": FUTURE[["unique_id", "ds"]]}, InputError, "no column of regressors"),
        ({"exog": FUTURE[:0]}, InputError, "no finite value"),
        ({"exog": FUTURE, "model": baselines.Naive()}, InputTypeError, "takes no regressors"),
    ],
)
def test_regressors_that_do_not_fit_are_refused(arguments, error, message):
    with pytest.raises(error, match=message):
        forecast_many(PAST, STEPS, **arguments)


@pytest.mark.parametrize("model", [None, baselines.Naive()])
def test_several_levels_equal_each_level_alone(model):
    result = pickle.loads(pickle.dumps(forecast_many(PAST, 3, model=model, level=[0.95, 0.8])))
    assert list(result.to_frame())[2:] == list(result["a"].to_frame())
    assert "80%, 95% intervals" in repr(result)
    for level in (0.8, 0.95):
        alone = forecast_many(PAST, 3, model=model, level=level)
        assert result["b"].interval(level)[0].tolist() == alone.lower[1].tolist()
        assert result.to_frame()[f"upper_{100 * level:g}"].tolist() == alone.upper.ravel().tolist()
    assert (result.level, result.lower.tolist()) == (0.95, alone.lower.tolist())


def test_series_that_come_apart_keep_their_own_dates():
    series = {"dated": shop("a", 30, 0).set_index("ds").y, "bare": 9 + sine(40, 5)}
    result = forecast_many(series, 4)
    assert result.mean.tolist() == [
        list(AutoSSA().fit(y).forecast(4).mean) for y in series.values()
    ]
