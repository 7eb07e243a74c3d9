"""How AutoSSA behaves: containers, awkward series, fallbacks, options and errors."""

import dataclasses
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import assert_close, sine
from oracle import Oracle
from ssakit import AutoSSA
from ssakit._inputs import read_one
from ssakit.errors import InputError, InputTypeError, TooLargeError

Y = 50 + np.arange(120) / 5 + 4 * sine(120, 12) + np.random.default_rng(0).normal(size=120)


def reasons(model):
    return [text.partition(":")[0] for text in model.fallbacks]


def test_pandas_in_gives_dated_forecasts_and_the_period_of_the_dates():
    y = pd.Series(Y, pd.date_range("1990-01-01", periods=120, freq="QS"), name="output")
    model = AutoSSA().fit(y)
    forecast = model.forecast(3, level=0.8)
    assert model.period == 4
    assert forecast.mean.name == "output"
    assert list(forecast.lower.index) == list(pd.date_range("2020-01-01", periods=3, freq="QS"))
    assert list(forecast.to_frame()) == ["mean", "lower", "upper"]


def test_polars_in_gives_polars_out_and_the_period_of_the_values():
    model = AutoSSA().fit(pl.Series("y", Y))
    assert model.period == 12
    assert isinstance(model.summary().to_frame(), pl.DataFrame)
    assert model.forecast(5).mean.to_list() == AutoSSA(12).fit(Y).forecast(5).mean.tolist()


def test_the_summary_shows_what_was_chosen():
    summary = AutoSSA(12).fit(Y).summary()
    cells = summary.to_frame()
    assert list(cells) == ["transform", "method", "window", "rank", "weight", "loss"]
    assert cells.weight.sum() == pytest.approx(1)
    assert cells.weight.is_monotonic_decreasing
    assert (cells["rank"] < cells.window)[cells.method != "unit-root"].all()
    assert cells.loss.between(0.5, 3).all()
    assert "tuned on those same points" in str(summary)


def test_explosive_cells_are_dropped_and_counted():
    walk = np.cumsum(np.random.default_rng(1).normal(size=50))
    summary = AutoSSA(1, windows=range(8, 20), max_rank=18).fit(walk).summary()
    assert 0 < summary.cells_dropped < summary.cells_tried


def test_the_single_best_cell_comes_from_the_grid_given():
    model = AutoSSA(12, combine="best", windows=[20, 30], max_rank=5).fit(Y[:108])
    (cell,) = model.summary().cells
    assert cell.window in (20, 30)
    assert cell.rank <= 5
    assert cell.weight == 1
    assert np.abs(model.forecast(12).mean - Y[108:]).mean() < 1.5


def test_the_best_cell_on_levels_is_the_textbook_forecast():
    y = sine(120, 7.3) + np.random.default_rng(3).normal(0, 0.3, 120)
    model = AutoSSA(1, combine="best").fit(y)
    (cell,) = model.summary().cells
    assert cell.transform == "levels"
    lift = 2 * np.ptp(y) - y.min()
    expected = Oracle(y + lift, cell.window).forecast(12, cell.rank, cell.method) - lift
    assert_close(model.forecast(12).mean, expected[:, 0])


@pytest.mark.parametrize("combine", ["weighted", "best"])
@pytest.mark.parametrize("period", [None, 2, 4, 12])
def test_every_short_length_has_a_sane_forecast(period, combine):
    for n in range(4, 30):
        forecast = AutoSSA(period, combine=combine).fit(Y[:n]).forecast(4, level=0.9)
        assert (forecast.lower < forecast.mean).all()
        assert (forecast.mean < forecast.upper).all()
        assert np.abs(forecast.mean - 53).max() < 30


def test_fallbacks_are_recorded():
    assert AutoSSA(12).fit(Y).fallbacks == ()
    assert reasons(AutoSSA(12).fit(Y - 60)) == ["no logarithm"]
    assert reasons(AutoSSA(12).fit(Y[:10])) == ["no season"]
    assert reasons(AutoSSA(1, combine="best").fit(Y[:6])) == ["unit-root cells only"]
    assert reasons(AutoSSA(12, windows=[24, 500]).fit(Y)) == ["windows"]
    assert "fallback: no season: period 12" in str(AutoSSA(12).fit(Y[:10]).summary())


