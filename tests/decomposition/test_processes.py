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
        return ssa.forecast(3, rank=2, replicates=10).upper.tolist(), ssa.eigenvectors.sum()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(32))) == [work(0)] * 32
