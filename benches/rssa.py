"""Runs R code against Rssa, where R and that package are installed."""

import functools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

# Arrays travel as files of raw doubles, so that no digit is lost.
PRELUDE = """
suppressPackageStartupMessages(library(Rssa))
emit <- function(name, values) writeBin(as.double(values), file.path("emitted", name))
"""
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


@functools.cache
def available() -> bool:
    """Whether Rscript is on the path and can load Rssa."""
    if shutil.which("Rscript") is None:
        return False
    command = ["Rscript", "-e", "library(Rssa)"]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


def run(code: str, **arrays: ArrayLike) -> dict[str, np.ndarray]:
    """What `code` passes to `emit(name, values)`, as flat arrays in R's column-major order.

    Each of `arrays` is defined in R under its name, as a vector or with its dimensions.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "emitted").mkdir()
        definitions = [_define(folder, key, np.asarray(a, float)) for key, a in arrays.items()]
        (folder / "main.R").write_text("\n".join([PRELUDE, *definitions, code]))
        process = subprocess.run(
            ["Rscript", "main.R"],
            cwd=folder,
            env=os.environ | ONE_THREAD,
            capture_output=True,
            text=True,
            check=False,
        )
        if process.returncode != 0:
            raise RuntimeError(f"R failed:\n{process.stderr}")
        return {path.name: np.fromfile(path) for path in (folder / "emitted").iterdir()}


def _define(folder: Path, name: str, values: np.ndarray) -> str:
    values.ravel(order="F").tofile(folder / f"{name}.bin")
    read = f'readBin("{name}.bin", "double", {values.size})'
    if values.ndim > 1:
        read = f"array({read}, c{values.shape})"
    return f"{name} <- {read}"
