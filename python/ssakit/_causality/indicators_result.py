"""What the search for leading indicators returns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base.messages import marked
from ssakit._causality.losses import OTHER, RMSE, Columns, title_of
from ssakit._causality.table import CausalityTable
from ssakit._results.display import Block, Listing
from ssakit._results.table import MARKS_LEGEND, Table, columns_of
from ssakit.evaluate._summaries import score_table

_AVERAGED = (
    *("ssa_rmse", "mssa_rmse", "rrmse", "holdout", "placebo_rrmse", "placebo_wins"),
    *("ssa_loss", "mssa_loss", "loss_ratio", "holdout_loss_ratio", "placebo_loss_ratio"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Indicators(Table):
    """Each target's best partner and lead, from `leading_indicators`.

    `rrmse` and its tests are tuned on the points that they score, so a ratio below 1 is no evidence
    of a link. Quote `links`, or the columns of the holdout and the placebos.

    It is a `Table`. `to_frame()` gives one row for each target, horizon and method:

    - `target`, `horizon`, `method`: what the row is about.
    - `partner`, `lead`, `window`, `rank`, `mssa_rmse`: the best MSSA.
    - `ssa_window`, `ssa_rank`, `ssa_rmse`: the best SSA of the target alone.
    - `rrmse`: `mssa_rmse` over `ssa_rmse`.
    - `dm_statistic`, `dm_pvalue`, `kspa_pvalue`, `mark`: the tests of `evaluate.Comparison`, with
      SSA as the reference. The p-values are multiplied by the number of partners and leads tried.
      The stars follow `dm_pvalue` alone, at 10%, 5% and 1%. They are not those of the 2018 paper,
      whose one star needs both tests at 10%, uncorrected.
    - `encompassing_pvalue`: NaN, since tuned forecasts pass that test even for unrelated series.
    - `holdout`, `holdout_mssa_rmse`, `holdout_ssa_rmse`, `holdout_dm_pvalue`: only with a holdout.
      The same ratio, RMSEs and test on points that the search never saw.
    - `pvalue`, `placebo_rrmse`, `placebo_wins`: only with placebos. The p-value allows for all the
      tuning in its row, the choice of partner included, but not for the number of rows. The others
      are the mean ratio that placebos reach, and the share of them that beat SSA.
    - `note`: why a figure is missing or took another route, and which partners `links` finds.

    Under another `loss` than "rmse", those columns still hold the RMSEs of the chosen models, and
    the loss has its own: `mssa_loss`, `ssa_loss` and `loss_ratio`; `holdout_mssa_loss`,
    `holdout_ssa_loss` and `holdout_loss_ratio`; and `placebo_loss_ratio`. `pvalue`, every count of
    wins and the printed table go by the loss. Diebold-Mariano takes absolute errors for "mae",
    relative ones for "mape", and squared ones for a function.

    Attributes
    ----------
    test_size
        The number of rolling origins.
    loss_name
        What the search minimised: "rmse", "mae", "mape" or the name of the function.
    holdout
        The number of last points that were hidden from the search; 0 for none.
    placebos
        The number of placebo searches that were run; 0 for none.
    links
        The component test of each target and partner, as a `CausalityTable`: at the shortest
        horizon and the greatest lead, without the holdout. None in a result that was stored
        without it.
    """

    _FORMAT = 3

    test_size: int
    loss_name: str
    holdout: int
    placebos: int
    links: CausalityTable | None
    _candidates: tuple[tuple[str, NDArray[Any]], ...]

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        return {"links": None} | fields | {"loss_name": "rmse"}

    @property
    def _minimised(self) -> Columns:
        return OTHER if OTHER.ratio in self.columns else RMSE

    @property
    def candidates(self) -> Table:
        """The best window and rank with every partner and lead that was searched.

        A `Table` with the columns `target`, `partner`, `lead`, `horizon`, `method`, `window`,
        `rank`, `mssa_rmse` and `rrmse` (the ratio to SSA). Another loss adds `mssa_loss` and
        `loss_ratio`. A search without any forecast has no row.
        """
        title = "Every partner, tuned on the points that it scores"
        return Table(title=title, _columns=self._candidates, _labels=self._labels)

    def _distinct(self, name: str) -> list[Any]:
        return list(dict.fromkeys(self[name].tolist()))

    @property
    def averages(self) -> Table:
        """For each method and horizon: the means over the targets, and MSSA's share of wins.

        A `Table` with the columns `method`, `horizon`, `ssa_rmse`, `mssa_rmse`, `rrmse` and `wins`.
        A holdout adds `holdout` and `holdout_wins`, and placebos add `placebo_rrmse` and
        `placebo_wins`. Another loss adds the means of its own columns.
        """
        rows = []
        for method in self._distinct("method"):
            for horizon in self._distinct("horizon"):
                own = (self["method"] == method) & (self["horizon"] == horizon)
                row = {"method": method, "horizon": horizon}
                row |= {name: self[name][own].mean() for name in _AVERAGED if name in self.columns}
                row["wins"] = np.mean(self[self._minimised.ratio][own] < 1)
                if self.holdout:
                    row["holdout_wins"] = np.mean(self[self._minimised.holdout][own] < 1)
                rows.append(row)
        return Table(title="Averages over targets", _columns=columns_of(rows), _labels=self._labels)

    @property
    def scores(self) -> Table:
        """For each pair of models, the targets and horizons at which the first has the lower loss.

        A `Table` with the columns `model`, `rival`, `wins`, `cases` and `share`. "SSA" and "MSSA"
        stand for the better of their methods in each case.
        """
        methods = self._distinct("method")
        names = {"MSSA": self._minimised.mssa, "SSA": self._minimised.ssa}
        losses = {model: self[name].reshape(-1, len(methods)) for model, name in names.items()}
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
        names = self._minimised
        ratios = self[names.ratio]
        shown |= {"lead": self["lead"], "SSA": self[names.ssa], "MSSA": self[names.mssa]}
        shown["ratio"] = [f"{r:.3f}{m}" for r, m in zip(ratios, self["mark"], strict=True)]
        lines = [
            f"MSSA has the lower {title_of(self.loss_name)} in {np.sum(ratios < 1)} of "
            f"{len(ratios)} rows; the mean ratio is {ratios.mean():.3f}.",
            f"Diebold-Mariano: {MARKS_LEGEND}.",
            "Ratios and marks were tuned on the points that they score: unrelated series win too.",
        ]
        if self.holdout:
            shown["holdout"] = self[names.holdout]
            lines.append(
                f"On the last {self.holdout} points, which the search never saw, MSSA wins "
                f"{np.sum(shown['holdout'] < 1)} rows; the median ratio is "
                f"{np.median(shown['holdout']):.3f}."
            )
        if self.placebos:
            shown["placebo p"] = self["pvalue"]
            lines.append(
                f"With placebo partners ({self.placebos} rounds) MSSA wins "
                f"{self['placebo_wins'].mean():.0%} of rows; the mean ratio is "
                f"{self[names.placebo].mean():.3f}."
            )
        if not (self.holdout or self.placebos):
            lines.append(marked("Pass `holdout` or `placebos` to learn whether a gain is real."))
        if np.count_nonzero(self["note"]):
            lines.append("The `note` column says why a test is missing.")
        links = ["", *self.links._blocks()] if self.links else []
        return [self.title, Listing.of(shown), *lines, *self.notes, *links]
