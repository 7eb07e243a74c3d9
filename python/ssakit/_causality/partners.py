"""Which searches the choice of partners needs, and the choice itself."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit._base.messages import marked
from ssakit._causality.losses import measure, measures
from ssakit._causality.pairs import Choice, PairSearch, Trial, errors_of, without_rounding
from ssakit._inputs import Array, Labels
from ssakit.errors import TooLargeError

# The tables of best cells hold this many rows at most.
_MOST_RESULTS = 20_000_000
_MOST_SEARCHES = 2_000_000


class BestCells(NamedTuple):
    """The best (loss, window, rank) of each search on the last axis, and then its `measures`.

    `alone` is [target, method, horizon]. `paired` is [target, round, partner, lead, method,
    horizon], where round 0 has the real partners and each later one their placebos. A target has an
    infinite loss with itself, and so may a placebo where `winners` would pass it over.
    """

    alone: Array
    paired: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class PartnerSearch:
    """Every target against every other series, at each lead, and then against their placebos.

    The placebos of a round share their random signs, so they stay as related to each other as the
    real partners are.
    """

    pairs: PairSearch
    names: Sequence[str]
    targets: Sequence[int]
    length: int
    leads: Sequence[int]
    placebos: int
    same_partner: bool

    def announce(self, threads: int, labels: Labels) -> None:
        """Warn if `run` will be slow."""
        self.pairs.announce(self._plan[0], threads, labels)

    @cached_property
    def _plan(self) -> tuple[list[Trial], list[tuple[int, int, int, int]]]:
        """The trials of pairs, then those of the targets alone, and the places of the first."""
        searches = np.prod(self._shape, dtype=float)
        results = searches * len(self.pairs.methods) * len(self.pairs.horizons)
        if searches > _MOST_SEARCHES or results > _MOST_RESULTS:
            raise TooLargeError(
                f"the study has {searches:,.0f} searches with {results:,.0f} results, too many to "
                "keep: " + marked("pass fewer `targets`, `leads`, `horizons` or `placebos`")
            )
        trials, places = self._pair_trials()
        return [*trials, *(Trial(target, self.length) for target in self.targets)], places

    @property
    def _shape(self) -> tuple[int, int, int, int]:
        return len(self.targets), 1 + self.placebos, len(self.names), len(self.leads)

    def run(
        self, threads: int, draw: Callable[[float], None] | None, executor: Executor | None
    ) -> BestCells:
        trials, places = self._plan
        tuned = self.pairs.tune(trials, threads, draw, executor)
        scored = [
            Trial(self.targets[row], self.length, partner, self.leads[d], k)
            for row, k, partner, d in places
        ]
        best = self._measured([*scored, *trials[-len(self.targets) :]], tuned, threads)
        paired = np.full((*self._shape, *best.shape[1:]), np.inf)
        paired[tuple(np.transpose(places))] = best[: len(places)]
        return BestCells(best[len(places) :], paired)

    def _measured(self, trials: Sequence[Trial], tuned: Array, threads: int) -> Array:
        """The best cells of `trials` with their `measures`, which are 0 for exact forecasts."""
        pairs = self.pairs
        actual = [y[: self.length][-pairs.test_size :] for y in pairs.series]
        best = np.concatenate([tuned, *[tuned[..., :1]] * len(measures(pairs.loss))], axis=-1)
        if pairs.loss == "rmse":
            targets = np.array([trial.target for trial in trials])
            for target in self.targets:
                own = without_rounding(tuned[targets == target, ..., :1], actual[target])
                best[targets == target, ..., ::3] = own
            return best
        found = np.argwhere(np.isfinite(tuned[..., 0])).tolist()
        choices = [
            Choice.of(trials[i], tuned[i, m, h], pairs.methods[m], pairs.horizons[h], "")
            for i, m, h in found
        ]
        forecasts = pairs.forecasts(choices, threads) if choices else []
        for (i, m, h), choice, own in zip(found, choices, forecasts, strict=True):
            values = actual[choice.trial.target][choice.horizon - 1 :]
            best[i, m, h, 3:] = measure(pairs.loss, values, errors_of(values, own[: len(values)]))
        best[..., 0] = best[..., -1]
        return best

    def _pair_trials(self) -> tuple[list[Trial], list[tuple[int, int, int, int]]]:
        """The trials, and the place in `BestCells.paired` of each series that they score."""
        rows = {target: row for row, target in enumerate(self.targets)}
        trials, places, last = [], [], None
        may_share = not (self.pairs.standardize or callable(self.pairs.loss))
        for target, k, partner, (d, lead) in product(
            rows, range(1 + self.placebos), range(len(self.names)), enumerate(self.leads)
        ):
            mutual = lead == k == 0 and partner in rows and may_share
            if partner == target or (mutual and partner < target):
                continue
            # Real partners are all shown. Of a round of placebos only the best counts, but to keep
            # one partner takes the best lead of each.
            contest = (target, k, partner if self.same_partner else None)
            rival, last = k > 0 and contest == last, contest
            trials.append(Trial(target, self.length, partner, lead, k, mutual, rival))
            places.append((rows[target], k, partner, d))
            if mutual:
                places.append((rows[partner], k, target, d))
        return trials, places

    def choose(self, losses: Array) -> NDArray[np.intp]:
        """From one round's [partner, lead, method, horizon], each winner's flat (partner, lead)."""
        if self.same_partner:
            with np.errstate(over="ignore"):
                means = losses.min(axis=1).mean(axis=(1, 2))
            is_best = np.arange(len(losses)) == np.argmin(means)
            losses = np.where(is_best[:, None, None, None], losses, np.inf)
        winners: NDArray[np.intp] = losses.reshape(-1, *losses.shape[2:]).argmin(axis=0)
        return winners

    def winners(self, cells: Array) -> Array:
        """Of one round's best cells, those [method, horizon] that `choose` finds."""
        flat, chosen = cells.reshape(-1, *cells.shape[2:]), self.choose(cells[..., 0])
        best: Array = np.take_along_axis(flat, chosen[None, ..., None], axis=0)[0]
        return best
