"""`separate` beside Rssa, from a finished decomposition to the series. One thread against one."""

from typing import Any

import numpy as np
import pytest

import rssa
from ssakit import SSA
from timing import race, report

GROUPS = {"a": [0, 1], "b": [2, 3]}
CALLS = {
    "derivative": "reconstruct(fossa(s, 1:4), list(1:2, 3:4))",
    "esprit": "{e <- eossa(s, 1:4, k = 2); reconstruct(e, e$iossa.groups)}",
    "iterative": "{i <- iossa(s, list(1:2, 3:4), ...); reconstruct(i, i$iossa.groups)}",
}


def mixed(length: int) -> np.ndarray:
    """Two equal waves that drift two and a half cycles apart, in noise."""
    t = np.arange(length)
    waves = np.sin(2 * np.pi * t / 12) + np.sin(2 * np.pi * t * (1 / 12 + 2.5 / length))
    return waves + 0.2 * np.random.default_rng(0).normal(size=length)


@pytest.mark.skipif(not rssa.available(), reason="Rssa is not installed")
@pytest.mark.parametrize("method", CALLS)
@pytest.mark.parametrize("length", [150, 1_000, 10_000, 100_000])
def test_separate(benchmark: Any, length: int, method: Any) -> None:
    y, window, repeats = mixed(length), length * 2 // 5, max(20_000 // length, 1)
    if method == "iterative":
        repeats = max(repeats // 10, 1)
    fit = SSA(y, window, n_components=4, n_jobs=1)
    chosen: dict[str, Any] = {"groups": GROUPS} if method == "iterative" else {"rank": 4}

    def ours() -> list[np.ndarray]:
        for _ in range(repeats):
            parts = fit.separate(method=method, **chosen)
            series = [parts[name] for name in parts.components]
        return series

    # Rssa's iteration is compared at its limit, but timed at its default, which stops sooner.
    code = f"""
    s <- ssa(y, {window}, neig = 4)
    run <- function(...) {CALLS[method]}
    emit("parts", unlist(run(tol = 1e-10, maxiter = 1000)))
    emit("seconds", replicate(3, system.time(for (k in 1:{repeats}) run())[["elapsed"]]))
    """
    theirs = rssa.run(code, y=y)
    found = np.array(ours())
    miss = max(np.abs(found - part).max(axis=1).min() for part in theirs["parts"].reshape(2, -1))
    assert miss < 1e-6
    seconds = race(benchmark, {"ssakit": ours}, rounds=5)["ssakit"]
    report(
        f"separate, {method} (N = {length:,})",
        {
            "ssakit (ms)": 1e3 * seconds / repeats,
            "Rssa (ms)": 1e3 * theirs["seconds"].min() / repeats,
            "largest difference": miss,
            "ratio (target 5)": theirs["seconds"].min() / seconds,
        },
    )
