"""The loss that a search for partners minimises, and the columns that report it."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from ssakit import evaluate
from ssakit._base.messages import marked
from ssakit._grid.scoring import LOSSES, scorer
from ssakit._inputs import Array
from ssakit.errors import InputError
from ssakit.evaluate._compare import accuracy_tests

Loss = Literal["rmse", "mae", "mape"] | Callable[..., float]


class Columns(NamedTuple):
    """The names of one measure's columns."""

    mssa: str
    ssa: str
    ratio: str
    holdout: str
    placebo: str


RMSE = Columns("mssa_rmse", "ssa_rmse", "rrmse", "holdout", "placebo_rrmse")
# Another loss adds its own columns, so that those of the RMSE keep their meaning.
OTHER = Columns("mssa_loss", "ssa_loss", "loss_ratio", "holdout_loss_ratio", "placebo_loss_ratio")


def measures(loss: Loss) -> tuple[Columns, ...]:
    """What a study reports. The last is what it minimised."""
    return (RMSE,) if loss == "rmse" else (RMSE, OTHER)


def title_of(name: str) -> str:
    return name.upper() if name in LOSSES else name


def measure(loss: Loss, actual: Array, errors: Array) -> list[float]:
    """Each of the `measures` of some errors; infinite unless all of them are finite."""
    if not np.isfinite(errors).all():
        return [math.inf] * len(measures(loss))
    if loss == "rmse":
        return [evaluate.rmse(errors)]
    value = scorer(loss)(actual, actual - errors)
    if not value >= 0:
        raise InputError(
            f"the loss returned {value:g}, and the study compares losses by their ratio: "
            + marked("pass a `loss` that is always a number of at least 0")
        )
    return [evaluate.rmse(errors), value]


def tests_of(loss: Loss, actual: Array, mssa: Array, ssa: Array, horizon: int) -> dict[str, Any]:
    """The tests of a comparison, on the terms of a named loss, or else on squared errors."""
    if loss == "mape":
        mssa, ssa = mssa / actual, ssa / actual
    return accuracy_tests(mssa, ssa, horizon, "absolute" if loss in ("mae", "mape") else "squared")
