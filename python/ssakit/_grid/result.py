"""What a search returns: the table of losses and the best cells."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._decomposition.ssa import MSSA
from ssakit._inputs import Array, Labels, Rows, table
from ssakit._results.display import Block, Listing
from ssakit._results.forecast import Forecast, make_forecast
from ssakit._results.result import Result
from ssakit.errors import InputError, NoRecurrenceError


@dataclass(frozen=True, eq=False, repr=False)
class GridChoice(Result):
    """The best cell of a search: a window and a rank, with their losses.

    `to_frame()` is the same as one row, with `loss` named `tuned_loss`.

    Attributes
    ----------
    horizon
        The horizon at which the cell is best; None if by the mean loss over all.
    window, rank
        The cell.
    loss
        Its loss, tuned on the points that it scores, so expect larger errors.
    naive_loss
        The loss of repeating the last known value, on the same points.
    holdout_loss, naive_holdout_loss
        The same two on the holdout, which the search never saw; None without one.
    """

    horizon: int | None
    window: int
    rank: int
    loss: float
    naive_loss: float
    holdout_loss: float | None
    naive_holdout_loss: float | None

    def _rows(self) -> Rows:
        return Rows(_columns([self]), keys="horizon")

    def _blocks(self) -> list[Block]:
        where = "all horizons" if self.horizon is None else f"horizon {self.horizon}"
        held_out = "no holdout"
        if self.holdout_loss is not None:
            held_out = f"holdout {self.holdout_loss:.4g} (naive {self.naive_holdout_loss:.4g})"
        return [
            f"GridChoice(window {self.window}, rank {self.rank}, for {where}: "
            f"loss {self.loss:.4g}, tuned on the points that it scores "
            f"(naive {self.naive_loss:.4g}); {held_out})"
        ]


def _columns(choices: list[GridChoice]) -> dict[str, list[Any]]:
    names = {"window": "window", "rank": "rank", "tuned_loss": "loss", "naive_loss": "naive_loss"}
    if any(choice.holdout_loss is not None for choice in choices):
        names |= {name: name for name in ("holdout_loss", "naive_holdout_loss")}
    columns = {title: [getattr(c, name) for c in choices] for title, name in names.items()}
    return {"horizon": [str(choice.horizon or "all") for choice in choices]} | columns


@dataclass(frozen=True, eq=False, repr=False)
class GridResult(Result):
    """What `grid_search` returns: the loss of every window, rank and horizon.

    Attributes
    ----------
    windows, ranks, horizons
        What was searched: the three axes of `loss`.
    loss
        `loss[i, j, k]` belongs to `windows[i]`, `ranks[j]` and `horizons[k]`. It is NaN where the
        cell has no forecast at some origin, and may be infinite where its forecasts overflow.
    loss_name
        "rmse", "mae", "mape", or the name of the loss function.
    method, layout, lead, test_size, holdout
        The arguments of the search.
    """

    windows: NDArray[np.int64]
    ranks: NDArray[np.int64]
    horizons: NDArray[np.int64]
    loss: Array
    loss_name: str
    method: str
    layout: str
    lead: int
    test_size: int
    holdout: int
    # One for each horizon, then the one over all; None where no cell has a finite loss.
    _choices: tuple[GridChoice | None, ...]
    _series: tuple[Array, ...]
    _labels: Labels
    # The points cut from the end of the target, where a support did not have its lead.
    _dropped: int

    def best(self, horizon: int | None = None) -> GridChoice:
        """The cell of least loss. A tie goes to the smaller window, then the smaller rank.

        Parameters
        ----------
        horizon
            One of the horizons searched; None for the least mean loss over all of them.

        Returns
        -------
        GridChoice
            The window and the rank, with their tuned, naive and holdout losses.

        Raises
        ------
        NoRecurrenceError
            If no cell has a finite loss.
        """
        horizons = self.horizons.tolist()
        if horizon is not None and checks.integer("horizon", horizon) not in horizons:
            raise InputError(f"horizon={horizon} was not searched: use one of {horizons}, or None")
        choice = self._choices[-1 if horizon is None else horizons.index(horizon)]
        if choice is None:
            # A weighted forecast also needs its window to fit an earlier origin.
            other = "longer or shorter" if self.method == "weighted" else "longer"
            raise NoRecurrenceError(
                "no cell of the search has a finite loss: each lacks a recurrence at some origin, "
                f"or overflows; search {other} windows, or check the series for a flat stretch"
            )
        return choice

    def forecast(
        self,
        steps: int,
        *,
        horizon: int | None = None,
        level: float | None = None,
        replicates: int | None = None,
        seed: int = 0,
        n_jobs: int | None = None,
    ) -> Forecast:
        """Refit the best cell on all the data, the holdout included, and forecast the target.

        Parameters
        ----------
        steps
            How far ahead to go.
        horizon
            Which cell to use, as in `best`.
        level, replicates, seed
            Either of the first two asks for a bootstrap interval, as in `SSA.forecast`.
        n_jobs
            Threads; None is one for each core.

        Returns
        -------
        Forecast
            In the container of `y`, and on its future dates; with its `weights` after a weighted
            search.
        """
        best = self.best(horizon)
        options: dict[str, Any] = {"layout": self.layout, "n_jobs": n_jobs}
        model = MSSA(list(self._series), window=best.window, **options)
        if model.n_components < best.rank:  # Of a long window, only some are computed unasked.
            model = MSSA(list(self._series), window=best.window, n_components=best.rank, **options)
        options = {"method": self.method, "level": level, "replicates": replicates, "seed": seed}
        every = model.forecast(steps, rank=best.rank, n_jobs=n_jobs, **options)
        if self._dropped:
            warn(
                f"the forecast starts {self._dropped} point(s) before the end of y, where the "
                f"support last has a lead of {self.lead}: "
                + marked("pass a longer support or a smaller `lead`")
            )
        columns: dict[str, Any] = {name: values[:, 0] for name, values in every._columns.items()}
        description = f"{self._model}, window {best.window}, rank {best.rank}"
        return make_forecast(self._labels, description=description, level=every.level, **columns)

    def to_frame(self, *, cells: bool = False) -> Any:
        """The best choices as a table, or every cell's loss.

        Parameters
        ----------
        cells
            False for a row at each `horizon` and one for "all", with the columns of a `GridChoice`.
            True for the `tuned_loss` of every `window`, `rank` and `horizon` that has one.

        Returns
        -------
        DataFrame
            Of polars if the data came from polars, and otherwise of pandas.
        """
        if not checks.flag("cells", cells):
            return super().to_frame()
        i, j, k = np.nonzero(~np.isnan(self.loss))
        index = {"window": self.windows[i], "rank": self.ranks[j], "horizon": self.horizons[k]}
        return table({**index, "tuned_loss": self.loss[i, j, k]}, self._labels, index=list(index))

    def _rows(self) -> Rows:
        columns = _columns([choice for choice in self._choices if choice])
        return Rows(columns, self._labels, "horizon")

    @property
    def _model(self) -> str:
        if len(self._series) == 1:
            return f"{self.method} SSA"
        return f"{self.method} {self.layout} MSSA at lead {self.lead}"

    def _blocks(self) -> list[Block]:
        title = (
            f"Search of {len(self.windows)} windows and ranks 1 to {len(self.ranks)}: "
            f"{self._model}, {self.loss_name} over {self.test_size} origins"
        )
        if not any(self._choices):
            return [title, "No cell has a finite loss."]
        return [
            title,
            Listing.of({k.replace("_", " "): column for k, column in self._rows().columns.items()}),
            "The best loss was tuned on the points that it scores: expect larger errors.",
            f"The holdout loss is on the last {self.holdout} points, which the search never saw."
            if self.holdout
            else marked("Pass `holdout` to score the choice on points that the search never sees."),
            "The naive forecast repeats the last known value.",
        ]
