"""`anomalies` keeps its level, finds spikes, and is not spoilt by them."""

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from ssakit import OnlineSSA, anomalies
from ssakit.errors import InputError


def waves(n=1000, seed=0):
    rng = np.random.default_rng([77, seed])
    periods = rng.uniform(5, 60, 2)
    return 20 + 8 * sine(n, periods[0]) + 4 * sine(n, periods[1]) + rng.normal(size=n)


def strict(y, **options):
    return anomalies(y, level=1 - 1e-6, **options).points.tolist()


def with_spikes(y, places, size):
    y = y.copy()
    y[places] += size
    return y


@pytest.mark.parametrize("options", [{}, {"window": 48, "rank": 5}])
def test_the_false_alarm_rate_is_the_stated_one(options):
    results = [anomalies(waves(1500, seed), **options) for seed in range(40)]
    scored = sum(np.isfinite(result.scores).sum() for result in results)
    assert 0.6e-3 < sum(len(result.points) for result in results) / scored < 1.6e-3
    loose = [anomalies(waves(1500, seed), level=0.95, **options) for seed in range(4)]
    assert sum(len(result.points) for result in loose) / (scored / 10) == pytest.approx(0.05, 0.2)


def test_spikes_of_six_standard_deviations_are_found():
    places, found = np.arange(150, 1500, 67), []
    for seed in range(20):
        sizes = 6 * np.random.default_rng(seed).choice([-1, 1], len(places))
        found += [np.isin(places, anomalies(with_spikes(waves(1500, seed), places, sizes)).points)]
    assert np.mean(found) >= 0.95


@pytest.mark.parametrize("size", [12, -1e3, 1e12])
@pytest.mark.parametrize(
    "places", [[60], [150], [265], [600], [600, 601, 602], [100, 150, 200, 250]]
)
def test_a_spike_raises_one_alarm_and_spoils_nothing(size, places):
    y = waves()
    assert strict(with_spikes(y, places, size)) == places
    later = slice(places[-1] + 1, None)
    moved = anomalies(with_spikes(y, places, size)).scores[later] - anomalies(y).scores[later]
    assert np.sqrt(np.mean(moved**2)) < 0.2


@pytest.mark.parametrize("size", [100, 1e4, 1e9])
@pytest.mark.parametrize("place", [0, 10, 30, 45])
def test_a_gross_value_before_the_first_score_spoils_nothing_either(size, place):
    y = with_spikes(with_spikes(waves(), [300, 700], 8), place, size)
    assert strict(y) == [300, 700]


def test_a_random_walk_is_followed_after_a_spike_and_after_a_jump():
    walk = np.random.default_rng(0).normal(size=1000).cumsum()
    assert strict(with_spikes(walk, 400, 30) + 12 * (np.arange(1000) >= 700)) == [400, 700]
    assert max(strict(walk + 100 * (np.arange(1000) >= 700))) < 700 + 2 * 16


def test_a_season_without_dates_is_learnt():
    for seed in range(30):
        rng = np.random.default_rng([0, seed])
        noise = rng.normal(size=2000)[:700]
        assert len(strict(np.resize(10 * rng.normal(size=24), 700) + noise)) <= 2


@pytest.mark.parametrize("size", [8, 1000])
def test_a_lasting_change_is_learnt(size):
    y = waves(2000) + size * (np.arange(2000) >= 1000)
    found = strict(with_spikes(y, 1800, 12))
    assert found[0] == 1000
    assert found[-2] < 1150
    assert found[-1] == 1800


@pytest.mark.parametrize(
    ("rows", "size"),
    [
        (slice(800, 809), -1e4),
        (slice(800, 845, 5), 1e15),
        (slice(800, 1100), -1e4),
        (slice(800, None), 1e3),
    ],
)
def test_a_fault_does_not_blind_it_for_good(rows, size):
    places = np.arange(1700, 4000, 50)
    y = with_spikes(with_spikes(waves(4000), rows, size), places, 6)
    stream = OnlineSSA(48, 5, robust=True)
    for scores in anomalies(y).scores, stream.update(y):
        assert np.mean(np.abs(scores[places]) > 3.29) > 0.9


@pytest.mark.parametrize("before", [np.zeros(1000), np.full(1000, 20.0), sine(1000, 9)])
def test_a_series_that_comes_alive_is_learnt(before):
    y = with_spikes(np.r_[before, waves()], 1800, 8)
    for scores in anomalies(y).scores, OnlineSSA(48, 5, forget=0.995, robust=True).update(y):
        assert np.flatnonzero(np.abs(scores[1400:]) > 5).tolist() == [400]


def test_later_points_change_no_score():
    y = with_spikes(waves(), [100, 400], 9)
    for end in (70, 200, 290, 777):
        np.testing.assert_array_equal(anomalies(y[:end]).scores, anomalies(y).scores[:end])


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_units_do_not_matter(unit):
    assert_close(anomalies(unit * waves(400)).scores, anomalies(waves(400)).scores, 1e-6)


@pytest.mark.parametrize("y", [np.zeros(400), np.full(400, 7.0), np.arange(400.0), sine(400, 11)])
def test_without_noise_only_the_spike_is_an_alarm(y):
    assert anomalies(y).points.tolist() == []
    assert anomalies(with_spikes(y, 300, 0.01)).points.tolist() == [300]


def test_gaps_are_bridged_and_counted():
    y = with_spikes(np.random.default_rng(1).normal(size=1500).cumsum(), 1400, 15)
    y[:5] = y[300:310] = y[600:1000] = np.nan
    found = anomalies(y, level=0.99999)
    assert found.points.tolist() == [1400]
    assert np.isnan(found.scores[np.isnan(y)]).all()
    assert "415 missing were bridged" in repr(found)


def test_the_dates_say_which_peaks_are_a_season():
    hours = pd.date_range("2024-01-01", periods=2000, freq="h")
    y = pd.Series(np.random.default_rng(0).normal(size=2000) + 40 * (hours.hour == 3), hours)
    y.iloc[1500] += 10
    found = anomalies(y, level=1 - 1e-6)
    assert found.windows == (32, 64, 128, 180)
    assert list(found.times) == [hours[1500]]
    assert found.scores.index.equals(hours)


def test_the_table_agrees_with_the_points():
    found = anomalies(with_spikes(waves(300), 200, 10), level=0.99)
    table = found.to_frame()
    assert list(table) == ["value", "expected", "lower", "upper", "score", "anomaly"]
    outside = (table["value"] < table["lower"]) | (table["value"] > table["upper"])
    assert list(table.index[outside]) == list(table.index[table["anomaly"]]) == list(found.points)
    assert_close(table["expected"], found.expected, 0)
    assert found.threshold == pytest.approx(2.5758, abs=1e-4)


def test_a_short_series_is_scored_or_refused():
    assert np.isfinite(anomalies(waves(20)).scores).sum() == 1
    assert strict(with_spikes(waves(50), 45, 100)) == [45]
    with pytest.raises(InputError, match="at least 20"):
        anomalies(waves(19))
    with pytest.raises(InputError, match="from 2 to 42"):
        anomalies(waves(100), window=43)
    with pytest.raises(InputError, match="no point of y could be scored"):
        anomalies(np.r_[1.0, np.full(100, np.nan), 2.0])
