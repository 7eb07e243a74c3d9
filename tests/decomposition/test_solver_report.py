"""`solver` names the solver whose components the fit holds."""

import pickle

import numpy as np

from ssakit import SSA

SHAPE = {"window": 150, "n_components": 8}
TIME = np.arange(749)
# All its singular values lie within 2e-4 of each other, which Lanczos is slow to tell apart.
CROWDED = (TIME == 374) + 1e-4 * (TIME == 375)


def test_a_lanczos_run_that_gives_way_reports_the_dense_solver():
    # The plan depends on the shape alone, so this shows that both series start with Lanczos.
    waves = sum(np.sin(TIME / period) * period for period in (2, 3, 5, 8))
    assert SSA(waves, **SHAPE).solver == "lanczos"

    fit = SSA(CROWDED, **SHAPE)
    dense = SSA(CROWDED, solver="dense", **SHAPE)
    assert np.array_equal(fit.eigenvectors, dense.eigenvectors)
    assert fit.solver == "dense"
    assert pickle.loads(pickle.dumps(fit)).solver == "dense"


def test_a_solver_that_was_asked_for_does_not_give_way():
    fit = SSA(CROWDED, solver="lanczos", **SHAPE)
    assert fit.solver == "lanczos"
    assert not np.array_equal(fit.eigenvectors, SSA(CROWDED, **SHAPE).eigenvectors)
