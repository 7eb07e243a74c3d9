"""Rssa's results, on both solvers."""

import numpy as np
import pytest

from helpers import assert_close, reference
from ssakit import MSSA, SSA


@pytest.mark.parametrize("case", reference("ssa")["cases"], ids=lambda case: case["name"])
def test_ssa(case, solver):
    rank = case["rank"]
    count = None if solver == "dense" else rank
    ssa = SSA(case["series"], window=case["window"], solver=solver, n_components=count)
    assert ssa.solver == solver
    np.testing.assert_allclose(ssa.singular_values, case["singular_values"][:count], rtol=1e-8)
    assert_close(ssa.reconstruct(rank=rank), case["reconstruction"])
    assert_close(ssa.reconstruct(components=[1, 2]), case["components_1_2"])
    assert_close(ssa.wcorr(rank=rank), case["wcorr"])
    assert_close(ssa.lrr(rank=rank), case["lrr_oldest_first"])
    assert_close(ssa.forecast(12, rank=rank).mean, case["recurrent"])
    assert_close(ssa.forecast(12, rank=rank, base="original").mean, case["recurrent_from_original"])
    assert_close(ssa.forecast(12, rank=rank, method="vector").mean, case["vector"])
    roots = np.array(case["esprit_real"]) + 1j * np.array(case["esprit_imag"])
    distances = np.abs(np.subtract.outer(ssa.esprit(rank=rank).roots, roots))
    assert max(distances.min(axis=0).max(), distances.min(axis=1).max()) < 1e-8


@pytest.mark.parametrize("case", reference("mssa")["cases"], ids=lambda case: case["layout"])
def test_mssa(case, solver):
    rank = case["rank"]
    mssa = MSSA(
        case["series"], case["window"], layout=case["layout"], solver=solver, n_components=rank
    )
    np.testing.assert_allclose(mssa.singular_values, case["singular_values"], rtol=1e-8)
    for found, expected in zip(mssa.reconstruct(rank=rank), case["reconstruction"], strict=True):
        assert_close(found, expected)
    for method in ["recurrent", "vector"]:
        assert_close(mssa.forecast(12, rank=rank, method=method).mean.T, case[method])


@pytest.mark.parametrize(
    "case", reference("methods")["variants"], ids=lambda case: case["center"] or case["kind"]
)
def test_variants(case, solver):
    rank = case["rank"]
    ssa = SSA(
        case["series"], case["window"], kind=case["kind"], center=case["center"], solver=solver
    )
    np.testing.assert_allclose(ssa.singular_values[:rank], case["singular_values"], rtol=1e-7)
    assert_close(ssa.reconstruct(rank=rank), case["reconstruction"], 1e-7)
