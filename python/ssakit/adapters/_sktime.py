"""AutoSSA as a forecaster of sktime."""

from typing import Any, ClassVar, Literal

import numpy as np

from ssakit._auto.model import AutoSSA
from ssakit._base.frozen import Stored
from ssakit._base.optional import require
from ssakit._inputs import Array

BaseForecaster = require("sktime.forecasting.base", "SktimeAutoSSA").BaseForecaster
pd = require("pandas", "SktimeAutoSSA")


class SktimeAutoSSA(Stored, BaseForecaster):  # type: ignore[misc,valid-type]
    """`AutoSSA` as a forecaster of sktime.

    It takes missing values, ignores exogenous data and predicts out of sample only. Each fit uses
    one thread. An `update` with `update_params=False` only moves the cutoff: forecasts still start
    where the last fit ended.

    Parameters
    ----------
    sp
        The period, under sktime's name for it; 1 for no season. With None it comes from the index,
        or failing that from the values.
    combine
        "weighted" for a weighted mean of the good cells, or "best" for the single best one.
    windows
        The windows to search; None for a few multiples of the period.
    max_rank
        The highest rank to search; None for enough to hold a season and a trend.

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
    _tags: ClassVar[dict[str, Any]] = {
        "authors": "ssakit",
        "maintainers": "ssakit",
        "y_inner_mtype": "pd.Series",
        "requires-fh-in-fit": False,
        "capability:exogenous": False,
        "capability:insample": False,
        "capability:missing_values": True,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:update": True,
    }

    def __init__(
        self,
        sp: int | None = None,
        combine: Literal["weighted", "best"] = "weighted",
        windows: Any = None,
        max_rank: int | None = None,
    ) -> None:
        self.sp = sp
        self.combine = combine
        self.windows = windows
        self.max_rank = max_rank
        super().__init__()

    def _fit(self, y: Any, X: Any = None, fh: Any = None) -> "SktimeAutoSSA":
        settings = AutoSSA(
            self.sp, combine=self.combine, windows=self.windows, max_rank=self.max_rank, n_jobs=1
        )
        self.model_ = settings.fit(y)
        self._history, self._origin = y.copy(), self.cutoff
        return self

    def _update(self, y: Any, X: Any = None, update_params: bool = True) -> "SktimeAutoSSA":
        """Without `update_params`, forecasts still start where the last fit ended."""
        known = y.combine_first(self._history).loc[: self.cutoff[0]]
        self._history = known.rename(self._history.name)
        if update_params or self.cutoff[0] < self._origin[0]:
            self._fit(self._history)
        return self

    def _steps(self, fh: Any) -> tuple[Array, Array, float]:
        """The mean and the spread at the horizons asked for, and the floor."""
        ahead = np.asarray(fh.to_absolute(self.cutoff).to_relative(self._origin).to_numpy(), int)
        mean, spread, floor = self.model_._predict(int(ahead.max()))
        return mean[ahead - 1], spread[ahead - 1], floor

    def _predict(self, fh: Any, X: Any = None) -> Any:
        index = fh.to_absolute_index(self.cutoff)
        return pd.Series(self._steps(fh)[0], index=index, name=self._history.name)

    def _predict_interval(self, fh: Any, X: Any, coverage: list[float]) -> Any:
        steps = self._steps(fh)
        columns = [bound for level in coverage for bound in self.model_._bounds(*steps, level)]
        return pd.DataFrame(
            np.column_stack(columns),
            index=fh.to_absolute_index(self.cutoff),
            columns=self._get_columns(method="predict_interval", coverage=coverage),
        )

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """Settings for sktime's conformance checks."""
        return [{}, {"sp": 4, "combine": "best", "windows": (3, 4), "max_rank": 2}]
