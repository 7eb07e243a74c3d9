"""One country's search for leading indicators against the NumPy loop, and the causality tests."""

import contextlib
import io
import time
from itertools import permutations

import numpy as np
import pytest
from statsmodels.tsa.stattools import grangercausalitytests

import baselines
import ssakit
from timing import race, report, seconds

SECTORS = ssakit.datasets.employment_us().iloc[:290]
HORIZONS = (1, 3, 6, 12)
TEST_SIZE = 32
EVERY_WINDOW = range(2, (len(SECTORS) - TEST_SIZE) // 2 + 1)
# A vector search costs the fifth power of the window, so it takes every eighth.
WINDOWS = {"recurrent": EVERY_WINDOW, "vector": EVERY_WINDOW[4::8]}


def baseline_search(names: list[str], method: str) -> tuple[np.ndarray, float]:
    """The first series' least RMSE at each horizon, and the seconds that it took."""
    series = [SECTORS[name].to_numpy() for name in names]
    tables = []
    elapsed = seconds(
        lambda: tables.append(baselines.grid_rmse(series, WINDOWS[method], TEST_SIZE, 12, method))
    )
    return np.nanmin(tables[0], axis=(0, 1))[np.subtract(HORIZONS, 1)], elapsed


@pytest.mark.parametrize(("method", "target"), [("recurrent", 10), ("vector", 6)])
def test_study(benchmark, method, target):
    """One thread against one. The baseline is scaled up from one series and one pair."""
    options = {"horizons": HORIZONS, "test_size": TEST_SIZE, "leads": 0, "methods": method}
    ssakit.leading_indicators(SECTORS, windows=2, **options)  # Loads SciPy.
    options["windows"] = WINDOWS[method]
    start = time.perf_counter()
    study = benchmark.pedantic(lambda: ssakit.leading_indicators(SECTORS, n_jobs=1, **options))
    ours = time.perf_counter() - start

    least, alone = baseline_search(["machinery"], method)
    np.testing.assert_allclose(study["ssa_rmse"][study["target"] == "machinery"], least, rtol=1e-4)
    # This target is the second series of its pair, so it is scored from a shared decomposition.
    least, paired = baseline_search(["machinery", "food"], method)
    every = study.candidates
    own = (every["target"] == "machinery") & (every["partner"] == "food")
    np.testing.assert_allclose(every["mssa_rmse"][own], least, rtol=1e-4)

    count = SECTORS.shape[1]
    baseline = count * alone + count * (count - 1) * paired
    report(
        f"leading indicators, {count} sectors, {len(WINDOWS[method])} windows, lead 0, {method}",
        {
            "ssakit, one thread (s)": ours,
            "baseline, one thread, scaled up (s)": baseline,
            f"speed-up (target {target})": baseline / ours,
        },
    )


@pytest.mark.parametrize("method", WINDOWS)
def test_only_the_best_cell(benchmark, method):
    """The same searches with and without their tables. No decomposition serves two of them."""
    data, name = SECTORS[["machinery", "food", "vehicles"]], "machinery"
    windows = [window for window in WINDOWS[method] if window <= EVERY_WINDOW[-1] - 6]
    options = {"horizons": HORIZONS, "test_size": TEST_SIZE, "windows": windows, "n_jobs": 1}
    supports = [{"support": data[p], "lead": lead} for p in data.columns[1:] for lead in (0, -12)]

    def best_cells():
        return ssakit.leading_indicators(data, targets=name, methods=method, **options)

    def tables():
        every = [{}, *supports]
        return [ssakit.grid_search(data[name], method=method, **options, **own) for own in every]

    least = [grid.best(horizon).loss for grid in tables()[1:] for horizon in HORIZONS]
    np.testing.assert_array_equal(best_cells().candidates["mssa_rmse"], least)
    times = race(benchmark, {"best": best_cells, "tables": tables}, rounds=2)
    report(
        f"the best cells of 5 searches, {len(windows)} windows, {method}",
        {
            "best cells, one thread (s)": times["best"],
            "whole tables, one thread (s)": times["tables"],
            "speed-up": times["tables"] / times["best"],
        },
    )


def test_default_causality(benchmark):
    data = ssakit.datasets.employment_us().iloc[-300:]

    def run(n_jobs=None):
        return ssakit.causality(data["machinery"], data["fabricated_metal"], n_jobs=n_jobs)

    test = benchmark.pedantic(run)
    grid = ssakit.grid_search(data["machinery"], horizons=1, windows=test.windows)
    assert ssakit.evaluate.rmse(test.ssa_errors) == pytest.approx(grid.best().loss)
    report(
        f"causality with its defaults, 300 points, {test.placebos} placebos each way",
        {"every core (s)": seconds(run, rounds=2), "one thread (s)": seconds(lambda: run(1))},
    )


def test_every_pair(benchmark):
    """The baseline is the quickest use of statsmodels: one lag, on a tenth of the pairs."""
    walks = np.random.default_rng(0).normal(size=(300, 100)).cumsum(axis=0)
    changes, pairs = np.diff(walks, axis=0), list(permutations(range(100), 2))

    def granger(lags):
        with contextlib.redirect_stdout(io.StringIO()):
            tests = [grangercausalitytests(changes[:, pair], lags) for pair in pairs[::10]]
        return np.array([test[1][0]["ssr_ftest"][1] for test in tests])

    table, theirs = ssakit.causality_table(walks), granger([1])
    assert 0.04 < np.mean(table["pvalue"] <= 0.05) < 0.06
    assert np.mean(table["pvalue"][::10][theirs <= 0.005] <= 0.05) > 0.5
    runners = {
        "two": lambda: ssakit.causality_table(walks, n_jobs=2),
        "one": lambda: ssakit.causality_table(walks, n_jobs=1),
        "one lag": lambda: granger([1]),
        "four lags": lambda: granger(4),
    }
    times = race(benchmark, runners, rounds=2)
    report(
        "causality_table, 9,900 pairs of 300 points",
        {
            "two threads (s; target 30)": times["two"],
            "one thread (s)": times["one"],
            "statsmodels at lag 1, scaled up (s)": 10 * times["one lag"],
            "statsmodels at lags 1 to 4, scaled up (s)": 10 * times["four lags"],
            "lag 1 over two threads (target 1)": 10 * times["one lag"] / times["two"],
            "pairs with p <= 0.05 (%)": 100 * np.mean(table["pvalue"] <= 0.05),
            "least q-value": table["qvalue"].min(),
            "placebos a pair": table["placebos"].mean(),
        },
    )
