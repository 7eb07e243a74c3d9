import numpy as np
import pytest

from ssakit import datasets
from ssakit.errors import InputError


def test_every_backend_holds_the_same_data():
    frame = datasets.employment_us()
    assert frame.shape == (357, 8)
    assert frame.loc["1990-02-01", "chemicals"] == 1033.2
    assert frame.loc["2019-09-01", "utilities"] == 549.2
    for backend in ("numpy", "polars"):
        other = datasets.employment_us(backend)
        np.testing.assert_array_equal(np.asarray(other["date"]), frame.index.values)
        for name in frame:
            np.testing.assert_array_equal(other[name], frame[name])


def test_unknown_backend():
    with pytest.raises(InputError, match="'pandas', 'polars', 'numpy'"):
        datasets.employment_us("arrow")
