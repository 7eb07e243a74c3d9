"""Single fits against the textbook oracle, on seeded hard inputs, in both layouts and solvers.

PYTHONPATH=tests:benches python -m studies.fuzz_fits [--cases 50000] [--first 0]
"""

import sys
import warnings
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from hard_cases import EPSILON, hard_case, sensitivity
from oracle import VERTICALITY_TOLERANCE, Oracle
from ssakit import MSSA
from ssakit.errors import NoRecurrenceError, SSAWarning
from studies.fuzzing import DISTURBANCE, MARGIN, Judge, main

STEPS = 4
# What the solvers promise: a residual relative to its own singular value, and the share of the
# largest value down to which one side's vectors are derived from the other's.
LANCZOS_TOLERANCE = 1e-10
DERIVED = 1e-4
NEAR_TIE = 1e-6


def is_iterated(fit: MSSA, oracle: Any) -> bool:
    """Whether the solver stopped at a tolerance, and not at rounding error."""
    return fit.solver == "lanczos" and fit.n_components < len(oracle.values)


def check_triples(fit: MSSA, oracle: Any, scale: float) -> None:
    """What holds whatever the gaps: the values, orthonormal vectors and small residuals."""
    values, left, right = fit.singular_values / scale, fit.eigenvectors, fit.factor_vectors
    allowed, count = 4 * MARGIN * EPSILON * oracle.values[0], len(values)
    stopped = LANCZOS_TOLERANCE * values * is_iterated(fit, oracle)
    assert np.all(np.abs(values - oracle.values[:count]) <= allowed + 10 * stopped), "values"
    # The longer vectors are X' u / s, whose rounding grows as s falls, until they are
    # orthogonalised explicitly.
    growth = np.divide(values[0], values, out=np.ones(count), where=values > DERIVED * values[0])
    allowed = allowed * np.maximum.accumulate(growth) + stopped
    for matrix, inner, outer in [(oracle.matrix, right, left), (oracle.matrix.T, left, right)]:
        assert np.all(np.abs(matrix @ inner - outer * values) <= allowed), "residuals"
        assert np.abs(outer.T @ outer - np.eye(count)).max() < 10 * EPSILON / DERIVED, "angles"


def check_forecast(fit: MSSA, judge: Judge, chosen: list[int], method: Any, scale: float) -> None:
    oracle = judge.oracle
    real = [index for index in chosen if index < fit.numerical_rank]
    slack, move = sensitivity(lambda o: o.slack(real), oracle, judge.copies)
    # Any turn of a tied pair is right, and one of them may be vertical.
    tied = least_gap(oracle.values, chosen) <= MARGIN * EPSILON
    doubt = 1 if tied else MARGIN * (move + EPSILON)
    try:
        found = fit.forecast(STEPS, components=chosen, method=method).mean / scale
    except NoRecurrenceError:
        too_many = len(chosen) > len(oracle.matrix) - len(oracle.last_rows)
        assert too_many or slack < VERTICALITY_TOLERANCE + doubt, "a forecast was refused"
        judge.tally["forecast: refused"] += 1
        return
    assert slack > VERTICALITY_TOLERANCE - doubt, "a vertical subspace was accepted"
    if not real:
        assert not found.any(), "rounding error was forecast"
    elif np.isfinite(found).all():
        judge.compare("forecast", found, lambda o: o.forecast(STEPS, real, method), judge.size)
    else:
        assert scale > 1e100 or oracle.slack(real) < 0.1, "a forecast overflowed"
        judge.tally["forecast: overflowed"] += 1


def check_others(fit: MSSA, chosen: list[int], rng: np.random.Generator) -> None:
    """One of the methods that have no oracle here must give numbers or a clear refusal."""
    estimator: Any = rng.choice(["minimum-variance", "perturbation"]).item()
    grouping: Any = rng.choice(["frequency", "wcorr"]).item()
    rank = max(chosen) + 1
    calls: list[Callable[[], Any]] = [
        lambda: np.concatenate(fit.reconstruct(components=chosen, estimator=estimator)),
        lambda: fit.forecast(1, components=chosen, method="weighted").weights,
        lambda: fit.forecast(1, components=chosen, replicates=2).upper,
        lambda: fit.wcorr(components=chosen),
        lambda: fit.esprit(components=chosen).roots,
        lambda: fit.lrr_roots(components=chosen).roots,
        lambda: np.concatenate(list(fit.auto_groups(rank, method=grouping).values())),
    ]
    try:
        found = calls[rng.integers(len(calls))]()
    except NoRecurrenceError:
        return
    assert np.isfinite(found).all(), "a result is not finite"


def least_gap(values: Any, chosen: list[int]) -> float:
    """The least relative gap between a chosen value and one left out, rounding error aside."""
    cuts = [i for i in range(len(values) - 1) if (i in chosen) != (i + 1 in chosen)]
    real = [i for i in cuts if values[i] > MARGIN * EPSILON * values[0]]
    return float(min((1 - values[i + 1] / values[i] for i in real), default=1))


def disturbance(fit: MSSA, oracle: Any, chosen: list[int]) -> float:
    """LAPACK ignores couplings below about 100 epsilon, so a near-tie needs a harder shake.

    The tolerance of a Lanczos run acts as a disturbance too.
    """
    size = DISTURBANCE * (100 if least_gap(oracle.values, chosen) < NEAR_TIE else 1)
    if is_iterated(fit, oracle) and oracle.values[0] > 0:
        share = oracle.values[fit.n_components - 1] / oracle.values[0]
        size += 10 * LANCZOS_TOLERANCE * share / MARGIN
    return float(size)


def check_case(seed: int, tally: Counter[str]) -> None:
    case, rng = hard_case(seed, longest=40), np.random.default_rng([1, seed])
    oracle = Oracle(case.series, case.window, case.layout)
    most = len(oracle.values)
    rank = int(rng.integers(1, (most if rng.random() < 0.4 else min(most, 6)) + 1))
    chosen = [i for i in range(rank) if seed % 5 or i == rank - 1 or rng.random() < 0.5]
    solver: Any = ["dense", "lanczos"][rng.integers(2)]
    count = rank if rng.random() < 0.6 else None
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore", SSAWarning)
            fit = MSSA(
                case.scaled,
                case.window,
                layout=case.layout,
                solver=solver,
                n_components=count,
                n_jobs=1,
            )
            check_triples(fit, oracle, case.scale)
            judge = Judge(oracle, seed, tally, disturbance(fit, oracle, chosen))
            found = np.concatenate(fit.reconstruct(components=chosen)) / case.scale
            judge.compare(
                "reconstruction", found, lambda o: np.concatenate(o.reconstruct(chosen)), judge.size
            )
            check_forecast(fit, judge, chosen, ["recurrent", "vector"][rng.integers(2)], case.scale)
            check_others(fit, chosen, rng)
    except Exception as error:
        raise AssertionError(f"{case}, {solver}, {count=}, {chosen=}: {error!r}") from error


if __name__ == "__main__":
    sys.exit(main(check_case, __doc__))
