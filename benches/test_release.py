"""The grid workload and `leading_indicators` in turns with an earlier release; see `release`.

The study is of the first eight series, over the first 290 months that they share: those of the
bundled data, or of the CSV file that SSAKIT_SECTORS names.
"""

import os
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pytest

import agreement
import exact
import release
import ssakit
import timing
from test_grid import METHODS, ORIGINS, STEPS, WINDOWS, Y

pytestmark = pytest.mark.skipif(not release.PYTHON, reason="SSAKIT_RELEASE is not set")

Runners = dict[str, Callable[[], Any]]

# A vector search costs the fifth power of the window, so it takes every eighth.
STUDY_WINDOWS = {"recurrent": WINDOWS, "vector": WINDOWS[4::8]}


@pytest.fixture(scope="module")
def both() -> Iterator[Callable[..., Runners]]:
    """The runners of one expression, here and in the release."""
    with release.running() as evaluate:
        yield lambda expression, **names: {
            "now": partial(eval, expression, {"ssakit": ssakit, **names}),
            "release": partial(evaluate, expression, **names),
        }


def report(title: str, times: dict[str, float], **more: str) -> None:
    rows = {f"{name}, one thread (s)": time for name, time in times.items()}
    timing.report(title, rows | {"release over now": times["release"] / times["now"]} | more)


@pytest.mark.skipif(not exact.AVAILABLE, reason="long double is no wider than double")
@pytest.mark.parametrize("method", METHODS)
def test_grid(benchmark: Any, both: Callable[..., Runners], method: str) -> None:
    options = {"horizons": range(1, STEPS + 1), "test_size": ORIGINS, "method": method}
    runners = both("ssakit.grid_search(y, n_jobs=1, **options).loss", y=Y, options=options)
    disputed = agreement.check(runners["now"](), runners["release"](), Y, WINDOWS, ORIGINS, method)
    times = timing.race(benchmark, runners, rounds=7 if method == "recurrent" else 3)
    report(f"grid, {method}, against the release", times, disputed=disputed)


@pytest.mark.parametrize("method", METHODS)
def test_indicators(benchmark: Any, both: Callable[..., Runners], method: str) -> None:
    path = os.environ.get("SSAKIT_SECTORS")
    frame = ssakit.io.read_series(path) if path else ssakit.datasets.employment_us()
    sectors = {name: column.to_numpy() for name, column in frame.iloc[:, :8].dropna()[:290].items()}
    options = {"leads": 0, "methods": method, "windows": STUDY_WINDOWS[method], "period": 12}
    for warm in both("ssakit.leading_indicators(y, windows=2).holdout", y=sectors).values():
        warm()  # Loads SciPy.
    runners = both(
        "[frame.reset_index().to_dict('list')"
        " for study in [ssakit.leading_indicators(sectors, n_jobs=1, **options)]"
        " for frame in (study.to_frame(), study.candidates.to_frame())]",
        sectors=sectors,
        options=options,
    )
    # A run takes up to a minute, so the one that is checked is the one that is timed.
    found: dict[str, Any] = {}
    keeping = {name: lambda n=name: found.update({n: runners[n]()}) for name in runners}
    times = timing.race(benchmark, keeping, rounds=1)
    for now, earlier in zip(found["now"], found["release"], strict=True):
        for name, column in earlier.items():
            if isinstance(column[0], float):
                np.testing.assert_allclose(now[name], column, agreement.TOLERANCE, err_msg=name)
            else:
                assert now[name] == column, name
    report(f"leading indicators, {len(sectors)} sectors, {method}, against the release", times)
