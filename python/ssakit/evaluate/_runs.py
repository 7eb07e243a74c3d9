"""Reading one backtest or several. Their class lies a layer above, so only its shape is known."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from ssakit._base import checks
from ssakit._inputs import Array, Labels
from ssakit._inputs.frames import free_name
from ssakit.errors import InputError, InputTypeError

ByModel = dict[str, dict[int, Array]]


class Run(Protocol):
    """What is read of a `Backtest`."""

    name: str
    models: tuple[str, ...]
    horizons: tuple[int, ...]
    errors: ByModel
    _labels: Labels

    def _directions(self, model: str, horizon: int) -> tuple[Array, float, str]: ...


def _is_run(value: object) -> bool:
    return isinstance(getattr(value, "errors", None), Mapping)


def read_runs(data: Any, name: str = "errors") -> dict[str, Run] | None:
    """A backtest, or a mapping or list of them, by series. None if `data` is something else."""
    if _is_run(data):
        return {data.name: data}
    if not isinstance(data, Mapping | list | tuple) or not data:
        return None
    items = list(data.values()) if isinstance(data, Mapping) else data
    # A list of errors can be long, and its first item tells.
    if not any(map(_is_run, items if isinstance(data, Mapping) else items[:1])):
        return None
    if not all(map(_is_run, items)):
        raise InputTypeError(f"{name} mixes backtests with other values: pass backtests alone")
    runs: dict[str, Run] = {}
    keys = data if isinstance(data, Mapping) else [run.name for run in items]
    for number, (key, run) in enumerate(zip(map(str, keys), items, strict=True)):
        runs[free_name(f"{key} ({number})" if key in runs else key, runs)] = run
    return runs


def first_of_alike(runs: Mapping[str, Run]) -> Run:
    """The first backtest, if all have its models and horizons: else a pool would be lopsided."""
    (name, first), *others = runs.items()
    for series, run in others:
        for what in ("models", "horizons"):
            ours, theirs = getattr(first, what), getattr(run, what)
            if set(ours) != set(theirs):
                raise InputError(
                    f"{series!r} has the {what} {list(theirs)}, and {name!r} has {list(ours)}: "
                    f"run the same {what} on every series"
                )
    return first


def pooled_errors(runs: Mapping[str, Run]) -> ByModel:
    """Each model's errors at each horizon, one series after another."""
    first, errors = first_of_alike(runs), [run.errors for run in runs.values()]
    return {
        model: {h: np.concatenate([own[model][h] for own in errors]) for h in first.horizons}
        for model in first.models
    }


def errors_at(runs: Mapping[str, Run], horizon: int | None) -> tuple[dict[str, Array], int]:
    """Each model's pooled errors at one horizon, and that horizon. None is the first."""
    horizon = checks.choose_horizons(horizon, first_of_alike(runs).horizons)[0]
    return {model: own[horizon] for model, own in pooled_errors(runs).items()}, horizon


def name_runs(runs: Mapping[str, Run]) -> str:
    return next(iter(runs)) if len(runs) == 1 else f"{len(runs)} series"
