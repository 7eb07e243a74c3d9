"""`separate` beside Rssa, from a finished decomposition to the series. One thread against one."""

from typing import Any

import numpy as np
import pytest

import rssa
from ssakit import SSA
from timing import race, report

GROUPS = {"a": [0, 1], "b": [2, 3], "c": [4, 5]}
R_GROUPS = "list(1:2, 3:4, 5:6)"
# Rssa's iteration stops at a root mean square move, and ours at a largest move of 1e-9 standard
# deviations. This tolerance is the loosest power of ten that brings it within 1e-6 of the limit.
CALLS = {
    "derivative": f"reconstruct(fossa(s, 1:6), {R_GROUPS})",
    "esprit": "{e <- eossa(s, 1:6, k = 3); reconstruct(e, e$iossa.groups)}",
    "iterative": f"{{i <- iossa(s, {R_GROUPS}, tol = 1e-7); reconstruct(i, i$iossa.groups)}}",
}


def mixed(length: int) -> np.ndarray:
    """A line, and two equal waves that drift two and a half cycles apart, in noise."""
    t = np.arange(length)
    waves = np.sin(2 * np.pi * t / 12) + np.sin(2 * np.pi * t * (1 / 12 + 2.5 / length))
    return 20 * t / length + waves + 0.2 * np.random.default_rng(0).normal(size=length)


@pytest.mark.skipif(not rssa.available(), reason="Rssa is not installed")
@pytest.mark.parametrize("method", CALLS)
@pytest.mark.parametrize("length", [150, 1_000, 10_000, 100_000])
def test_separate(benchmark: Any, length: int, method: Any) -> None:
    y, window, repeats = mixed(length), length * 2 // 5, max(20_000 // length, 1)
    if method == "iterative":
        repeats = max(repeats // 10, 1)
    fit = SSA(y, window, n_components=6, n_jobs=1)
    chosen: dict[str, Any] = {"groups": GROUPS} if method == "iterative" else {"rank": 6}

    def ours() -> list[np.ndarray]:
        for _ in range(repeats):
            parts = fit.separate(method=method, **chosen)
            series = [parts[name] for name in parts.components]
        return series

    code = f"""
    s <- ssa(y, {window}, neig = 6)
    run <- function() {CALLS[method]}
    emit("parts", unlist(run()))
    emit("seconds", replicate(3, system.time(for (k in 1:{repeats}) run())[["elapsed"]]))
    """
    theirs = rssa.run(code, y=y)
    found = np.array(ours())
    miss = max(np.abs(found - part).max(axis=1).min() for part in theirs["parts"].reshape(3, -1))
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
