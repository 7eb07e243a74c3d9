"""SSA and MSSA forecasts as models: settings that can be fitted to any series."""

from dataclasses import dataclass
from typing import Any

from ssakit._base import checks
from ssakit._decomposition import arguments
from ssakit._decomposition.ssa import MSSA, SSA
from ssakit._inputs import Array, Labels
from ssakit._protocol.model import Columns, Estimates, JointModel, Model
from ssakit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Settings(Model):
    window: int
    rank: int | None = None
    components: tuple[int, ...] | None = None
    method: arguments.Method = "recurrent"
    estimator: arguments.Estimator = "least-squares"
    base: arguments.Base = "reconstructed"
    replicates: int | None = None
    seed: int = 0
    n_jobs: int | None = None

    def __post_init__(self) -> None:
        if (self.rank is None) == (self.components is None):
            raise InputError(f"{type(self).__name__} needs either rank= or components=: pass one")
        if self.components is not None:
            self._store(components=checks.integers("components", self.components, 0))
        self._store(window=checks.integer("window", self.window, 2), seed=checks.seed(self.seed))
        self._store_optional_integers("rank", "replicates")
        checks.choice("method", self.method, arguments.METHODS)
        checks.choice("estimator", self.estimator, arguments.ESTIMATORS)
        checks.choice("base", self.base, arguments.BASES)
        checks.threads(self.n_jobs)

    def _predict(self, estimates: Estimates, steps: int, level: float | None) -> Columns:
        forecast = estimates["decomposition"].forecast(
            steps,
            rank=self.rank,
            components=self.components,
            method=self.method,
            estimator=self.estimator,
            base=self.base,
            level=level,
            replicates=self.replicates,
            seed=self.seed,
            n_jobs=self.n_jobs,
            progress=False,
        )
        columns: Columns = dict(forecast._columns)
        if self.replicates is not None:
            columns["mean"] = columns["bootstrap_mean"]
        return {k: v for k, v in columns.items() if level or k not in ("lower", "upper")}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SSAModel(_Settings):
    """An SSA forecast with a fixed window and rank, as settings without data.

    `fit(y)` decomposes a series, and `backtest` and `forecast_many` do so at each origin or for
    each series. Intervals come from the bootstrap of `SSA.forecast`, which assumes a signal of
    this rank plus white noise.

    Parameters
    ----------
    window
        The window length L.
    rank, components
        How many leading components make the signal, or else which ones. Pass one of the two.
    method
        "recurrent", "vector" or "weighted", as in `SSA.forecast`.
    estimator
        "least-squares", "minimum-variance" or "perturbation", as in `SSA.reconstruct`.
    base
        Continue the "reconstructed" series or the "original" one.
    replicates
        If given, the forecast is the mean of this many bootstrap forecasts, and they also make
        its interval. Otherwise an interval takes 1000.
    seed
        Fixes the bootstrap.
    n_jobs
        The threads of one fit; None uses every core. The result does not depend on it.
    kind, center
        The kind of decomposition and its centring, as in `SSA`.

    Examples
    --------
    >>> from ssakit import SSAModel
    >>> fit = SSAModel(window=8, rank=4).fit([1, 5, 2, 8] * 6)
    >>> fit.forecast(4).mean.round(6)
    array([1., 5., 2., 8.])
    """

    kind: arguments.Kind = "basic"
    center: arguments.Center | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("kind", self.kind, arguments.KINDS)
        if self.center is not None:
            checks.choice("center", self.center, arguments.CENTERS)

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        ssa = SSA(series[0], self.window, kind=self.kind, center=self.center, n_jobs=self.n_jobs)
        return {"decomposition": ssa}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MSSAModel(_Settings, JointModel):
    """An MSSA forecast with a fixed window and rank, as settings without data.

    `fit(y, support=...)` forecasts `y` with the help of other series, and `fit(frame)` forecasts
    every series of the frame. Intervals come from the bootstrap of `MSSA.forecast`.

    Parameters
    ----------
    window
        The window length L.
    rank, components
        How many leading components make the signal, or else which ones. Pass one of the two.
    method
        "recurrent", "vector" or "weighted", as in `SSA.forecast`.
    estimator
        "least-squares", "minimum-variance" or "perturbation", as in `SSA.reconstruct`.
    base
        Continue the "reconstructed" series or the "original" one.
    replicates
        If given, the forecast is the mean of this many bootstrap forecasts, and they also make
        its interval. Otherwise an interval takes 1000.
    seed
        Fixes the bootstrap.
    n_jobs
        The threads of one fit; None uses every core. The result does not depend on it.
    layout, standardize
        How the series are joined, and whether they are brought to one scale first, as in `MSSA`.

    Examples
    --------
    >>> from ssakit import MSSAModel
    >>> fit = MSSAModel(window=8, rank=4).fit([1, 5, 2, 8] * 6, support=[7, 1, 4, 2] * 6)
    >>> fit.forecast(4).mean.round(6)
    array([1., 5., 2., 8.])
    """

    layout: arguments.Layout = "horizontal"
    standardize: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("layout", self.layout, arguments.LAYOUTS)
        self._store(standardize=checks.flag("standardize", self.standardize))

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        options: dict[str, Any] = {"layout": self.layout, "standardize": self.standardize}
        return {"decomposition": MSSA(series, self.window, n_jobs=self.n_jobs, **options)}
