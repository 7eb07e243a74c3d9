"""Checks of scalar arguments. Each returns a plain Python value or raises with the fix."""

import math
import numbers
import operator
import os
import reprlib
import time
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ssakit import _core
from ssakit._base.messages import Message, advising, argument, marked
from ssakit.errors import InputError, InputTypeError

Text = TypeVar("Text", bound=str)

# Far above any size that memory allows, and far enough below 2**63 that the core cannot overflow.
LARGEST_INTEGER = 2**40
_LONGEST_LIST = 1_000_000
_MOST_ROUNDS = 1_000_000
_FLAGS = (bool, np.bool_)
# For each size of affinity, the cores that the CPU quota leaves, and when to read it again.
_quotas: dict[int, tuple[int, float]] = {}


def show(value: object) -> str:
    """A value as an error message quotes it, cut short if it is long."""
    if isinstance(value, int) and value.bit_length() > 200:
        return f"<an integer of {value.bit_length()} bits>"
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def given(name: str, value: object) -> Message:
    """An argument with the value that it was given, for the start of a message."""
    return argument(name, show(value))


def integer(
    name: str, value: Any, low: int = 1, high: int = LARGEST_INTEGER, context: str = ""
) -> int:
    """A whole number from `low` to `high`; `context` says where that range comes from."""
    if type(value) is int and low <= value <= high:
        return value
    try:
        if isinstance(value, _FLAGS):
            raise TypeError
        number = operator.index(value)
    except TypeError:
        raise InputTypeError(
            given(name, value) + f" is a {type(value).__name__}: pass an integer"
        ) from None
    if not low <= number <= high:
        unbounded = high == LARGEST_INTEGER and number < low
        valid = f"at least {low}" if unbounded else f"from {low} to {high}"
        fix = f"it must be {valid}" + (" " + context if context else "")
        raise InputError(advising(given(name, number) + " is out of range", fix))
    return number


def integers(
    name: str, values: Any, low: int = 1, high: int = LARGEST_INTEGER, context: str = ""
) -> tuple[int, ...]:
    """One integer or several, in the order given, without repeats."""
    single = not isinstance(values, Iterable) or isinstance(values, str | bytes)
    if single or getattr(values, "ndim", 1) == 0:
        values = [values]
    checked = [integer(name, v, low, high, context) for v in islice(values, _LONGEST_LIST + 1)]
    if not 0 < len(checked) <= _LONGEST_LIST:
        size = "too long" if checked else "empty"
        raise InputError(f"{name} is {size}: pass from 1 to {_LONGEST_LIST:,} integers")
    return tuple(dict.fromkeys(checked))


def real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputTypeError(given(name, value) + f" is a {type(value).__name__}: pass a number")
    try:
        number = float(value)
    except OverflowError:
        number = math.inf
    if not (math.isfinite(number) and low <= number <= high):
        valid = f" and at least {low:g}" * (low > -math.inf)
        valid += f" and at most {high:g}" * (high < math.inf)
        raise InputError(given(name, value) + f" is out of range: it must be finite{valid}")
    return number


def fraction(name: str, value: Any) -> float:
    """A number strictly between 0 and 1, such as the level of an interval."""
    number = real(name, value)
    if not 0 < number < 1:
        hint = f", such as {number / 100:g}" if 1 < number < 100 else ""
        raise InputError(
            argument(name, f"{number:g}")
            + f" is out of range: pass a fraction between 0 and 1{hint}"
        )
    return number


def choice(name: str, value: Any, options: Sequence[Text]) -> Text:
    """One of a few words."""
    if isinstance(value, str) and value in options:
        return options[options.index(value)]
    raise InputError(
        given(name, value) + f" is unknown: use one of {', '.join(map(repr, options))}"
    )


def choose_horizons(horizon: int | None, horizons: Sequence[int]) -> list[int]:
    """The one horizon asked for, or all of them."""
    if horizon is None:
        return list(horizons)
    if integer("horizon", horizon) not in horizons:
        raise InputError(f"horizon={horizon} was not run: use one of {list(horizons)}")
    return [int(horizon)]


def flag(name: str, value: Any) -> bool:
    """True or False, and nothing that merely converts to them."""
    if not isinstance(value, _FLAGS):
        raise InputTypeError(given(name, value) + " is not a flag: pass True or False")
    return bool(value)


def seed(value: Any) -> int:
    """A seed for the core's random numbers."""
    return integer("seed", value, 0, 2**64 - 1)


def stop(tol: Any, max_iter: Any) -> tuple[float, int]:
    """The stopping rule of an iteration."""
    return real("tol", tol, 0), integer("max_iter", max_iter, 1, _MOST_ROUNDS)


def threads(n_jobs: Any) -> int:
    """The threads that `n_jobs` stands for: None and -1 mean all the cores this process may use."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    count = -1
    if n_jobs is not None:
        count = integer("n_jobs", n_jobs, -1, context="(None or -1 uses every core)")
    if count == -1:
        return _within_quota(cores) if affinity else cores
    if count == 0:
        raise InputError(
            marked("`n_jobs=0` is out of range: pass a positive count, or None for every core")
        )
    # More threads than this only cost memory.
    return min(count, 4 * cores)


def _within_quota(cores: int) -> int:
    """`cores` cut to the CPU quota. Reading that outlasts a small fit, so it is kept a second."""
    now, known = time.monotonic(), _quotas.get(cores)
    if known is None or now >= known[1]:
        known = _quotas[cores] = min(cores, _core.usable_cores() or cores), now + 1
    return known[0]
