"""The settings of AutoSSA."""

from dataclasses import KW_ONLY, dataclass, fields
from typing import TYPE_CHECKING, Any, Literal

from ssakit import _core
from ssakit._auto.fit import AutoSSAFit
from ssakit._base import checks
from ssakit._base.frozen import Frozen
from ssakit._inputs import read_one, resolve_period


@dataclass(frozen=True, repr=False)
class AutoSSA(Frozen):
    """An SSA forecaster that chooses its own transform, method, windows and ranks.

    It scores many cells by their rolling errors, drops the explosive ones and takes a weighted
    mean of the good ones. The object holds only settings; `fit` returns the fitted model.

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
    >>> model = AutoSSA(period=4).fit([1, 5, 2, 8] * 6)
    >>> model.forecast(4).mean.round(6)
    array([1., 5., 2., 8.])
    """

    period: int | None = None
    _: KW_ONLY
    combine: Literal["weighted", "best"] = "weighted"
    windows: Any = None
    max_rank: int | None = None
    n_jobs: int | None = None

    def __post_init__(self) -> None:
        checked = vars(self)
        checks.choice("combine", self.combine, ("weighted", "best"))
        checks.threads(self.n_jobs)
        if self.period is not None:
            checked["period"] = checks.integer("period", self.period, context="(1 means no season)")
        if self.windows is not None:
            checked["windows"] = checks.integers("windows", self.windows, 2)
        if self.max_rank is not None:
            checked["max_rank"] = checks.integer("max_rank", self.max_rank)

    def __repr__(self) -> str:
        given = (f for f in fields(self) if getattr(self, f.name) != f.default)
        settings = ", ".join(f"{f.name}={checks.show(getattr(self, f.name))}" for f in given)
        return f"AutoSSA({settings})"

    def fit(self, y: Any) -> AutoSSAFit:
        """Fit one series of at least 4 observed points, in which NaN marks a gap."""
        values, labels = read_one(y, allow_missing=True)
        period = resolve_period(self.period, values, labels)
        outcome = _core.auto_fit(values, period, self._options(), checks.threads(self.n_jobs))
        return AutoSSAFit._from_core(outcome, labels)

    def _options(self) -> tuple[bool, tuple[int, ...] | None, int | None]:
        return self.combine == "best", self.windows, self.max_rank

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            hint = ": call it on the model that fit(y) returns" if hasattr(AutoSSAFit, name) else ""
            raise AttributeError(f"AutoSSA has no attribute {name!r}{hint}")
