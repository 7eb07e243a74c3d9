"""A fitted AutoSSA."""

import dataclasses
from typing import Any, ClassVar

import numpy as np

from ssakit import _core
from ssakit._auto import format1, intervals
from ssakit._auto.summary import AutoSSACell, AutoSSASummary
from ssakit._base import checks
from ssakit._inputs import Array, Labels, Rows
from ssakit._results.display import Block
from ssakit._results.forecast import Forecast, make_forecast, warn_if_explosive
from ssakit._results.result import Result
from ssakit.errors import InputError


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

    _FORMAT: ClassVar[int] = 2

    _summary: AutoSSASummary
    # What forecasts, as nested dicts. The core's auto/state.rs describes each field.
    _state: dict[str, Any]
    # That of the errors: a key of `intervals.HALF_WIDTHS`.
    _distribution: str
    # The rolling one-step forecasts of the last points, and their expected absolute errors.
    _one_step_mean: Array
    _one_step_spread: Array
    _labels: Labels

    @classmethod
    def _from_core(cls, outcome: dict[str, Any], labels: Labels) -> "AutoSSAFit":
        cells = tuple(AutoSSACell(**cell) for cell in outcome["summary"]["cells"])
        summary = AutoSSASummary(**outcome["summary"] | {"cells": cells}, _labels=labels)
        mean, spread = outcome["one_step_mean"], outcome["one_step_spread"]
        return cls(summary, outcome["state"], intervals.DISTRIBUTION, mean, spread, labels)

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        try:
            with np.errstate(all="raise", under="ignore"):
                return format1.to_format2(fields)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise _damaged("its fields are not those of format 1") from error

    def _restore_fields(self, fields: dict[str, Any]) -> None:
        kinds = {"_summary": AutoSSASummary, "_labels": Labels, "_distribution": str}
        kinds |= {"_one_step_mean": np.ndarray, "_one_step_spread": np.ndarray}
        for name, kind in kinds.items():
            if not isinstance(fields.get(name), kind):
                raise _damaged(f"{name!r} is missing or invalid")
        if fields["_distribution"] not in intervals.HALF_WIDTHS:
            raise _damaged(f"the distribution {fields['_distribution']!r} is unknown")
        _core.auto_validate(fields.get("_state", {}))
        super()._restore_fields(fields)

    @property
    def period(self) -> int:
        """The period in use; 1 if there is no season or the series is too short for it."""
        return self._summary.period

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

    def forecast(self, steps: int, *, level: float | None = None) -> Forecast:
        """Continue the series.

        A longer forecast starts with a shorter one. If the series ends with missing values, the
        forecast starts after them.

        Parameters
        ----------
        steps
            How many values to forecast.
        level
            The coverage of a prediction interval, such as 0.9; None for no interval. Its width
            comes from the fit's rolling errors.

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
        level = None if level is None else checks.fraction("level", level)
        mean, spread, floor = self._predict(steps)
        warn_if_explosive(mean, [self._state["series"]], "see summary(), and ask for fewer steps")
        lower, upper = (None, None) if level is None else self._bounds(mean, spread, floor, level)
        return make_forecast(
            self._labels, mean, self._describe(), lower=lower, upper=upper, level=level
        )

    def _predict(self, steps: int) -> tuple[Array, Array, float]:
        """The mean, its expected absolute error, and the value that nothing lies below."""
        return _core.auto_forecast(self._state, steps)

    def _bounds(
        self, mean: Array, spread: Array, floor: float, level: float
    ) -> tuple[Array, Array]:
        return intervals.bounds(mean, spread, floor, level, self._distribution)

    def _one_step_forecasts(self) -> tuple[Array, Array]:
        """The one-step means and spreads, with NaN in front to match the series."""
        padding = np.full(self._labels.lengths[0] - len(self._one_step_mean), np.nan)
        return np.append(padding, self._one_step_mean), np.append(padding, self._one_step_spread)

    def _describe(self) -> str:
        count = len(self._summary.cells)
        return f"AutoSSA, period {self.period}, {count} cell{'s' * (count > 1)}"

    def _blocks(self) -> list[Block]:
        fallbacks = [f"fallback: {text}" for text in self.fallbacks]
        return [f"Fitted {self._describe()}; see summary()", *fallbacks]


def _damaged(cause: str) -> InputError:
    return InputError(f"this stored AutoSSAFit is damaged, since {cause}: fit it again")
