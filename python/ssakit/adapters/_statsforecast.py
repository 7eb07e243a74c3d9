"""AutoSSA as a model of statsforecast. Its interface is duck-typed, so nothing is imported."""

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal

import numpy as np

from ssakit._auto.fit import AutoSSAFit
from ssakit._auto.model import AutoSSA
from ssakit._base import checks
from ssakit._base.frozen import Stored
from ssakit._base.warn import warn
from ssakit._inputs import Array, read_one
from ssakit._inputs.regressors import read_regressors
from ssakit.adapters._uncertainty import conformity_scores, sample_paths
from ssakit.errors import InputError

Columns = dict[str, Array]


class StatsForecastAutoSSA(Stored):
    """AutoSSA for `StatsForecast(models=[...])`.

    The frame's further columns are regressors, whose future values go in `X_df`.

    Parameters
    ----------
    season_length
        The period, or several, under statsforecast's name for it. statsforecast passes no dates to
        its models, so with None it is inferred from the values.
    bounds, combine, windows, max_rank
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
    _FORMAT: ClassVar[int] = 2
    uses_exog = True

    def __init__(
        self,
        season_length: float | Sequence[float] | None = None,
        *,
        bounds: tuple[float | None, float | None] | None = None,
        combine: Literal["weighted", "best"] = "weighted",
        windows: Any = None,
        max_rank: int | None = None,
        alias: str = "AutoSSA",
        prediction_intervals: Any = None,
    ) -> None:
        if isinstance(season_length, int | np.integer):
            checks.integer("season_length", season_length, context="(1 means no season)")
        period: Any = season_length
        self._settings = AutoSSA(
            period, bounds=bounds, combine=combine, windows=windows, max_rank=max_rank, n_jobs=1
        )
        self.alias = alias
        self.prediction_intervals = prediction_intervals
        self.model_: AutoSSAFit | None = None
        self._scores: Array | None = None
        # What was fitted, as `_read` gives it.
        self._data: Array | None = None

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        # Format 1 ignored regressors, and a stored model forecasts what it did.
        return fields | {"uses_exog": False, "_data": None}

    def __repr__(self) -> str:
        return str(self.alias)

    @property
    def season_length(self) -> float | tuple[float, ...] | None:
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
            The regressors, with a row for each value; None for none.

        Returns
        -------
        StatsForecastAutoSSA
            This model, with its `model_` set.
        """
        data = self._read(y, X)
        self._keep(self._estimate(data), data)
        return self

    def predict(self, h: int, X: Any = None, level: Sequence[float] | None = None) -> Columns:
        """Continue the series that was fitted.

        Parameters
        ----------
        h
            How many values to forecast.
        X
            The regressors at those steps, if the fit has any.
        level
            The coverages of prediction intervals in percent, such as `[80, 95]`; None for none.

        Returns
        -------
        dict
            Arrays of `h` values: `mean`, and for a level of 80 also `lo-80` and `hi-80`.
        """
        steps, levels = checks.integer("h", h), _levels(level)
        own = [percent / 100 for percent in levels if self._scores is None]
        forecast = self._fitted().forecast(steps, exog=self._future(X), level=own or None)
        if levels and not own:
            return self._add_predict_conformal_intervals({"mean": forecast.mean}, levels)
        ends = {percent: forecast.interval(percent / 100) for percent in levels}
        return {"mean": forecast.mean} | _interval_columns(ends)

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
        # A model stored in format 1 had no floor here.
        floor = -np.inf if self._data is None else fit._state["floor"]
        one_step = fit._one_step_forecasts()
        ends = {percent: fit._bounds(*one_step, floor, percent / 100) for percent in _levels(level)}
        return {"fitted": fit.fitted} | _interval_columns(ends, "fitted-")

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
            The regressors at the values of `y` and at the `h` steps after them; None for none.
        level
            The coverages of prediction intervals in percent, such as `[80, 95]`; None for none.
        fitted
            Whether to add the arrays of `predict_in_sample`.

        Returns
        -------
        dict
            The arrays of `predict`, and with `fitted` those of `predict_in_sample`.
        """
        return self.new().fit(y, X)._columns(h, X_future, level, fitted)

    def forward(
        self,
        y: Any,
        h: int,
        X: Any = None,
        X_future: Any = None,
        level: Sequence[float] | None = None,
        fitted: bool = False,
    ) -> Columns:
        """Forecast with the fit as it stands, and keep nothing.

        If `y` continues the series that was fitted, the fit is updated with the further values,
        and keeps its cells and weights. Any other series is fitted afresh with the same seasons.

        Parameters
        ----------
        y
            The values of one series, in which NaN marks a gap.
        h
            How many values to forecast.
        X, X_future
            The regressors at the values of `y` and at the `h` steps after them; None for none.
        level
            The coverages of prediction intervals in percent, such as `[80, 95]`; None for none.
        fitted
            Whether to add the arrays of `predict_in_sample`.

        Returns
        -------
        dict
            The arrays of `predict`, and with `fitted` those of `predict_in_sample`.
        """
        model, data, old = self.new(), self._read(y, X), self._data
        if self.season_length is None:
            periods = self._fitted().periods or 1
            model._settings = dataclasses.replace(self._settings, period=periods)
        if old is None or not np.array_equal(data[: len(old)], old, equal_nan=True):
            model._keep(model._estimate(data), data)
        elif len(new := data[len(old) :]):
            model._keep(self._fitted().update(new[:, 0], exog=_regressors(new)), data)
        return model._columns(h, X_future, level, fitted)

    def simulate(
        self,
        h: int,
        n_paths: int,
        y: Any = None,
        X: Any = None,
        X_future: Any = None,
        seed: int | None = None,
        error_distribution: str = "normal",
        error_params: dict[str, Any] | None = None,
    ) -> Array:
        """Draw future paths around the forecast, within its bounds.

        With normal errors, nine paths in ten lie in AutoSSA's own 90% interval at each step. A
        shock lasts as far as the interval goes on widening.

        Parameters
        ----------
        h, n_paths
            How many steps each path has, and how many paths to draw.
        y
            A series to fit first, which is not kept; None continues the one that was fitted.
        X, X_future
            The regressors at the values of `y` and at the `h` steps after them; None for none.
        seed
            Fixes the paths; None draws others each time.
        error_distribution, error_params
            The distribution of the shocks, as for statsforecast's own models. Without parameters
            its shape comes from the residuals.

        Returns
        -------
        numpy.ndarray
            Of shape (n_paths, h).
        """
        steps, count = checks.integer("h", h), checks.integer("n_paths", n_paths)
        model = self.new()
        if y is not None:
            model.prediction_intervals = None
            model.fit(y, X)
        shape = {"distribution": error_distribution, "params": error_params}
        return sample_paths(model._fitted(), steps, model._future(X_future), count, seed, **shape)

    def _read(self, y: Any, X: Any) -> Array:
        """The series in the first column, and the regressors in the others."""
        values, labels = read_one(np.asarray(y), allow_missing=True)
        exog = np.asarray(X) if self.uses_exog and X is not None else None
        regressors = read_regressors(exog, labels.times(), observed=values)
        return np.column_stack([values, regressors.values])

    def _estimate(self, data: Array) -> AutoSSAFit:
        return self._settings.fit(data[:, 0], exog=_regressors(data))

    def _keep(self, fit: AutoSSAFit, data: Array) -> None:
        scores = None if self.prediction_intervals is None else self._conformity_scores(data)
        self.model_, self._data, self._scores = fit, data, scores

    def _future(self, X: Any) -> Array | None:
        if self._data is not None and _regressors(self._data) is not None:
            if X is None:
                raise InputError(
                    f"{self} was fitted with regressors: pass their future values, as X_df to "
                    "StatsForecast and as X or X_future to the model"
                )
            return np.asarray(X)
        if self.uses_exog and X is not None:
            warn(f"{self} was fitted without regressors, so it ignores their future values")
        return None

    def _columns(self, h: int, X: Any, level: Sequence[float] | None, fitted: bool) -> Columns:
        return self.predict(h, X, level) | (self.predict_in_sample(level) if fitted else {})

    def _fitted(self) -> AutoSSAFit:
        if self.model_ is None:
            raise InputError(f"{self} is not fitted: call fit(y) first")
        return self.model_

    def _conformity_scores(self, data: Array) -> Array:
        steps, windows = self.prediction_intervals.h, self.prediction_intervals.n_windows

        def forecast_from(t: int) -> Any:
            # A regressor is missing only where the series is, and there no error is scored.
            future = _regressors(np.nan_to_num(data[t : t + steps], posinf=0, neginf=0))
            return self._estimate(data[:t]).forecast(steps, exog=future).mean

        return conformity_scores(data[:, 0], forecast_from, steps, windows)

    # MSTL calls these two on its trend forecaster, by the names that statsforecast gives them.
    def _add_conformal_intervals(
        self, fcst: Columns, y: Any, X: Any, level: Sequence[float] | None
    ) -> Columns:
        if self.prediction_intervals is None or not (levels := _levels(level)):
            return fcst
        from statsforecast.models import _get_conformal_method

        add_intervals = _get_conformal_method(self.prediction_intervals.method)
        scores = self._scores if y is None else self._conformity_scores(self._read(y, X))
        if scores is None:
            raise InputError(f"{self} was fitted without `prediction_intervals`: fit it again")
        if (steps := len(fcst["mean"])) > scores.shape[1]:
            raise InputError(
                f"h={steps} is beyond the conformal intervals' h={scores.shape[1]}: raise that"
            )
        return dict(add_intervals(fcst=fcst, cs=scores[:, :steps], level=levels))

    def _add_predict_conformal_intervals(
        self, fcst: Columns, level: Sequence[float] | None
    ) -> Columns:
        return self._add_conformal_intervals(fcst, None, None, level)


def _regressors(data: Array) -> Array | None:
    return data[:, 1:] if data.shape[1] > 1 else None


def _levels(level: Sequence[float] | None) -> list[float]:
    levels = [] if level is None else list(level)
    for percent in levels:
        if not 0 < checks.real("level", percent) < 100:
            raise InputError(
                f"level={percent} is out of range: pass a percentage between 0 and 100"
            )
    return sorted(levels)


def _interval_columns(ends: Mapping[float, tuple[Array, Array]], prefix: str = "") -> Columns:
    """From the lowest bound to the highest, as statsforecast's own models order them."""
    lower = {f"{prefix}lo-{percent}": ends[percent][0] for percent in reversed(list(ends))}
    return lower | {f"{prefix}hi-{percent}": upper for percent, (_, upper) in ends.items()}
