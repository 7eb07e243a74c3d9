"""The oracle judges ssakit, so Rssa's results judge the oracle."""

import numpy as np
import pytest

from helpers import assert_close, reference
from oracle import Oracle


@pytest.mark.parametrize("case", reference("ssa")["cases"], ids=lambda case: case["name"])
def test_one_series(case):
    oracle, rank = Oracle(case["series"], case["window"]), case["rank"]
    assert_close(oracle.values, case["singular_values"])
    assert_close(oracle.reconstruct(rank)[0], case["reconstruction"])
    assert_close(oracle.reconstruct([1, 2])[0], case["components_1_2"])
    assert_close(oracle.wcorr(rank), case["wcorr"])
    assert_close(oracle.lrr(rank)[0], case["lrr_oldest_first"])
    assert_close(oracle.recurrent(12, rank)[:, 0], case["recurrent"])
    assert_close(oracle.recurrent(12, rank, oracle.series)[:, 0], case["recurrent_from_original"])
    assert_close(oracle.vector(12, rank)[:, 0], case["vector"])
    assert_close(np.sort(oracle.esprit(rank).real), np.sort(case["esprit_real"]))
    assert_close(np.sort(oracle.esprit(rank).imag), np.sort(case["esprit_imag"]))


@pytest.mark.parametrize("case", reference("mssa")["cases"], ids=lambda case: case["layout"])
def test_several_series(case):
    oracle, rank = Oracle(case["series"], case["window"], case["layout"]), case["rank"]
    assert_close(oracle.values[:rank], case["singular_values"])
    assert_close(np.concatenate(oracle.reconstruct(rank)), np.concatenate(case["reconstruction"]))
    assert_close(oracle.recurrent(12, rank).T, case["recurrent"])
    assert_close(oracle.vector(12, rank).T, case["vector"])
