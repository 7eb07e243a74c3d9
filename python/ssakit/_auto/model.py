"""The settings of AutoSSA."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, ClassVar, Literal

import numpy as np

from ssakit import _core
from ssakit._auto.fit import AutoSSAFit
from ssakit._auto.holiday_table import check_code
from ssakit._auto.layout import lay_out
from ssakit._auto.many import Options, Settings, core_task
from ssakit._base import checks
from ssakit._inputs import Panel, read_one
from ssakit._inputs.regressors import read_regressors, require_row_order
from ssakit._protocol.batch import Batch, Request
from ssakit._protocol.model import Model
from ssakit.errors import InputError, InputTypeError

# Cost: each season has its own patterns and windows.
_MOST_PERIODS = 8


@dataclass(frozen=True, repr=False)
class AutoSSA(Model):
    """An SSA forecaster that chooses its own transform, method, windows and ranks.

    It scores many cells, each a window and a rank, by their rolling errors, drops the explosive
    ones and takes a weighted mean of the good ones. The object holds only settings; `fit` returns
    the fitted model.

    Parameters
    ----------
    period
        The observations in a season, such as 12 or 52.18, or in each of several, such as
        `(24, 168)`; 1 for none. By default the dates propose the day, the week and the year, and
        the values decide. Without dates, the values alone do.
    bounds
        The floor and the ceiling of the forecasts and their intervals, with None for an open side.
        By default a series that is never negative has the floor 0, which `(None, None)` lifts.
    calendar
        A country's code, such as "DE", or a region's, such as "DE-BY", to make regressors from the
        dates: trading days and Easter for months and quarters, and public holidays for weeks, days
        and hours. Public holidays need the `holidays` package. None makes no regressors.
    combine
        "weighted" for the weighted mean, or "best" for the single best window and rank, which is
        easier to explain and less accurate.
    windows, max_rank
        The grid to search. By default a few multiples of the period, and enough ranks for a
        season and a trend.
    n_jobs
        The threads of one fit; None uses every core. The result does not depend on it.

    Examples
    --------
    >>> from ssakit import AutoSSA
    >>> fit = AutoSSA(period=4).fit([1, 5, 2, 8] * 6)
    >>> fit.forecast(4).mean.round(6)
    array([1., 5., 2., 8.])
    """

    _FORMAT: ClassVar[int] = 2

    period: float | tuple[float, ...] | None = None
    _: KW_ONLY
    bounds: tuple[float | None, float | None] | None = None
    calendar: str | None = None
    combine: Literal["weighted", "best"] = "weighted"
    windows: Any = None
    max_rank: int | None = None
    n_jobs: int | None = None

    def __post_init__(self) -> None:
        checks.choice("combine", self.combine, ("weighted", "best"))
        checks.threads(self.n_jobs)
        self._store_optional_integers("max_rank")
        if self.period is not None:
            self._store(period=_checked_period(self.period))
        if self.bounds is not None:
            self._store(bounds=_checked_bounds(self.bounds))
        if self.calendar is not None:
            self._store(calendar=check_code(self.calendar))
        if self.windows is not None:
            self._store(windows=checks.integers("windows", self.windows, 2))

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        return {"bounds": None, "calendar": None} | fields

    def fit(self, y: Any, *, exog: Any = None) -> AutoSSAFit:  # type: ignore[override]
        """Choose and weigh the cells for one series.

        Parameters
        ----------
        y
            An array, a list, or a pandas or polars series, with at least 4 observed points. NaN
            marks a gap.
        exog
            Regressors, such as prices or promotions: an array with a row for each point of `y`, a
            series, a frame or a dict of columns. If both have dates, they are matched by date. A
            value may be missing only where `y` is. The fit's `forecast` then needs their future
            values.

        Returns
        -------
        AutoSSAFit
            Its `forecast(steps)` continues `y`, and its `summary()` says what was chosen.

        Examples
        --------
        >>> from ssakit import AutoSSA
        >>> promotion = [0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0, 1, 0]
        >>> fit = AutoSSA().fit([10 + 5 * on for on in promotion], exog=promotion)
        >>> fit.forecast(2, exog=[1, 0]).mean.round(6).tolist()
        [15.0, 10.0]
        """
        values, labels = read_one(y, allow_missing=True)
        times = labels.times()
        require_row_order(exog, y, "y")
        regressors = read_regressors(exog, times, observed=values)
        series, layout, grid = lay_out(values, times, regressors, self.period, self.calendar)
        outcome = _core.auto_fit(series, self._options(), checks.threads(self.n_jobs))
        return AutoSSAFit._from_core(outcome, values, labels, layout, grid)

    def _batch_task(self, panel: Panel, request: Request) -> Callable[..., Batch] | None:
        settings = self._batch_settings()
        return core_task(settings, panel, request) if settings else None

    def _batch_settings(self) -> Settings | None:
        if type(self).fit is not AutoSSA.fit or type(self).__call__ is not Model.__call__:
            return None  # The core knows nothing of what a subclass does.
        return Settings(self.period, self.calendar, self._options())

    def _options(self) -> Options:
        return (
            self.combine == "best",
            self.windows,
            self.max_rank,
            self.bounds and _closed(*self.bounds),
        )

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            hint = ": call it on the model that fit(y) returns" if hasattr(AutoSSAFit, name) else ""
            raise AttributeError(f"AutoSSA has no attribute {name!r}{hint}")


def _checked_period(period: Any) -> float | tuple[float, ...]:
    """One period, or several in rising order without repeats. Whole ones are integers."""
    if not np.iterable(period) or isinstance(period, str | bytes):
        return _one_period(period)
    given = list(islice(period, _MOST_PERIODS + 1))
    if not 0 < len(given) <= _MOST_PERIODS:
        raise InputError(
            checks.given("period", period) + f" must hold from 1 to {_MOST_PERIODS} periods"
        )
    return tuple(sorted(set(map(_one_period, given)) - {1})) or 1


def _one_period(period: Any) -> float:
    # A whole number must be an integer, as wherever else a period is passed.
    if isinstance(period, float | np.floating) and not float(period).is_integer():
        return checks.real("period", period, 2, checks.LARGEST_INTEGER)
    return checks.integer("period", period, context="(1 means no season)")


def _checked_bounds(bounds: Any) -> tuple[float | None, float | None]:
    is_array = isinstance(bounds, np.ndarray) and bounds.ndim == 1
    if not (is_array or isinstance(bounds, tuple | list)) or len(bounds) != 2:
        raise InputTypeError(
            checks.given("bounds", bounds)
            + " is no pair: pass (floor, ceiling), with None for an open side"
        )
    floor, ceiling = (
        None
        if side is None or (isinstance(side, float) and side == open_side)
        else checks.real("bounds", side)
        for side, open_side in zip(bounds, _closed(None, None), strict=True)
    )
    if floor is not None and ceiling is not None and floor >= ceiling:
        raise InputError(
            checks.given("bounds", bounds) + " leaves no room: the floor must lie below the ceiling"
        )
    return floor, ceiling


def _closed(floor: float | None, ceiling: float | None) -> tuple[float, float]:
    return -math.inf if floor is None else floor, math.inf if ceiling is None else ceiling
