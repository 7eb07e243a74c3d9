"""A stream equals one fit to the same points, however they came."""

import copy
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view as lagged

import ssakit
from helpers import assert_close, sine
from oracle import Oracle
from ssakit import MSSA, SSA, OnlineSSA
from ssakit.errors import (
    ExplosiveForecastWarning,
    InputError,
    NoRecurrenceError,
    SSAError,
    SSAWarning,
    TooLargeError,
)

bridging = pytest.mark.filterwarnings("ignore:the stream bridges")


def noisy(n, seed=0):
    return 5 + 2 * sine(n, 12) + sine(n, 7) + 0.3 * np.random.default_rng(seed).normal(size=n)


def one_step(y, window=24, rank=5):
    """The regression of the next value on its lags, if all beyond `rank` is white noise."""
    vectors, values, _ = np.linalg.svd(lagged(y, window).T, full_matrices=False)
    variances = np.r_[values[:rank] ** 2, np.full(window - rank, np.mean(values[rank:] ** 2))]
    moments = vectors * variances @ vectors.T
    return np.linalg.solve(moments[:-1, :-1], moments[:-1, -1]) @ y[1 - window :]


def fed(values, window=24, rank=5, **options):
    stream = OnlineSSA(window, rank, **options)
    stream.update(values)
    return stream


@pytest.mark.filterwarnings("ignore::ssakit.errors.ExplosiveForecastWarning")
@pytest.mark.parametrize("seed", range(40))
def test_any_chunks_give_the_fit_to_all_the_points(seed):
    rng = np.random.default_rng(seed)
    window, count = int(rng.integers(2, 50)), int(rng.integers(1, 4))
    n = window + int(rng.choice([1, 3, 20, 600]))
    rank = int(rng.integers(1, min(window - 1, n - window + 1, 6) + 1))
    data = np.column_stack([noisy(n, seed + i) for i in range(count)])
    data = (data + rng.choice([0, 1e4])) * rng.choice([1e-150, 1, 1e150])
    stream, cuts = OnlineSSA(window, rank), np.sort(rng.integers(n, size=8))
    scores = np.vstack([stream.update(chunk) for chunk in np.split(data, cuts)])
    fit = MSSA(data, window)
    assert_close(stream.singular_values, fit.singular_values, 1e-12)
    assert_close(stream.eigenvectors[:, :rank], fit.eigenvectors[:, :rank])
    for method in ("recurrent", "vector"):
        expected = fit.forecast(6, rank=rank, method=method).mean
        assert_close(stream.forecast(6, method=method).mean, expected)
    at_once = OnlineSSA(window, rank)
    np.testing.assert_array_equal(at_once.update(data), scores)
    assert ssakit.to_json(at_once) == ssakit.to_json(stream)


def test_point_by_point_it_follows_the_textbook():
    y, stream = noisy(80), OnlineSSA(12, 3)
    for t, value in enumerate(y):
        assert isinstance(stream.update(value), float)
        if t >= 30:
            expected = Oracle(y[: t + 1], 12).forecast(4, 3, "recurrent")[:, 0]
            assert_close(stream.forecast(4).mean, expected)


@pytest.mark.parametrize("y", [np.zeros(5000), np.full(5000, 3.0), 3 + sine(5000, 8)])
def test_a_rank_above_that_of_an_exact_series_does_no_harm(y):
    stream = OnlineSSA(16, 7)
    scores = stream.update(y[:-8])
    assert_close(stream.forecast(8).mean, y[-8:])
    assert np.abs(scores[47:]).max() < 1


@pytest.mark.parametrize("forget", [1, 0.999])
def test_a_million_updates_leave_it_orthogonal_exact_and_small(forget):
    y = noisy(1_000_000)
    stream = fed(y[:1000], 12, forget=forget)
    size = len(pickle.dumps(stream))
    stream.update(y[1000:])
    vectors = stream.eigenvectors
    assert np.abs(vectors.T @ vectors - np.eye(12)).max() < 1e-13
    assert len(pickle.dumps(stream)) < size + 20
    if forget == 1:
        assert_close(stream.forecast(12).mean, SSA(y, 12).forecast(12, rank=5).mean, 1e-10)


def test_forgetting_weights_each_lag_vector_by_its_age():
    y = noisy(400)
    weighted = lagged(y, 24).T * np.sqrt(0.98 ** np.arange(377)[::-1])
    vectors, values, _ = np.linalg.svd(weighted)
    stream = fed(y, forget=0.98)
    assert_close(stream.singular_values, values, 1e-12)
    assert_close(np.abs(stream.eigenvectors[:, :5]), np.abs(vectors[:, :5]))


def test_forgetting_follows_a_new_period():
    y = np.r_[sine(2000, 12), sine(612, 7)]
    keeping, fading = (fed(y[:-12], rank=2, forget=f).forecast(12).mean for f in (1, 0.97))
    assert np.abs(fading - y[-12:]).max() < 1e-5
    assert np.abs(keeping - y[-12:]).max() > 0.5


def test_a_score_is_the_one_step_error_in_standard_deviations():
    y = noisy(3000)
    scores = OnlineSSA(24, 5).update(y)
    assert np.isnan(scores[:63]).all()
    assert np.std(scores[63:]) == pytest.approx(1, abs=0.05)
    times = np.arange(2960, 3000)
    scales = (y[times] - [one_step(y[:t]) for t in times]) / scores[times]
    assert 0.3 < scales.min() <= scales.max() < 1.1 * scales.min()


