"""The memory guard and the default threads follow the limits that Linux sets on the process."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sets Linux's limits")
two_cores = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="needs two cores"
)

# Asking for room allocates nothing, so a guard that fails does no harm.
PRELUDE = """
import os, resource, sys, time
from pathlib import Path
from ssakit import _core
from ssakit._base.checks import threads
from ssakit.errors import TooLargeError

def granted(size):
    try:
        _core.auto_require_room(1, int(size) // 64)
    except TooLargeError:
        return False
    return True
"""
UNSHARE = ["unshare", "--map-root-user", "--mount"]


def run(program, *launcher):
    command = [*launcher, sys.executable, "-c", PRELUDE + program]
    return subprocess.check_output(command, text=True, timeout=120).split()


@pytest.fixture
def run_in_group(tmp_path):
    """Runs a program that sees made-up files of control groups, through mounts of its own."""

    def run_in(groups, files, program):
        for name, text in {"groups": groups, **{f"tree/{k}": v for k, v in files.items()}}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        mounts = 'mount --bind "$0/tree" /sys/fs/cgroup && mount --bind "$0/groups" /proc/$$/cgroup'
        launcher = [*UNSHARE, "sh", "-c", f'{mounts} && exec "$@"', tmp_path]
        try:
            subprocess.run([*launcher, "true"], check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            pytest.skip("needs a private mount namespace")
        return run(program, *launcher)

    return run_in


def test_a_capped_address_space_refuses_what_memory_would_hold():
    program = """
print(granted(4e8))
used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2 * 10**8,) * 2)
print(granted(4e8), granted(1e8))
"""
    assert run(program) == ["True", "False", "True"]


@pytest.mark.parametrize(
    ("groups", "file"),
    [("0::/job/step", "job/memory.max"), ("4:memory:/job", "memory/job/memory.limit_in_bytes")],
)
def test_the_memory_of_the_own_group_is_the_limit_even_after_a_change(run_in_group, groups, file):
    program = f"""
print(granted(1.9e8), granted(2.1e8))
Path("/sys/fs/cgroup/{file}").write_text("300000000")
print(granted(2.1e8))
"""
    assert run_in_group(groups, {file: 2 * 10**8}, program) == ["True", "False", "True"]


def test_so_is_it_for_the_copy_of_an_input(run_in_group):
    program = """
import numpy, ssakit
try:
    ssakit.SSA(numpy.broadcast_to(1.0, 20_000_000), 2)
except TooLargeError as error:
    print(error)
"""
    assert "12,500,000:" in run_in_group("0::/", {"memory.max": 2 * 10**8}, program)


@two_cores
@pytest.mark.parametrize(
    ("groups", "files"),
    [
        ("0::/job/step", {"job/cpu.max": "100000 100000", "job/step/cgroup.controllers": "cpu"}),
        ("1:cpu:/job", {"cpu/job/cpu.cfs_quota_us": 100000, "cpu/job/cpu.cfs_period_us": 100000}),
    ],
)
def test_a_quota_caps_the_default_threads_but_not_a_given_count(run_in_group, groups, files):
    program = "print(threads(None), threads(-1), threads(8))"
    assert run_in_group(groups, files, program) == ["1", "1", "8"]


@two_cores
def test_the_default_threads_follow_affinity_at_once_and_a_quota_within_a_second(run_in_group):
    program = """
time.monotonic = lambda: 0.0
first, second, *_ = os.sched_getaffinity(0)
for cores in [{first}, {first, second}, {second}, {first, second}]:
    os.sched_setaffinity(0, cores)
    print(threads(None))
Path("/sys/fs/cgroup/cpu.max").write_text("100000 100000")
print(threads(None))
time.monotonic = lambda: 1.0
print(threads(None))
"""
    files = {"cgroup.controllers": "cpu", "cpu.max": "max 100000"}
    assert run_in_group("0::/", files, program) == ["1", "2", "1", "2", "2", "1"]
