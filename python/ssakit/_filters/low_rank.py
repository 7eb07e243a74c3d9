"""Repeated reconstruction at one rank: gap filling and Cadzow's iteration."""

from typing import Any, Literal

from ssakit import _core
from ssakit._base import checks
from ssakit._base.warn import warn_unsettled
from ssakit._inputs import read_any, resolve_period

_LAYOUTS = ("horizontal", "vertical")


def fill_gaps(
    y: Any,
    window: int | None = None,
    *,
    rank: int | None = None,
    layout: Literal["horizontal", "vertical"] = "horizontal",
    tol: float = 1e-8,
    max_iter: int = 1000,
    n_jobs: int | None = None,
) -> Any:
    """Fill the missing values of one series or several, and leave the others untouched.

    It starts from straight lines across the gaps, and then repeats: reconstruct from the leading
    `rank` components, and replace only the missing values. Convergence is slow where a gap is
    longer than the window, lies at an end, or the rank reaches into the noise.

    A window or rank that is left out is chosen by cross-validation: observed values are hidden in
    runs as long as the real gaps, and the result is the average of up to eight windows and ranks
    that restore them best. Each component is then shrunk by its share of noise, and the rounds stop
    once they no longer help, so the values are not those of any one fixed call.

    Each value uses later points as well as earlier ones, so filter inside each training span of a
    backtest, not before it.

    Parameters
    ----------
    y
        One series, or several to decompose together. NaN, masked values, `pd.NA` and nulls count as
        missing.
    window
        The window length L; None chooses it.
    rank
        The number of leading components to keep; None chooses it.
    layout
        How several series are joined. In "horizontal" they share a subspace; "vertical" also uses
        the other series' values at the same times. They are not rescaled, so bring them to similar
        sizes first.
    tol
        Stop when no value moves by more than this many standard deviations of its series. It bounds
        the last move, not the distance from the limit. 0 runs exactly `max_iter` rounds.
    max_iter
        The most rounds.
    n_jobs
        The number of threads; None uses every core. The result does not depend on it.

    Returns
    -------
    array, Series or DataFrame
        `y` without gaps, in the container that it came in.

    Warns
    -----
    ConvergenceWarning
        If `max_iter` rounds come before `tol` is met.

    References
    ----------
    D. Kondrashov and M. Ghil (2006), "Spatio-temporal filling of missing points in geophysical data
    sets", Nonlinear Processes in Geophysics 13(2), 151-159.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> y = np.tile([10.0, 12.0, 10.0, 8.0], 10)
    >>> y[21:24] = np.nan
    >>> ssakit.fill_gaps(y, window=12, rank=3)[20:25].round(2).tolist()
    [10.0, 12.0, 10.0, 8.0, 10.0]
    >>> ssakit.fill_gaps(y)[20:25].round(2).tolist()
    [10.0, 12.0, 10.0, 8.0, 10.0]
    """
    if window is not None and rank is not None:
        return _iterate(y, window, rank, layout, tol, max_iter, n_jobs, gaps_only=True)
    series, labels = read_any(y, allow_missing=True)
    arguments = (
        None if window is None else checks.integer("window", window, 2),
        None if rank is None else checks.integer("rank", rank),
        resolve_period(None, series[0], labels),
        checks.choice("layout", layout, _LAYOUTS),
        *checks.stop(tol, max_iter),
    )
    filled, moved = _core.search_gaps(series, arguments, checks.threads(n_jobs))
    if moved is not None:
        warn_unsettled("fill_gaps", moved, tol, max_iter)
    return labels.past(filled)


def cadzow(
    y: Any,
    window: int,
    *,
    rank: int,
    layout: Literal["horizontal", "vertical"] = "horizontal",
    tol: float = 1e-8,
    max_iter: int = 1000,
    n_jobs: int | None = None,
) -> Any:
    """Find a series near `y` whose trajectory matrix has the given rank.

    Cadzow's iteration repeats the SSA reconstruction on its own output. The limit obeys a linear
    recurrence of order `rank`. It is near the data, but in general not the nearest such series.
    With `tol=0, max_iter=1` the result is the plain reconstruction.

    Each value uses later points as well as earlier ones, so filter inside each training span of a
    backtest, not before it.

    Parameters
    ----------
    y
        One series, or several to decompose together, without missing values.
    window
        The window length L.
    rank
        The rank to reach: a level takes 1, a straight line 2, and each wave 2 more.
    layout
        How several series are joined. In "horizontal" they share a subspace; "vertical" also uses
        the other series' values at the same times. They are not rescaled, so bring them to similar
        sizes first.
    tol
        Stop when no value moves by more than this many standard deviations of its series. It bounds
        the last move, not the distance from the limit. 0 runs exactly `max_iter` rounds.
    max_iter
        The most rounds.
    n_jobs
        The number of threads; None uses every core. The result does not depend on it.

    Returns
    -------
    array, Series or DataFrame
        The series of low rank, in the container that `y` came in.

    Warns
    -----
    ConvergenceWarning
        If `max_iter` rounds come before `tol` is met.

    References
    ----------
    J. A. Cadzow (1988), "Signal enhancement: a composite property mapping algorithm", IEEE
    Transactions on Acoustics, Speech, and Signal Processing 36, 49-62.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> y = np.sin(np.arange(60)) + 0.3 * np.random.default_rng(0).normal(size=60)
    >>> wave = ssakit.cadzow(y, window=20, rank=2)
    >>> ssakit.SSA(wave, window=20).singular_values[:3].round(1).tolist()
    [14.3, 13.5, 0.0]
    """
    return _iterate(y, window, rank, layout, tol, max_iter, n_jobs, gaps_only=False)


def _iterate(
    y: Any,
    window: int,
    rank: int,
    layout: str,
    tol: float,
    max_iter: int,
    n_jobs: int | None,
    gaps_only: bool,
) -> Any:
    series, labels = read_any(y, allow_missing=gaps_only)
    arguments = (
        checks.integer("window", window, 2),
        checks.integer("rank", rank),
        checks.choice("layout", layout, _LAYOUTS),
        *checks.stop(tol, max_iter),
    )
    limit, moved = _core.iterate_low_rank(series, gaps_only, arguments, checks.threads(n_jobs))
    if moved is not None:
        warn_unsettled("fill_gaps" if gaps_only else "cadzow", moved, tol, max_iter)
    return labels.past(limit)