def test_a_robust_stream_sets_a_spike_aside():
    y = noisy(500)
    spiked = y + 1e4 * (np.arange(500) == 480)
    robust = OnlineSSA(24, 5, robust=True)
    assert np.flatnonzero(np.abs(robust.update(spiked)) > 5).tolist() == [480]
    with pytest.warns(SSAWarning, match="bridges"):
        lacking = fed(np.where(spiked == y, y, np.nan), robust=True)
    assert_close(robust.forecast(12).mean, lacking.forecast(12).mean, 0)


def test_a_missing_value_is_bridged_by_its_forecast_and_reported():
    y = noisy(200)
    stream = fed(y)
    with pytest.warns(SSAWarning, match="bridges missing values"):
        assert np.isnan(stream.update(None))
    assert (stream.n_points, stream.n_missing) == (201, 1)
    assert "1 missing" in repr(stream)
    assert_close(stream.forecast(5).mean, SSA(np.r_[y, one_step(y)], 24).forecast(5, rank=5).mean)


@bridging
def test_gaps_at_the_start_and_a_series_that_starts_late():
    y, late = noisy(200), np.r_[np.full(60, np.nan), noisy(140, 1)]
    assert_close(fed(late).forecast(5).mean, SSA(late[60:], 24).forecast(5, rank=5).mean)
    both = fed(np.column_stack([y, late]))
    assert_close(both.forecast(5).mean, MSSA([y, late[60:]], 24).forecast(5, rank=5).mean)


@bridging
@pytest.mark.parametrize("forget", [1, 0.99])
def test_a_long_outage_neither_explodes_nor_wipes_out_the_model(forget):
    y = noisy(101_000)
    stream = fed(y[:500] * 1.002 ** np.arange(500), forget=forget)
    before = stream.singular_values[0]
    stream.update(np.full(100_000, np.nan))
    assert stream.singular_values[0] == pytest.approx(before, rel=0.2)
    scores = stream.update(y[-500:])
    assert np.isnan(scores[:23]).all()
    assert np.abs(scores[24:]).max() < 5
    assert_close(stream.forecast(12).mean, fed(y[-500:]).forecast(12).mean, 0.05)


@pytest.mark.parametrize(
    "bad",
    [np.inf, "7", 1j, object(), [1.0, -np.inf], [1.0, "x"], np.r_[np.ones(5000), 1e305], np.eye(2)],
    ids=lambda bad: repr(bad)[:7],
)
def test_a_bad_value_leaves_the_state_as_it_was(bad):
    for stream in fed(noisy(100)), OnlineSSA(24, 5):
        if stream.n_points or np.ndim(bad) < 2:
            before = pickle.dumps(stream)
            with pytest.raises(SSAError):
                stream.update(bad)
            assert pickle.dumps(stream) == before


def test_a_warning_that_is_made_an_error_leaves_it_too():
    stream = fed(noisy(100))
    before = pickle.dumps(stream)
    with pytest.raises(SSAWarning):
        stream.update([1.0, np.nan])
    assert pickle.dumps(stream) == before


def test_so_does_an_interrupt(request):
    # A shell's background job starts with the signal ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    stream, y = fed(noisy(300), 200), noisy(200_000)
    before = pickle.dumps(stream)
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        stream.update(y)
    assert pickle.dumps(stream) == before


@bridging
@pytest.mark.parametrize("cut", [0, 5, 30, 1040, 1500])
@pytest.mark.parametrize(
    "reopen",
    [
        lambda s: pickle.loads(pickle.dumps(s)),
        lambda s: ssakit.from_json(ssakit.to_json(s)),
        copy.copy,
    ],
    ids=["pickle", "json", "copy"],
)
def test_it_resumes_with_the_same_bits(cut, reopen):
    y = noisy(2500)
    y[[20, 1495]], y[1498] = np.nan, 50
    stream = fed(y[:cut], 21, forget=0.999, robust=True)
    other = reopen(stream)
    np.testing.assert_array_equal(other.update(y[cut:]), stream.update(y[cut:]))
    assert ssakit.to_json(other) == ssakit.to_json(stream)


def test_threads_may_share_it():
    stream = fed(noisy(100), 48)

    def work(_):
        stream.update(noisy(100))
        return stream.forecast(2).steps

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(40))) == [2] * 40
    assert_close(stream.forecast(3).mean, SSA(np.tile(noisy(100), 41), 48).forecast(3, rank=5).mean)


def test_what_cannot_be_forecast_says_why():
    with pytest.raises(InputError, match="no values yet"):
        OnlineSSA(24, 5).forecast(1)
    with pytest.raises(InputError, match=r"needs 28 points.*has 27"):
        fed(noisy(27)).forecast(1)
    with pytest.raises(NoRecurrenceError, match="vertical"):
        fed(np.r_[np.zeros(50), 1], rank=1).forecast(1)
    with pytest.warns(ExplosiveForecastWarning):
        fed(1.1 ** np.arange(60), rank=1).forecast(50)


@pytest.mark.parametrize(
    ("settings", "error", "words"),
    [
        ({"window": 5, "rank": 5}, InputError, "from 1 to 4"),
        ({"window": 5, "rank": 2, "forget": 0}, InputError, "forget=0"),
        ({"window": 5, "rank": 2, "forget": 1.01}, InputError, "forget=1.01"),
        ({"window": 10**7, "rank": 2}, TooLargeError, "lower `window`"),
    ],
)
def test_bad_settings_are_refused_at_once(settings, error, words):
    with pytest.raises(error, match=words):
        OnlineSSA(**settings)
