"""The narrower instruction sets pass the checks that this machine's own one does."""

import os
import subprocess
import sys

import pytest

from helpers import ROOT


@pytest.mark.parametrize("instructions", ["avx2", "portable"])
def test_reference_results_and_hard_cases(instructions):
    selection = [
        "tests/decomposition/test_reference.py",
        "tests/decomposition/test_fuzz.py",
        "tests/grid/test_fuzz.py",
        "tests/grid/test_losses.py::test_matches_rssa",
        "tests/grid/test_losses.py::test_high_ranks_of_long_windows_match_the_oracle",
    ]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *selection]
    environment = os.environ | {"SSAKIT_SIMD": instructions}
    run = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout
