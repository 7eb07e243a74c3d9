"""The size of forecast errors, as one number."""

from typing import Any

import numpy as np

from ssakit._base.messages import advising, marked
from ssakit._base.samples import ratio, require_headroom, require_length, root_mean_square, unit
from ssakit._inputs import read_one, read_paired, resolve_period
from ssakit.errors import InputError


def rmse(errors: Any) -> float:
    """The root mean squared error."""
    return root_mean_square(read_one(errors, name="errors")[0])


def mae(errors: Any) -> float:
    """The mean absolute error."""
    values, _ = read_one(errors, name="errors")
    scale = unit(values)
    return scale * float(np.mean(np.abs(values / scale)))


def mase(errors: Any, history: Any, *, period: int | None = None) -> float:
    """The MAE over that of the seasonal naive forecast within `history`, the training data.

    Without `period`, it is the season of the dates of `history`, or 1 where there are none.
    """
    values, labels = read_one(history, name="history")
    lag = resolve_period(period, values, labels)
    require_length(values, lag + 1, "history", marked(f"MASE with `period={lag}`"))
    require_headroom(values, "history")
    naive = mae(values[lag:] - values[:-lag])
    if naive == 0:
        cause = marked(f"history repeats exactly with `period={lag}`, so MASE would divide by zero")
        raise InputError(advising(cause, "use mae"))
    return mae(errors) / naive


def rrmse(errors_a: Any, errors_b: Any) -> float:
    """The RMSE of model A over that of model B: below 1, A is the more accurate.

    It is 1 if both models are exact, and infinite if only B is.
    """
    a, b = read_paired(errors_a=errors_a, errors_b=errors_b)
    return ratio(root_mean_square(a), root_mean_square(b))
