"""Ctrl-C, forks and Python threads."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from helpers import sine
from ssakit import SSA

PRELUDE = """
import os, signal, threading, time
import numpy as np
from ssakit import SSA
y = np.random.default_rng(0).normal(size=200_000)
"""


def run(program):
    command = [sys.executable, "-c", PRELUDE + program]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout


def test_ctrl_c_stops_each_long_call_within_a_second():
    program = """
signal.signal(signal.SIGINT, signal.default_int_handler)
small, large = SSA(y[:300], 60), SSA(y[:20_000], 100, n_components=3)
calls = [
    lambda: small.forecast(12, rank=3, replicates=10**6),
    lambda: large.forecast(12, rank=3, method="weighted"),
    lambda: SSA(y, 100_000, n_components=50),
    lambda: SSA(y[:6000], 3000, solver="dense"),
]
def interrupt():
    global sent
    sent = time.monotonic()
    signal.raise_signal(signal.SIGINT)
for call in calls:
    threading.Timer(0.1, interrupt).start()
    try:
        call()
    except KeyboardInterrupt:
        print(time.monotonic() - sent)
"""
    delays = [float(line) for line in run(program).split()]
    assert len(delays) == 4
    assert max(delays) < 1


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_10000_calls_repeat_with_flat_memory():
    program = """
def work(call):
    ssa = SSA(y[:40], 8, solver=["dense", "lanczos"][call % 2], n_jobs=2)
    forecast = ssa.forecast(2, rank=2, replicates=None if call % 100 else 4)
    return forecast.mean.tobytes(), ssa.eigenvectors.tobytes(), ssa.reconstruct(2).tobytes()
def kilobytes():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmRSS"))
first = [work(call) for call in range(500)]
before = kilobytes()
print(all(work(call) == first[call % 2] for call in range(10_000)), kilobytes() - before)
"""
    same, growth = run(program).split()
    assert same == "True"
    assert int(growth) < 1000


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_can_use_threads_again():
    program = """
def upper():
    return SSA(y[:100], 20).forecast(2, rank=2, replicates=50, n_jobs=2).upper
before = upper()
if (child := os.fork()) == 0:
    signal.alarm(60)
    os._exit(0 if np.array_equal(upper(), before) else 1)
print(os.waitpid(child, 0)[1])
"""
    assert run(program).strip() == "0"


def test_python_threads_share_one_fit():
    ssa = SSA(sine(100, 12) + 0.1 * np.random.default_rng(0).normal(size=100), window=24)

    def work(_):
        own = SSA(ssa.series, window=30, solver="lanczos", n_components=2).reconstruct(2)
        shared = ssa.forecast(3, rank=2, replicates=10).upper
        return own.tolist(), shared.tolist(), ssa.eigenvectors.sum()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(32))) == [work(0)] * 32
