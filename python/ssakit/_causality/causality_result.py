"""What the causality test returns, and the conclusion that it prints."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit import diagnostics, evaluate
from ssakit._base import checks
from ssakit._base.frozen import Frozen
from ssakit._base.samples import ratio
from ssakit._causality import causality_text
from ssakit._causality.placebos import FEWEST_USEFUL
from ssakit._causality.wording import LEVEL, describe_lead, listed, worth_of_no_evidence
from ssakit._inputs import Array, Labels, Rows
from ssakit._results.display import Block
from ssakit._results.hypothesis import HypothesisTest
from ssakit._results.result import Result
from ssakit._results.table import columns_of
from ssakit.errors import InputError
from ssakit.evaluate._accuracy import loss_test


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Direction(Frozen):
    """The outcome for one target. `changes` are its actual moves since each origin.

    Format 1 had no component test: its `pvalue` is `forecast_pvalue`, and its `freedom` is None.
    """

    _FORMAT = 2

    name: str
    values: Array
    changes: Array
    ssa_cell: tuple[int, int]
    mssa_cell: tuple[int, int]
    ssa_errors: Array
    mssa_errors: Array
    placebo_losses: Array
    forecast_pvalue: float
    pvalue: float
    lags: tuple[int, ...]
    freedom: int | None
    granger_pvalue: float

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        unknown = {"lags": (), "freedom": None, "granger_pvalue": math.nan}
        return fields | unknown | {"forecast_pvalue": fields["pvalue"]}

    def hits(self, errors: Array) -> NDArray[np.bool_]:
        return evaluate.direction_hits(self.changes, self.changes - errors, last=0 * self.changes)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Causality(Result):
    """Whether `support` helps to forecast `target`, from `causality`. Quote `pvalue`.

    The ratios, and the two tests of them, are the criteria of Zhigljavsky, Hassani and Heravi.
    Unless the window and rank were fixed, they are tuned on the points that they score, and often
    favour MSSA when the series are unrelated. `forecast_pvalue` allows for that, but finds fewer
    links than `pvalue`.

    Of several `horizons`, the attributes describe the first, and `at` gives another. `to_frame()`
    gives, for each horizon, one row for this direction and one for the reverse:

    - `target`, `support`, `horizon`, `lead`: what the row is about.
    - `pvalue`, `placebos`: the component test.
    - `f_ratio`, `rrmse`, `d_ratio`: as the properties of those names.
    - `accuracy_pvalue`, `direction_pvalue`: those of `accuracy_test` and `direction_test`.
    - `ssa_rmse`, `ssa_window`, `ssa_rank`: the best forecast of the target alone.
    - `mssa_rmse`, `mssa_window`, `mssa_rank`: the best one with the support.

    Attributes
    ----------
    horizon
        How many steps ahead the forecasts look: the first of `horizons`.
    lead
        How many points further than the target the support is known.
    given
        The names of the series that the test is conditioned on.
    test_size
        The number of rolling origins.
    period
        The season that the test allowed for; 1 for none.
    method
        "recurrent" or "vector".
    layout
        "vertical" or "horizontal".
    windows
        The window lengths that were searched.
    rank
        The rank, if the call fixed it. None if it was tuned, or the result was stored without it.
    """

    _FORMAT = 3

    horizon: int
    lead: int
    given: tuple[str, ...]
    test_size: int
    period: int
    method: str
    layout: str
    windows: tuple[int, ...]
    rank: int | None
    _own: Direction
    _other: Direction
    # Each further horizon, with its `_own` and `_other`.
    _further: tuple[tuple[int, Direction, Direction], ...]
    _labels: Labels

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        return {"given": ()} | fields | {"rank": None, "_further": ()}

    @property
    def horizons(self) -> tuple[int, ...]:
        """Every horizon that was tested, in the order given."""
        return (self.horizon, *(each[0] for each in self._further))

    def at(self, horizon: int) -> "Causality":
        """Take the test at one of its `horizons`.

        Parameters
        ----------
        horizon
            How many steps ahead.

        Returns
        -------
        Causality
            What a call with that horizon alone gives.
        """
        if checks.integer("horizon", horizon) not in self.horizons:
            raise InputError(f"horizon={horizon} was not tested: use one of {self.horizons}")
        every = ((self.horizon, self._own, self._other), *self._further)
        horizon, own, other = every[self.horizons.index(horizon)]
        return replace(self, horizon=horizon, _own=own, _other=other, _further=())

    @property
    def target(self) -> str:
        """The name of the series that is forecast."""
        return self._own.name

    @property
    def support(self) -> str:
        """The name of the series that may help."""
        return self._other.name

    @property
    def reverse(self) -> "Causality":
        """The same test, at the same horizons and lead, with the two series exchanged."""
        further = tuple((horizon, other, own) for horizon, own, other in self._further)
        return replace(self, _own=self._other, _other=self._own, _further=further)

    @property
    def pvalue(self) -> float:
        """The p-value of the component test: small if the support helps more than its placebos do.

        It is 1 if the target or the support follows exactly from the past. A result that was stored
        before that test existed keeps its own p-value, which equals `forecast_pvalue`.
        """
        return self._own.pvalue

    @property
    def lags(self) -> tuple[int, ...]:
        """How many points before the forecast one the help comes, the strongest first.

        It is empty unless `pvalue` is 0.05 or less. The lags of a smooth support are hard to tell
        apart, so they may be off by one or two.
        """
        return self._own.lags if self.pvalue <= LEVEL else ()

    @property
    def granger_pvalue(self) -> float:
        """The p-value of Granger's F test one step ahead, at the same lead and with the same given.

        The series lose their seasonal means, and are logged and differenced where they need it. BIC
        chooses the lags. It is NaN in a result that was stored without it.
        """
        return self._own.granger_pvalue

    @property
    def forecast_pvalue(self) -> float:
        """The placebo p-value of `f_ratio`, which allows for its tuning.

        It is (1 + the placebos that forecast at least as well as the support) / (1 + placebos), and
        1 if the target's own past forecasts it exactly.
        """
        return self._own.forecast_pvalue

    @property
    def placebos(self) -> int:
        """How many placebos were asked for."""
        return len(self._own.placebo_losses)

    @property
    def placebo_ratios(self) -> Array:
        """The `f_ratio` of each placebo."""
        alone = evaluate.rmse(self.ssa_errors)
        ratios: Array = np.array([ratio(loss, alone) for loss in self._own.placebo_losses])
        with np.errstate(over="ignore"):
            return ratios**2

    @property
    def ssa_cell(self) -> tuple[int, int]:
        """The best window and rank for the target alone."""
        return self._own.ssa_cell

    @property
    def mssa_cell(self) -> tuple[int, int]:
        """The best window and rank with the support."""
        return self._own.mssa_cell

    @property
    def ssa_errors(self) -> Array:
        """The actual values minus the forecasts from the target alone, oldest first."""
        return self._own.ssa_errors

    @property
    def mssa_errors(self) -> Array:
        """The actual values minus the forecasts with the support, oldest first."""
        return self._own.mssa_errors

    @property
    def rrmse(self) -> float:
        """The RMSE of MSSA over that of SSA: the root of `f_ratio`."""
        return evaluate.rrmse(self.mssa_errors, self.ssa_errors)

    @property
    def f_ratio(self) -> float:
        """The mean squared error of MSSA over that of SSA. Below 1 favours MSSA."""
        return self.rrmse * self.rrmse

    @property
    def d_ratio(self) -> float:
        """SSA's share of right directions over MSSA's. Below 1 favours MSSA."""
        return ratio(*(self._own.hits(e).sum() for e in (self.ssa_errors, self.mssa_errors)))

    @property
    def accuracy_test(self) -> HypothesisTest:
        """The two-sided Diebold-Mariano test. A negative statistic favours MSSA.

        Its p-value ignores any tuning, and is no test of causality.
        """
        test = loss_test(self.mssa_errors, self.ssa_errors, self.horizon)
        return replace(test, null="MSSA and SSA are equally accurate")

    @property
    def direction_test(self) -> HypothesisTest:
        """The two-sided paired test of right directions. A positive statistic favours MSSA.

        Its p-value ignores any tuning, and is no test of causality.
        """
        test = evaluate.compare_directions(
            self._own.hits(self.mssa_errors), self._own.hits(self.ssa_errors)
        )
        return replace(test, null="MSSA and SSA get the direction right equally often")

    @property
    def more_supportive(self) -> str | None:
        """The series that lowers the other's `f_ratio` the more; None in a tie."""
        return self._giving_the_lower(self.f_ratio, self.reverse.f_ratio)

    @property
    def direction_more_supportive(self) -> str | None:
        """The series that lowers the other's `d_ratio` the more; None in a tie."""
        return self._giving_the_lower(self.d_ratio, self.reverse.d_ratio)

    def _giving_the_lower(self, own: float, other: float) -> str | None:
        if math.isclose(own, other):
            return None
        return self.support if own < other else self.target

    @property
    def feedback(self) -> bool:
        """Whether `f_ratio` is below 1 both ways. It is no test: see both p-values."""
        return self.f_ratio < 1 and self.reverse.f_ratio < 1

    @property
    def direction_feedback(self) -> bool:
        """Whether `d_ratio` is below 1 both ways."""
        return self.d_ratio < 1 and self.reverse.d_ratio < 1

    def granger(self, **options: Any) -> diagnostics.LaggedTest:
        """Run the linear Granger test on the same pair, for comparison.

        It knows no lead or horizon, and needs stationary series: pass `differences` if they trend
        or have seasons.

        Parameters
        ----------
        **options
            `lags` and `differences`, as in `diagnostics.granger`.

        Returns
        -------
        LaggedTest
            A small `pvalue` says that the past of `support` helps to predict `target`.
        """
        return diagnostics.granger(self._own.values, self._other.values, **options)

    def nonlinear_granger(self, **options: Any) -> diagnostics.LaggedTest:
        """Run the nonlinear Granger test on the same pair, for comparison.

        It knows no lead or horizon, and needs stationary series: pass `differences` if they trend
        or have seasons.

        Parameters
        ----------
        **options
            `lags`, `neighbors`, `differences`, `placebos` and `seed`, as in
            `diagnostics.nonlinear_granger`.

        Returns
        -------
        LaggedTest
            A small `pvalue` says that the past of `support` helps to predict `target`.
        """
        return diagnostics.nonlinear_granger(self._own.values, self._other.values, **options)

    def _row(self) -> dict[str, Any]:
        own = ("target", "support", "horizon", "lead", "pvalue", "placebos", "f_ratio", "rrmse")
        return {name: getattr(self, name) for name in own} | {
            "accuracy_pvalue": self.accuracy_test.pvalue,
            "d_ratio": self.d_ratio,
            "direction_pvalue": self.direction_test.pvalue,
            "ssa_rmse": evaluate.rmse(self.ssa_errors),
            "ssa_window": self.ssa_cell[0],
            "ssa_rank": self.ssa_cell[1],
            "mssa_rmse": evaluate.rmse(self.mssa_errors),
            "mssa_window": self.mssa_cell[0],
            "mssa_rank": self.mssa_cell[1],
        }

    def _rows(self) -> Rows:
        rows = [way._row() for one in map(self.at, self.horizons) for way in (one, one.reverse)]
        return Rows(dict(columns_of(rows)), self._labels)

    @property
    def conclusion(self) -> str:
        """The finding for this direction in words, at the 5% level."""
        own, claim = self._own, f"{self.support} helps to forecast {self.target} "
        claim += describe_lead(self.horizon, self.lead, self.given)
        if own.freedom is None:
            return self._format_1_conclusion(claim)
        if not own.freedom:
            return f"The past forecasts {self.target} exactly, so nothing can help (p = 1)."
        if not own.lags:
            return f"{self.support} follows exactly from what is known, so it adds nothing (p = 1)."
        if self.lags:
            detail = f"The help comes at lag{'s' * (len(self.lags) > 1)} {listed(self.lags)}."
        else:
            detail = worth_of_no_evidence(own.freedom, self.horizon)
        return f"{self._verdict(claim)} {detail * (self.placebos >= FEWEST_USEFUL)}".rstrip()

    def _verdict(self, claim: str, doubt: str = "") -> str:
        if self.placebos < FEWEST_USEFUL:
            doubt = "There are too few placebos to judge at the 5% level whether "
        elif self.pvalue > LEVEL:
            doubt = "There is no evidence at the 5% level that "
        return f"{doubt}{claim} (placebo p = {self.pvalue:.3g})."

    def _format_1_conclusion(self, claim: str) -> str:
        """The words of a stored result whose `pvalue` is that of the F ratio."""
        if not self.ssa_errors.any():
            return f"The past of {self.target} forecasts it exactly, so nothing can help (p = 1)."
        doubt = "There is evidence of a link, but not that " * (self.rrmse >= 1)
        change = "lowers" if self.rrmse <= 1 else "raises"
        as_good = round(self.pvalue * (1 + self.placebos)) - 1
        return (
            f"{self._verdict(claim, doubt)} It {change} the RMSE by {abs(1 - self.rrmse):.1%}, and "
            f"{as_good} of {self.placebos} placebos did at least as well."
        )

    def _blocks(self) -> list[Block]:
        forward, backward = (
            [
                one._row() | {name: getattr(one, name) for name in causality_text.ATTRIBUTES}
                for one in map(way.at, self.horizons)
            ]
            for way in (self, self.reverse)
        )
        if self._further:
            return causality_text.several_horizons(forward, backward)
        tested = self._own.freedom is not None
        return causality_text.one_horizon(forward[0], backward[0], has_component_test=tested)
