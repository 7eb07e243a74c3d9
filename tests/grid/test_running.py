"""Threads, forks, Ctrl-C and the progress bar."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from ssakit import grid_search

Y = np.cumsum(np.random.default_rng(0).normal(size=150))
PRELUDE = """
import os, sys, threading, time
import numpy as np
from ssakit import grid_search
y = np.cumsum(np.random.default_rng(0).normal(size=150))
"""
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


def run(program):
    command = [sys.executable, "-c", PRELUDE + program]
    return subprocess.check_output(command, timeout=120)


@pytest.mark.parametrize("method", ["recurrent", "vector", "weighted"])
def test_the_bits_do_not_depend_on_the_threads(method):
    one, three = (grid_search(Y, method=method, n_jobs=n).loss for n in (1, 3))
    assert one.tobytes() == three.tobytes()


@posix_only
def test_a_forked_child_can_search_in_parallel():
    program = """
before = grid_search(y, n_jobs=2).loss.tobytes()
if (child := os.fork()) == 0:
    os._exit(int(grid_search(y, n_jobs=2).loss.tobytes() != before))
print(os.waitpid(child, 0)[1])
"""
    assert run(program).split() == [b"0"]


def test_other_threads_run_during_a_search():
    program = """
sys.setswitchinterval(1000)
search = threading.Thread(target=lambda: grid_search(np.tile(y, 8), n_jobs=1))
search.start()
time.sleep(0.3)
print(search.is_alive(), flush=True)
os._exit(0)
"""
    assert run(program).split() == [b"True"]


@posix_only
@pytest.mark.parametrize("method", ["vector", "weighted"])
def test_ctrl_c_stops_a_long_search(method):
    program = f"""
try:
    print("searching", flush=True)
    grid_search(np.tile(y, 10), method={method!r})
except KeyboardInterrupt:
    print("stopped", grid_search(y, windows=[5]).best().window)
"""
    command = [sys.executable, "-c", PRELUDE + program]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            # Uninterrupted, the search takes hours.
            assert process.communicate(timeout=30)[0].split() == [b"stopped", b"5"]
        finally:
            process.kill()


def test_the_progress_bar_is_drawn_on_request_and_not_into_a_pipe(capsys):
    grid_search(Y)
    assert capsys.readouterr() == ("", "")
    grid_search(Y, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert "100%" in err
