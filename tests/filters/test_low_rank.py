import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import assert_close, reference, sine
from oracle import Oracle, trajectory
from ssakit import SSA, cadzow, fill_gaps
from ssakit.errors import ConvergenceWarning, InputError, InputTypeError

LAYOUTS = ["horizontal", "vertical"]


def punched(y, places):
    y = np.array(y, float)
    y[places] = np.nan
    return y


def noisy(n, seed=0):
    return 3 + sine(n, 12) + 0.3 * np.random.default_rng(seed).normal(size=n)


def test_gap_filling_matches_rssa():
    (case,) = reference("methods")["gap_filling"]
    filled = fill_gaps(np.array(case["series"], float), window=case["window"], rank=case["rank"])
    assert_close(filled, case["filled"], 1e-7)


def test_cadzow_matches_rssa():
    (case,) = reference("methods")["cadzow"]
    limit = cadzow(case["series"], window=case["window"], rank=case["rank"])
    assert_close(limit, case["limit"], 1e-7)


@pytest.mark.parametrize(
    "places", [slice(None, None, 40), slice(100, 190), slice(0, 20), slice(-20, None)]
)
def test_a_sine_is_recovered_and_observed_values_are_untouched(places):
    y = punched(sine(365, 30), places)
    given = y.copy()
    filled = fill_gaps(y, window=60, rank=2, max_iter=20_000)
    assert_close(filled, sine(365, 30), 1e-6)
    np.testing.assert_array_equal(filled[~np.isnan(y)], y[~np.isnan(y)])
    np.testing.assert_array_equal(y, given)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_several_filled_series_are_a_fixed_point_of_the_reconstruction(layout):
    series = [punched(noisy(90), [0, 17, 18, 50]), punched(2 * noisy(75, 1), slice(30, 36))]
    filled = fill_gaps(series, window=24, rank=3, layout=layout, tol=1e-12)
    again = Oracle(filled, 24, layout).reconstruct(3)
    for y, ours, theirs in zip(series, filled, again, strict=True):
        assert_close(ours, np.where(np.isnan(y), theirs, y), 1e-11)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_round_of_cadzow_is_one_reconstruction(layout):
    series = expected = [noisy(60), noisy(70, 1)]
    for rounds in (1, 2, 3):
        expected = Oracle(expected, 20, layout).reconstruct(3)
        ours = cadzow(series, window=20, rank=3, layout=layout, tol=0, max_iter=rounds)
        assert_close(np.concatenate(ours), np.concatenate(expected), 1e-11)


def test_the_limit_of_cadzow_has_the_rank():
    values = np.linalg.svd(trajectory(cadzow(noisy(100), window=40, rank=3), 40), compute_uv=False)
    assert values[3] < 1e-7 * values[2]


def test_a_long_series_gives_the_same_bits_on_any_threads():
    y = punched(noisy(40_000), slice(5, None, 97))
    one, two = (fill_gaps(y, window=20_000, rank=3, n_jobs=n) for n in (1, 2))
    assert one.tobytes() == two.tobytes()
    assert_close(one, np.where(np.isnan(y), SSA(one, 20_000, n_components=3).reconstruct(3), y))


@pytest.mark.parametrize("factor", [1e-150, 1e150])
def test_results_scale_with_the_data(factor):
    for repeat, y in [(fill_gaps, punched(noisy(80), [7, 40])), (cadzow, noisy(80))]:
        expected = repeat(y, window=24, rank=3)
        assert_close(repeat(factor * y, window=24, rank=3) / factor, expected, 1e-7)


def test_a_large_offset_does_not_keep_it_from_settling():
    filled = fill_gaps(punched(1e7 + sine(120, 12), [30, 31]), window=36, rank=3, tol=1e-15)
    assert_close(filled - 1e7, sine(120, 12), 1e-6)


@pytest.mark.parametrize("level", [0.0, 7.0])
def test_constants_stay_constant(level):
    y = np.full(30, level)
    assert_close(fill_gaps(punched(y, [0, 9]), window=10, rank=2), y, 1e-14)
    assert_close(cadzow(y, window=10, rank=2), y, 1e-14)


def test_containers_and_their_marks_for_missing_values():
    y, dates = punched(noisy(48), [20]), pd.date_range("2020-01", periods=48, freq="MS")
    expected = fill_gaps(y, window=12, rank=3)
    dated = fill_gaps(pd.Series(y, dates, dtype="Float64", name="sales"), window=12, rank=3)
    assert dated.name == "sales"
    assert dated.index.equals(dates)
    nulls = fill_gaps(pl.Series("sales", y).fill_nan(None), window=12, rank=3)
    assert isinstance(nulls, pl.Series)
    masked = fill_gaps(np.ma.masked_array(np.nan_to_num(y), np.isnan(y)), window=12, rank=3)
    for filled in (dated, nulls, masked):
        np.testing.assert_array_equal(filled, expected)
    frame = fill_gaps(pd.DataFrame({"a": y, "b": y[::-1]}, dates), window=12, rank=3)
    assert list(frame) == ["a", "b"]
    assert frame.notna().all(axis=None)


def test_running_out_of_rounds_warns():
    with pytest.warns(ConvergenceWarning, match="max_iter=2 rounds.*raise max_iter"):
        cadzow(noisy(60), window=20, rank=3, max_iter=2)


@pytest.mark.parametrize("repeat", [fill_gaps, cadzow])
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"window": 60}, InputError, "window=60.*2 to 59"),
        ({"window": 2.5}, InputTypeError, "window=2.5"),
        ({"rank": 0}, InputError, "rank=0"),
        ({"rank": 21}, InputError, "rank=21.*20 x 41"),
        ({"rank": 10**30}, InputError, "rank="),
        ({"tol": -1}, InputError, "tol=-1"),
        ({"tol": np.nan}, InputError, "tol=nan"),
        ({"max_iter": 0}, InputError, "max_iter=0"),
        ({"layout": "diagonal"}, InputError, "layout='diagonal'"),
    ],
)
def test_bad_arguments(repeat, options, error, message):
    with pytest.raises(error, match=message):
        repeat(noisy(60), **{"window": 20, "rank": 3, **options})


def test_bad_data():
    with pytest.raises(InputError, match="fill_gaps"):
        cadzow(punched(noisy(60), [4]), window=20, rank=3)
    with pytest.raises(InputError, match="infinit"):
        fill_gaps(np.r_[noisy(60), np.inf], window=20, rank=3)
    with pytest.raises(InputError, match="2 observed values of 60"):
        fill_gaps(punched(noisy(60), slice(2, None)), window=20, rank=3)
    with pytest.raises(InputError, match=r"observed|missing"):
        fill_gaps(np.full(60, np.nan), window=20, rank=3)
    with pytest.raises(InputError, match=r"rank=20.*1 to 19"):
        fill_gaps(punched(noisy(60), [4]), window=20, rank=20)
