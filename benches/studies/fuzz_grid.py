"""The search's rolling forecasts against the textbook oracle, on seeded hard inputs.

PYTHONPATH=tests:benches python -m studies.fuzz_grid [--cases 50000] [--first 0]

Each case updates one SVD over a run of origins. At one of them, a few ranks are compared with a
fresh SVD's forecasts, by the rule of `fuzzing`.
"""

import sys
from collections import Counter

import numpy as np

from hard_cases import EPSILON, hard_case, sensitivity
from oracle import VERTICALITY_TOLERANCE, Oracle
from ssakit import _core
from studies.fuzzing import DISTURBANCE, MARGIN, Judge, main

STEPS = 3


def check_rank(found: np.ndarray, judge: Judge, rank: int, method: str, scale: float) -> None:
    values, longer = np.r_[judge.oracle.values, 0], max(judge.oracle.matrix.shape)
    rounding = EPSILON * values[0] * min(longer, 16 * np.sqrt(longer))
    # Components below the rounding level are left out. Near it, either side is right.
    rank, surely = (min(rank, int(np.sum(values > rounding * f))) for f in (0.2, 5))
    if rank == 0:
        assert not found.any(), "rounding error was forecast"
        return
    # LAPACK splits a tie the same way however it is shaken, so the copies do not reveal it.
    if rank != surely or values[rank - 1] - values[rank] <= MARGIN * EPSILON * values[0]:
        judge.tally["forecast: undetermined"] += 1
        return
    slack, move = sensitivity(lambda o: o.slack(rank), judge.oracle, judge.copies)
    doubt = MARGIN * (move + EPSILON)
    if np.isnan(found).all() and slack < VERTICALITY_TOLERANCE + doubt:
        judge.tally["forecast: refused"] += 1
        return
    assert slack > VERTICALITY_TOLERANCE - doubt, "a vertical subspace was accepted"
    if np.isinf(found).any() and scale > 1e100:
        judge.tally["forecast: overflowed"] += 1
        return
    judge.compare(
        "forecast", found / scale, lambda o: o.forecast(len(found), rank, method)[:, 0], judge.size
    )


def check_case(seed: int, tally: Counter[str]) -> None:
    rng = np.random.default_rng([2, seed])
    # One case in twenty is long, for runs of hundreds of updates and ranks in several registers.
    case = hard_case(seed, shortest=5, longest=400 if seed % 20 == 0 else 50)
    target, *supports = case.series
    lead = min((len(other) - len(target) for other in supports), default=0)
    shortest = len(target) + min(lead, 0)
    window = min(case.window, shortest - 2, 40)
    most = shortest - window - 1
    test_size = most if rng.random() < 0.3 else int(rng.integers(1, most + 1))
    steps, method = min(STEPS, test_size), ["recurrent", "vector"][rng.integers(2)]
    origin = test_size - 1 if rng.random() < 0.7 else int(rng.integers(test_size))
    length = len(target) - test_size + origin
    known = [target[:length], *(other[: length + lead] for other in supports)]
    oracle = Oracle(known, window, case.layout)
    # The rounding errors of successive updates add up like a random walk.
    judge = Judge(oracle, seed, tally, DISTURBANCE * np.sqrt(1 + origin))
    try:
        search = _core.GridSearch(
            case.scaled,
            windows=[window],
            max_rank=None,
            method=method,
            lead=lead,
            layout=case.layout,
            test_size=test_size,
            horizons=range(1, steps + 1),
        )
        (flat,) = search.forecasts([(window, 1, search.ranks)], 1)
        found = flat.reshape(test_size, steps, -1)[origin]
        # A rank needs as many columns at the first origin.
        columns = oracle.matrix.shape[1] - origin * (1 if oracle.vertical else len(known))
        ranks = min(search.ranks, columns)
        assert np.isnan(found[:, ranks:]).all(), "a rank without a subspace was forecast"
        with np.errstate(all="ignore"):
            for rank in {int(rng.integers(min(ranks, 4))) + 1, int(rng.integers(ranks)) + 1}:
                check_rank(found[:, rank - 1], judge, rank, method, case.scale)
    except Exception as error:
        where = f"{window=}, {test_size=}, {origin=}, {method}"
        raise AssertionError(f"{case}, {where}: {error!r}") from error


if __name__ == "__main__":
    sys.exit(main(check_case, __doc__))
