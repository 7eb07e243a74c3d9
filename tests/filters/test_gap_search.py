"""`fill_gaps` with its window or rank left out."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from ssakit import datasets, fill_gaps
from ssakit.errors import ConvergenceWarning, InputError

T = np.arange(150)
SCATTERED = [3, 20, 21, 47, 80, 81, 82, 111, 140]


def punched(y, places):
    y = y.astype(float)
    y[places] = np.nan
    return y


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def rmse(filled, truth, places):
    return np.sqrt(np.mean((filled - truth)[places] ** 2))


@pytest.mark.parametrize("places", [SCATTERED, [70], slice(60, 80), slice(-5, None)], ids=str)
@pytest.mark.parametrize("given", [{}, {"window": 48}, {"rank": 4}], ids=str)
def test_an_exact_signal_is_restored(places, given):
    truth = 5 + 0.05 * T + sine(150, 12)
    y = punched(truth, places)
    filled = fill_gaps(y, **given)
    assert_close(filled, truth, 1e-5)
    np.testing.assert_array_equal(filled[~np.isnan(y)], y[~np.isnan(y)])


def test_it_is_near_the_best_cell_in_hindsight():
    ratios = []
    for seed, y in enumerate(datasets.employment_us().to_numpy(float).T[::2, -180:]):
        places = np.random.default_rng(seed).choice(180, 18, replace=False)
        holed = punched(y, places)
        fills = (
            fill_gaps(holed, window, rank=rank, tol=0, max_iter=50)
            for window, rank in product((12, 24, 36, 48), (2, 5, 8, 11, 14, 20))
            if rank < window
        )
        ratios.append(rmse(fill_gaps(holed), y, places) / min(rmse(f, y, places) for f in fills))
    assert np.mean(ratios) < 1.15


def test_noise_is_not_taken_for_signal():
    signal, places = 2 * sine(200, 17), slice(5, None, 9)
    assert rmse(fill_gaps(punched(signal + noise(200), places)), signal, places) < 0.35


def test_the_window_grows_with_a_long_gap():
    signal, places = sine(700, 90), slice(300, 400)
    assert rmse(fill_gaps(punched(signal + 0.1 * noise(700), places)), signal, places) < 0.05


def test_a_second_series_fills_the_first_in_the_vertical_layout():
    walk = np.cumsum(noise(150))
    frame = pd.DataFrame({"a": punched(walk, SCATTERED), "b": walk + 0.05 * noise(150, 1)})
    alone, together = fill_gaps(frame["a"]), fill_gaps(frame, layout="vertical")
    assert rmse(together["a"], walk, SCATTERED) < rmse(alone, walk, SCATTERED) / 3
    pd.testing.assert_series_equal(together["b"], frame["b"])


def test_neither_threads_nor_units_change_the_result():
    y = punched(3 + sine(60, 6) + 0.2 * noise(60), [7, 30, 31])
    expected = fill_gaps(y, n_jobs=1)
    assert fill_gaps(y, n_jobs=2).tobytes() == expected.tobytes()
    for factor in 2.0**-500, 2.0**500:
        assert_close(fill_gaps(factor * y) / factor, expected, 1e-12)


def test_a_large_level_changes_nothing():
    y = punched(np.cumsum(noise(150)), SCATTERED)
    assert_close(fill_gaps(y + 1e9) - 1e9, fill_gaps(y), 1e-6)


def test_a_long_series_is_scored_on_its_end_and_filled_throughout():
    signal, places = sine(8000, 24), [10, 4000, 7990]
    assert rmse(fill_gaps(punched(signal + 0.1 * noise(8000), places), 48), signal, places) < 0.06


@pytest.mark.parametrize("level", [0.0, 7.0])
def test_constants_and_complete_series_stay(level):
    y = np.full(30, level)
    assert_close(fill_gaps(punched(y, [0, 9])), y, 1e-13)
    np.testing.assert_array_equal(fill_gaps(y + noise(30)), y + noise(30))


def test_seeded_short_and_sparse_series_give_finite_values():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        y = np.cumsum(rng.normal(size=rng.integers(11, 40)))
        places = rng.choice(len(y), rng.integers(1, len(y) - 9), replace=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            assert np.abs(fill_gaps(punched(y, places)) - y).max() < 3 * np.ptp(y)


def test_running_out_of_rounds_warns():
    with pytest.warns(ConvergenceWarning, match="max_iter=3"):
        fill_gaps(punched(sine(150, 12), slice(60, 80)), max_iter=3)


@pytest.mark.parametrize(
    ("places", "given", "message"),
    [
        (slice(6, None), {}, "6 observed values of 40.*pass `window` and `rank`"),
        ([5], {"window": 40}, "window=40.*2 to 39"),
        ([5], {"rank": 20}, "rank=20 is too high"),
        ([], {"window": 40}, "window=40"),
    ],
)
def test_bad_requests_name_their_cause(places, given, message):
    with pytest.raises(InputError, match=message):
        fill_gaps(punched(noise(40), places), **given)
