"""The arguments of a fit and of its methods: their types, and their checks."""

from collections.abc import Iterable
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit.errors import InputError, InputTypeError

Solver: TypeAlias = Literal["auto", "dense", "lanczos"]
Kind: TypeAlias = Literal["basic", "toeplitz"]
Center: TypeAlias = Literal["single", "double"]
Layout: TypeAlias = Literal["horizontal", "vertical"]
Estimator: TypeAlias = Literal["least-squares", "minimum-variance", "perturbation"]
Method: TypeAlias = Literal["recurrent", "vector", "weighted"]
Base: TypeAlias = Literal["reconstructed", "original"]
Interval: TypeAlias = Literal["prediction", "confidence"]
Noise: TypeAlias = Literal["resampled", "gaussian"]
Color: TypeAlias = Literal["red", "white"]
Grouping: TypeAlias = Literal["frequency", "wcorr"]
Separator: TypeAlias = Literal["esprit", "derivative", "iterative"]
Regression: TypeAlias = Literal["least-squares", "total-least-squares"]
Components: TypeAlias = int | Iterable[int]
# A rank, or the indices of components.
Selection: TypeAlias = int | tuple[int, ...]

SOLVERS, KINDS, CENTERS, LAYOUTS = map(get_args, (Solver, Kind, Center, Layout))
ESTIMATORS, METHODS, BASES = map(get_args, (Estimator, Method, Base))
INTERVALS, NOISES, COLORS, GROUPINGS = map(get_args, (Interval, Noise, Color, Grouping))
SEPARATORS, REGRESSIONS = map(get_args, (Separator, Regression))

_LEVEL = 0.95
_REPLICATES = 1000
# What meets both gains 2% a round or more, and so ends within 1e-6 of its limit.
_TOL = 1e-8
_MAX_ITER = 1000


class Settings(NamedTuple):
    """How a fit is made, in the order in which the core takes it."""

    window: int
    layout: str
    standardize: bool
    n_components: int | None
    solver: str
    kind: str
    center: str


class Bootstrap(NamedTuple):
    """How an interval is made, in the order in which the core takes it."""

    replicates: int
    level: float
    interval: str
    noise: str
    seed: int


def check_window(name: str, window: Any, lengths: tuple[int, ...]) -> int:
    """A window that leaves at least two rows and two columns for every series."""
    shortest = min(lengths)
    if shortest < 3:
        raise InputError(f"a series of {shortest} points is too short: at least 3 are needed")
    which = "a series" if len(lengths) == 1 else f"{len(lengths)} series, with the shortest"
    return checks.integer(name, window, 2, shortest - 1, f"for {which} of {shortest} points")


def check_settings(
    lengths: tuple[int, ...],
    window: Any,
    layout: Any,
    standardize: Any,
    n_components: Any,
    solver: Any,
    kind: Any,
    center: Any,
) -> Settings:
    return Settings(
        check_window("window", window, lengths),
        checks.choice("layout", layout, LAYOUTS),
        checks.flag("standardize", standardize),
        None if n_components is None else checks.integer("n_components", n_components),
        checks.choice("solver", solver, SOLVERS),
        checks.choice("kind", kind, KINDS),
        "none" if center is None else checks.choice("center", center, CENTERS),
    )


def check_selection(rank: Any, components: Any) -> Selection:
    """Exactly one of the two. The core knows how many components there are, and checks that."""
    if components is None:
        if rank is None:
            raise InputTypeError(
                "no components are chosen: pass rank=r for the leading r (suggest_rank() offers "
                "one), or components=[...]"
            )
        return checks.integer("rank", rank)
    if rank is not None:
        raise InputError(
            f"rank={checks.show(rank)} and components={checks.show(components)} both choose "
            "the components: pass only one of them"
        )
    return checks.integers("components", components, 0)


def refuse_beside_groups(**others: Any) -> None:
    for name, value in others.items():
        if value is not None:
            raise InputError(
                checks.given(name, value)
                + marked(" has no use beside `groups`: pass only one of them")
            )


def check_stop(method: str, tol: Any, max_iter: Any) -> tuple[float, int]:
    """The stopping rule of the iterative separation, which the other methods do not take."""
    if method != "iterative" and not (tol is None and max_iter is None):
        raise InputError(
            marked(
                "`tol` and `max_iter` are for `method='iterative'`: pass that, or leave them out"
            )
        )
    return checks.stop(_TOL if tol is None else tol, _MAX_ITER if max_iter is None else max_iter)


def check_bootstrap(
    level: Any, replicates: Any, interval: Any, noise: Any, seed: Any
) -> Bootstrap | None:
    """None unless `level`, `replicates` or `interval` asks for a bootstrap."""
    noise = checks.choice("noise", noise, NOISES)
    seed = checks.seed(seed)
    if level is None and replicates is None and interval is None:
        return None
    return Bootstrap(
        _REPLICATES if replicates is None else checks.integer("replicates", replicates, 2),
        _LEVEL if level is None else checks.fraction("level", level),
        "prediction" if interval is None else checks.choice("interval", interval, INTERVALS),
        noise,
        seed,
    )
