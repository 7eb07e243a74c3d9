"""Every public call gives the same result from many threads and after a fork, and leaks nothing."""

import os
import pickle
import subprocess
import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from helpers import ROOT
from public_calls import CALLS, call
from ssakit._base.warn import own_filters

PRELUDE = "import os, pickle\nfrom public_calls import CALLS, call\n"


def run(program):
    path = os.pathsep.join([str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")])
    command, environment = [sys.executable, "-c", PRELUDE + program], {"PYTHONPATH": path}
    return subprocess.check_output(command, env=os.environ | environment, timeout=600).split()


def stored(name):
    return pickle.dumps(call(name))


# Filters are global, so a library on another thread may undo one that hides SciPy's remarks.
@pytest.mark.filterwarnings("ignore")
def test_eight_threads_at_once():
    expected = [stored(name) for name in CALLS]
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(stored, [name for name in CALLS for _ in range(8)]))
    assert [
        name for k, name in enumerate(CALLS) if {*found[8 * k : 8 * k + 8]} != {expected[k]}
    ] == []


def test_threads_leave_the_warning_filters_as_they_were():
    def silenced(seconds):
        with own_filters():
            warnings.simplefilter("ignore")
            time.sleep(seconds)

    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(silenced, [0.05, 0.1]))
    assert warnings.filters == before


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_after_a_fork():
    program = """
before = {name: pickle.dumps(call(name)) for name in CALLS}
if (child := os.fork()) == 0:
    print(*[name for name in CALLS if pickle.dumps(call(name)) != before[name]], flush=True)
    os._exit(0)
print(os.waitpid(child, 0)[1])
"""
    assert run(program) == [b"0"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_10000_calls_repeat_with_flat_memory():
    program = """
names = ["grid_search", "AutoSSA:fit", "MSSA:forecast", "cadzow", "change_points", "causality"]
names = [*names[:-1] * 20, names[-1]]
def resident_pages():
    with open("/proc/self/statm") as statm:
        return int(statm.read().split()[1])
first = {name: pickle.dumps(call(name)) for name in names * 5}
before = resident_pages()
same = all(pickle.dumps(call(name)) == first[name] for name in names * 100)
print(same, (resident_pages() - before) * os.sysconf("SC_PAGE_SIZE"))
"""
    same, growth = run(program)
    assert same == b"True"
    assert int(growth) < 2e6