def test_counts_stay_at_or_above_zero():
    for seed in range(10):
        counts = np.random.default_rng(seed).poisson(np.linspace(3, 0.1, 60))
        forecast = AutoSSA(12).fit(counts).forecast(36, level=0.9)
        assert forecast.mean.min() >= 0
        assert forecast.lower.min() == 0 < forecast.upper.min()


def test_a_positive_series_stays_positive_unless_the_bounds_are_lifted():
    falling = np.linspace(200, 15, 60) + np.random.default_rng(0).normal(size=60)
    forecast = AutoSSA().fit(falling).forecast(12, level=0.95)
    assert forecast.mean.min() == forecast.lower.min() == 0
    assert AutoSSA(bounds=(None, None)).fit(falling).forecast(12).mean.min() < -10


def test_bounds_hold_the_mean_and_every_interval():
    fit = AutoSSA(12, bounds=(-np.inf, 80)).fit(Y)
    forecast = fit.forecast(60, level=(0.8, 0.95))
    assert forecast.mean.max() == forecast.upper.max() == forecast.interval(0.8)[1].max() == 80
    assert (forecast.lower < forecast.interval(0.8)[0]).all()


def test_periods_are_kept_in_order_and_whole_ones_as_integers():
    assert repr(AutoSSA([168, 24, 24, 1])) == "AutoSSA(period=(24, 168))"
    assert AutoSSA(np.float32(52.25)).period == 52.25
    assert repr(AutoSSA(12).fit(Y).periods) == "(12,)"
    assert AutoSSA(1).fit(Y).periods == ()


@pytest.mark.parametrize(
    ("frequency", "seasons"),
    [
        ("h", (24, 168, 8766)),
        ("D", (7, 365.25)),
        ("B", (5, 260.89)),
        ("bh", (8, 40)),
        ("W", (52.18,)),
        ("SMS", (24,)),
        ("MS", (12,)),
        ("YS", ()),
    ],
)
def test_the_dates_propose_the_day_the_week_and_the_year(frequency, seasons):
    _, labels = read_one(pd.Series(0.0, pd.date_range("1990", periods=200, freq=frequency)))
    assert labels.times().seasons == pytest.approx(seasons, abs=0.01)


def test_gaps_are_bridged_along_the_season():
    holed = Y.copy()
    holed[[0, 1, 30, 31, 32, 33, 77, 115]] = np.nan
    model = AutoSSA(12).fit(holed)
    assert reasons(model) == ["gaps", "gaps"]
    assert np.abs(model.forecast(12).mean - AutoSSA(12).fit(Y).forecast(12).mean).max() < 1


def test_a_forecast_steps_over_missing_values_at_the_end():
    late = AutoSSA(12).fit(np.r_[Y, np.nan, np.nan]).forecast(3, level=0.9)
    early = AutoSSA(12).fit(Y).forecast(5, level=0.9)
    assert_close(late.mean, early.mean[2:], 1e-13)
    assert_close(late.upper, early.upper[2:], 1e-13)


def test_awkward_series_never_give_nan_or_crossed_bounds():
    rng = np.random.default_rng(6)
    for _ in range(150):
        n = int(rng.integers(8, 90))
        kinds = [
            rng.standard_cauchy(n),
            np.exp(rng.normal(0, 8, n)),
            1.0 * (np.arange(n) >= rng.integers(n)),
            1.0 * (np.arange(n) == rng.integers(n)),
            1 + 2e-16 * rng.integers(2, size=n),
            np.cumsum(np.cumsum(rng.normal(size=n))),
        ]
        y = kinds[rng.integers(len(kinds))]
        y[4:][rng.random(n - 4) < rng.choice([0, 0.5])] = np.nan
        mean, spread, _ = AutoSSA(int(rng.choice([1, 2, 5, 12]))).fit(y)._predict(20)
        assert np.isfinite(mean).all()
        assert (np.isfinite(spread) & (spread >= 0)).all()


@pytest.mark.parametrize("factor", [1e-150, 3.0, 1e150])
def test_the_unit_of_the_data_does_not_matter(factor):
    plain, scaled = (AutoSSA().fit(y).forecast(18, level=0.9) for y in (Y, factor * Y))
    assert_close(scaled.mean / factor, plain.mean)
    assert_close(scaled.lower / factor, plain.lower)


