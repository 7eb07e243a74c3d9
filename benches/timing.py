"""Timing, memory and this machine's raw rates, for every benchmark."""

import functools
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

REPORTS: list[str] = []


def seconds(work: Callable[[], object], rounds: int = 1) -> float:
    """The best wall time of `work`, with BLAS on one thread."""
    best = float("inf")
    with threadpool_limits(1):
        for _ in range(rounds):
            start = time.perf_counter()
            work()
            best = min(best, time.perf_counter() - start)
    return best


def race(
    benchmark: Any, runners: Mapping[str, Callable[[], object]], rounds: int = 3
) -> dict[str, float]:
    """The best time of each runner. They take turns, so that a slow spell hits them all."""
    times = dict.fromkeys(runners, float("inf"))
    for _ in range(rounds):
        for name, work in runners.items():
            times[name] = min(times[name], seconds(work))
    benchmark.extra_info.update(times)
    benchmark.pedantic(next(iter(runners.values())), rounds=1)
    return times


def report(title: str, rows: Mapping[str, str | float]) -> None:
    """Keep figures for the summary at the end of the run."""
    REPORTS.append(title)
    for name, value in rows.items():
        REPORTS.append(f"  {name:<52} {value if isinstance(value, str) else f'{value:.4g}'}")


def added_megabytes(setup: str, statement: str) -> float:
    """How far `statement` raises the peak memory of a fresh process above what `setup` left."""
    program = f"""
import sys
sys.path += {sys.path!r}
def kilobytes(field):
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith(field))
{setup}
before = kilobytes("VmRSS")
{statement}
print((kilobytes("VmHWM") - before) / 1000)
"""
    command = [sys.executable, "-c", program]
    return float(subprocess.check_output(command, cwd=Path(__file__).parent, text=True))


@functools.cache
def product_rate() -> float:
    """Floating-point operations a second in a large matrix product on one thread."""
    size = 1000
    left, right, out = np.random.default_rng(0).normal(size=(3, size, size))
    return 2 * size**3 / seconds(lambda: np.matmul(left, right, out=out), rounds=20)


@functools.cache
def memory_rate() -> float:
    """Bytes a second that one thread reads from an array far larger than the caches."""
    values = np.ones(40_000_000)
    return values.nbytes / seconds(lambda: values @ values, rounds=5)


@functools.cache
def fft_seconds(size: int) -> float:
    """The time of one real FFT by SciPy."""
    values = np.random.default_rng(0).normal(size=size)
    return seconds(lambda: fft.rfft(values), rounds=10)
