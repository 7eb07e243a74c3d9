"""Repeated reconstruction at one rank: gap filling and Cadzow's iteration."""

from typing import Any, Literal

from ssakit import _core
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs import is_many, read_many, read_one
from ssakit.errors import ConvergenceWarning

_MOST_ROUNDS = 1_000_000


def fill_gaps(
    y: Any,
    window: int,
    *,
    rank: int,
    layout: Literal["horizontal", "vertical"] = "horizontal",
    tol: float = 1e-8,
    max_iter: int = 1000,
    n_jobs: int | None = None,
) -> Any:
    """Fill the missing values of one series or several, and leave the others untouched.

    Starts from straight lines across the gaps, then repeats: reconstruct from the leading `rank`
    components, and replace only the missing values. Several series are decomposed together, in
    the given `layout`.

    It stops when no value moves by more than `tol` standard deviations of its series, and warns
    if `max_iter` rounds come first. `tol=0` runs exactly `max_iter` rounds. Returns the container
    that it was given.
    """
    return _iterate(y, window, rank, layout, tol, max_iter, n_jobs, gaps_only=True)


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
    """A series near `y` whose trajectory matrix has the given rank.

    Repeats the reconstruction on its own output. The arguments are those of `fill_gaps`; with
    `tol=0, max_iter=1` the result is the plain SSA reconstruction.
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
    if many := is_many(y):
        series, labels = read_many(y, name="y", allow_missing=gaps_only)
    else:
        values, labels = read_one(y, allow_missing=gaps_only)
        series = [values]
    arguments = (
        checks.integer("window", window, 2),
        checks.integer("rank", rank),
        checks.choice("layout", layout, ("horizontal", "vertical")),
        checks.real("tol", tol, 0),
        checks.integer("max_iter", max_iter, 1, _MOST_ROUNDS),
    )
    limit, moved = _core.iterate_low_rank(series, gaps_only, arguments, checks.threads(n_jobs))
    if moved is not None:
        text = (
            f"{'fill_gaps' if gaps_only else 'cadzow'} had not converged after "
            f"`max_iter={max_iter}` rounds: the last moved a value by {moved:.2g} standard "
            f"deviations, above `tol={tol}`; raise max_iter or tol, or lower `rank`"
        )
        warn(marked(text), ConvergenceWarning)
    return labels.past(limit if many else limit[0])
