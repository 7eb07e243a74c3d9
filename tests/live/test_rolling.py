"""Each value of `rolling_reconstruct` is the last of a fit to the points up to it."""

import numpy as np
import pandas as pd
import pytest
from numpy.lib.stride_tricks import sliding_window_view as lagged

from helpers import assert_close, sine
from ssakit import MSSA, SSA, rolling_reconstruct
from ssakit.errors import InputError

WALK = np.random.default_rng(0).normal(size=3000).cumsum()


def by_svd(y, window, components, forget=1):
    matrix = lagged(y, window).T
    vectors = np.linalg.svd(matrix * np.sqrt(forget ** np.arange(matrix.shape[1])[::-1]))[0]
    return vectors[-1, components] @ vectors[:, components].T @ y[-window:]


@pytest.mark.parametrize(("window", "rank"), [(2, 1), (10, 2), (30, 3), (17, 9), (5, 5)])
def test_it_is_the_end_of_each_fit(window, rank):
    y, first = WALK[:120], window + max(rank - 2, 0)
    found = rolling_reconstruct(y, window=window, rank=rank)
    assert np.isnan(found[:first]).all()
    fits = [SSA(y[: t + 1], window).reconstruct(rank)[-1] for t in range(first, 120)]
    assert_close(found[first:], fits, 1e-10)


def test_chosen_components_and_forgetting():
    found = rolling_reconstruct(WALK[:200], 12, components=[1, 3], forget=0.95)
    assert_close(found[20:], [by_svd(WALK[: t + 1], 12, [1, 3], 0.95) for t in range(20, 200)])


def test_later_points_change_no_bit():
    whole = rolling_reconstruct(WALK, 30, rank=3)
    np.testing.assert_array_equal(rolling_reconstruct(WALK[:1500], 30, rank=3), whole[:1500])


def test_it_does_not_foretell_a_random_walk_as_a_reconstruction_does():
    def leak(smooth):
        return np.corrcoef((smooth - WALK)[50:-1], np.diff(WALK)[50:])[0, 1]

    assert leak(SSA(WALK, 30).reconstruct(3)) > 0.3
    assert abs(leak(rolling_reconstruct(WALK, 30, rank=3))) < 0.06


def test_an_exact_series_comes_back_whatever_the_rank():
    y = 1e120 * (2 + sine(300, 9))
    assert_close(rolling_reconstruct(y, 20, rank=8)[30:], y[30:], 1e-12)


def test_several_series_share_a_decomposition_and_keep_their_dates():
    frame = pd.DataFrame({"a": WALK[:60], "b": WALK[60:120]}, pd.date_range("2020", periods=60))
    found = rolling_reconstruct(frame, 10, rank=2)
    assert found.index.equals(frame.index)
    assert_close(found.iloc[40], MSSA(frame.iloc[:41], 10).reconstruct(2).iloc[-1])
    assert rolling_reconstruct(frame["a"], 10, rank=2).name == "a"
    ragged = rolling_reconstruct([WALK[:60], WALK[60:90]], 10, rank=2)
    assert_close(ragged[0][-1], MSSA([WALK[:60], WALK[60:90]], 10).reconstruct(2)[0][-1])


def test_a_gap_is_refused_with_a_fix_that_does_not_leak():
    with pytest.raises(InputError, match="no value at 7: repeat the value before"):
        rolling_reconstruct(np.where(np.arange(50) == 7, np.nan, 1), 10, rank=1)


def test_a_rank_that_no_fit_would_have_is_refused():
    with pytest.raises(InputError, match="from 1 to 3"):
        rolling_reconstruct(WALK[:12], 10, rank=4)
