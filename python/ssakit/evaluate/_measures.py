"""The size of forecast errors, as one number."""

from typing import Any

import numpy as np

from ssakit._base.messages import advising, marked
from ssakit._base.samples import ratio, require_headroom, require_length, root_mean_square, unit
from ssakit._inputs import read_one, read_paired, resolve_period
from ssakit.errors import InputError


def rmse(errors: Any) -> float:
    """The root mean squared error.

    Parameters
    ----------
    errors
        The actual values minus their forecasts.

    Returns
    -------
    float
        In the units of the errors.

    Examples
    --------
    >>> from ssakit import evaluate
    >>> evaluate.rmse([1, -7])
    5.0
    """
    return root_mean_square(read_one(errors, name="errors")[0])


def mae(errors: Any) -> float:
    """The mean absolute error.

    Parameters
    ----------
    errors
        The actual values minus their forecasts.

    Returns
    -------
    float
        In the units of the errors.

    Examples
    --------
    >>> from ssakit import evaluate
    >>> evaluate.mae([1, -7])
    4.0
    """
    values, _ = read_one(errors, name="errors")
    scale = unit(values)
    return scale * float(np.mean(np.abs(values / scale)))


def mase(errors: Any, history: Any, *, period: int | None = None) -> float:
    """The mean absolute scaled error: the MAE over that of a naive forecast in the training data.

    The naive forecast repeats the value one period earlier, so without a season it is the last
    value. MASE has no units, and can be averaged over series.

    Parameters
    ----------
    errors
        The actual values minus their forecasts.
    history
        The training data, which must be longer than one period.
    period
        The lag of the naive forecast. None takes the season of `history`: from its dates, or else
        from its values, or 1 if they show none. Pass it to match a published figure.

    Returns
    -------
    float
        Below 1, the errors are smaller than those of the naive forecast within `history`.

    Raises
    ------
    InputError
        If `history` repeats exactly, so that the naive forecast has no error.

    References
    ----------
    R. J. Hyndman and A. B. Koehler (2006), "Another look at measures of forecast accuracy",
    International Journal of Forecasting 22(4).

    Examples
    --------
    >>> from ssakit import evaluate
    >>> evaluate.mase([1, -7], history=[0, 8, 2, 10, 4], period=2)
    2.0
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
    """The RMSE of model A over that of model B.

    Parameters
    ----------
    errors_a, errors_b
        The errors of models A and B on the same points, oldest first.

    Returns
    -------
    float
        Below 1, A is the more accurate. It is 1 if both models are exact, and infinite if only B
        is.

    References
    ----------
    H. Hassani, S. Heravi and A. Zhigljavsky (2009), "Forecasting European industrial production
    with singular spectrum analysis", International Journal of Forecasting 25, 103-118.

    Examples
    --------
    >>> from ssakit import evaluate
    >>> evaluate.rrmse([1, -7], [2, 14])
    0.5
    """
    a, b = read_paired(errors_a=errors_a, errors_b=errors_b)
    return ratio(root_mean_square(a), root_mean_square(b))
