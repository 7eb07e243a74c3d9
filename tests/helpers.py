"""Inputs and assertions that many tests share."""

import json
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[1]


def reference(name):
    """One of the files of outside results in tests/reference."""
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def shared_data(name):
    """The path of a data file that may not be redistributed; skips the test where it is absent."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"{name} is not available")
    return path


def sine(n, period):
    return np.sin(2 * np.pi * np.arange(n) / period)


def assert_close(actual, expected, tolerance=1e-8):
    """Equal shapes, and equal values relative to the largest expected one."""
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    assert actual.shape == expected.shape
    scale = np.nanmax(np.abs(expected), initial=0)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * scale)
