"""Regressors from the dates, and the local clock."""

import pickle
import sys

import holidays
import numpy as np
import pandas as pd
import pytest
from dateutil import easter

from helpers import assert_close
from ssakit import AutoSSA, forecast_many
from ssakit._auto import holiday_table
from ssakit.errors import InputError, InputTypeError, MissingDependencyError

DAYS = pd.date_range("2005-01-01", "2024-12-31")
GERMAN = DAYS.isin(pd.to_datetime(list(holidays.Germany(years=range(2005, 2025)))))
EASTER = pd.to_datetime([easter.easter(year) for year in range(2005, 2025)])


def noisy(y, size=1):
    return y + np.random.default_rng(0).normal(0, size, len(y))


def error(y, steps, **settings):
    return (AutoSSA(**settings).fit(y[:-steps]).forecast(steps).mean - y[-steps:]).abs().mean()


def daily():
    return noisy(pd.Series(100.0 - 40 * (GERMAN | (DAYS.day_of_week > 4)), DAYS)["2022":])


@pytest.fixture
def uninstall(monkeypatch):
    def uninstall():
        monkeypatch.setitem(sys.modules, "holidays", None)
        holiday_table._holidays_of.cache_clear()
        holiday_table.weekend.cache_clear()

    return uninstall


@pytest.mark.parametrize("orthodox", [False, True])
def test_easter_is_that_of_dateutil(orthodox):
    years = np.arange(1583, 4099)
    method = easter.EASTER_ORTHODOX if orthodox else easter.EASTER_WESTERN
    expected = [easter.easter(year, method) for year in years.tolist()]
    assert holiday_table.easter(years, orthodox).tolist() == expected


@pytest.mark.parametrize(("frequency", "steps"), [("MS", 24), ("ME", 24), ("QS", 8), ("QE", 8)])
def test_months_and_quarters_get_trading_days_and_easter(frequency, steps, uninstall):
    uninstall()
    sales = 100.0 + 60 * (DAYS.day_of_week == 5) - 100 * (DAYS.day_of_week == 6)
    sales += 50 * DAYS.isin(np.concatenate([EASTER - pd.Timedelta(days=k) for k in range(3, 10)]))
    y = noisy(pd.Series(sales, DAYS).resample(frequency).sum(), 3)
    assert error(y, steps, calendar="DE") < 5 < 20 < error(y, steps)


def test_days_get_public_holidays():
    assert error(daily(), 14, calendar="DE") < 1.7 < 5 < error(daily(), 14)


def test_business_days_get_them_too():
    assert error(daily().asfreq("B"), 10, calendar="de") < 1.7


def test_a_shop_that_closes_on_holidays_is_forecast_to_sell_nothing():
    y = daily().where(~GERMAN[-len(daily()) :], 0)
    fit = AutoSSA(calendar="DE").fit(y[:-14])
    mean = fit.forecast(14).mean
    assert "zeros are closed times" in fit.fallbacks[-1]
    assert mean[mean == 0].index.day.tolist() == [25, 26]


def test_a_region_has_its_own_holidays():
    y = daily()[:"2024-05-31"]
    y[pd.to_datetime(["2022-06-16", "2023-06-08", "2024-05-30"])] -= 40  # Corpus Christi
    assert error(y, 3, calendar="DE-BY") < 2 < 10 < error(y, 3, calendar="DE")


@pytest.mark.parametrize("label", ["left", "right"])
def test_weeks_get_them_whichever_end_they_are_dated_by(label):
    days = noisy(pd.Series(100.0 - 80 * (GERMAN & (DAYS.day_of_week < 5)), DAYS))
    y = days.resample("W-MON", closed="left", label=label).sum()["2016":"2024-06"]
    assert error(y, 20, calendar="DE") < 4 < 10 < error(y, 20)


def test_the_effect_of_a_holiday_depends_on_the_hour():
    hours = pd.date_range("2023-09-01", "2024-05-02 23:00", freq="h", tz="Europe/Berlin")
    working = ~hours.tz_localize(None).normalize().isin(DAYS[GERMAN]) & (hours.day_of_week < 5)
    y = noisy(pd.Series(50.0 + 40 * (working & (hours.hour >= 8) & (hours.hour < 18)), hours))
    assert error(y, 72, period=168, calendar="DE") < 1.3


def test_a_calendar_joins_the_callers_regressors_and_an_update():
    promo = 1.0 * (np.random.default_rng(1).random(len(daily())) < 0.2)
    y = daily() + 20 * promo
    fit = (
        AutoSSA(calendar="DE")
        .fit(y[:-30], exog=promo[:-30])
        .update(y[-30:-14], exog=promo[-30:-14])
    )
    assert (fit.forecast(14, exog=promo[-14:]).mean - y[-14:]).abs().mean() < 1.7
    assert "holiday on a working day" in str(fit.summary())
    assert fit.fallbacks == ()


