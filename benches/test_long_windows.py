"""Ten years of days: windows 28 to 1,456, ranks to 30, 32 origins and horizons 1 to 28."""

from functools import partial
from typing import Any

import numpy as np
import pytest

import baselines
import rssa
import timing
from ssakit import SSA, grid_search

DAYS, WINDOWS, RANKS, ORIGINS, STEPS = 3650, range(28, 1457, 28), 30, 32, 28
Y = baselines.daily_series(DAYS, seed=0)

search = partial(
    grid_search, Y, windows=WINDOWS, max_rank=RANKS, horizons=range(1, STEPS + 1), test_size=ORIGINS
)


def at_highest_rank(table: np.ndarray) -> np.ndarray:
    return table[np.arange(len(WINDOWS)), np.minimum(RANKS, np.array(WINDOWS) - 1) - 1]


def loop_rmse(window: int, method: Any) -> np.ndarray:
    """By horizon, of the window's highest rank alone."""
    rank, errors = min(RANKS, window - 1), np.full((ORIGINS, STEPS), np.nan)
    for row, length in zip(errors, range(DAYS - ORIGINS, DAYS), strict=True):
        fit = SSA(Y[:length], window, n_components=rank, solver="lanczos", n_jobs=1)
        actual = Y[length : length + STEPS]
        ahead = fit.forecast(STEPS, rank=rank, method=method, n_jobs=1).mean
        row[: len(actual)] = actual - ahead[: len(actual)]
    return np.sqrt(np.nanmean(errors**2, axis=0))


@pytest.mark.filterwarnings("ignore::ssakit.errors.ExplosiveForecastWarning")
@pytest.mark.parametrize("method", ["recurrent", "vector"])
def test_against_a_loop_of_lanczos_fits(benchmark: Any, method: str) -> None:
    def loop() -> np.ndarray:
        return np.array([loop_rmse(window, method) for window in WINDOWS])

    table = search(method=method, n_jobs=1).loss
    assert table.tobytes() == search(method=method, n_jobs=2).loss.tobytes()
    difference = np.abs(at_highest_rank(table) / loop() - 1).max()
    assert difference < 1e-6
    runners = {
        "two": partial(search, method=method, n_jobs=2),
        "one": partial(search, method=method, n_jobs=1),
        "loop": loop,
    }
    times = timing.race(benchmark, runners, rounds=2)
    setup = "from test_long_windows import search"
    timing.report(
        f"long windows, {method}",
        {
            "ssakit, every rank, one thread (s)": times["one"],
            "ssakit, every rank, two threads (s)": times["two"],
            "loop of Lanczos fits, one rank (s)": times["loop"],
            "loop over one thread": times["loop"] / times["one"],
            "one thread over two": times["one"] / times["two"],
            "largest relative difference in a loss": difference,
            "memory added (MB)": timing.added_megabytes(setup, f"search(method='{method}')"),
        },
    )


@pytest.mark.skipif(not rssa.available(), reason="Rssa is not installed")
def test_against_a_loop_over_rssa(benchmark: Any) -> None:
    """Rssa forecasts at the highest rank alone. It is timed at the last origin, and scaled up."""
    solvers = ("nutrlan", "propack")
    code = f"""
        for (solver in c{solvers}) {{
            ahead <- c()
            time <- system.time(for (L in windows) {{
                r <- min({RANKS}, L - 1)
                # Its iterative solvers need room beyond the rank.
                s <- ssa(y, L = L, neig = r, svd.method = if (L < 100) "eigen" else solver)
                f <- rforecast(s, groups = list(seq_len(r)), len = {STEPS}, only.new = TRUE)
                ahead <- c(ahead, f[1])
            }})
            emit(solver, c(time[["elapsed"]], ahead))
        }}
    """
    theirs = rssa.run(code, y=Y[:-1], windows=np.array(WINDOWS))
    ours = at_highest_rank(search(horizons=1, test_size=1).loss)[:, 0]
    errors = {name: np.abs(abs(Y[-1] - run[1:]) - ours).max() for name, run in theirs.items()}
    assert min(errors.values()) < 1e-6
    one = timing.race(benchmark, {"ssakit": partial(search, n_jobs=1)}, rounds=1)["ssakit"]
    rows = {
        f"Rssa, {name}, scaled up (s)": f"{ORIGINS * run[0]:.3g}, off by {errors[name]:.0e}"
        for name, run in theirs.items()
    }
    fastest = ORIGINS * min(run[0] for run in theirs.values())
    timing.report("long windows, against Rssa", rows | {"fastest over one thread": fastest / one})
