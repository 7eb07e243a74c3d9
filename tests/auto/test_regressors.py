"""The effects of `exog`, and how it is read."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import assert_close, sine
from ssakit import AutoSSA
from ssakit.errors import InputError, InputTypeError

N, STEPS = 120, 12
TIME = np.arange(N + STEPS)
RNG = np.random.default_rng(0)
PROMO = 1.0 * (RNG.random(N + STEPS) < 0.15)
PRICE, NOISE = RNG.normal(size=(2, N + STEPS))
SEASON = np.resize([3.0, -1, 0, -2], N + STEPS)
SALES = 100 + 50 * PROMO - 4 * PRICE + NOISE
DATES = pd.date_range("2010-01-01", periods=N + STEPS, freq="MS")
Y = pd.Series(SALES, DATES)
X = pd.DataFrame({"promo": PROMO, "price": PRICE}, DATES)
FIT = AutoSSA().fit(Y[:N], exog=X[:N])


def forecast(y, x, period=1):
    return AutoSSA(period).fit(y[:N], exog=x[:N]).forecast(STEPS, exog=x[N:]).mean


def error(y, x, period=1):
    return np.abs(forecast(y, x, period) - y[N:]).mean()


def test_promotions_that_add_50_leave_only_the_noise():
    y = 100 + 10 * sine(N + STEPS, 7) + 50 * PROMO + 2 * NOISE
    assert PROMO[N:].any()
    assert error(y, PROMO, 7) < 2.2


@pytest.mark.parametrize(
    ("y", "period"),
    [
        (10 + 50 * PROMO, 1),
        (3 * PRICE, 1),
        (20 + TIME / 3 + SEASON + 5 * PROMO - 2 * PRICE, 4),
        (10 + np.sin(TIME / 2) + np.sin(TIME / 5.1) + 2 * PRICE, 1),
        (1.02**TIME * (10 + SEASON) * 1.5**PROMO * 0.9**PRICE, 4),
        ((100 + SEASON) * (1 - PROMO), 4),
        (np.resize([8.0, 10, 13, 0], N + STEPS) * 1.5**PROMO, 4),
    ],
    ids=["level", "none", "season", "cycles", "factors", "closed", "closed every fourth"],
)
def test_exact_effects_continue_exactly(y, period):
    assert_close(forecast(y, np.c_[PROMO, PRICE], period), y[N:], 1e-7)


def test_a_regressor_is_not_credited_with_a_trend_that_it_shares():
    with_them, without = [], []
    for seed in range(20):
        walks = (np.random.default_rng(seed).normal(size=(N + STEPS, 6)) + 0.3).cumsum(axis=0)
        y = walks[:, 0]
        with_them.append(error(y, walks[:, 1:]))
        without.append(np.abs(AutoSSA(1).fit(y[:N]).forecast(STEPS).mean - y[N:]).mean())
    assert np.mean(with_them) < 1.05 * np.mean(without)


def test_one_useful_regressor_is_found_among_many():
    x = np.c_[np.random.default_rng(1).normal(size=(N + STEPS, 60)), PRICE]
    assert error(100 + 5 * PRICE + NOISE, x) < 1


def test_outliers_shifts_and_gaps_leave_the_effects_alone():
    y, x = SALES + 200 * (TIME > 60), X.to_numpy().copy()
    y[np.flatnonzero(PROMO)[3]], y[50] = 1e7, -1e5
    y[20:30], x[20:30] = np.nan, np.nan
    assert error(y, x) < 1.2


def test_a_single_past_event_has_its_effect():
    event = 1.0 * np.isin(TIME, (40, N + 5))
    assert error(100 + 30 * event + NOISE, event) < 1


def test_promotions_at_even_intervals_are_no_season():
    promo = 1.0 * np.where(TIME < N, TIME % 12 == 3, TIME % 4 == 0)
    assert error(100 + 50 * promo + NOISE, promo, 12) < 1.2


@pytest.mark.parametrize(("of_y", "of_x"), [(1e150, 1e-150), (1e-150, 1e150), (3, 7)])
def test_the_units_do_not_matter(of_y, of_x):
    x = X.to_numpy()
    assert_close(forecast(of_y * SALES, of_x * x) / of_y, forecast(SALES, x), 1e-7)


def test_proportional_effects_widen_the_interval_in_proportion():
    fit = AutoSSA(1).fit((100 * 2**PROMO * np.exp(0.05 * NOISE + TIME / 50))[:N], exog=PROMO[:N])
    off, on = (fit.forecast(1, exog=[value], level=0.9) for value in (0, 1))
    assert (on.upper - on.lower) / (off.upper - off.lower) == pytest.approx(2, rel=0.05)
    assert "%" in str(fit.summary())


def test_the_floor_holds_after_the_effects():
    result = FIT.forecast(1, exog={"promo": [0], "price": [40]}, level=0.9)
    assert result.mean.item() == result.lower.item() == 0


def test_columns_without_an_effect_of_their_own_are_named():
    x = X.assign(flat=1.0, twin=2 * PROMO + 1, time=TIME)
    fit = AutoSSA().fit(Y[:N], exog=x)
    flat, twin, time = fit.fallbacks
    assert "'flat' is constant" in flat
    assert "'twin' is collinear" in twin
    assert "'time' is collinear" in time
    assert_close(fit.forecast(STEPS, exog=x[N:]).mean, FIT.forecast(STEPS, exog=X[N:]).mean)
    assert fit.update(Y[N:], exog=x[N:]).fallbacks == fit.fallbacks


def test_the_summary_gives_each_effect():
    rows = dict(line.split() for line in str(FIT.summary()).splitlines() if line.startswith("'"))
    assert float(rows["'promo'"]) == pytest.approx(50, abs=0.6)
    assert float(rows["'price'"]) == pytest.approx(-4, abs=0.3)


def test_fitted_values_have_the_effects():
    assert FIT.residuals.abs().mean() < 1
    assert FIT.update(Y[N:], exog=X[N:]).residuals[N:].abs().to_numpy().mean() < 1.2


@pytest.mark.parametrize(
    "future",
    [
        X[N:][["price", "promo"]],
        X[N:][::-1],
        X[N:].to_period(),
        X[N:].reset_index(),
        X[N:].reset_index(drop=True),
        X[N:].to_numpy(),
        X[N:].to_numpy().tolist(),
        {"price": X.price[N:], "promo": PROMO[N:] == 1},
        pl.DataFrame({"date": DATES[N:].to_numpy(), "price": PRICE[N:], "promo": PROMO[N:]}),
    ],
)
def test_any_container_gives_the_same_forecast(future):
    stored = pickle.loads(pickle.dumps(FIT))
    assert stored.forecast(STEPS, exog=future).mean.equals(FIT.forecast(STEPS, exog=X[N:]).mean)


def test_one_step_takes_one_row():
    expected = FIT.forecast(STEPS, exog=X[N:]).mean[:1]
    for row in (X[N : N + 1], X.to_numpy()[N : N + 1]):
        assert_close(FIT.forecast(1, exog=row).mean, expected)


def test_the_past_is_found_by_its_dates():
    by_date, cut = (AutoSSA().fit(Y[10:N], exog=x) for x in (X, X.to_numpy()[10:N]))
    assert by_date.fitted.equals(cut.fitted)


@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (None, "has regressors .'promo', 'price'.: pass their values"),
        (X[N:-1], "no row for 2020-12"),
        (X[N - 1 : -1], "no row for 2020-12"),
        (X[N - 1 :], "surplus row for 2019-12"),
        (X[N:].resample("D").ffill(), "surplus row for 2020-01-02"),
        (X[N:].drop(DATES[N + 3]), "no row for 2020-04"),
        (X.to_numpy()[N + 1 :], "11 rows where 12 are needed"),
        (X.to_numpy()[N - 1 :], "13 rows where 12 are needed"),
        (X[N:][["promo"]], "lacks 'price'"),
        (X[N:].assign(rain=1), "further 'rain'"),
        (PROMO[N:], "has 1 column: pass the columns of the fit"),
        (X[N:][["promo", "promo"]], "two columns called 'promo'"),
        (X[N:].replace(PRICE[N + 2], np.nan), "'price' of exog is nan at 2020-03"),
        (X[N:].replace(PRICE[N + 2], np.inf), "'price' of exog is inf at 2020-03"),
    ],
)
def test_a_faulty_future_is_named(exog, message):
    with pytest.raises(InputError, match=message):
        FIT.forecast(STEPS, exog=exog)


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda: AutoSSA().fit(Y).forecast(1, exog=[1]), InputError, "has no regressors"),
        (lambda: AutoSSA().fit(Y).update(1, exog=[1]), InputError, "has no regressors"),
        (lambda: FIT.update(Y[N:]), InputError, "has regressors"),
        (lambda: AutoSSA().fit(Y, exog=X[1:]), InputError, "no row for 2010-01"),
        (lambda: AutoSSA().fit(SALES, exog=PROMO[1:]), InputError, "131 rows where 132"),
        (lambda: AutoSSA().fit(Y, exog=X.shift()), InputError, "nan at 2010-01.*series NaN"),
        (lambda: AutoSSA().fit(Y, exog=X.assign(shop="a")), InputTypeError, "'shop' of exog has"),
        (lambda: AutoSSA().fit(Y * 1e300, exog=X * 1e-300), InputError, "rescale"),
    ],
)
def test_other_faults_are_named(call, kind, message):
    with pytest.raises(kind, match=message):
        call()


def test_a_series_that_runs_newest_first_needs_dated_regressors():
    flag = pd.Series(1.0 * (np.arange(60) % 11 == 3), pd.date_range("2024-01-01", periods=60))
    y = 100 + 50 * flag
    with pytest.raises(InputError, match=r"newest first.*sort both"):
        AutoSSA().fit(y[::-1], exog=flag[::-1].to_numpy())
    fit = AutoSSA().fit(y[::-1], exog=flag[::-1])
    assert_close(fit.forecast(2, exog=[1, 0]).mean, [150, 100], 1e-6)


def test_an_update_refuses_sales_on_a_closed_day():
    closed = 1.0 * (np.arange(100) % 9 == 4)
    y = (1 - closed) * np.random.default_rng(0).normal(20, 1, 100)
    with pytest.raises(InputError, match=r"always made the series 0.*fit the whole series again"):
        AutoSSA().fit(y, exog=closed).update([30], exog=[1])
