"""The grid workload and `leading_indicators` in turns with an earlier release; see `release`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pytest

import agreement
import exact
import release
import ssakit
import timing
from helpers import shared_data
from test_grid import METHODS, ORIGINS, STEPS, WINDOWS, Y

pytestmark = pytest.mark.skipif(not release.PYTHON, reason="SSAKIT_RELEASE is not set")

Runners = dict[str, Callable[[], Any]]

STUDIES = {
    "recurrent, every window": {"methods": "recurrent"},
    # A vector search costs the fifth power of the window.
    "both methods, every sixth window": {"windows": range(6, 118, 6)},
}
# A release may test the errors in another way. What its search finds must be the same.
VERDICTS = {"dm_pvalue", "mark", "kspa_pvalue", "encompassing_pvalue", "note"}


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


@pytest.mark.parametrize("study", STUDIES)
def test_indicators(benchmark: Any, both: Callable[..., Runners], study: str) -> None:
    frame = pd.read_csv(shared_data("production_de.csv"), index_col=0, parse_dates=True)
    sectors = {name: column.to_numpy() for name, column in frame[:"2014-02"].iloc[:, :8].items()}
    options = {"period": 12, **STUDIES[study]}
    for warm in both("ssakit.leading_indicators(y, windows=2).holdout", y=sectors).values():
        warm()  # Loads SciPy.
    runners = both(
        "[frame.reset_index().to_dict('list')"
        " for study in [ssakit.leading_indicators(sectors, n_jobs=1, **options)]"
        " for frame in (study.to_frame(), study.candidates.to_frame())]",
        sectors=sectors,
        options=options,
    )
    # A run takes minutes, so the one that is checked is the one that is timed.
    found: dict[str, Any] = {}
    keeping = {name: lambda n=name: found.update({n: runners[n]()}) for name in runners}
    times = timing.race(benchmark, keeping, rounds=1)
    for now, earlier in zip(found["now"], found["release"], strict=True):
        for name in earlier.keys() - VERDICTS:
            if isinstance((column := earlier[name])[0], float):
                np.testing.assert_allclose(now[name], column, agreement.TOLERANCE, err_msg=name)
            else:
                assert now[name] == column, name
    report(f"leading indicators, 8 German sectors, {study}, against the release", times)
