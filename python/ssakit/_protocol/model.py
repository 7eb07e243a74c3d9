"""A model is settings without data. `fit(y)` gives something with `forecast(steps)`."""

import dataclasses
from collections.abc import Iterable
from typing import Any, TypeAlias

from ssakit._base import checks
from ssakit._base.frozen import Frozen
from ssakit._base.messages import marked
from ssakit._inputs import Array, Labels, Rows, align, read_aligned, read_many, read_one
from ssakit._results.display import Block
from ssakit._results.forecast import Forecast, check_levels, make_forecast
from ssakit._results.result import Result
from ssakit.errors import InputError

# What a fit estimated, as plain contents. It is stored, so a key keeps its meaning for good.
Estimates: TypeAlias = dict[str, Any]
# "mean" and, with a level, "lower" and "upper": one row a step, and one column a series.
Columns: TypeAlias = dict[str, Array]


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Model(Frozen):
    """A subclass gives `_estimate` and `_predict`, or a `fit` of its own."""

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        """Fit `series`, of which `labels` has the names and dates."""
        raise NotImplementedError

    def _predict(self, estimates: Estimates, steps: int, level: float | None) -> Columns:
        raise NotImplementedError

    def fit(self, y: Any) -> "ModelFit":
        """Estimate the model on one series. The model itself stays as it is.

        Parameters
        ----------
        y
            An array, a list, or a pandas or polars series, without gaps.

        Returns
        -------
        ModelFit
            Its `forecast(steps)` continues `y`.
        """
        values, labels = read_one(y)
        return ModelFit(self, self._estimate([values], labels), labels)

    def __call__(self, y: Any, steps: int) -> Any:
        """Fit and forecast at once: short for `fit(y).forecast(steps).mean`.

        Parameters
        ----------
        y
            The series, as for `fit`.
        steps
            How far ahead to forecast.

        Returns
        -------
        array or Series
            The forecasts, in the container of `y` and on its future dates.
        """
        return self.fit(y).forecast(steps).mean

    def _stored_fields(self) -> dict[str, Any]:
        """Every attribute, so that a copy of a user's subclass keeps its own."""
        return dict(vars(self))

    def _store(self, **checked: object) -> None:
        """Replace settings by their checked values, during construction."""
        vars(self).update(checked)

    def _store_optional_integers(self, *names: str) -> None:
        given = {name: getattr(self, name) for name in names}
        self._store(**{k: checks.integer(k, v) for k, v in given.items() if v is not None})

    def __repr__(self) -> str:
        given = (f.name for f in dataclasses.fields(self) if getattr(self, f.name) != f.default)
        settings = ", ".join(f"{name}={getattr(self, name)!r}" for name in given)
        return f"{type(self).__name__}({settings})"


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class JointModel(Model):
    """A model of several series."""

    def fit(self, y: Any, *, support: Any = None) -> "ModelFit":
        """Estimate the model on several series, cut to their latest start.

        Parameters
        ----------
        y
            The series to forecast. Without `support`, several series, which are all forecast.
        support
            One or several series that help to forecast `y`. They may end before or after it.

        Returns
        -------
        ModelFit
            Its `forecast(steps)` continues `y`, and not the supports.
        """
        if support is not None:
            target, supports, labels, others = read_aligned(y, support)
            series = [target, *supports]
            names, axes = (*labels.titles, *others.titles), labels.axes + others.axes
            every = Labels("numpy", "list", names, labels.lengths + others.lengths, axes)
        else:
            series, labels = align(*read_many(y, name="y"))
            every = labels
        if len(series) < 2:
            name = type(self).__name__
            raise InputError(marked(f"{name} needs a second series: pass `support=`"))
        return ModelFit(self, self._estimate(series, every), labels)

    def __call__(self, y: Any, steps: int, *, support: Any = None) -> Any:
        """Fit and forecast at once: short for `fit(y, support=support).forecast(steps).mean`.

        Parameters
        ----------
        y, support
            The series, as for `fit`.
        steps
            How far ahead to forecast.

        Returns
        -------
        array, Series or DataFrame
            The forecasts, in the container of `y` and on its future dates.
        """
        return self.fit(y, support=support).forecast(steps).mean


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class ModelFit(Result):
    """What the `fit` of `SSAModel`, `MSSAModel` or a baseline returns, ready to forecast.

    `to_frame()` has a row for each series that is forecast: `series`, its length `n`, and `model`.

    Attributes
    ----------
    model
        The settings that were fitted.
    """

    model: Model
    _estimates: Estimates
    _labels: Labels

    def forecast(self, steps: int, *, level: float | Iterable[float] | None = None) -> Forecast:
        """Continue the series, without estimating anything again.

        Parameters
        ----------
        steps
            How far ahead to forecast.
        level
            The coverage of a prediction interval, as a fraction, or several; None for no
            interval. The model's own description says what the interval assumes.

        Returns
        -------
        Forecast
            In the container of the data, and on its future dates.

        Examples
        --------
        >>> from ssakit.baselines import Naive
        >>> forecast = Naive().fit([3, 4, 3, 4]).forecast(4, level=0.95)
        >>> forecast.mean, forecast.upper.round(2)
        (array([4., 4., 4., 4.]), array([5.96, 6.77, 7.39, 7.92]))
        """
        steps = checks.integer("steps", steps)
        targets = len(self._labels.names)
        intervals = {}
        for each in check_levels(level) or [None]:
            columns = self.model._predict(self._estimates, steps, each)
            own: dict[str, Any] = {k: v.reshape(steps, -1)[:, :targets] for k, v in columns.items()}
            if each is not None:
                intervals[each] = own.pop("lower"), own.pop("upper")
        return make_forecast(self._labels, description=repr(self.model), intervals=intervals, **own)

    def _rows(self) -> Rows:
        titles, lengths = list(self._labels.titles), list(self._labels.lengths)
        models = [repr(self.model)] * len(titles)
        return Rows({"series": titles, "n": lengths, "model": models}, self._labels)

    def _blocks(self) -> list[Block]:
        return [f"Fitted {self.model!r}; see forecast(steps)"]
