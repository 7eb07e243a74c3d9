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
from ssakit._causality.pairs import PairSearch, Trial, without_rounding
from ssakit._inputs import Array, Labels
from ssakit.errors import TooLargeError

# The tables of best cells hold this many rows at most.
_MOST_RESULTS = 20_000_000
_MOST_SEARCHES = 2_000_000


class BestCells(NamedTuple):
    """The best (RMSE, window, rank) of each search, on the last axis.

    `alone` is [target, method, horizon]. `paired` is [target, round, partner, lead, method,
    horizon], where round 0 has the real partners and each later one their placebos. A target has an
    infinite RMSE with itself, and so may a placebo where `least_losses` would pass it over.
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
        best = self.pairs.tune(trials, threads, draw, executor)
        paired = np.full((*self._shape, *best.shape[1:]), np.inf)
        paired[tuple(np.transpose(places))] = best[: len(places)]
        found = BestCells(best[len(places) :], paired)
        for target, *tables in zip(self.targets, *found, strict=True):
            actual = self.pairs.series[target][: self.length][-self.pairs.test_size :]
            for table in tables:
                table[..., 0] = without_rounding(table[..., 0], actual)
        return found

    def _pair_trials(self) -> tuple[list[Trial], list[tuple[int, int, int, int]]]:
        """The trials, and the place in `BestCells.paired` of each series that they score."""
        rows = {target: row for row, target in enumerate(self.targets)}
        trials, places, last = [], [], None
        for target, k, partner, (d, lead) in product(
            rows, range(1 + self.placebos), range(len(self.names)), enumerate(self.leads)
        ):
            mutual = lead == k == 0 and partner in rows and not self.pairs.standardize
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

    def least_losses(self, losses: Array) -> Array:
        """The losses [method, horizon] of the winners that `choose` finds."""
        flat = losses.reshape(-1, *losses.shape[2:])
        least: Array = np.take_along_axis(flat, self.choose(losses)[None], axis=0)[0]
        return least
