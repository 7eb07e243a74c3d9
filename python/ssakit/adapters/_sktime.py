"""AutoSSA as a forecaster of sktime."""

from collections.abc import Sequence
from typing import Any, ClassVar, Literal

import numpy as np

from ssakit._auto.model import AutoSSA
from ssakit._base.frozen import Stored
from ssakit._base.optional import require
from ssakit._base.warn import warn
from ssakit._results.forecast import Forecast
from ssakit.errors import InputError

_base = require("sktime.forecasting.base", "SktimeAutoSSA")
BaseForecaster, ForecastingHorizon = _base.BaseForecaster, _base.ForecastingHorizon
pd = require("pandas", "SktimeAutoSSA")


class SktimeAutoSSA(Stored, BaseForecaster):  # type: ignore[misc,valid-type]
    """`AutoSSA` as a forecaster of sktime.

    It takes missing values and regressors, as `X`, and predicts out of sample only. Each fit uses
    one thread. An `update` with `update_params=False` takes in the new values and keeps the cells
    and their weights, unless it revises or withdraws values on which those were chosen.

    Parameters
    ----------
    sp
        The period, or several, under sktime's name for it; 1 for no season. With None it comes
        from the index and the values.
    combine
        "weighted" for a weighted mean of the good cells, or "best" for the single best one.
    windows
        The windows to search; None for a few multiples of the period.
    max_rank
        The highest rank to search; None for enough to hold a season and a trend.
    bounds, calendar
        As for `AutoSSA`. A calendar needs an index of dates or periods.

    Attributes
    ----------
    model_
        After `fit`, the `AutoSSAFit`, with its `summary()`.

    Examples
    --------
    >>> import pandas as pd
    >>> from ssakit.adapters import SktimeAutoSSA
    >>> forecaster = SktimeAutoSSA(sp=4).fit(pd.Series([1.0, 5.0, 2.0, 8.0] * 6))
    >>> forecaster.predict(fh=[1, 2]).round(6).tolist()
    [1.0, 5.0]
    """

    __module__ = "ssakit.adapters"
    _FORMAT: ClassVar[int] = 2
    _tags: ClassVar[dict[str, Any]] = {
        "authors": "ssakit",
        "maintainers": "ssakit",
        "y_inner_mtype": "pd.Series",
        "X_inner_mtype": "pd.DataFrame",
        "requires-fh-in-fit": False,
        "capability:exogenous": True,
        "capability:categorical_in_X": False,
        "capability:insample": False,
        "capability:missing_values": True,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:update": True,
    }

    def __init__(
        self,
        sp: float | Sequence[float] | None = None,
        combine: Literal["weighted", "best"] = "weighted",
        windows: Any = None,
        max_rank: int | None = None,
        bounds: tuple[float | None, float | None] | None = None,
        calendar: str | None = None,
    ) -> None:
        self.sp = sp
        self.combine = combine
        self.windows = windows
        self.max_rank = max_rank
        self.bounds = bounds
        self.calendar = calendar
        super().__init__()

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        # Format 1 ignored regressors, and a stored model forecasts what it did.
        tags = fields.get("_tags_dynamic", {}) | {"capability:exogenous": False}
        fields = fields | {"bounds": None, "calendar": None, "_tags_dynamic": tags}
        if "model_" in fields:
            fields |= {"_exog": None, "_estimated": (fields["model_"], fields["_origin"])}
        return fields

    def _fit(self, y: Any, X: Any = None, fh: Any = None) -> "SktimeAutoSSA":
        self._exog = None if X is None else X.copy()
        self._estimate(y)
        self._history = y.copy()
        return self

    def _estimate(self, y: Any) -> None:
        options = self.get_params()
        settings = AutoSSA(options.pop("sp"), **options, n_jobs=1)
        fit = settings.fit(y, exog=self._regressors(None, y.index, y.notna()))
        # `model_` has seen the values up to `_origin`; `_estimated` is the pair before any update.
        self.model_, self._origin = self._estimated = fit, self.cutoff

    def _update(self, y: Any, X: Any = None, update_params: bool = True) -> "SktimeAutoSSA":
        known = y.combine_first(self._history).loc[: self.cutoff[0]].rename(self._history.name)
        self._exog = self._merged(X)
        if update_params or not self._advance(known):
            self._estimate(known)
        self._history = known
        return self

    def _advance(self, known: Any) -> bool:
        """Update the latest fit whose own values `known` leaves as they are, if there is one."""
        for fit, origin in (self.model_, self._origin), self._estimated:
            now, before = (own.loc[: origin[0]] for own in (known, self._history))
            if not np.array_equal(now.astype(float), before.astype(float), equal_nan=True):
                continue
            (count,) = _ahead(self.cutoff, origin)
            if count > 0:
                new = known.reindex(_times_after(origin, count))
                fit = fit.update(
                    new.to_numpy(), exog=self._regressors(None, new.index, new.notna())
                )
            self.model_, self._origin = fit, self.cutoff
            return True
        return False

    def _merged(self, X: Any) -> Any:
        """All the regressors that are known, with those of `X` first."""
        if X is None:
            return self._exog
        if self._exog is None:
            warn("the forecaster was fitted without X, so it ignores X: pass it to fit as well")
            return None
        if set(X.columns) != set(self._exog.columns):
            raise InputError(
                f"X has the columns {list(X.columns)}: pass those of the fit, "
                f"{list(self._exog.columns)}"
            )
        return X.combine_first(self._exog)[self._exog.columns]

    def _regressors(self, X: Any, times: Any, needed: Any) -> Any:
        """The regressors at `times`, which may lack them wherever they are not `needed`."""
        if (known := self._merged(X)) is None:
            return None
        rows = known.reindex(times)
        if (absent := rows.isna().to_numpy() & np.asarray(needed)[:, None]).any():
            row, column = np.argwhere(absent)[0]
            raise InputError(
                f"X has no value of {rows.columns[column]!r} at {times[row]}: pass X with a row "
                "for each time that is fitted or predicted"
            )
        return rows.reset_index(drop=True)

    def _forecast(self, fh: Any, X: Any, levels: Any = None) -> tuple[Forecast, Any]:
        """The forecast up to the last horizon, and the rows of those that were asked for."""
        ahead = _ahead(fh.to_absolute_index(self.cutoff), self._origin)
        steps = int(ahead.max())
        asked = np.isin(np.arange(1, steps + 1), ahead)
        exog = self._regressors(X, _times_after(self._origin, steps), asked)
        # A row bears on its own step alone, so any value will do at a step that is not asked for.
        exog = None if exog is None else exog.bfill()
        return self.model_.forecast(steps, exog=exog, level=levels), ahead - 1

    def _predict(self, fh: Any, X: Any = None) -> Any:
        forecast, rows = self._forecast(fh, X)
        index = fh.to_absolute_index(self.cutoff)
        return pd.Series(np.asarray(forecast.mean)[rows], index=index, name=self._history.name)

    def _predict_interval(self, fh: Any, X: Any, coverage: list[float]) -> Any:
        # sktime allows both ends, and asks for a median as the coverage 0.
        levels = np.clip(coverage, np.nextafter(0, 1), np.nextafter(1, 0)).tolist()
        forecast, rows = self._forecast(fh, X, levels)
        return pd.DataFrame(
            np.column_stack([end for level in levels for end in forecast.interval(level)])[rows],
            index=fh.to_absolute_index(self.cutoff),
            columns=self._get_columns(method="predict_interval", coverage=coverage),
        )

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """Settings for sktime's conformance checks."""
        return [{}, {"sp": 4, "combine": "best", "windows": (3, 4), "max_rank": 2}]


def _is_zoned(origin: Any) -> bool:
    """Whether pandas must count the steps, since sktime miscounts them across a clock change."""
    return getattr(origin, "tz", None) is not None and origin.freq is not None


def _ahead(times: Any, origin: Any) -> Any:
    """How many steps each of `times` lies after `origin`."""
    if _is_zoned(origin):
        return pd.date_range(origin[0], times.max(), freq=origin.freq).searchsorted(times)
    horizon = ForecastingHorizon(times, is_relative=False, freq=origin)
    return np.asarray(horizon.to_relative(origin).to_numpy(), int)


def _times_after(origin: Any, count: int) -> Any:
    if _is_zoned(origin):
        return pd.date_range(origin[0], periods=count + 1, freq=origin.freq)[1:]
    return ForecastingHorizon(np.arange(1, count + 1), is_relative=True).to_absolute_index(origin)
