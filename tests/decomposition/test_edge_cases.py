"""Inputs that trip SSA software, on both solvers."""

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from oracle import Oracle
from ssakit import MSSA, SSA
from ssakit.errors import (
    ExplosiveForecastWarning,
    InputError,
    InputTypeError,
    NoRecurrenceError,
    TooLargeError,
)

METHODS = ["recurrent", "vector"]
LAYOUTS = ["horizontal", "vertical"]
NOISY = 10 + sine(120, 12) + 0.3 * np.random.default_rng(0).normal(size=120)


@pytest.mark.parametrize("method", [*METHODS, "weighted"])
@pytest.mark.parametrize(
    ("y", "window", "rank", "expected"),
    [
        (np.arange(20), 5, 2, [20, 21, 22, 23, 24]),
        (np.full(30, 7.0), 10, 1, [7] * 5),
        (np.zeros(30), 10, 1, [0] * 5),
        (np.tile(np.arange(5), 6), 6, 5, [0, 1, 2, 3, 4]),
        (sine(30, 10), 15, 9, sine(35, 10)[30:]),
        (1.05 ** np.arange(30), 20, 1, 1.05 ** np.arange(30, 35)),
    ],
    ids=["line", "constant", "zeros", "pattern", "above the true rank", "L > K"],
)
def test_finite_rank_continues_exactly(y, window, rank, expected, method, solver):
    ssa = SSA(y, window=window, solver=solver)
    assert_close(ssa.forecast(5, rank=rank, method=method).mean, expected, 1e-10)


@pytest.mark.parametrize("method", [*METHODS, "weighted"])
def test_a_final_spike_has_no_recurrence(method, solver):
    ssa = SSA(np.r_[np.zeros(19), 1], window=5, solver=solver)
    with pytest.raises(NoRecurrenceError, match="no recurrence exists"):
        ssa.forecast(3, rank=1, method=method)


def test_the_window_must_exceed_the_rank(solver):
    ssa = SSA(np.tile(np.arange(5), 6), window=5, solver=solver)
    with pytest.raises(NoRecurrenceError, match=r"window must exceed the rank.*from 1 to 4"):
        ssa.forecast(5, rank=5)
    stacked = MSSA([NOISY, NOISY[::-1]], window=5, layout="vertical", solver=solver)
    with pytest.raises(NoRecurrenceError, match="from 1 to 8"):
        stacked.forecast(5, rank=9)


def test_rank_deficiency(solver):
    ssa = SSA(sine(30, 10), window=15, solver=solver)
    assert ssa.numerical_rank == ssa.suggest_rank() == 2
    with pytest.raises(InputError, match="from 1 to 15"):
        ssa.reconstruct(rank=20)
    with pytest.raises(InputError, match="from 1 to 15"):
        SSA(sine(30, 10), window=15, n_components=20, solver=solver)
    assert_close(ssa.wcorr(rank=15)[2:], np.eye(15)[2:])
    assert_close(ssa.reconstruct(rank=2), sine(30, 10))


def test_zeros_give_zeros(solver):
    ssa = SSA(np.zeros(30), window=10, solver=solver)
    assert (ssa.numerical_rank, ssa.suggest_rank(), ssa.auto_groups()) == (0, 1, {"noise": [0]})
    assert not ssa.contributions.any()
    assert not ssa.lrr(rank=2).any()
    assert not ssa.forecast(3, rank=2, replicates=5, estimator="perturbation").upper.any()


def test_tied_pairs(solver):
    y = 2 * sine(119, 12) + sine(119, 5)
    ssa = SSA(y, window=60, n_components=4, solver=solver)
    assert_close(ssa.singular_values, [60, 60, 30, 30])
    assert_close(ssa.contributions, [0.4, 0.4, 0.1, 0.1])
    truncated = SSA(y, window=60, n_components=2, solver=solver)
    assert_close(truncated.contributions, [0.4, 0.4])
    assert_close(truncated.reconstruct(rank=2), 2 * sine(119, 12))
    with pytest.raises(InputError, match="n_components=4"):
        truncated.forecast(1, rank=4)


