"""The tables of a search for partners: the winners with their tests, and every candidate."""

import math
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit._base.samples import ratio
from ssakit._causality.losses import Loss, measure, measures, tests_of
from ssakit._causality.pairs import Choice, Trial, errors_of
from ssakit._causality.partners import BestCells, PartnerSearch
from ssakit._causality.placebos import placebo_pvalue
from ssakit._causality.table import CausalityTable
from ssakit._causality.wording import LEVEL, listed
from ssakit._inputs import Array
from ssakit._results.table import marks


class _Winner(NamedTuple):
    """The best cells of one target, horizon and method, and each round's least `measures`."""

    alone: Choice
    joint: Choice
    losses: Array


class _Span(NamedTuple):
    """The errors of a winner's two models over the test span, or over the holdout."""

    loss: Loss
    actual: Array
    mssa: Array
    ssa: Array
    horizon: int

    def figures(self, held_out: bool = False) -> dict[str, float]:
        """For each of the `measures`: that of MSSA, that of SSA, and their ratio."""
        both = (measure(self.loss, self.actual, errors) for errors in (self.mssa, self.ssa))
        row: dict[str, float] = {}
        for names, joint, alone in zip(measures(self.loss), *both, strict=True):
            share = 1.0 if alone == joint else ratio(joint, alone)
            if held_out:
                row |= {names.holdout: share}
                row |= {f"holdout_{names.mssa}": joint, f"holdout_{names.ssa}": alone}
            else:
                row |= {names.mssa: joint, names.ssa: alone, names.ratio: share}
        return row


def _winners(search: PartnerSearch, best: BestCells) -> Iterator[_Winner]:
    horizons, methods = search.pairs.horizons, search.pairs.methods
    for target, alone, rounds in zip(search.targets, *best, strict=True):
        chosen = search.choose(rounds[0, ..., 0])
        losses = np.array([search.winners(each)[..., 3:] for each in rounds])
        for (h, horizon), (m, method) in product(enumerate(horizons), enumerate(methods)):
            partner, d = divmod(int(chosen[m, h]), len(search.leads))
            pair = Trial(target, search.length, partner, search.leads[d])
            settings = method, horizon, repr(search.names[target])
            ssa = Choice.of(Trial(target, search.length), alone[m, h], *settings)
            mssa = Choice.of(pair, rounds[0, partner, d, m, h], *settings)
            yield _Winner(ssa, mssa, losses[:, m, h])


def best_rows(
    search: PartnerSearch, best: BestCells, links: CausalityTable, holdout: int, threads: int
) -> list[dict[str, Any]]:
    """One row for each target, horizon and method."""
    winners = list(_winners(search, best))
    choices = [choice for winner in winners for choice in (winner.alone, winner.joint)]
    forecasts = np.reshape(search.pairs.forecasts(choices, threads, holdout), (len(winners), 2, -1))
    return [_row(search, links, *each) for each in zip(winners, forecasts, strict=True)]


def _row(
    search: PartnerSearch, links: CausalityTable, winner: _Winner, forecasts: Array
) -> dict[str, Any]:
    """`forecasts` are those of SSA and MSSA from each origin of the test span and the holdout."""
    alone, joint, losses = winner
    test_size, horizon = search.pairs.test_size, joint.horizon
    values = search.pairs.series[joint.trial.target][search.length - test_size :]

    def span(start: int, stop: int) -> _Span:
        actual = values[start + horizon - 1 : stop]
        ssa, mssa = (errors_of(actual, own[start : start + len(actual)]) for own in forecasts)
        return _Span(search.pairs.loss, actual, mssa, ssa, horizon)

    tuned = span(0, test_size)
    tests = _tuned_tests(tuned, (len(search.names) - 1) * len(search.leads))
    figures = tuned.figures()
    notes = [tests.pop("note"), _leaders(links, search.names[joint.trial.target])]
    row = {
        "target": search.names[joint.trial.target],
        "horizon": horizon,
        "method": joint.method,
        "partner": search.names[joint.trial.partner],
        "lead": joint.trial.lead,
        "window": joint.window,
        "rank": joint.rank,
        "mssa_rmse": figures.pop("mssa_rmse"),
        "ssa_window": alone.window,
        "ssa_rank": alone.rank,
        **figures,
        **tests,
    }
    if forecasts.shape[1] > test_size:
        row |= _holdout_columns(span(test_size, forecasts.shape[1]))
        notes.append(row.pop("note"))
    if search.placebos:
        row["pvalue"] = placebo_pvalue(row["ssa_rmse"], losses[0, -1], losses[1:, -1])
        for names, placebos in zip(measures(tuned.loss), losses[1:].T, strict=True):
            ratios = np.array([ratio(loss, row[names.ssa]) for loss in placebos])
            row[names.placebo] = float(ratios.mean())
        row["placebo_wins"] = float(np.mean(ratios < 1))
    return row | {"note": "; ".join(filter(None, notes))}


def _tuned_tests(span: _Span, candidates: int) -> dict[str, Any]:
    """The tests of the best among so many partners and leads, by Bonferroni's bound.

    MSSA was tuned to know something that SSA does not, so the encompassing test says nothing.
    """
    tests = tests_of(*span)
    for name in ("dm_pvalue", "kspa_pvalue"):
        tests[name] = float(np.minimum(candidates * tests[name], 1))
    note = "; ".join(filter(None, [tests["note"], "no encompassing test of tuned forecasts"]))
    return tests | {
        "encompassing_pvalue": math.nan,
        "mark": marks(tests["dm_pvalue"]),
        "note": note,
    }


def _leaders(links: CausalityTable, target: str) -> str:
    found = links["support"][(links["target"] == target) & (links["qvalue"] <= LEVEL)]
    return f"the component test finds help from {listed(found.tolist())}" if len(found) else ""


def _holdout_columns(span: _Span) -> dict[str, Any]:
    pvalue, note = math.nan, "a model has no finite forecast at some origin"
    if np.isfinite([span.mssa, span.ssa]).all():
        tests = tests_of(*span)
        pvalue, note = tests["dm_pvalue"], tests["note"]
    tested = {"holdout_dm_pvalue": pvalue, "note": note and f"holdout: {note}"}
    return span.figures(held_out=True) | tested


def candidate_columns(
    search: PartnerSearch, best: BestCells
) -> tuple[tuple[str, NDArray[Any]], ...]:
    """One row for each target, partner, lead, method and horizon that has a forecast."""
    real = best.paired[:, 0]
    row, partner, lead, method, horizon = places = np.nonzero(np.isfinite(real[..., 0]))
    _, window, rank, *joint = real[places].T
    alone = best.alone[row, method, horizon, 3:].T
    names = np.array(search.names)
    columns = {
        "target": names[list(search.targets)][row],
        "partner": names[partner],
        "lead": np.array(search.leads)[lead],
        "horizon": np.array(search.pairs.horizons)[horizon],
        "method": np.array(search.pairs.methods)[method],
        "window": window.astype(np.int64),
        "rank": rank.astype(np.int64),
    }
    for own, mssa, ssa in zip(measures(search.pairs.loss), joint, alone, strict=True):
        columns[own.mssa] = mssa.copy()
        columns[own.ratio] = np.array([ratio(*each) for each in zip(mssa, ssa, strict=True)])
    return tuple(columns.items())
