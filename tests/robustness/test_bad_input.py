"""Wrong types, shapes and absurd sizes give an error of our own class, or a result."""

import inspect
import os
import subprocess
import sys
from pathlib import Path

import pytest

import ssakit
from helpers import ROOT
from public_calls import CALLS, PLOTS

PARTS = 4


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
@pytest.mark.parametrize("part", range(PARTS))
def test_every_argument_of_every_call(part):
    path = os.pathsep.join([str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")])
    program = Path(__file__).with_name("bad_calls.py")
    run = subprocess.run(
        [sys.executable, program, *list(CALLS | PLOTS)[part::PARTS]],
        env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    assert run.stdout == ""


@pytest.mark.parametrize("prefix", ["", "evaluate.", "diagnostics.", "datasets.", "io.", "plot."])
def test_no_public_function_is_left_out(prefix):
    module = getattr(ssakit, prefix[:-1]) if prefix else ssakit
    functions = {prefix + n for n in module.__all__ if inspect.isfunction(getattr(module, n))}
    assert functions
    assert functions <= set(CALLS | PLOTS)
