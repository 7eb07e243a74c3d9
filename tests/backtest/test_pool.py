import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import pytest

from helpers import sine
from ssakit import AutoSSA, _core, baselines, forecast_many
from ssakit.errors import InputTypeError, SSAWarning

STEPS = 6
SEASON = np.array([0, 3, -2, 5, -4, 1, 6, -5, 2, -3, 8, -11])


def alike(count=24, n=72, seed=0):
    """Months of one season, at any phase, level and size. The last `STEPS` are to be forecast."""
    rng = np.random.default_rng(seed)
    season = SEASON[(np.arange(n + STEPS)[:, None] + rng.integers(12, size=count)) % 12]
    values = (40 + season + rng.normal(size=season.shape)) * rng.lognormal(size=count)
    index = pd.date_range("2001-01-01", periods=n + STEPS, freq="MS", name="ds")
    whole = pd.DataFrame(values, index, [f"s{i:02}" for i in range(count)])
    return whole[:n].copy(), whole[n:]


def long(wide):
    return wide.reset_index().melt("ds", var_name="unique_id", value_name="y").dropna()


def pooled(frame, **arguments):
    return forecast_many(frame, STEPS, pool=True, **({"level": 0.8} | arguments))


def notes(result, key):
    return [text for text in result.fallbacks.get(key, ()) if text.startswith("not pooled")]


def assert_same(a, b, keys):
    for key in keys:
        assert a[key].to_frame().to_numpy().tolist() == b[key].to_frame().to_numpy().tolist()
        assert notes(a, key) == notes(b, key)


WIDE, FUTURE = alike()
WIDE.iloc[:-15, :8] = np.nan
RESULT, LOOP = pooled(WIDE), forecast_many(WIDE, STEPS, level=0.8)


def error(result, rows):
    return np.abs(result.mean / FUTURE.to_numpy().T - 1)[rows].mean()


def test_short_series_learn_the_season_from_long_ones():
    assert error(RESULT, slice(8)) < 0.6 * error(LOOP, slice(8))
    assert error(RESULT, slice(8, None)) < 1.03 * error(LOOP, slice(8, None))
    assert not any(notes(RESULT, key) for key in RESULT)
    actual = FUTURE.to_numpy().T
    assert 0.7 < ((RESULT.lower <= actual) & (actual <= RESULT.upper)).mean() < 0.95


def test_unlike_series_lose_nothing_and_exact_ones_stay_exact():
    rng = np.random.default_rng(1)
    whole = np.cumsum(rng.normal(size=(96, 40)), axis=0)
    whole[:, :20] += np.transpose([4 * sine(96, period) for period in range(3, 23)])
    whole[:, 0] = 5 + sine(96, 6)
    a, b = (
        forecast_many(whole[:90], STEPS, pool=pool).mean - whole[90:].T for pool in (True, False)
    )
    assert np.abs(a).mean() < 1.02 * np.abs(b).mean()
    assert np.abs(a[0]).max() < 1e-6


@pytest.mark.parametrize("later", ["noise", "infinite", "missing", "dropped"])
def test_nothing_after_a_series_end_changes_its_forecast(later):
    wide = WIDE.copy()
    for column, end in [(9, 40), (10, 55), (11, 55), (12, 56), (13, 70)]:
        wide.iloc[end:, column] = np.nan
    wide.iloc[:40, 14] = wide.iloc[56:, 14] = np.nan
    frame, early = long(wide), wide.columns[9:15].delete(4)
    after = frame.ds > wide.index[55]
    change = {"noise": 1e6 * np.sin(frame.index), "infinite": np.inf}.get(later, np.nan)
    changed = frame[~after] if later == "dropped" else frame.assign(y=frame.y.mask(after, change))
    before = pooled(frame)
    if later in ("infinite", "missing"):
        with pytest.warns(SSAWarning, match="no forecast"):
            assert_same(before, pooled(changed), early)
    else:
        assert_same(before, pooled(changed), early)
    assert before["s14"].mean.tolist() != forecast_many(frame, STEPS)["s14"].mean.tolist()


def test_many_ends_share_a_few_pools(monkeypatch):
    calls, real = [], _core.auto_learn_pool
    monkeypatch.setattr(_core, "auto_learn_pool", lambda *a: calls.append(a) or real(*a))
    rng = np.random.default_rng(2)
    result = forecast_many(
        [rng.normal(size=n) for n in range(8, 48)], 1, model=AutoSSA(1), pool=True
    )
    assert len(result.ids) == 40
    assert 2 < len(calls) < 10