def test_a_large_offset_costs_no_accuracy():
    low, high = (AutoSSA(12).fit(Y - offset).forecast(12).mean + offset for offset in (100, 1e7))
    assert_close(high, low, 1e-6)


def test_a_longer_forecast_starts_with_a_shorter_one_and_a_higher_level_is_wider():
    model = AutoSSA(12).fit(Y)
    short, long = model.forecast(5, level=0.95), model.forecast(500, level=0.5)
    assert_close(long.mean[:5], short.mean, 1e-13)
    assert (short.upper > long.upper[:5]).all()
    assert model.forecast(5).lower is None


def test_the_bounds_are_quantiles_of_students_t():
    from scipy import optimize, stats

    def quantile(tail):  # The `ppf` of an old SciPy has only ten digits.
        return optimize.brentq(lambda t: stats.t.sf(t, 4) - tail, 0, 20, xtol=1e-15)

    model = AutoSSA(12).fit(Y)
    mean, spread, _ = model._predict(4)
    for level in (0.01, 0.5, 0.9, 0.999):
        expected = mean + spread * quantile(0.5 - level / 2)
        assert_close(model.forecast(4, level=level).upper, expected, 1e-12)


def test_results_depend_on_neither_threads_nor_later_changes():
    y, settings = Y.copy(), AutoSSA(12, n_jobs=1)
    model = settings.fit(y)
    before = model.forecast(12).mean.tolist()
    y[:] = 0
    settings.fit(y)
    assert model.forecast(12).mean.tolist() == before
    assert AutoSSA(12, n_jobs=3).fit(Y).forecast(12).mean.tolist() == before
    with pytest.raises(dataclasses.FrozenInstanceError):
        settings.period = 4


def test_settings_and_fits_pickle():
    settings = AutoSSA(12, windows=[12, 24])
    model = settings.fit(Y)
    assert pickle.loads(pickle.dumps(settings)) == settings
    assert repr(settings) == "AutoSSA(period=12, windows=(12, 24))"
    restored = pickle.loads(pickle.dumps(model))
    assert restored.forecast(9, level=0.9).upper.tolist() == [*model.forecast(9, level=0.9).upper]
    assert str(restored.summary()) == str(model.summary())


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: AutoSSA(0), InputError, "period=0"),
        (lambda: AutoSSA(12.0), InputTypeError, "period=12.0"),
        (lambda: AutoSSA(1.5), InputError, "period=1.5"),
        (lambda: AutoSSA(()), InputError, "from 1 to 8 periods"),
        (lambda: AutoSSA(bounds=0), InputTypeError, "bounds=0 is no pair"),
        (lambda: AutoSSA(bounds=(1, 1)), InputError, "floor must lie below"),
        (lambda: AutoSSA(bounds=(np.nan, 1)), InputError, "bounds=nan"),
        (lambda: AutoSSA(bounds=(0, 1)).fit(Y), InputError, "position 0, outside the bounds"),
        (lambda: AutoSSA(combine="mean"), InputError, "'weighted', 'best'"),
        (lambda: AutoSSA(windows=[1]), InputError, "windows=1"),
        (lambda: AutoSSA(max_rank=0), InputError, "max_rank=0"),
        (lambda: AutoSSA(n_jobs=0), InputError, "n_jobs=0"),
        (lambda: AutoSSA().fit([1, 2, np.nan, 3]), InputError, "3 observed points.*at least 4"),
        (lambda: AutoSSA().fit([np.nan] * 9), InputError, "all 9 values of y are missing"),
        (lambda: AutoSSA().fit([1, 2, np.inf, 3, 4]), InputError, "position 2"),
        (lambda: AutoSSA().fit(np.ones((30, 2))), InputError, "2 series"),
        (lambda: AutoSSA().forecast(3), AttributeError, r"fit\(y\) returns"),
        (lambda: AutoSSA().fit(Y).forecast(0), InputError, "steps=0"),
        (lambda: AutoSSA().fit(Y).forecast(3, level=90), InputError, "such as 0.9"),
        (lambda: AutoSSA().fit(Y).forecast(10**12), TooLargeError, "fewer steps"),
        (lambda: AutoSSA().fit(2.0 ** np.arange(30)).forecast(2000), InputError, "outgrows"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
