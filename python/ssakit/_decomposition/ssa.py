"""The two ways in: one series, or several."""

from typing import Any

from ssakit._decomposition.arguments import Center, Kind, Layout, Solver, check_settings
from ssakit._decomposition.base import Decomposition
from ssakit._inputs import read_many, read_one


class SSA(Decomposition):
    """Singular Spectrum Analysis of one series. It decomposes at once, and never changes.

    Components count from 0. Methods choose them with `rank=r`, the leading r, or with
    `components=[...]`. Those beyond `numerical_rank` are rounding error, and count as zero.
    `to_frame()` is the spectrum: for each `component`, its `singular_value`, its `contribution` and
    the `cumulative` one.

    Parameters
    ----------
    y
        An array, a list, or a pandas or polars series, without gaps.
    window
        The length L of a lag vector, from 2 to N - 1. Up to N / 2 is usual, and a multiple of the
        season separates it best.
    n_components
        How many leading components to compute. By default all of them where that is cheap, else
        up to 50.
    solver
        "dense", the matrix-free "lanczos", or "auto" for the cheaper one.
    kind
        "basic", or "toeplitz" for a stationary series.
    center
        "single" makes the row means component 0; "double" also makes the column means of the rest
        component 1, which suits a linear trend. None leaves the matrix as it is.
    n_jobs
        Threads; None is one for each core. They never change the result.

    References
    ----------
    H. Hassani, S. Heravi and A. Zhigljavsky (2009), "Forecasting European industrial production
    with singular spectrum analysis", International Journal of Forecasting 25.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import SSA
    >>> y = 10 + np.sin(2 * np.pi * np.arange(47) / 12)
    >>> ssa = SSA(y, window=24)
    >>> ssa.numerical_rank
    3
    >>> ssa.forecast(3, rank=3).mean.round(3)
    array([ 9.5, 10. , 10.5])
    """

    def __init__(
        self,
        y: Any,
        window: int,
        *,
        n_components: int | None = None,
        solver: Solver = "auto",
        kind: Kind = "basic",
        center: Center | None = None,
        n_jobs: int | None = None,
    ) -> None:
        values, labels = read_one(y)
        settings = check_settings(
            labels.lengths, window, "horizontal", False, n_components, solver, kind, center
        )
        self._decompose([values], labels, settings, n_jobs)


class MSSA(Decomposition):
    """Multivariate SSA: one decomposition of several series, with the methods of `SSA`.

    Components count from 0. Methods choose them with `rank=r`, the leading r, or with
    `components=[...]`. Those beyond `numerical_rank` are rounding error, and count as zero.
    `to_frame()` is the spectrum: for each `component`, its `singular_value`, its `contribution` and
    the `cumulative` one.

    Parameters
    ----------
    data
        A (time, series) array or frame, or a list or dict of series of any lengths.
    window
        The length L of a lag vector; in the vertical layout, that of the shortest series.
    layout
        "horizontal" sets the trajectory matrices side by side, so the series share one recurrence.
        "vertical" stacks them, so each forecast reads the values of all the series; they are then
        paired from their first values on.
    standardize
        Whether to bring each series to mean 0 and standard deviation 1 first. Results are in the
        data's units again, and the means belong to component 0.
    n_components
        How many leading components to compute. By default all of them where that is cheap, else
        up to 50.
    solver
        "dense", the matrix-free "lanczos", or "auto" for the cheaper one.
    kind
        "basic", or "toeplitz" for a stationary series.
    center
        "single" makes the row means component 0; "double" also makes the column means of the rest
        component 1, which suits a linear trend. None leaves the matrix as it is.
    n_jobs
        Threads; None is one for each core. They never change the result.

    References
    ----------
    E. S. Silva, H. Hassani and S. Heravi (2018), "Modelling European industrial production with
    multivariate singular spectrum analysis", Journal of Forecasting 37(3).

    Examples
    --------
    >>> from ssakit import MSSA
    >>> mssa = MSSA([[1, 5, 2, 8] * 6, [7, 1, 4, 2] * 5], window=8)
    >>> mssa.forecast(3, rank=4).mean.round(6)
    array([[1., 7.],
           [5., 1.],
           [2., 4.]])
    """

    def __init__(
        self,
        data: Any,
        window: int,
        *,
        layout: Layout = "horizontal",
        standardize: bool = False,
        n_components: int | None = None,
        solver: Solver = "auto",
        kind: Kind = "basic",
        center: Center | None = None,
        n_jobs: int | None = None,
    ) -> None:
        values, labels = read_many(data)
        settings = check_settings(
            labels.lengths, window, layout, standardize, n_components, solver, kind, center
        )
        self._decompose(values, labels, settings, n_jobs)
