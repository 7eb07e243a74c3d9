"""Asking any model for forecasts: one of ours, the user's own object, or a function."""

import copy
import inspect
from collections.abc import Callable, Sized
from functools import partial
from typing import Any

import numpy as np

from ssakit._inputs import Array, read_many
from ssakit._protocol.model import Columns, JointModel, Model
from ssakit._results.forecast import check_levels, interval_columns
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


def _takes(model: Any, parameter: str) -> bool:
    function = model if _is_function(model) else model.fit
    try:
        return parameter in inspect.signature(function).parameters
    except (TypeError, ValueError):  # Some built-in functions have no signature.
        return False


def takes_support(model: Any) -> bool:
    return _takes(model, "support")


def takes_exog(model: Any) -> bool:
    return _takes(model, "exog")


def _require(function: Callable[..., Any], parameter: str, refusal: str) -> None:
    try:
        inspect.signature(function).bind_partial(**{parameter: None})
    except (TypeError, ValueError):
        raise ProtocolError(refusal) from None


def _forecaster(
    model: Any, history: Any, steps: int, exog: tuple[Any, Any] | None, support: dict[str, Any]
) -> Callable[..., Any]:
    """What forecasts when it is called, with or without a level. An object is fitted here."""
    if _is_function(model):
        return partial(model, history, steps, **support, **({"exog": exog} if exog else {}))
    # A copy, since `fit` may keep state, and the model is the caller's.
    fresh = copy.deepcopy(model)
    fitted = fresh.fit(history, **support, **({"exog": exog[0]} if exog else {}))
    fitted = fresh if fitted is None else fitted
    if not hasattr(fitted, "forecast"):
        raise ProtocolError(
            f"the model's fit(y) gives a {type(fitted).__name__}, which has no forecast(steps): "
            "add that method, or pass a function (history, steps) that returns forecasts"
        )
    if exog is None:
        return partial(fitted.forecast, steps)
    refusal = "the model's fit takes exog, but its forecast does not: give it that parameter"
    _require(fitted.forecast, "exog", refusal)
    return partial(fitted.forecast, steps, exog=exog[1])


def forecast_with(
    model: Any,
    history: Any,
    steps: int,
    level: float | tuple[float, ...] | None = None,
    *,
    exog: tuple[Any, Any] | None = None,
    **support: Any,
) -> Columns:
    """The checked forecasts of one series: "mean", and the `interval_names` of the levels.

    `support` is for a model that `takes_support`. `exog` is for one that `takes_exog`: the
    regressors of the history, and those of the steps ahead. The levels are asked for one by one,
    so a model need not know of several.
    """
    levels = check_levels(level or None)
    forecast = _forecaster(model, history, steps, exog, support)
    if levels:
        _require(
            forecast,
            "level",
            "the model takes no level, so it has no intervals: leave `level` out, or give its "
            "forecast that parameter",
        )
    results = [forecast(level=each) for each in levels] or [forecast()]
    intervals = {each: _ends(result, steps) for each, result in zip(levels, results, strict=False)}
    # The mean of an array or a series is a method; that of a `Forecast` is the values.
    mean = getattr(results[0], "mean", None)
    mean = _checked(mean if isinstance(mean, Sized) else results[0], steps)
    return {"mean": mean} | interval_columns(intervals)


def _ends(result: Any, steps: int) -> tuple[Array, Array]:
    lower, upper = getattr(result, "lower", None), getattr(result, "upper", None)
    if lower is None or upper is None:
        raise ProtocolError(
            "the model gave no interval: return a Forecast or any object with mean, lower and "
            "upper, or leave `level` out"
        )
    return _checked(lower, steps), _checked(upper, steps)


def _checked(values: Any, steps: int) -> Array:
    single = steps == 1 and np.isscalar(values)
    columns, _ = read_many([values] if single else values, name="its forecast")
    if len(columns) != 1 or len(columns[0]) != steps:
        raise InputError(
            f"it returned {len(columns)} series of {len(columns[0])} values: return the {steps} "
            "forecasts of the target alone"
        )
    return columns[0]
