import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import assert_close, sine
from oracle import Oracle, diagonal_average, trajectory
from ssakit import smooth_trend
from ssakit.errors import InputError, InputTypeError


def cointegrated(n, loadings=(1, -2, 0.5), noise=3):
    """Noisy series, one a column, and their true trends."""
    rng = np.random.default_rng(0)
    trends = 10 * np.arange(len(loadings)) + np.outer(rng.normal(size=n).cumsum(), loadings)
    return trends + noise * np.multiply(loadings, rng.normal(size=trends.shape)), trends


def projected(series, loadings, window):
    """Vertical MSSA on one vector that is constant within each block."""
    vector = np.repeat(loadings, window) / np.linalg.norm(np.repeat(loadings, window))
    stacked = np.vstack([trajectory(own, window) for own in series.T])
    blocks = np.split(np.outer(vector, vector @ stacked), len(loadings))
    return np.column_stack([diagonal_average(block) for block in blocks])


@pytest.mark.parametrize("window", [2, 10, 37, 99])
def test_it_is_vertical_mssa_with_a_vector_that_is_constant_in_each_block(window):
    y = cointegrated(100)[0]
    steps = np.sqrt(np.mean(np.diff(y, axis=0) ** 2, axis=0))
    standard = (y - y.mean(axis=0)) / steps
    alone = [projected(own[:, None], [1], 10)[:, 0] for own in standard.T]
    loadings = Oracle(alone, 10, "vertical").left[:, 0].reshape(3, 10).sum(axis=1)
    expected = y.mean(axis=0) + steps * projected(standard, loadings, window)
    assert_close(smooth_trend(y, window, common=True), expected)


def test_it_is_nearer_the_truth_than_each_series_alone():
    y, truth = cointegrated(4000)
    alone = np.column_stack([smooth_trend(own, 3) for own in y.T])
    shared = smooth_trend(y, 3, common=True)
    assert (np.var(shared - truth, axis=0) < 0.6 * np.var(alone - truth, axis=0)).all()


def test_a_strong_season_does_not_set_the_loadings():
    y, _ = cointegrated(400, (1, 2), noise=0.1)
    seasons = np.outer(sine(400, 4), [100, -100])
    first, second = smooth_trend(y + seasons, common=True).T
    assert np.polyfit(first, second, 1)[0] == pytest.approx(2, rel=0.05)


@pytest.mark.parametrize("window", [None, "auto", 5])
@pytest.mark.parametrize("differences", [0, 1, 2])
def test_copies_of_one_series_in_any_units_have_its_own_trend(window, differences):
    y, units = cointegrated(150)[0][:, 0], np.array([1, -1e-150, 1e150])
    trends = smooth_trend(np.outer(y, units), window, differences=differences, common=True)
    for trend in (trends / units).T:
        assert_close(trend, smooth_trend(y, window, differences=differences))


def test_a_constant_stays_and_adds_nothing():
    y = cointegrated(60)[0][:, 0]
    trends = smooth_trend({"y": y, "flat": np.full(60, 0.1)}, common=True)
    assert_close(trends["y"], smooth_trend(y))
    assert (trends["flat"] == 0.1).all()
    assert (smooth_trend(np.full((9, 2), 3.0), common=True) == 3).all()


def test_containers_and_the_shared_span():
    dates = pd.date_range("2001", periods=60, freq="MS")
    frame = pd.DataFrame(cointegrated(60)[0][:, :2], dates, ["a", "b"])
    expected = smooth_trend(frame.iloc[5:50], common=True)
    assert expected.index.equals(dates[5:50])
    found = smooth_trend({"a": frame["a"].iloc[5:], "b": frame["b"].iloc[:50]}, common=True)
    pd.testing.assert_frame_equal(pd.DataFrame(found), expected, check_freq=False)
    table = pl.DataFrame({name: frame[name].to_numpy()[5:50] for name in frame})
    assert_close(smooth_trend(table, common=True)["b"], expected["b"])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (smooth_trend, InputError, "3 series.*common=True"),
        (lambda y: smooth_trend(y[:, 0], common=True), InputError, "at least 2 series"),
        (lambda y: smooth_trend(y, 50, common=True), InputError, "window=50.*2 to 49"),
        (lambda y: smooth_trend(y, "best", common=True), InputError, "'auto'"),
        (lambda y: smooth_trend(y[:2], common=True), InputError, "at least 3"),
        (lambda y: smooth_trend(y * [1, np.nan, 1], common=True), InputError, "series 1"),
        (lambda y: smooth_trend(y, common=1), InputTypeError, "common=1"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(cointegrated(50)[0])
