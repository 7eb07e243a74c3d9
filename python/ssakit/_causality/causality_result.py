"""What the causality test returns, and the conclusion that it prints."""

import math
import textwrap
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit import diagnostics, evaluate
from ssakit._base.frozen import Frozen
from ssakit._base.samples import ratio
from ssakit._causality.placebos import FEWEST_USEFUL
from ssakit._inputs import Array, Labels, Rows
from ssakit._results.display import Block, Listing
from ssakit._results.hypothesis import HypothesisTest
from ssakit._results.result import Result
from ssakit._results.table import columns_of
from ssakit.evaluate._accuracy import loss_test

_LEVEL = 0.05
_WIDTH = 88
_NAME_WIDTH = 25


def _short(name: str) -> str:
    """A name that fits a column. Published ones often differ only at the end."""
    kept = (_NAME_WIDTH - 3) // 2
    return name if len(name) <= _NAME_WIDTH else f"{name[:kept]}...{name[-kept:]}"


def _steps(count: int) -> str:
    return f"{count} step{'s' * (count > 1)}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Direction(Frozen):
    """The outcome for one target. `changes` are its actual moves since each origin."""

    name: str
    values: Array
    changes: Array
    ssa_cell: tuple[int, int]
    mssa_cell: tuple[int, int]
    ssa_errors: Array
    mssa_errors: Array
    placebo_losses: Array
    pvalue: float

    def hits(self, errors: Array) -> NDArray[np.bool_]:
        return evaluate.direction_hits(self.changes, self.changes - errors, last=0 * self.changes)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Causality(Result):
    """Whether `support` helps to forecast `target`, from `causality`. Quote `pvalue`.

    The ratios, and the two tests of them, are the criteria of Zhigljavsky, Hassani and Heravi. They
    rest on forecasts that were tuned on the points that they score, and often favour MSSA when the
    series are unrelated. Only `pvalue` allows for that.

    `to_frame()` gives one row for this direction and one for the reverse:

    - `target`, `support`, `horizon`, `lead`: what the row is about.
    - `pvalue`, `placebos`: the placebo test.
    - `f_ratio`, `rrmse`, `d_ratio`: as the properties of those names.
    - `accuracy_pvalue`, `direction_pvalue`: those of `accuracy_test` and `direction_test`.
    - `ssa_rmse`, `ssa_window`, `ssa_rank`: the best forecast of the target alone.
    - `mssa_rmse`, `mssa_window`, `mssa_rank`: the best one with the support.

    Attributes
    ----------
    horizon
        How many steps ahead the forecasts look.
    lead
        How many points further than the target the support is known.
    test_size
        The number of rolling origins.
    period
        The season that the placebos kept; 1 for none.
    method
        "recurrent" or "vector".
    layout
        "vertical" or "horizontal".
    windows
        The window lengths that were searched.
    """

    horizon: int
    lead: int
    test_size: int
    period: int
    method: str
    layout: str
    windows: tuple[int, ...]
    _own: Direction
    _other: Direction
    _labels: Labels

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
        """The same test, at the same horizon and lead, with the two series exchanged."""
        return replace(self, _own=self._other, _other=self._own)

    @property
    def pvalue(self) -> float:
        """The placebo p-value: small if the support helps more than its placebos do.

        It is (1 + the placebos that forecast at least as well as the support) / (1 + placebos), and
        1 if the target's own past forecasts it exactly.
        """
        return self._own.pvalue

    @property
    def placebos(self) -> int:
        """How many placebos were run."""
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

        Its p-value ignores the tuning, so it is no test of causality.
        """
        test = loss_test(self.mssa_errors, self.ssa_errors, self.horizon)
        return replace(test, null="MSSA and SSA are equally accurate")

    @property
    def direction_test(self) -> HypothesisTest:
        """The two-sided paired test of right directions. A positive statistic favours MSSA.

        Its p-value ignores the tuning, so it is no test of causality.
        """
        test = evaluate.compare_directions(
            self._own.hits(self.mssa_errors), self._own.hits(self.ssa_errors)
        )
        return replace(test, null="MSSA and SSA get the direction right equally often")

    @property
    def more_supportive(self) -> str | None:
        """The series that lowers the other's `f_ratio` the more; None in a tie."""
        own, other = self.f_ratio, self.reverse.f_ratio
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

    def _row(self) -> dict[str, object]:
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
        return Rows(dict(columns_of([self._row(), self.reverse._row()])), self._labels)

    @property
    def conclusion(self) -> str:
        """The finding for this direction in words, at the 5% level."""
        claim = f"{self.support} helps to forecast {self.target} {_steps(self.horizon)} ahead"
        if self.lead:
            side = "later" if self.lead > 0 else "earlier"
            claim += f" when its data end {_steps(abs(self.lead))} {side}"
        if not self.ssa_errors.any():
            return f"The past of {self.target} forecasts it exactly, so nothing can help (p = 1)."
        evidence = f"(placebo p = {self.pvalue:.3g})"
        change = (
            f"{'lowers' if self.rrmse <= 1 else 'raises'} the RMSE by {abs(1 - self.rrmse):.1%}"
        )
        as_good = round(self.pvalue * (1 + self.placebos)) - 1
        detail = f"It {change}, and {as_good} of {self.placebos} placebos did at least as well."
        if self.placebos < FEWEST_USEFUL:
            verdict = f"There are too few placebos to judge at the 5% level whether {claim}"
        elif self.pvalue > _LEVEL:
            verdict = f"There is no evidence at the 5% level that {claim}"
        elif self.rrmse >= 1:
            verdict = f"There is evidence of a link, but not that {claim}"
        else:
            verdict = claim
        return f"{verdict} {evidence}. {detail}"

    def _blocks(self) -> list[Block]:
        rows = self._row(), self.reverse._row()
        shown = {
            "placebo p-value": "pvalue",
            "RMSE alone (SSA)": "ssa_rmse",
            "RMSE together (MSSA)": "mssa_rmse",
            "F ratio": "f_ratio",
            "  Diebold-Mariano p, uncalibrated": "accuracy_pvalue",
            "D ratio": "d_ratio",
            "  direction p, uncalibrated": "direction_pvalue",
        }
        names = [_short(self.target), _short(self.support)]
        figures = ([title, *(row[name] for row in rows)] for title, name in shown.items())
        body = Listing(["target", *names], [["support", *names[::-1]], *figures])
        footer = (
            f"By the F ratios alone, {self.more_supportive or 'neither'} is the more supportive "
            f"and there is {'feedback' if self.feedback else 'no feedback'}. The ratios were tuned "
            "on the points that they score; only the placebo p-values allow for that. "
            f"({self.method.capitalize()} forecasts from {self.test_size} origins, {self.layout} "
            f"layout, period {self.period}.)"
        )
        own, other, footer = (
            textwrap.fill(text, _WIDTH)
            for text in (self.conclusion, self.reverse.conclusion, footer)
        )
        return [own, other, "", body, "", footer]
