"""SSA and MSSA forecasts as recipes, for `backtest`."""

from dataclasses import dataclass
from typing import Any

from ssakit._base import checks
from ssakit._decomposition import arguments
from ssakit._decomposition.ssa import MSSA, SSA
from ssakit._inputs import Array, read_aligned, read_one
from ssakit._protocol.model import Recipe
from ssakit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _Settings(Recipe):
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

    def _forecast(self, decomposition: SSA | MSSA, steps: int) -> Array:
        forecast = decomposition.forecast(
            steps,
            rank=self.rank,
            components=self.components,
            method=self.method,
            estimator=self.estimator,
            base=self.base,
            replicates=self.replicates,
            seed=self.seed,
            n_jobs=self.n_jobs,
            progress=False,
        )
        values: Array = forecast.mean if self.replicates is None else forecast.bootstrap_mean
        return values


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SSAModel(_Settings):
    """The settings of an SSA forecast, without data. `model(y, steps)` decomposes and forecasts.

    They mean what they do in `SSA` and its `forecast`. With `replicates`, the forecast is the mean
    of that many bootstrap forecasts. Each call estimates everything anew, the weights of
    `method="weighted"` included.
    """

    kind: arguments.Kind = "basic"
    center: arguments.Center | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("kind", self.kind, arguments.KINDS)
        if self.center is not None:
            checks.choice("center", self.center, arguments.CENTERS)

    def __call__(self, y: Any, steps: int) -> Any:
        values, labels = read_one(y)
        ssa = SSA(
            values, window=self.window, kind=self.kind, center=self.center, n_jobs=self.n_jobs
        )
        return labels.future(self._forecast(ssa, steps))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MSSAModel(_Settings):
    """The settings of an MSSA forecast. `model(y, steps, support=...)` forecasts `y` alone."""

    layout: arguments.Layout = "horizontal"
    standardize: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        checks.choice("layout", self.layout, arguments.LAYOUTS)
        self._store(standardize=checks.flag("standardize", self.standardize))

    def __call__(self, y: Any, steps: int, *, support: Any = None) -> Any:
        if support is None:
            raise InputError("MSSAModel needs a second series: pass support=")
        target, supports, labels, _ = read_aligned(y, support)
        mssa = MSSA(
            [target, *supports],
            window=self.window,
            layout=self.layout,
            standardize=self.standardize,
            n_jobs=self.n_jobs,
        )
        return labels.future(self._forecast(mssa, steps)[:, 0])
