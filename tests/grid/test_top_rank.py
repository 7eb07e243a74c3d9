"""The vector forecast of the highest rank, where the textbook's steps can lose every digit."""

import numpy as np
import pytest

from oracle import Oracle
from ssakit import MSSA, grid_search
from ssakit.datasets import employment_us

DATA = employment_us(backend="numpy")
STEPS, ORIGINS = 3, 32


def continued_column(known, window, rank, layout):
    """At this rank a lag vector only moves up a row, so the recurrence continues the last one."""
    oracle = Oracle(known, window, layout)
    last_columns = [block[:, -1] for block in oracle.blocks(oracle.projected(rank))]
    return oracle.recurrent(STEPS, rank, base=last_columns)


@pytest.mark.filterwarnings("ignore::ssakit.errors.ExplosiveForecastWarning")
@pytest.mark.parametrize(
    ("names", "window", "layout"),
    [
        (["machinery"], 31, "horizontal"),
        (["machinery", "food"], 41, "horizontal"),
        (["machinery", "food"], 24, "vertical"),
    ],
)
def test_a_search_and_a_fit_keep_their_digits(names, window, layout):
    y, *supports = series = [DATA[name][:290] for name in names]
    rank = (window - 1) * (len(names) if layout == "vertical" else 1)
    errors, textbook = [], []
    for t in range(len(y) - ORIGINS, len(y) - STEPS + 1):
        known = [each[:t] for each in series]
        expected = continued_column(known, window, rank, layout)
        fit = MSSA(known, window, layout=layout).forecast(STEPS, rank=rank, method="vector")
        np.testing.assert_allclose(fit.mean, expected, rtol=1e-5)
        errors.append(y[t + STEPS - 1] - expected[-1, 0])
        textbook.append(Oracle(known, window, layout).forecast(STEPS, rank, "vector") / expected)
    # The two definitions agree, but for the origins that make this a hard case.
    assert np.median(np.abs(np.subtract(textbook, 1))) < 1e-8
    assert np.abs(np.subtract(textbook, 1)).max() > 1e-2
    options = {"support": supports or None, "layout": layout, "method": "vector"}
    grid = grid_search(y, windows=window, horizons=STEPS, test_size=ORIGINS, **options)
    assert grid.loss[0, -1, 0] == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=1e-5)
