"""Asking any model for forecasts: one of ours, the user's own object, or a function."""

import copy
import inspect
from collections.abc import Callable, Sized
from typing import Any

import numpy as np

from ssakit._inputs import Array, read_many
from ssakit._protocol.model import Columns, JointModel, Model
from ssakit.errors import InputError, InputTypeError


class ProtocolError(InputTypeError):
    """A model cannot do what is asked of it, whatever the data."""


def check_model(model: Any, title: str) -> None:
    if isinstance(model, type):
        raise InputTypeError(
            f"{title} is the class {model.__name__}: pass an instance, such as "
            "baselines.Naive() or SSAModel(window=24, rank=5)"
        )
    if not (callable(model) or hasattr(model, "fit")):
        raise InputTypeError(
            f"{title} is a {type(model).__name__}, which cannot be fitted: pass unfitted settings "
            "such as AutoSSA(), SSAModel(window=..., rank=...) or a baseline, an object with "
            "fit(y), or a function (history, steps) that returns forecasts"
        )


def _is_function(model: Any) -> bool:
    """Whether to call the model. Ours are callable only as a shorthand for `fit`."""
    return callable(model) and type(model).__call__ not in (Model.__call__, JointModel.__call__)


def takes_support(model: Any) -> bool:
    function = model if _is_function(model) else model.fit
    try:
        return "support" in inspect.signature(function).parameters
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        return False


def _ask(function: Callable[..., Any], *arguments: Any, level: float | None, **given: Any) -> Any:
    if level is None:
        return function(*arguments, **given)
    try:
        inspect.signature(function).bind(*arguments, level=level, **given)
    except TypeError:
        raise ProtocolError(
            "the model takes no level, so it has no intervals: leave `level` out, or give its "
            "forecast that parameter"
        ) from None
    return function(*arguments, level=level, **given)


def forecast_with(
    model: Any, history: Any, steps: int, level: float | None = None, **support: Any
) -> Columns:
    """The checked forecasts of one series. `support` is for a model that `takes_support`."""
    if _is_function(model):
        result = _ask(model, history, steps, level=level, **support)
    else:
        # A copy, since `fit` may keep state, and the model is the caller's.
        fresh = copy.deepcopy(model)
        fitted = fresh.fit(history, **support)
        fitted = fresh if fitted is None else fitted
        if not hasattr(fitted, "forecast"):
            raise ProtocolError(
                f"the model's fit(y) gives a {type(fitted).__name__}, which has no forecast(steps):"
                " add that method, or pass a function (history, steps) that returns forecasts"
            )
        result = _ask(fitted.forecast, steps, level=level)
    # The mean of an array or a series is a method; that of a `Forecast` is the values.
    mean = getattr(result, "mean", None)
    columns = {"mean": mean if isinstance(mean, Sized) else result}
    if level is not None:
        columns |= {name: getattr(result, name, None) for name in ("lower", "upper")}
        if any(values is None for values in columns.values()):
            raise ProtocolError(
                "the model gave no interval: return a Forecast or any object with mean, lower and "
                "upper, or leave `level` out"
            )
    return {name: _checked(values, steps) for name, values in columns.items()}


def _checked(values: Any, steps: int) -> Array:
    single = steps == 1 and np.isscalar(values)
    columns, _ = read_many([values] if single else values, name="its forecast")
    if len(columns) != 1 or len(columns[0]) != steps:
        raise InputError(
            f"it returned {len(columns)} series of {len(columns[0])} values: return the {steps} "
            "forecasts of the target alone"
        )
    return columns[0]
