"""Components that use the past alone."""

from typing import Any

import numpy as np

from ssakit import _core
from ssakit._base import checks
from ssakit._base.messages import advising
from ssakit._base.progress import progress_bar
from ssakit._decomposition.arguments import Components, check_selection, check_window
from ssakit._inputs import align, read_any
from ssakit.errors import InputError


def rolling_reconstruct(
    y: Any,
    window: int,
    *,
    rank: int | None = None,
    components: Components | None = None,
    forget: float = 1.0,
    progress: bool | None = None,
) -> Any:
    """Reconstruct each value from the points up to it, so that it can serve as a feature.

    The value at time t is the last one of `SSA(y[: t + 1], window).reconstruct(rank)`. It is
    noisier than the reconstruction of the whole series, which also uses the points after t.

    Parameters
    ----------
    y
        One series without gaps, or several to decompose together in the horizontal layout. Several
        are cut to their latest start, and are not rescaled.
    window
        The window length L. The time for each point grows as its cube.
    rank, components
        How many leading components to take, or else which ones. Pass one of the two. Components
        are numbered by their size at each time, so two of similar size may change places.
    forget
        The share of its weight that the past keeps at each new point, as in `OnlineSSA`.
    progress
        Whether to draw a progress bar. None draws one on long runs that someone watches.

    Returns
    -------
    array, Series or DataFrame
        In the container of `y`. It is NaN while the points allow no such decomposition: for the
        first L of one series, and one more for each component beyond the second.

    Examples
    --------
    >>> from ssakit import rolling_reconstruct
    >>> rolling_reconstruct([4, 6, 4, 6, 4, 6, 4], window=2, rank=1).round(1)
    array([nan, nan, 5. , 5.4, 5. , 5.2, 5. ])
    """
    series, labels = align(*read_any(y, allow_missing=True))
    for i, values in enumerate(series):
        if (gaps := np.isnan(values)).any():
            cause = f"{labels.titles[i]} has no value at {labels.times(i).text(int(gaps.argmax()))}"
            fix = "repeat the value before it or start later, as fill_gaps would use later points"
            raise InputError(advising(cause, fix))
    window = check_window("window", window, labels.lengths)
    chosen = check_selection(rank, components)
    if isinstance(chosen, int):
        chosen = tuple(range(checks.integer("rank", chosen, 1, window, "for that window")))
    checks.integer("components", max(chosen), 0, window - 1, "for that window")
    with progress_bar("rolling reconstruction", progress) as report:
        found = _core.rolling_reconstruct(
            series, window, chosen, checks.real("forget", forget, 0, 1), report
        )
    return labels.past(found)
