"""A fitted AutoSSA."""

import dataclasses
import numbers
from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np

from ssakit import _core
from ssakit._auto import format1, format2, intervals
from ssakit._auto.clock import Grid
from ssakit._auto.layout import Layout
from ssakit._auto.summary import AutoSSASummary
from ssakit._base import checks
from ssakit._inputs import Array, Labels, Rows
from ssakit._inputs.read import read_further
from ssakit._inputs.regressors import read_regressors, require_row_order, rows_at
from ssakit._results.display import Block
from ssakit._results.forecast import Forecast, check_levels, make_forecast, warn_if_explosive
from ssakit._results.result import Result
from ssakit.errors import InputError

# The kinds of fallback that describe the series, and that an update therefore finds afresh.
_OF_THE_SERIES = ("gaps", "long series", "no logarithm", "outliers")


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class AutoSSAFit(Result):
    """What `AutoSSA.fit` returns: the chosen cells and their weights, ready to forecast.

    A row of `to_frame()` holds one cell, heaviest first, with the fields of `AutoSSACell`. A fit
    pickles with all that its forecasts depend on, so a later release forecasts the same from it.

    Examples
    --------
    >>> from ssakit import AutoSSA
    >>> fit = AutoSSA().fit([0, 5, 2, 8] * 6)
    >>> fit.period
    4
    >>> fit.fallbacks
    ('no logarithm: the series has zeros or negative values',)
    """

    _FORMAT: ClassVar[int] = 3

    _summary: AutoSSASummary
    # What forecasts, as nested dicts. The core's auto/state.rs describes each field.
    _state: dict[str, Any]
    # That of the errors: a key of `intervals.HALF_WIDTHS`.
    _distribution: str
    # The rolling one-step forecasts of the last points, their expected absolute errors, and their
    # errors.
    _one_step_mean: Array
    _one_step_spread: Array
    _residuals: Array
    _labels: Labels
    # The fields of a `Layout`.
    _layout: dict[str, Any]

    @classmethod
    def _from_core(
        cls, outcome: dict[str, Any], values: Array, labels: Labels, layout: Layout, grid: Grid
    ) -> "AutoSSAFit":
        state, summary = outcome["state"], AutoSSASummary._from_core(outcome, labels, layout)
        one_step = _one_step(outcome, values, grid)
        first = np.argmax(~np.isnan(one_step[0]))
        mean, spread, residuals = one_step[:, first:].copy()
        return cls(
            summary,
            state,
            intervals.DISTRIBUTION,
            mean,
            spread,
            residuals,
            labels,
            layout._asdict(),
        )

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        try:
            with np.errstate(all="raise", under="ignore"):
                return (format1.to_format2, format2.to_format3)[version - 1](fields)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise _damaged(f"its fields are not those of format {version}") from error

    def _restore_fields(self, fields: dict[str, Any]) -> None:
        kinds = {"_summary": AutoSSASummary, "_labels": Labels, "_distribution": str}
        kinds |= dict.fromkeys(("_one_step_mean", "_one_step_spread", "_residuals"), np.ndarray)
        for name, kind in kinds.items():
            if not isinstance(fields.get(name), kind):
                raise _damaged(f"{name!r} is missing or invalid")
        if fields["_distribution"] not in intervals.HALF_WIDTHS:
            raise _damaged(f"the distribution {fields['_distribution']!r} is unknown")
        if not Layout.is_sound(fields.get("_layout")):
            raise _damaged("'_layout' is missing or invalid")
        _core.auto_validate(fields.get("_state", {}))
        super()._restore_fields(fields)

    @property
    def period(self) -> int:
        """The shortest season that was named or found, even if unused; `periods` has those in use.

        It is 1 if there is none, or the series is too short for it.
        """
        return self._summary.period

    @property
    def periods(self) -> tuple[float, ...]:
        """The seasons in use, shortest first; empty if there is none. Whole ones are integers."""
        return self._summary.periods

    @property
    def fitted(self) -> Any:
        """The rolling one-step forecast of each point, in the container of the data.

        Each is made from the points before it, but the weights and the regressors' effects were
        tuned on these same forecasts, so expect larger errors out of sample. It is NaN where there
        is none: at the start, and in a long series before the last few hundred points.
        """
        return self._labels.past(self._padded(self._one_step_mean))

    @property
    def residuals(self) -> Any:
        """The series minus `fitted`; NaN where either is."""
        return self._labels.past(self._padded(self._residuals))

    @property
    def fallbacks(self) -> tuple[str, ...]:
        """Each way in which the data kept the fit from its usual course, as "kind: detail"."""
        return self._summary.fallbacks

    def summary(self) -> AutoSSASummary:
        """The transforms, methods, windows and ranks chosen, with their weights.

        Returns
        -------
        AutoSSASummary
            It prints as a table of the heaviest cells, with the fallbacks below.
        """
        return self._summary

    def _rows(self) -> Rows:
        return self._summary._rows()

    def forecast(
        self, steps: int, *, exog: Any = None, level: float | Iterable[float] | None = None
    ) -> Forecast:
        """Continue the series.

        A longer forecast starts with a shorter one. If the series ends with missing values, the
        forecast starts after them.

        Parameters
        ----------
        steps
            How many values to forecast.
        exog
            The next `steps` values of the regressors, if the fit has any. Columns are matched by
            name and rows by date, where both sides have them.
        level
            The coverage of a prediction interval, such as 0.9, or several; None for no interval.
            Its width comes from the fit's rolling errors, and takes the regressors as known.

        Returns
        -------
        Forecast
            `mean`, and with a level `lower` and `upper`, in the container of the data.

        Warns
        -----
        ExplosiveForecastWarning
            If the forecast runs far outside the range of the data.

        Examples
        --------
        >>> from ssakit import AutoSSA
        >>> fit = AutoSSA(period=4).fit([1, 5, 2, 8] * 6)
        >>> fit.forecast(3, level=0.9).mean.round(6).tolist()
        [1.0, 5.0, 2.0]
        """
        steps = checks.integer("steps", steps)
        levels = check_levels(level)
        mean, spread, floor = self._predict(steps, exog)
        warn_if_explosive(mean, [self._span()], "see summary(), and ask for fewer steps")
        ends = {each: self._bounds(mean, spread, floor, each) for each in levels}
        return make_forecast(self._labels, mean, self._describe(), intervals=ends)

    def update(self, new_values: Any, *, exog: Any = None) -> "AutoSSAFit":
        """A new fit that has seen further values. This one stays as it is.

        The seasons, the cells, their weights and the regressors' effects are kept, so fit again
        once the series has grown much. A negative value lifts the default floor of 0.

        Parameters
        ----------
        new_values
            One number, or a series of those that follow the fit's. NaN marks a gap. If they have
            dates, these must continue the fit's.
        exog
            The regressors at the new values, if the fit has any.

        Returns
        -------
        AutoSSAFit
            It forecasts from the last of `new_values`, and its `fitted` covers them too.

        Examples
        --------
        >>> from ssakit import AutoSSA
        >>> fit = AutoSSA(period=4).fit([1, 5, 2, 8] * 6)
        >>> fit.update([1, 5]).forecast(3).mean.round(6).tolist()
        [2.0, 8.0, 1.0]
        """
        new_values = [new_values] if isinstance(new_values, numbers.Real) else new_values
        values, axis = read_further(new_values, "new_values")
        require_row_order(exog, new_values, "new_values")
        layout, start = Layout(**self._layout), self._labels.lengths[0]
        labels = self._labels.extended(len(values), axis)
        times = labels.times().take(slice(start, None))
        rows_at(times, axis, len(values), "new_values")
        given = read_regressors(exog, times, like=layout.exog, observed=values)
        grid, regressors = layout.rows(labels.times(), start, given)
        old = self._summary
        outcome = _core.auto_update(self._state, old._to_core(), values[grid.sources], regressors)
        kept = (text for text in old.fallbacks if not text.startswith(_OF_THE_SERIES))
        fallbacks = tuple(dict.fromkeys((*outcome["summary"]["fallbacks"], *kept)))
        summary = AutoSSASummary._from_core(outcome, labels, layout, fallbacks=fallbacks)
        earlier = [self._one_step_mean, self._one_step_spread, self._residuals]
        mean, spread, residuals = np.hstack([earlier, _one_step(outcome, values, grid)])
        return AutoSSAFit(
            summary,
            outcome["state"],
            self._distribution,
            mean,
            spread,
            residuals,
            labels,
            self._layout,
        )

    def _predict(self, steps: int, exog: Any = None) -> tuple[Array, Array, float]:
        """The mean, its expected absolute error, and the value that nothing lies below."""
        layout, floor = Layout(**self._layout), self._state["floor"]
        if layout == Layout() and exog is None:
            return *_core.auto_forecast(self._state, steps, []), floor
        _core.auto_require_room(1 + len(self._state["effects"]["centres"]), steps)
        both = np.empty((2, steps))
        for regressors, points, served in layout.ahead(self._labels.times(), steps, exog):
            own = _core.auto_forecast(self._state, int(points.max()) + 1, regressors)
            both[:, served] = np.array(own)[:, points[served]]
        return both[0], both[1], floor

    def _bounds(
        self, mean: Array, spread: Array, floor: float, level: float
    ) -> tuple[Array, Array]:
        ceiling = self._state["ceiling"]
        return intervals.bounds(mean, spread, floor, ceiling, level, self._distribution)

    def _one_step_forecasts(self) -> tuple[Array, Array]:
        """The one-step means and spreads, with NaN in front to match the series."""
        return self._padded(self._one_step_mean), self._padded(self._one_step_spread)

    def _padded(self, last: Array) -> Array:
        return np.append(np.full(self._labels.lengths[0] - len(last), np.nan), last)

    def _span(self) -> Array:
        """Values that span the data's range. The state's series lacks the regressors' effects."""
        series: Array = self._state["series"]
        if not self._summary._effects:
            return series
        return np.append(self._one_step_mean + self._residuals, series)

    def _describe(self) -> str:
        count = len(self._summary.cells)
        return f"AutoSSA, {self._summary._seasons()}, {count} cell{'s' * (count > 1)}"

    def _blocks(self) -> list[Block]:
        fallbacks = [f"fallback: {text}" for text in self.fallbacks]
        return [f"Fitted {self._describe()}; see summary()", *fallbacks]


def _one_step(outcome: dict[str, Any], values: Array, grid: Grid) -> Array:
    """The one-step means, their spreads and their errors, as rows with a column for each value."""
    known = np.array([outcome["one_step_mean"], outcome["one_step_spread"]])
    points = grid.points - (len(grid.sources) - known.shape[1])
    if len(outcome["state"]["effects"]["centres"]):
        # The second pass of a repeated hour has regressors of its own, which the core never saw.
        points[~np.isin(np.arange(len(values)), grid.sources)] = -1
    rows = np.full((3, len(values)), np.nan)
    rows[:2, points >= 0] = known[:, points[points >= 0]]
    with np.errstate(over="ignore"):
        rows[2] = values - rows[0]
    return rows


def _damaged(cause: str) -> InputError:
    return InputError(f"this stored AutoSSAFit is damaged, since {cause}: fit it again")
