"""AutoSSA as a model of statsforecast. Its interface is duck-typed, so nothing is imported."""

import copy
import dataclasses
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from ssakit._auto.fit import AutoSSAFit
from ssakit._auto.model import AutoSSA
from ssakit._base import checks
from ssakit._base.frozen import Stored
from ssakit._inputs import Array
from ssakit.errors import InputError

Columns = dict[str, Array]


class StatsForecastAutoSSA(Stored):
    """AutoSSA for `StatsForecast(models=[...])`. Exogenous columns are ignored.

    Parameters
    ----------
    season_length
        The period, under statsforecast's name for it. statsforecast passes no dates to its
        models, so with None it is inferred from the values.
    combine, windows, max_rank
        As for `AutoSSA`. Each fit uses one thread, since statsforecast spreads the series.
    alias
        The name of the output column.
    prediction_intervals
        A `ConformalIntervals`, to replace AutoSSA's own intervals by statsforecast's; None keeps
        AutoSSA's.

    Attributes
    ----------
    model_
        After `fit`, the `AutoSSAFit`, with its `summary()`.

    Examples
    --------
    >>> from ssakit.adapters import StatsForecastAutoSSA
    >>> model = StatsForecastAutoSSA(season_length=4).fit([1.0, 5.0, 2.0, 8.0] * 6)
    >>> columns = model.predict(2, level=[90])
    >>> list(columns)
    ['mean', 'lo-90', 'hi-90']
    >>> columns["mean"].round(6).tolist()
    [1.0, 5.0]
    """

    __module__ = "ssakit.adapters"
    uses_exog = False

    def __init__(
        self,
        season_length: int | None = None,
        *,
        combine: Literal["weighted", "best"] = "weighted",
        windows: Any = None,
        max_rank: int | None = None,
        alias: str = "AutoSSA",
        prediction_intervals: Any = None,
    ) -> None:
        if season_length is not None:
            checks.integer("season_length", season_length, context="(1 means no season)")
        self._settings = AutoSSA(
            season_length, combine=combine, windows=windows, max_rank=max_rank, n_jobs=1
        )
        self.alias = alias
        self.prediction_intervals = prediction_intervals
        self.model_: AutoSSAFit | None = None
        self._scores: Array | None = None

    def __repr__(self) -> str:
        return str(self.alias)

    @property
    def season_length(self) -> int | None:
        """The period given, or None if it is inferred."""
        return self._settings.period

    def new(self) -> "StatsForecastAutoSSA":
        """A copy that can be fitted without changing this one.

        Returns
        -------
        StatsForecastAutoSSA
            With the same settings, and the same fit if there is one.
        """
        return copy.copy(self)

    def fit(self, y: Any, X: Any = None) -> "StatsForecastAutoSSA":
        """Fit one series in place.

        Parameters
        ----------
        y
            The values of one series, in which NaN marks a gap.
        X
            Ignored.

        Returns
        -------
        StatsForecastAutoSSA
            This model, with its `model_` set.
        """
        self.model_ = self._settings.fit(np.asarray(y))
        self._scores = None if self.prediction_intervals is None else self._conformity_scores(y)
        return self

    def predict(self, h: int, X: Any = None, level: Sequence[float] | None = None) -> Columns:
        """Continue the series that was fitted.

        Parameters
        ----------
        h
            How many values to forecast.
        X
            Ignored.
        level
            The coverages of prediction intervals in percent, such as `[80, 95]`; None for none.

        Returns
        -------
        dict
            Arrays of `h` values: `mean`, and for a level of 80 also `lo-80` and `hi-80`.
        """
        fit = self._fitted()
        mean, spread, floor = fit._predict(checks.integer("h", h))
        levels = _levels(level)
        if levels and self._scores is not None:
            return self._conformal_intervals(mean, self._scores, levels)
        return {"mean": mean} | _interval_columns(fit, mean, spread, floor, levels)

    def predict_in_sample(self, level: Sequence[float] | None = None) -> Columns:
        """The rolling one-step forecasts of the series that was fitted.

        They are NaN before the first origin that was scored. The cells were weighed on their
        errors, so expect larger ones out of sample.

        Parameters
        ----------
        level
            The coverages of prediction intervals in percent, such as `[80, 95]`; None for none.

        Returns
        -------
        dict
            Arrays as long as the series: `fitted`, and for a level of 80 also `fitted-lo-80` and
            `fitted-hi-80`.
        """
        fit = self._fitted()
        fitted, spread = fit._one_step_forecasts()
        intervals = _interval_columns(fit, fitted, spread, -np.inf, _levels(level))
        return {"fitted": fitted} | {f"fitted-{name}": v for name, v in intervals.items()}

    def forecast(
        self,
        y: Any,
        h: int,
        X: Any = None,
        X_future: Any = None,
        level: Sequence[float] | None = None,
        fitted: bool = False,
    ) -> Columns:
        """Fit and predict, and keep nothing.

        Parameters
        ----------
        y
            The values of one series, in which NaN marks a gap.
        h
            How many values to forecast.
        X, X_future
            Ignored.
        level
            The coverages of prediction intervals in percent, such as `[80, 95]`; None for none.
        fitted
            Whether to add the arrays of `predict_in_sample`.

        Returns
        -------
        dict
            The arrays of `predict`, and with `fitted` those of `predict_in_sample`.
        """
        model = self.new().fit(y)
        return model.predict(h, level=level) | (model.predict_in_sample(level) if fitted else {})

    def forward(
        self,
        y: Any,
        h: int,
        X: Any = None,
        X_future: Any = None,
        level: Sequence[float] | None = None,
        fitted: bool = False,
    ) -> Columns:
        """Forecast another series with the fitted period. The cells are weighed afresh.

        Parameters
        ----------
        y
            The values of one series, in which NaN marks a gap.
        h
            How many values to forecast.
        X, X_future
            Ignored.
        level
            The coverages of prediction intervals in percent, such as `[80, 95]`; None for none.
        fitted
            Whether to add the arrays of `predict_in_sample`.

        Returns
        -------
        dict
            The arrays of `predict`, and with `fitted` those of `predict_in_sample`.
        """
        model = self.new()
        if self.season_length is None:
            model._settings = dataclasses.replace(self._settings, period=self._fitted().period)
        return model.forecast(y, h, level=level, fitted=fitted)

    def _fitted(self) -> AutoSSAFit:
        if self.model_ is None:
            raise InputError(f"{self} is not fitted: call fit(y) first")
        return self.model_

    def _conformity_scores(self, y: Any) -> Array:
        """Absolute errors [window, step] over the last windows, which do not overlap."""
        y, steps = np.asarray(y), self.prediction_intervals.h
        count = min(self.prediction_intervals.n_windows, (len(y) - 4) // steps)
        if count < 2:
            raise InputError(
                f"conformal intervals for h={steps} need {2 * steps + 4} points, not {len(y)}: "
                "lower `h`, or leave out `prediction_intervals`"
            )
        ends = range(len(y) - count * steps, len(y), steps)
        errors = [y[t : t + steps] - self._settings.fit(y[:t])._predict(steps)[0] for t in ends]
        return np.abs(errors)

    def _conformal_intervals(self, mean: Array, scores: Array, levels: list[float]) -> Columns:
        from statsforecast.models import _get_conformal_method

        if len(mean) > scores.shape[1]:
            raise InputError(
                f"h={len(mean)} is beyond the conformal intervals' h={scores.shape[1]}: raise that"
            )
        add_intervals = _get_conformal_method(self.prediction_intervals.method)
        return dict(add_intervals(fcst={"mean": mean}, cs=scores[:, : len(mean)], level=levels))


def _levels(level: Sequence[float] | None) -> list[float]:
    levels = [] if level is None else list(level)
    for percent in levels:
        if not 0 < checks.real("level", percent) < 100:
            raise InputError(
                f"level={percent} is out of range: pass a percentage between 0 and 100"
            )
    return sorted(levels)


def _interval_columns(
    fit: AutoSSAFit, mean: Array, spread: Array, floor: float, levels: list[float]
) -> Columns:
    """From the lowest bound to the highest, as statsforecast's own models order them."""
    pairs = {level: fit._bounds(mean, spread, floor, level / 100) for level in levels}
    lower = {f"lo-{level}": pairs[level][0] for level in reversed(levels)}
    return lower | {f"hi-{level}": pairs[level][1] for level in levels}
