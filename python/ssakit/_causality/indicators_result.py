"""What the search for leading indicators returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base.messages import marked
from ssakit._results.display import Block, Listing
from ssakit._results.table import MARKS_LEGEND, Table, columns_of
from ssakit.evaluate._summaries import score_table

_AVERAGED = ("ssa_rmse", "mssa_rmse", "rrmse", "holdout", "placebo_rrmse", "placebo_wins")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Indicators(Table):
    """One row for each target, horizon and method: its best `partner` and `lead`.

    `rrmse` is `mssa_rmse` over `ssa_rmse`; it and its tests are tuned on the points that they
    score. With a holdout, the column `holdout` is the same ratio on points that the search never
    saw. With placebos, `pvalue` allows for all the tuning in its row, the choice of partner
    included; `placebo_rrmse` is the mean ratio that placebos reach, and `placebo_wins` the share of
    them that beat SSA. `note` explains any figure that is missing or took another route.
    """

    test_size: int
    holdout: int
    placebos: int
    _candidates: tuple[tuple[str, NDArray[Any]], ...]

    @property
    def candidates(self) -> Table:
        """The best cell, and its ratio to SSA, with every partner and lead that was searched."""
        title = "Every partner, tuned on the points that it scores"
        return Table(title=title, _columns=self._candidates, _labels=self._labels)

    def _distinct(self, name: str) -> list[Any]:
        return list(dict.fromkeys(self[name].tolist()))

    @property
    def averages(self) -> Table:
        """For each method and horizon: the means over the targets, and MSSA's share of wins."""
        rows = []
        for method in self._distinct("method"):
            for horizon in self._distinct("horizon"):
                own = (self["method"] == method) & (self["horizon"] == horizon)
                row = {"method": method, "horizon": horizon}
                row |= {name: self[name][own].mean() for name in _AVERAGED if name in self.columns}
                row["wins"] = np.mean(self["rrmse"][own] < 1)
                if self.holdout:
                    row["holdout_wins"] = np.mean(self["holdout"][own] < 1)
                rows.append(row)
        return Table(title="Averages over targets", _columns=columns_of(rows), _labels=self._labels)

    @property
    def scores(self) -> Table:
        """For each pair of models, the targets and horizons at which the first has the lower RMSE.

        "SSA" and "MSSA" stand for the better of their methods in each case.
        """
        methods = self._distinct("method")
        losses = {m: self[f"{m.lower()}_rmse"].reshape(-1, len(methods)) for m in ("MSSA", "SSA")}
        best = score_table({model: own.min(axis=1) for model, own in losses.items()}, self._labels)
        if len(methods) == 1:
            return best
        each = score_table(
            {
                f"{model} {method}": own[:, m]
                for model, own in losses.items()
                for m, method in enumerate(methods)
            }
        )
        columns = tuple((name, np.r_[best[name], each[name]]) for name in best.columns)
        return Table(title=best.title, _columns=columns, _labels=self._labels)

    def _blocks(self) -> list[Block]:
        shown = {name: self[name].tolist() for name in ("target", "horizon", "method", "partner")}
        shown |= {"lead": self["lead"], "SSA": self["ssa_rmse"], "MSSA": self["mssa_rmse"]}
        shown["ratio"] = [f"{r:.3f}{m}" for r, m in zip(self["rrmse"], self["mark"], strict=True)]
        lines = [
            f"MSSA has the lower RMSE in {np.sum(self['rrmse'] < 1)} of {len(self['rrmse'])} rows; "
            f"the mean ratio is {self['rrmse'].mean():.3f}.",
            f"Diebold-Mariano, uncalibrated: {MARKS_LEGEND}.",
            "Ratios and marks were tuned on the points that they score: unrelated series win too.",
        ]
        if self.holdout:
            shown["holdout"] = self["holdout"]
            lines.append(
                f"On the last {self.holdout} points, which the search never saw, MSSA wins "
                f"{np.sum(self['holdout'] < 1)} rows; the median ratio is "
                f"{np.median(self['holdout']):.3f}."
            )
        if self.placebos:
            shown["placebo p"] = self["pvalue"]
            lines.append(
                f"With placebo partners ({self.placebos} rounds) MSSA wins "
                f"{self['placebo_wins'].mean():.0%} of rows; the mean ratio is "
                f"{self['placebo_rrmse'].mean():.3f}."
            )
        if not (self.holdout or self.placebos):
            lines.append(marked("Pass `holdout` or `placebos` to learn whether a gain is real."))
        if noted := np.count_nonzero(self["note"]):
            lines.append(f"The `note` column has remarks on the tests of {noted} row(s).")
        return [self.title, Listing.of(shown), *lines, *self.notes]