def test_a_stored_fit_needs_the_package_only_after_thirty_years(uninstall):
    fit = AutoSSA(calendar="DE").fit(daily())
    stored, expected = pickle.dumps(fit), fit.forecast(11_000).mean
    uninstall()
    assert_close(pickle.loads(stored).forecast(10_000).mean, expected[:10_000])
    for call in (lambda: fit.forecast(11_000), lambda: AutoSSA(calendar="DE").fit(daily())):
        with pytest.raises(MissingDependencyError, match=r"pip install holidays.*'calendar' extra"):
            call()


@pytest.mark.parametrize(
    ("calendar", "y", "kind", "message"),
    [
        (49, daily(), InputTypeError, "calendar=49"),
        ("Germany", daily(), InputError, "two letters"),
        ("XX", daily(), InputError, "calendar='XX' is unknown"),
        ("XX", daily().resample("MS").sum(), InputError, "calendar='XX' is unknown"),
        ("DE-XX", daily(), InputError, "calendar='DE-XX' is unknown"),
        ("DE", daily().to_numpy(), InputError, "needs dates"),
        ("DE", pd.Series(1.0, DAYS).resample("YS").sum(), InputError, "whole years"),
    ],
)
def test_a_calendar_that_cannot_be_made_is_named(calendar, y, kind, message):
    with pytest.raises(kind, match=message):
        AutoSSA(calendar=calendar).fit(y)


def shop(change, frequency="h"):
    """Five weeks before a clock change, and one after."""
    start, end = (pd.Timestamp(change) + pd.Timedelta(weeks=weeks) for weeks in (-5, 1))
    times = pd.date_range(start, end, freq=frequency, tz="Europe/Berlin")
    return pd.Series(5 + 20.0 * ((times.hour >= 8) & (times.hour < 18)), times)


@pytest.mark.parametrize("change", ["2024-03-31", "2024-10-27"])
@pytest.mark.parametrize(("frequency", "day"), [("h", 24), ("30min", 48)])
def test_the_season_follows_the_local_clock_wherever_the_change_lies(change, frequency, day):
    y = shop(change, frequency)
    for end in (34 * day, *range(35 * day + day // 12, 35 * day + day // 6), 38 * day):
        fit = AutoSSA().fit(y[:end])
        assert_close(fit.forecast(2 * day).mean, y[end : end + 2 * day], 1e-7)
        assert "gaps" not in str(fit)
    assert fit.residuals[-4 * day :].abs().max() < 1e-7


@pytest.mark.parametrize("change", ["2024-03-31", "2024-10-27"])
def test_updates_cross_a_clock_change_one_value_at_a_time(change):
    y, end = shop(change), 35 * 24
    fit = AutoSSA().fit(y[:end])
    for t in range(end, end + 5):
        fit = fit.update(y[t : t + 1])
        assert_close(fit.forecast(1).mean, y[t + 1 : t + 2], 1e-7)
    assert_close(fit.forecast(48).mean, y[end + 5 :][:48], 1e-7)


def test_a_season_that_ignores_the_clock_keeps_to_elapsed_time():
    y = shop("2024-03-31")
    y[:] = np.resize(y[:24], len(y))
    assert error(y, 48) < 1e-7


@pytest.mark.parametrize("period", [None, 1])
def test_a_line_does_not_slip_at_a_clock_change(period):
    y = shop("2024-10-27")
    y[:] = np.arange(len(y)) / 3
    assert error(y, 8 * 24, period=period) < 1e-7


def test_many_series_keep_the_calendar_and_the_clock():
    frame = noisy(shop("2024-10-27")[: 34 * 24]).to_frame("shop")
    model = AutoSSA(calendar="DE")
    alone = model.fit(frame.shop).forecast(72).mean
    assert forecast_many(frame, 72, model=model).mean[0].tolist() == alone.tolist()


@pytest.mark.parametrize("end", [34 * 24, 35 * 24 + 3])
def test_each_pass_of_a_repeated_hour_has_its_own_regressors(end):
    frame = shop("2024-10-27").to_frame("y")
    frame["price"] = np.random.default_rng(0).random(len(frame))
    frame["y"] += 3 * frame.price
    past, future = frame[:end], frame[end : end + 48]
    fit = AutoSSA().fit(past.y, exog=past.price)
    assert_close(fit.forecast(48, exog=future.price).mean, future.y, 1e-7)
    many = forecast_many(past[["y"]], 48, exog=frame[["price"]][: end + 48])
    assert_close(many.mean[0], future.y, 1e-7)
