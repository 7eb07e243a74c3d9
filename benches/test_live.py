"""A stream against refits, and the transformer against a loop, all called from Python."""

from typing import Any

import numpy as np
import pandas as pd
import pytest

import rssa
from ssakit import SSA, OnlineSSA, anomalies, rolling_reconstruct
from ssakit.adapters import SSATransformer
from test_small import simulated
from timing import added_megabytes, race, report

POINTS, WINDOW, RANK, STEPS = 5000, 48, 5, 12
CALLS = 200


@pytest.mark.parametrize("feed", ["numbers", "numbers after dates", "dated series"])
def test_an_update_and_a_forecast(benchmark: Any, feed: str) -> None:
    rounds = 5
    values = simulated(POINTS + (rounds + 1) * CALLS)
    y = pd.Series(values, pd.date_range("2020", periods=len(values), freq="h"))
    history = values[:POINTS] if feed == "numbers" else y.iloc[:POINTS]
    dated = [y.iloc[t : t + 1] for t in range(POINTS, len(y))]
    arrivals = iter(dated if feed == "dated series" else values[POINTS:].tolist())
    stream = OnlineSSA(WINDOW, RANK)
    stream.update(history)

    def refit() -> Any:
        return SSA(history, WINDOW).forecast(STEPS, rank=RANK).mean

    def follow() -> None:
        for _ in range(CALLS):
            stream.update(next(arrivals))
            _ = stream.forecast(STEPS).mean

    np.testing.assert_allclose(stream.forecast(STEPS).mean, refit(), rtol=1e-10)
    times = race(
        benchmark, {"stream": follow, "refit": lambda: [refit() for _ in range(CALLS)]}, rounds
    )
    rows = {f"{name}, microseconds": 1e6 * time / CALLS for name, time in times.items()}
    report(f"A stream of {feed}", rows | {"refit over stream": times["refit"] / times["stream"]})


def test_a_million_points(benchmark: Any) -> None:
    setup = f"""
from test_live import OnlineSSA, simulated
values, stream = simulated(10_000).tolist(), OnlineSSA({WINDOW}, {RANK})
def feed(times):
    for _ in range(times):
        for value in values:
            stream.update(value)
        stream.forecast({STEPS})
feed(1)
"""
    y, stream = simulated(1_000_000), OnlineSSA(WINDOW, RANK)
    stream.update(y)
    vectors, expected = stream.eigenvectors, SSA(y, WINDOW).forecast(STEPS, rank=RANK).mean
    part = y[:100_000]
    runners = {
        "one chunk": lambda: OnlineSSA(WINDOW, RANK).update(part),
        "rolling_reconstruct": lambda: rolling_reconstruct(part, WINDOW, rank=RANK),
        "anomalies": lambda: anomalies(part),
    }
    rows = {f"{name}, microseconds a point": 10 * t for name, t in race(benchmark, runners).items()}
    rows["largest entry of U'U - I"] = np.abs(vectors.T @ vectors - np.eye(WINDOW)).max()
    rows["relative difference from one fit"] = np.abs(
        stream.forecast(STEPS).mean / expected - 1
    ).max()
    rows["MB added by a million single updates"] = added_megabytes(setup, "feed(100)")
    report("A long stream", rows)


@pytest.mark.parametrize(("window", "rank", "level"), [(20, 3, 0), (64, 5, 0), (20, 3, 1e5)])
def test_the_transformer(benchmark: Any, window: int, rank: int, level: float) -> None:
    epochs = level + simulated(5000, 256)
    two, one = (SSATransformer(window, rank, n_jobs=n).fit(epochs) for n in (2, 1))

    def loop(**options: Any) -> Any:
        return np.array([SSA(y, window, **options).reconstruct(rank) for y in epochs])

    np.testing.assert_allclose(two.transform(epochs), expected := loop(), rtol=1e-9)
    runners = {
        "two threads": lambda: two.transform(epochs),
        "one thread": lambda: one.transform(epochs),
        "loop": loop,
        "loop with n_components": lambda: loop(n_components=rank),
    }
    times = race(benchmark, runners, 5)
    best = min(times["loop"], times["loop with n_components"])
    rows = times | {"the faster loop over two threads": best / times["two threads"]}
    if rssa.available():
        code = f"""
        one <- function(i) reconstruct(ssa(y[(i - 1) * 256 + 1:256], L = {window},
            svd.method = "svd"), groups = list(1:{rank}))[[1]]
        emit("seconds", system.time(found <- sapply(1:500, one))[["elapsed"]])
        emit("found", found)
        """
        theirs = rssa.run(code, y=epochs[:500].ravel())
        np.testing.assert_allclose(theirs["found"], expected[:500].ravel(), rtol=1e-8)
        rows["Rssa, scaled up from a tenth"] = 10 * theirs["seconds"][0]
    report(f"5,000 epochs of 256 points, window {window}, rank {rank}, level {level:g}", rows)
