"""The methods of SSA and MSSA that sort components into groups, and separate them."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import compress

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.warn import warn, warn_unsettled
from ssakit._decomposition import arguments
from ssakit._decomposition.arguments import (
    Components,
    Grouping,
    Separator,
    check_selection,
    check_stop,
    refuse_beside_groups,
)
from ssakit._decomposition.groups import (
    RESIDUAL,
    Groups,
    check_groups,
    name_groups,
    name_parts,
    seasonal_components,
)
from ssakit._decomposition.significance import grouping_surrogates, starts
from ssakit._decomposition.stored import StoredFit
from ssakit._inputs import Array, resolve_period
from ssakit.errors import InputError

_MOST_CORRELATED = 50
# Longer cycles than this many seasons count as trend. The margin allows for an estimated period.
TREND_SEASONS = 1.25
# W-correlations with a group. No warning came from them on 900 simulated mixtures of two parts.
_SAME_PART, _OTHER_PART = 0.95, 0.85


class GroupedFit(StoredFit):
    """Which components belong together, and the series of such groups."""

    def suggest_rank(self) -> int:
        """The largest rank whose last component is stronger than white noise would make it.

        Real noise is seldom white, so take it as an upper bound.

        Returns
        -------
        int
            A rank for `reconstruct` or `auto_groups`. For forecasts, `grid_search` chooses better.
        """
        return self._fit.suggest_rank()

    def reconstruct_groups(self, groups: Mapping[str, Components]) -> Groups:
        """The series of each named group of components.

        Parameters
        ----------
        groups
            Maps each name to its components, as `auto_groups` and `seasonal_groups` return them.

        Returns
        -------
        Groups
            The series by name, and as "residual" what no group holds.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
        >>> parts = SSA(y, window=24).reconstruct_groups({"level": [0], "wave": [1, 2]})
        >>> list(parts), parts["level"][:2].round(3)
        (['level', 'wave', 'residual'], array([10., 10.]))
        """
        checked = check_groups(groups)
        members = list(checked.values())
        union = tuple(sorted(set().union(*members)))
        overlap = len(union) < sum(map(len, members))
        found = self._fit.reconstruct_groups(members + [union] * overlap, self._threads)
        covered = [found.pop()] if overlap else found
        return self._groups(checked, found, covered)

    def auto_groups(
        self,
        rank: int | None = None,
        *,
        method: Grouping = "frequency",
        trend_period: float | None = None,
    ) -> dict[str, list[int]]:
        """Sort the leading components into "trend", harmonics such as "period 12", and "noise".

        Parameters
        ----------
        rank
            How many leading components to sort. None takes `suggest_rank()`, and names only the
            cycles that pass a test at 5%; there may be none. It is the test of `significance`, with
            up to two more autoregressive terms in the noise, as a smooth series needs.
        method
            Components belong together if they peak at one "frequency", or with "wcorr" if they are
            w-correlated.
        trend_period
            Cycles of more steps than this count as trend; by default one and a half windows.

        Returns
        -------
        dict
            The components of each group, for `reconstruct_groups`. Empty groups are left out.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
        >>> SSA(y, window=24).auto_groups()
        {'trend': [0], 'period 12': [1, 2]}
        """
        leading = self.suggest_rank() if rank is None else checks.integer("rank", rank)
        method = checks.choice("method", method, arguments.GROUPINGS)
        if trend_period is None:
            trend_period = self._trend_period()
        trend_period = checks.real("trend_period", trend_period, 2)
        test = None
        if rank is None:
            test = "red", grouping_surrogates(self._labels), 0, trend_period, starts(self._labels)
        groups = self._fit.auto_groups(leading, method, trend_period, test, self._threads)
        return name_groups(*groups)

    def seasonal_groups(
        self, rank: int | None = None, *, period: int | None = None
    ) -> dict[str, list[int]]:
        """Sort the leading components into "trend" and "seasonal", as economists split a series.

        The trend holds every cycle longer than one and a quarter seasons. The seasonal part holds
        the waves that repeat after one season, such as those of 12, 6 and 4 months. Other waves
        and noise are in neither.

        Parameters
        ----------
        rank
            How many leading components to sort; by default `suggest_rank()`.
        period
            The observations in a season, at least 2. By default it comes from the dates, or failing
            that from the values, of the first series.

        Returns
        -------
        dict
            The components of each group, for `reconstruct_groups`. An empty group is left out.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
        >>> SSA(y, window=24).seasonal_groups(period=12)
        {'trend': [0], 'seasonal': [1, 2]}
        """
        rank = self.suggest_rank() if rank is None else checks.integer("rank", rank)
        period = resolve_period(period, self._values[0], self._labels)
        if period == 1:
            raise InputError(
                "the series has no season: "
                + marked("pass `period=2` or more, or let auto_groups() name its cycles")
            )
        longest = TREND_SEASONS * period
        trend, harmonics, _ = self._fit.auto_groups(rank, "frequency", longest, None, self._threads)
        groups = {"trend": trend, "seasonal": seasonal_components(harmonics, period)}
        return {name: members for name, members in groups.items() if members}

    def separate(
        self,
        rank: int | None = None,
        *,
        components: Components | None = None,
        groups: Mapping[str, Components] | None = None,
        method: Separator = "esprit",
        trend_period: float | None = None,
        tol: float | None = None,
        max_iter: int | None = None,
    ) -> Groups:
        """Split the sum of some components anew, into parts that the decomposition has mixed.

        It mixes waves of equal amplitude, waves of close periods, and a trend with a slow wave.
        The parts add up to the plain reconstruction, so the residual stays as it was.

        Parameters
        ----------
        rank, components
            How many leading components hold the signal, or else which ones. The parts are then
            "trend", waves such as "period 12", and "noise" for half a wave that the choice cut off.
        groups
            Instead, maps each name to the components that are nearest to that part. Each part
            keeps its name, and none shares a component with another.
        method
            "esprit" gives each root of the signal its own part, and is exact without noise.
            "derivative" sorts by the size of the differences. It parts waves of equal amplitude,
            but not of close periods. "iterative" makes each part as near to its own low rank as it
            gets, starting from `groups`, or else from the parts of "esprit".
        trend_period
            Cycles of more steps than this count as trend; by default the length of the series.
        tol, max_iter
            "iterative" stops when no value moves by more than `tol` standard deviations of its
            series, by default 1e-8, or after `max_iter` rounds, by default 1000.

        Returns
        -------
        Groups
            The series by name, and the "residual". Its `components` are those nearest to each part,
            and no longer reconstruct it.

        Raises
        ------
        NoRecurrenceError
            If the chosen components have no roots, as all L of them never do.

        Warns
        -----
        ConvergenceWarning
            If `max_iter` rounds come before `tol` is met.
        SSAWarning
            If the rounds have spoilt one of the `groups` that was nearly separate already.

        References
        ----------
        N. Golyandina, A. Korobeynikov and A. Zhigljavsky (2018), "Singular Spectrum Analysis with
        R", Springer.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> t = np.arange(100)
        >>> waves = np.sin(2 * np.pi * t / 12), np.sin(2 * np.pi * t / 13)
        >>> parts = SSA(sum(waves), window=48).separate(rank=4)
        >>> sorted(parts), np.allclose(parts["period 13"], waves[1])
        (['period 12', 'period 13', 'residual'], True)
        """
        method = checks.choice("method", method, arguments.SEPARATORS)
        stop = check_stop(method, tol, max_iter)
        if groups is None:
            if trend_period is None:
                trend_period = max(self._labels.lengths)
            mixture = (
                check_selection(rank, components),
                checks.real("trend_period", trend_period, 2),
            )
            parts, moved = self._fit.separate(mixture, method, stop, self._threads)
            places = name_parts([frequency for frequency, _, _ in parts])
        else:
            refuse_beside_groups(rank=rank, components=components, trend_period=trend_period)
            checked = check_groups(groups)
            if not checked:
                raise InputError(marked("`groups` is empty: name at least one, or pass `rank`"))
            parts, moved = self._fit.separate([*checked.values()], method, stop, self._threads)
            places = {name: place for place, name in enumerate(checked)}
        if moved is not None:
            warn_unsettled("separate", moved, *stop)
        members = {name: tuple(parts[place][1]) for name, place in places.items()}
        found = [parts[place][2] for place in places.values()]
        result = self._groups(members, found, found)
        if groups is not None and method == "iterative":
            self._warn_of_strays(result)
        return result

    def wcorr(
        self,
        rank: int | None = None,
        *,
        components: Components | None = None,
        groups: Mapping[str, Components] | Groups | None = None,
    ) -> Array:
        """The weighted correlations of the reconstructions of components, or of groups.

        Near 0 two components separate; near 1 in size they belong in one group.

        Parameters
        ----------
        rank, components
            How many leading components to take, or else which ones; by default the first 50.
        groups
            Instead, a mapping from names to components, or `Groups` of the same series, as
            `reconstruct_groups` and `separate` give them.

        Returns
        -------
        array
            A symmetric matrix, with a row and a column for each chosen component; or for each
            group in order, and last for the residual.

        References
        ----------
        H. Hassani, S. Heravi and A. Zhigljavsky (2009), "Forecasting European industrial production
        with singular spectrum analysis", International Journal of Forecasting 25.

        Examples
        --------
        >>> import numpy as np
        >>> from ssakit import SSA
        >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
        >>> abs(SSA(y, window=24).wcorr(components=[0, 1])).round(2)
        array([[1., 0.],
               [0., 1.]])
        """
        if groups is not None:
            refuse_beside_groups(rank=rank, components=components)
            parts = groups if isinstance(groups, Groups) else self.reconstruct_groups(groups)
            return self._fit.wcorr_of_parts(parts._with_means())
        if rank is None and components is None:
            rank = min(self.n_components, _MOST_CORRELATED)
        return self._fit.wcorr(check_selection(rank, components), self._threads)

    def _groups(
        self,
        members: dict[str, tuple[int, ...]],
        found: list[list[Array]],
        covered: list[list[Array]],
    ) -> Groups:
        """The groups `found`, and as the residual the data without all that is `covered`."""
        residual = [y - sum(part[i] for part in covered) for i, y in enumerate(self._values)]
        parts = dict(zip([*members, RESIDUAL], map(tuple, [*found, residual]), strict=True))
        return Groups(members, parts, self._labels)

    def _warn_of_strays(self, found: Groups) -> None:
        """The rounds force an order of strength on the parts, which can move a wave to another."""
        groups = found.components
        start = self.reconstruct_groups(groups)._with_means()[:-1]

        def likeness(other: Groups) -> Array:
            wcorr = self._fit.wcorr_of_parts(start + other._with_means()[:-1])
            return wcorr.diagonal(len(start))

        strayed = likeness(found) < _OTHER_PART
        if strayed.any():
            # A mixture ought to change. ESPRIT, where it answers, tells which groups were none.
            with suppress(InputError):
                pure = likeness(self.separate(groups=groups)) > _SAME_PART
                if names := list(compress(groups, strayed & pure)):
                    warn(
                        f"the rounds have spoilt the groups {checks.show(names)}, which were "
                        "nearly separate already: separate them by 'esprit' instead"
                    )

    def _trend_period(self) -> float:
        """By default, longer cycles than this are trend."""
        return 1.5 * min(self.window, min(self._labels.lengths) - self.window + 1)
