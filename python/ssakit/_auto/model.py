"""The settings of AutoSSA."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal

from ssakit import _core
from ssakit._auto.fit import AutoSSAFit
from ssakit._auto.many import Options, core_task
from ssakit._base import checks
from ssakit._inputs import Panel, read_one, resolve_period
from ssakit._protocol.batch import Batch, Request
from ssakit._protocol.model import Model


@dataclass(frozen=True, repr=False)
class AutoSSA(Model):
    """An SSA forecaster that chooses its own transform, method, windows and ranks.

    It scores many cells, each a window and a rank, by their rolling errors, drops the explosive
    ones and takes a weighted mean of the good ones. The object holds only settings; `fit` returns
    the fitted model.

    Parameters
    ----------
    period
        The observations in a season; 1 for none. By default it comes from the dates, or failing
        that from the values.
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

    period: int | None = None
    _: KW_ONLY
    combine: Literal["weighted", "best"] = "weighted"
    windows: Any = None
    max_rank: int | None = None
    n_jobs: int | None = None

    def __post_init__(self) -> None:
        checks.choice("combine", self.combine, ("weighted", "best"))
        checks.threads(self.n_jobs)
        self._store_optional_integers("max_rank")
        if self.period is not None:
            self._store(period=checks.integer("period", self.period, context="(1 means no season)"))
        if self.windows is not None:
            self._store(windows=checks.integers("windows", self.windows, 2))

    def fit(self, y: Any) -> AutoSSAFit:  # type: ignore[override]
        """Choose and weigh the cells for one series.

        Parameters
        ----------
        y
            An array, a list, or a pandas or polars series, with at least 4 observed points. NaN
            marks a gap.

        Returns
        -------
        AutoSSAFit
            Its `forecast(steps)` continues `y`, and its `summary()` says what was chosen.
        """
        values, labels = read_one(y, allow_missing=True)
        period = resolve_period(self.period, values, labels)
        outcome = _core.auto_fit(values, period, self._options(), checks.threads(self.n_jobs))
        return AutoSSAFit._from_core(outcome, labels)

    def _batch_task(self, panel: Panel, request: Request) -> Callable[..., Batch] | None:
        if type(self).fit is not AutoSSA.fit or type(self).__call__ is not Model.__call__:
            return None  # The core knows nothing of what a subclass does.
        return core_task(panel, self.period, self._options(), request)

    def _options(self) -> Options:
        return self.combine == "best", self.windows, self.max_rank

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            hint = ": call it on the model that fit(y) returns" if hasattr(AutoSSAFit, name) else ""
            raise AttributeError(f"AutoSSA has no attribute {name!r}{hint}")
