"""Scoring forecasts outside the search's own loop: a user's loss, the holdout, the naive rule."""

import inspect
import math
import numbers
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ssakit import _core
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._inputs import Array
from ssakit.errors import InputError, InputTypeError

Score = Callable[[Array, Array], float]

LOSSES = ("rmse", "mae", "mape")


def scorer(loss: Any) -> Score:
    """`loss` as a function of the actual values and the forecasts."""
    if not callable(loss):
        return partial(_core.loss_of, checks.choice("loss", loss, LOSSES))
    takes_errors = _takes_errors(loss)

    def score(actual: Array, forecasts: Array) -> float:
        if not np.isfinite(forecasts).all():
            return math.nan
        # Exploding cells overflow in any loss; they just lose.
        with np.errstate(over="ignore", invalid="ignore"):
            value = (
                loss(actual - forecasts) if takes_errors else loss(actual.copy(), forecasts.copy())
            )
        if not isinstance(value[()] if isinstance(value, np.ndarray) else value, numbers.Real):
            raise InputTypeError(
                f"the loss returned {checks.show(value)}: it must return one number"
            )
        return float(value)

    return score


def _takes_errors(loss: Callable[..., Any]) -> bool:
    try:
        signature = inspect.signature(loss)
    except ValueError:  # Some built-in functions have none.
        return False
    open_ended = any(p.kind is p.VAR_POSITIONAL for p in signature.parameters.values())
    for count in (2, 1) if open_ended else (1, 2):
        try:
            signature.bind(*range(count))
        except TypeError:
            continue
        return count == 1
    raise InputTypeError("a loss function must take (actual, forecast), or the errors alone")


def require_nonzero(scored: Array, first: int, name: str = "y") -> None:
    """A percentage error divides by the actual value."""
    zeros = np.flatnonzero(scored == 0)
    if len(zeros):
        raise InputError(
            marked("`loss='mape'` divides by ")
            + f"{name}, which is 0 at position {first + zeros[0]}: use 'rmse' or 'mae'"
        )


def score_horizons(
    score: Score, actual: Array, forecasts: Array, horizons: tuple[int, ...]
) -> list[float]:
    """The loss at each horizon of `forecasts[origin, horizon]`, one origin before each `actual`."""
    return [
        score(actual[h - 1 :], forecasts[: len(actual) - h + 1, k]) for k, h in enumerate(horizons)
    ]


def naive_losses(score: Score, y: Array, span: int, horizons: tuple[int, ...]) -> list[float]:
    """The loss, over the last `span` origins, of repeating the last known value."""
    last_known = np.broadcast_to(y[-span - 1 : -1, None], (span, len(horizons)))
    return score_horizons(score, y[-span:], last_known, horizons)


def custom_losses(
    search: _core.GridSearch,
    score: Score,
    actual: Array,
    horizons: tuple[int, ...],
    threads: int,
    draw: Callable[[float], None] | None,
) -> list[Array]:
    """Each window's losses by horizon and rank. Only a few windows' forecasts are held at once."""
    windows, ranks = search.windows, search.ranks
    losses: list[Array] = []
    for start in range(0, len(windows), threads):
        cells = [(window, 1, ranks) for window in windows[start : start + threads]]
        for flat in search.forecasts(cells, threads):
            by_rank = np.moveaxis(flat.reshape(len(actual), len(horizons), -1), 2, 0)
            scores = [score_horizons(score, actual, forecasts, horizons) for forecasts in by_rank]
            losses.append(np.ravel(scores, order="F"))
        if draw:
            draw(sum(windows[: len(losses)]) / sum(windows))
    return losses