def test_a_wave_on_a_level(solver):
    y = 10 + sine(119, 12)
    ssa = SSA(y, window=60, solver=solver)
    assert_close(np.sort(ssa.esprit(rank=3).frequencies), [0, 1 / 12, 1 / 12])
    for method in ["frequency", "wcorr"]:
        groups = ssa.auto_groups(rank=3, method=method)
        assert groups == {"trend": [0], "period 12": [1, 2]}
        assert_close(ssa.reconstruct_groups(groups)["trend"], np.full(119, 10))
        alone = SSA(sine(119, 12), window=60, solver=solver)
        assert alone.auto_groups(rank=3, method=method) == {"period 12": [0, 1], "noise": [2]}


@pytest.mark.parametrize(("center", "rank"), [("single", 3), ("double", 4)])
@pytest.mark.parametrize("method", METHODS)
def test_centring_adds_the_mean_back_once(center, rank, method, solver):
    y = 10 + sine(131, 12)
    ssa = SSA(y[:119], window=60, center=center, solver=solver)
    assert_close(ssa.reconstruct(rank=rank), y[:119])
    assert_close(sum(ssa.reconstruct_groups({"a": [0], "b": [1, 2]}).values()), y[:119])
    assert_close(ssa.forecast(12, rank=rank, method=method).mean, y[119:])


@pytest.mark.parametrize("factor", [1e-300, 1e-150, 1e150, 1e300])
@pytest.mark.parametrize("options", [{}, {"kind": "toeplitz"}, {"center": "double"}], ids=str)
def test_scale(factor, options, solver):
    plain, scaled = (SSA(NOISY * f, 24, solver=solver, **options) for f in (1, factor))
    assert_close(scaled.singular_values / factor, plain.singular_values)
    assert_close(scaled.contributions, plain.contributions)
    assert_close(scaled.wcorr(rank=5), plain.wcorr(rank=5))
    assert scaled.auto_groups() == plain.auto_groups()
    requests = [{"method": "vector"}, {"method": "weighted"}, {"estimator": "minimum-variance"}]
    for request in requests + [{"estimator": "perturbation"}] * (not options):
        found, expected = (s.forecast(6, rank=4, replicates=3, **request) for s in (scaled, plain))
        assert_close(found.mean / factor, expected.mean)
        assert_close(found.upper / factor, expected.upper)


@pytest.mark.parametrize("method", METHODS)
def test_a_large_offset_costs_only_the_datas_precision(method, solver):
    y = NOISY + 1e7
    ssa, oracle = SSA(y, window=24, solver=solver, n_components=3), Oracle(y, 24)
    np.testing.assert_allclose(ssa.singular_values, oracle.values[:3], rtol=1e-7)
    found = ssa.forecast(12, rank=3, method=method).mean
    assert np.abs(found - oracle.forecast(12, 3, method)[:, 0]).max() < 1e-6


def test_a_window_beyond_half_forecasts_a_high_level_as_exactly(solver):
    y = NOISY[:36] + 3000
    found = SSA(y, window=30, solver=solver).forecast(4, rank=3).mean
    assert_close(found, Oracle(y, 30).forecast(4, 3)[:, 0], 1e-14)


def read_only(y):
    y = y.astype(float)
    y.flags.writeable = False
    return y


@pytest.mark.parametrize(
    "convert",
    [
        lambda y: y,
        lambda y: y.astype(np.float32),
        lambda y: y[::-1].astype(float)[::-1],
        lambda y: np.repeat(y.astype(float), 2)[::2],
        lambda y: y.astype(">f8"),
        read_only,
        np.ndarray.tolist,
    ],
)
def test_any_array_gives_the_result_of_its_float_copy(convert, solver):
    y = np.round(10 * NOISY).astype(int)
    expected = SSA(y.astype(float), window=24, solver=solver).forecast(3, rank=3).mean
    found = SSA(convert(y), window=np.int32(24), solver=solver).forecast(3, rank=np.int8(3)).mean
    np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([1, 2, np.nan, 4, 5], "position 2.*fill_gaps"),
        ([1, 2, np.inf, 4, 5], "infinite.*position 2"),
        (np.ma.masked_equal([1, 2, 3, 4, 5], 3), "position 2.*fill_gaps"),
        (pd.Series([1, 2, pd.NA, 4, 5], dtype="Float64"), "position 2.*fill_gaps"),
        (np.array([1, 2, 3j, 4, 5]), "complex.*position 2"),
        ([1, 2, "3", 4, 5], "text.*position 2"),
        ([], "empty"),
        ([1, 2], "too short"),
    ],
)
@pytest.mark.parametrize("model", [SSA, MSSA])
def test_bad_values_are_named(model, y, message):
    with pytest.raises((InputError, InputTypeError), match=message):
        model(y, window=2)


