"""The two ways in: one series, or several."""

from typing import Any

from ssakit._decomposition.arguments import Center, Kind, Layout, Solver, check_settings
from ssakit._decomposition.base import Decomposition
from ssakit._inputs import read_many, read_one


class SSA(Decomposition):
    """Singular Spectrum Analysis of one series. It decomposes at once, and never changes.

    Args:
        y: An array, a list, or a pandas or polars series, without gaps.
        window: The length L of a lag vector, from 2 to N - 1. Up to N / 2 is usual, and a
            multiple of the season separates it best.
        n_components: How many leading components to compute. By default all of them where that
            is cheap, else up to 50.
        solver: "dense", the matrix-free "lanczos", or "auto" for the cheaper one.
        kind: "basic", or "toeplitz" for a stationary series.
        center: "single" makes the row means component 0; "double" also makes the column means of
            the rest component 1, which suits a linear trend.
        n_jobs: Threads, by default one for each core. They never change the result.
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
    """Multivariate SSA: one decomposition of several series. The other arguments are `SSA`'s.

    Args:
        data: A (time, series) array or frame, or a list or dict of series of any lengths.
        window: The window; in the vertical layout, that of the shortest series.
        layout: "horizontal" sets the trajectory matrices side by side, so the series share one
            recurrence. "vertical" stacks them, so each forecast reads the values of all the
            series; they are then paired from their first values on.
        standardize: Bring each series to mean 0 and standard deviation 1 first. Results are in
            the data's units again, and the means belong to component 0.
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
