import pickle

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from oracle import Oracle, trajectory
from ssakit import change_points
from ssakit.errors import InputError, InputTypeError, TooLargeError

N, AT = 600, 350
AFTER = np.arange(N) >= AT
CHANGES = {
    "period": np.where(AFTER, sine(N, 7), sine(N, 12)),
    "level": sine(N, 12) + 2 * AFTER,
    "new harmonic": sine(N, 12) + AFTER * sine(N, 5),
}


def noise(seed=0, n=N):
    return 0.2 * np.random.default_rng(seed).normal(size=n)


def test_the_curve_is_the_distance_from_the_earlier_subspace():
    y = CHANGES["period"] + noise()
    found = change_points(y, window=20, rank=2, base=70, step=9)
    np.testing.assert_array_equal(found.positions, range(70, N - 19, 9))
    expected = []
    for t in found.positions:
        basis, vectors = Oracle(y[t - 70 : t], 20).basis(2), trajectory(y[t - 70 : t + 20], 20)
        squares = ((vectors - basis @ basis.T @ vectors) ** 2).sum(axis=0)
        expected.append(squares[-20:].mean() / squares[:-20].mean())
    assert_close(found.curve, expected, 1e-9)


@pytest.mark.parametrize("kind", CHANGES)
@pytest.mark.parametrize("loudness", [0, 1])
def test_one_change_is_found_and_dated(kind, loudness):
    (point,) = change_points(CHANGES[kind] + loudness * noise()).points
    assert abs(point - AT) <= 3


def test_several_changes():
    y = np.r_[sine(300, 12), sine(300, 5), sine(300, 20)] + noise(n=900)
    np.testing.assert_allclose(change_points(y, window=30).points, [300, 600], atol=3)


def test_false_alarms_are_rare():
    quiet = [change_points(sine(240, 12) + noise(seed, 240), step=3) for seed in range(60)]
    assert sum(len(found.points) > 0 for found in quiet) <= 3


@pytest.mark.parametrize("y", [np.zeros(99), np.full(99, 7.0), np.arange(99), 1e7 + sine(99, 12)])
def test_an_exact_series_has_no_change(y):
    found = change_points(y)
    assert len(found.points) == 0
    assert np.isfinite(found.curve).all()
    assert "none" in repr(found)


def test_neither_scale_nor_threads_matter():
    y = CHANGES["level"] + noise()
    found = change_points(y, step=4, n_jobs=1)
    assert change_points(y, step=4, n_jobs=2).curve.tobytes() == found.curve.tobytes()
    for factor in (1e-150, 1e150):
        assert_close(change_points(factor * y, step=4).curve, found.curve)


def test_the_result_is_dated_frozen_and_pickles():
    y = pd.Series(CHANGES["level"], pd.date_range("1970-01", periods=N, freq="MS"))
    found = pickle.loads(pickle.dumps(change_points(y, step=4)))
    assert list(found.times) == [y.index[AT]]
    assert "1999-03" in repr(found)
    frame = found.to_frame()
    assert list(frame.index[frame["change"]]) == [y.index[AT]]
    np.testing.assert_array_equal(frame["curve"].dropna(), found.curve)
    with pytest.raises(ValueError, match="read-only"):
        found.curve[0] = 0


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"window": 201}, InputError, "window=201.*2 to 200"),
        ({"window": 20, "rank": 20}, InputError, "rank=20.*1 to 19"),
        ({"window": 20, "base": 39}, InputError, "base=39.*40 to 580"),
        ({"window": 20, "step": 21}, InputError, "step=21.*1 to 20"),
        ({"threshold": 0.5}, InputError, "threshold=0.5"),
        ({"rank": "two"}, InputTypeError, "rank='two'"),
    ],
)
def test_bad_arguments(options, error, message):
    with pytest.raises(error, match=message):
        change_points(noise(), **options)


def test_too_little_and_too_much():
    with pytest.raises(InputError, match="at least 6"):
        change_points(noise(n=5))
    with pytest.raises(TooLargeError, match="raise step"):
        change_points(noise(n=500_000), window=50_000, step=1)
