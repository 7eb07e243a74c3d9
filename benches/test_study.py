"""One country's search for leading indicators against the NumPy loop, and one causality test."""

import time

import numpy as np
import pytest

import baselines
import ssakit
from timing import report, seconds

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