@pytest.mark.parametrize(
    "index",
    [
        *(pd.date_range("2001-01-01", periods=43, freq=f) for f in ["MS", "ME", "QS", "B"]),
        pd.date_range("2021-02-15", periods=43, freq="D", tz="Europe/Berlin"),
        pd.period_range("2001Q1", periods=43, freq="Q"),
    ],
    ids=lambda index: index.freqstr,
)
def test_forecasts_are_dated_in_either_order(index):
    y = pd.Series(np.arange(40.0), index=pd.Index(list(index[:40])))
    for given in [y, y[::-1]]:
        forecast = SSA(given, window=5).forecast(3, rank=2).mean
        assert list(forecast.index) == list(index[40:])
        assert_close(forecast, [40, 41, 42])


@pytest.mark.parametrize("rows", [np.r_[:14, 15:40], np.r_[:15, 14:40]], ids=["missing", "twice"])
def test_an_irregular_month_is_named(rows):
    y = pd.Series(NOISY[:40], index=pd.date_range("2001-01-01", periods=40, freq="MS"))
    with pytest.raises(InputError, match="2002-03"):
        SSA(y.iloc[rows], window=5)


def test_a_frame_is_several_series():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(360, 5)))
    with pytest.raises(InputError, match="5 series of 360 points"):
        SSA(frame, window=24)
    with pytest.raises(InputError, match=r"from 2 to 359 for 5 series.*360 points"):
        MSSA(frame, window=400)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("count", [1, 2])
def test_no_dimension_is_dropped(layout, count, solver):
    data = np.column_stack([NOISY, NOISY[::-1]])[:, :count]
    mssa = MSSA(data, window=12, layout=layout, n_components=1, solver=solver)
    forecast = mssa.forecast(1, rank=1, replicates=2)
    assert forecast.mean.shape == forecast.lower.shape == (1, count)
    assert mssa.reconstruct(rank=1).shape == (120, count)
    assert mssa.wcorr(rank=1).shape == (1, 1)
    assert mssa.eigenvectors.shape == (12 * count if layout == "vertical" else 12, 1)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("method", [*METHODS, "weighted"])
def test_each_series_continues_from_its_own_end(layout, method, solver):
    mssa = MSSA([sine(60, 12), 2 * sine(50, 12)], window=24, layout=layout, solver=solver)
    expected = np.column_stack([sine(72, 12)[60:], 2 * sine(62, 12)[50:]])
    assert_close(mssa.forecast(12, rank=2, method=method).mean, expected, 1e-10)


def test_a_long_series_with_a_long_window():
    length = 100_000
    y = 5 + sine(length + 3, 12)
    ssa = SSA(y[:length], window=length // 2, n_components=3)
    for method in METHODS:
        assert_close(ssa.forecast(3, rank=3, method=method).mean, y[length:])
    assert_close(ssa.reconstruct(rank=3, estimator="perturbation"), y[:length])
    assert np.shares_memory(ssa.eigenvectors, ssa.eigenvectors)
    with pytest.raises(TooLargeError, match="esprit"):
        ssa.lrr_roots(rank=3)


def test_absurd_sizes_are_refused_at_once():
    ssa = SSA(NOISY, window=24)
    with pytest.raises(TooLargeError, match="steps"):
        ssa.forecast(10**12, rank=3)
    with pytest.raises(TooLargeError, match="replicates"):
        ssa.forecast(12, rank=3, replicates=10**12)
    with pytest.raises(TooLargeError, match="GB"):
        SSA(np.ones(10**6), window=500_000, solver="dense")


@pytest.mark.parametrize("method", METHODS)
def test_an_exploding_forecast_warns(method):
    ssa = SSA(2.0 ** np.arange(20), window=5)
    with pytest.warns(ExplosiveForecastWarning, match="at step 4") as caught:
        ssa.forecast(10, rank=1, method=method)
    assert caught[0].filename == __file__
    with pytest.warns(ExplosiveForecastWarning, match="overflows"):
        ssa.forecast(2000, rank=1, method=method)


def test_a_long_line_and_a_wave_without_its_level_do_not_warn():
    assert SSA(np.arange(20), window=5).forecast(500, rank=2).mean[-1] == pytest.approx(519)
    wave = SSA(1000 + sine(119, 12), window=60).forecast(12, components=[1, 2]).mean
    assert_close(wave, sine(131, 12)[119:])