def test_threads_processes_and_the_order_of_rows_change_no_bit():
    assert_same(RESULT, pooled(long(WIDE).sample(frac=1, random_state=0), n_jobs=3), RESULT)
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as executor:
        assert_same(RESULT, pooled(WIDE, executor=executor), RESULT)


def test_scales_change_only_exponents():
    scales = 2.0 ** np.resize([-500, 0, 500], WIDE.shape[1])
    assert (pooled(WIDE * scales).upper / scales[:, None]).tolist() == RESULT.upper.tolist()


def test_each_frequency_has_its_own_pool_and_the_rest_say_why_they_have_none():
    days = pd.date_range("2001-01-01", periods=60, name="ds")
    lone = long(pd.DataFrame({"lone": 9 + sine(60, 7)}, days))
    assert_same(RESULT, pooled(pd.concat([lone, long(WIDE)])), RESULT)
    wide = WIDE.assign(flat=3.0, zero=0.0, tiny=WIDE.s09[-3:], holes=WIDE.s09.drop(WIDE.index[50]))
    frame = pd.concat([lone, wide.reset_index().melt("ds", var_name="unique_id", value_name="y")])
    with pytest.warns(SSAWarning, match="'tiny'"):
        result = pooled(frame)
    assert "too few series of its frequency" in notes(result, "lone")[0]
    assert_same(forecast_many(lone, STEPS, level=0.8, pool=True), result, ["lone"])
    assert result["lone"].mean.tolist() == forecast_many(lone, STEPS).mean[0].tolist()
    assert "all the same" in notes(result, "flat")[0]
    assert result["zero"].mean.tolist() == [0] * STEPS
    assert not notes(result, "holes")
    assert np.isfinite(result.upper).all()


def test_missing_values_at_the_end_are_stepped_over():
    frame = long(WIDE)
    frame.loc[(frame.unique_id == "s00") & (frame.ds == WIDE.index[-1]), "y"] = np.nan
    result = pooled(frame)
    assert notes(result, "s00") == ["not pooled beyond step 5: the pool reaches no further"]
    assert np.abs(result["s00"].mean / FUTURE.s00 - 1)[:5].mean() < 0.08


def test_far_steps_are_the_series_own():
    wide = alike(12, 120)[0]
    wide.iloc[:-15, :2] = np.nan
    a, b = (forecast_many(wide, 50, pool=pool) for pool in (True, False))
    assert notes(a, "s00") == ["not pooled beyond step 40: the pool reaches no further"]
    assert a.mean[:, 40:].tolist() == b.mean[:, 40:].tolist()
    assert a.mean[0, 0] != b.mean[0, 0]


def test_bounds_hold():
    wide = WIDE / WIDE.max()
    result = pooled(wide.clip(0.7, 0.9), model=AutoSSA(bounds=(0.7, 0.9)))
    assert 0.7 <= result.lower.min() <= result.mean.min() < result.mean.max() <= 0.9
    assert result.upper.max() == 0.9


def test_the_regressors_effects_are_taken_out_and_put_back():
    deal = 1.0 * (np.random.default_rng(3).random(len(WIDE) + STEPS) < 0.3)
    exog = pd.DataFrame({"deal": deal}, WIDE.index.append(FUTURE.index))
    lift = exog.to_numpy() * WIDE.mean().to_numpy() / 2
    wide, future = WIDE + lift[:-STEPS], FUTURE + lift[-STEPS:]
    results = (forecast_many(wide, STEPS, exog=exog, pool=pool) for pool in (True, False))
    a, b = (np.abs(result.mean / future.to_numpy().T - 1) for result in results)
    assert a[:8].mean() < 0.9 * b[:8].mean()
    assert a[8:].mean() < 0.06


class Subclass(AutoSSA):
    def fit(self, y):
        return super().fit(y)


@pytest.mark.parametrize("model", [baselines.Naive(), Subclass(), lambda y, steps: y[-steps:]])
def test_only_autossa_pools(model):
    with pytest.raises(InputTypeError, match="only with AutoSSA"):
        pooled(WIDE, model=model)
