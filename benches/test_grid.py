"""The grid workload: 290 months, windows 2 to 129, every rank, 32 origins, horizons 1 to 12."""

from functools import partial
from typing import Any, Literal

import numpy as np
import pytest

import agreement
import baselines
import exact
import rssa
import timing
from ssakit import SSA, grid_search
from ssakit.datasets import employment_us

Method = Literal["recurrent", "vector"]

Y = employment_us(backend="numpy")["machinery"][:290]
WINDOWS, ORIGINS, STEPS = range(2, 130), 32, 12
METHODS = ["recurrent", "vector"]

search = partial(grid_search, Y, horizons=range(1, STEPS + 1), test_size=ORIGINS)


def operations(method: Method) -> float:
    """Those of the algorithm, without any padding, in products, FFTs and the first SVDs."""
    total = 0.0
    for window in WINDOWS:
        columns = len(Y) - ORIGINS - window + 1
        first_svd = 2 * columns * window**2 + 6 * window**3
        update = 2 * window**3
        if method == "recurrent":
            # Four real transforms of twice the window, or the direct sums.
            tails = min(4 * 5 * window * np.log2(2 * window), 3 * window**2)
            forecasts = window * (tails + 2 * STEPS * window)
        else:
            # A leap of m steps is one product, and eight entries in and out at each inner step.
            ranks, m = np.arange(1, window), 1 + np.searchsorted([16, 64, 112], window, "right")
            by_leaps = ranks * (ranks + 16 * (m - 1)) / m
            step = 2 * np.minimum(by_leaps, 2 * window * (window - ranks)).sum()
            forecasts = (window + STEPS - 1) * step
        total += first_svd + (ORIGINS - 1) * update + ORIGINS * forecasts
    return float(total)


@pytest.mark.skipif(not exact.AVAILABLE, reason="long double is no wider than double")
@pytest.mark.parametrize("method", METHODS)
def test_against_numpy(benchmark: Any, method: Method) -> None:
    baseline = partial(baselines.grid_rmse, [Y], WINDOWS, ORIGINS, STEPS, method)
    ours, theirs = search(method=method, n_jobs=1).loss, baseline()
    assert ours.tobytes() == search(method=method, n_jobs=2).loss.tobytes()
    disputed = agreement.check(ours, theirs, Y, WINDOWS, ORIGINS, method)
    runners = {
        "one thread": partial(search, method=method, n_jobs=1),
        "two threads": partial(search, method=method, n_jobs=2),
        "numpy": baseline,
    }
    times = timing.race(benchmark, runners, rounds=3 if method == "recurrent" else 2)
    setup = "from test_grid import search"
    timing.report(
        f"grid, {method}",
        {
            "ssakit, one thread (s)": times["one thread"],
            "ssakit, two threads (s)": times["two threads"],
            "floor, one thread (s)": operations(method) / timing.product_rate(),
            "NumPy baseline, one thread (s)": times["numpy"],
            "baseline over one thread": times["numpy"] / times["one thread"],
            "baseline over two threads": times["numpy"] / times["two threads"],
            "one thread over two": times["one thread"] / times["two threads"],
            "disputed": disputed,
            "memory added (MB)": timing.added_megabytes(setup, f"search(method='{method}')"),
            "matrix products (GFLOP/s)": timing.product_rate() / 1e9,
        },
    )


def weighted_loop(window: int, rank: int) -> np.ndarray:
    """One cell's losses from a single weighted forecast at each origin."""
    errors = np.full((ORIGINS, STEPS), np.nan)
    for row, origin in zip(errors, range(len(Y) - ORIGINS, len(Y)), strict=True):
        fit = SSA(Y[:origin], window, n_components=rank, n_jobs=1)
        actual = Y[origin:][:STEPS]
        row[: len(actual)] = actual - fit.forecast(len(actual), rank=rank, method="weighted").mean
    return np.sqrt(np.nanmean(errors**2, axis=0))


@pytest.mark.filterwarnings("ignore::ssakit.errors.ExplosiveForecastWarning")
def test_weighted_against_a_loop(benchmark: Any) -> None:
    """The loop would take hours, so it is timed on evenly spaced cells and scaled up.

    They are the middle rank of the middle window of each sixteen, and stand for all their ranks.
    """
    cells = [(window, window // 2) for window in WINDOWS[8::16]]
    ours = search(method="weighted", n_jobs=1).loss
    assert ours.tobytes() == search(method="weighted", n_jobs=2).loss.tobytes()
    gap = max(abs(ours[w - WINDOWS[0], r - 1] / weighted_loop(w, r) - 1).max() for w, r in cells)
    assert gap < 1e-6
    runners = {
        "one thread": partial(search, method="weighted", n_jobs=1),
        "two threads": partial(search, method="weighted", n_jobs=2),
        "recurrent": partial(search, n_jobs=1),
    }
    times = timing.race(benchmark, runners)
    each = [timing.seconds(partial(weighted_loop, *cell)) for cell in cells]
    mean = np.average(each, weights=[window - 1 for window, _ in cells])
    scaled_up = mean * sum(window - 1 for window in WINDOWS)
    setup = "from test_grid import search"
    timing.report(
        "grid, weighted",
        {
            "ssakit, one thread (s)": times["one thread"],
            "ssakit, two threads (s)": times["two threads"],
            "loop of single forecasts, scaled up (s)": scaled_up,
            "estimate over one thread": scaled_up / times["one thread"],
            "weighted over recurrent": times["one thread"] / times["recurrent"],
            "largest relative difference": gap,
            "memory added (MB)": timing.added_megabytes(setup, "search(method='weighted')"),
        },
    )


@pytest.mark.skipif(not rssa.available(), reason="Rssa is not installed")
@pytest.mark.parametrize("method", METHODS)
def test_against_rssa(benchmark: Any, method: Method) -> None:
    """Rssa decomposes once for each window and origin, and forecasts once for each rank.

    It is timed at the last origin of the middle window of each eight, and scaled up.
    """
    sample = np.array(WINDOWS[4::8])
    call = {"recurrent": "rforecast", "vector": "vforecast"}[method]
    code = f"""
        ahead <- c()
        time <- system.time(for (L in windows) {{
            s <- ssa(y, L = L, neig = L, svd.method = "eigen")
            for (r in seq_len(L - 1)) {{
                f <- {call}(s, groups = list(seq_len(r)), len = {STEPS}, only.new = TRUE)
                if (r == 3) ahead <- c(ahead, f[1])
            }}
        }})
        emit("ahead", ahead)
        emit("seconds", time[["elapsed"]])
    """
    theirs = rssa.run(code, y=Y[:-1], windows=sample)
    last = grid_search(Y, horizons=[1], test_size=1, windows=sample, max_rank=3, method=method)
    np.testing.assert_allclose(last.loss[:, 2, 0], abs(Y[-1] - theirs["ahead"]), atol=1e-6)
    scaled_up = theirs["seconds"][0] * ORIGINS * len(WINDOWS) / len(sample)
    ours = timing.race(benchmark, {"ssakit": partial(search, method=method, n_jobs=1)}, rounds=1)
    timing.report(
        f"grid, {method}, against Rssa",
        {"Rssa, scaled up (s)": scaled_up, "estimate over ssakit": scaled_up / ours["ssakit"]},
    )
