"""The check that a search's table of losses is right, before it is timed."""

from collections.abc import Sequence

import numpy as np

import exact

# Two tables that were computed in different ways vouch for each other where they agree this well.
TOLERANCE = 1e-6


def check(
    ours: np.ndarray,
    theirs: np.ndarray,
    y: np.ndarray,
    windows: Sequence[int],
    test_size: int,
    method: str,
) -> str:
    """Every RMSE of `ours` equals that of `theirs`, or else is within its bound of the exact one.

    The tables are [window, rank - 1, horizon - 1]. A NaN or an infinity on one side alone is
    disputed like any other value.
    """
    disputed = ~np.isclose(ours, theirs, rtol=TOLERANCE, atol=0, equal_nan=True)
    excesses, widths = [], []
    for i in np.flatnonzero(disputed.any(axis=(1, 2))):
        ranks = np.flatnonzero(disputed[i].any(axis=1)) + 1
        assert ranks[-1] < windows[i], f"window {windows[i]} has no rank {ranks[-1]}"
        cells = exact.cells(y, windows[i], ranks.tolist(), test_size, ours.shape[2], method)
        for rank, cell in zip(ranks, cells, strict=True):
            own, other = ours[i, rank - 1], theirs[i, rank - 1]
            assert cell.excess(own).max() <= 1, (
                f"window {windows[i]}, rank {rank}: the losses {own} are up to "
                f"{cell.excess(own).max():.3g} bounds from the exact {cell.loss.astype(float)}"
            )
            excesses.append([cell.excess(own).max(), cell.excess(other).max()])
            widths.append(float(np.max(cell.bound / cell.loss)))
    if not excesses:
        return "none"
    worst, beyond = np.max(excesses, axis=0)[0], np.sum(np.array(excesses)[:, 1] > 1)
    return (
        f"{disputed.sum()} of {np.sum(~np.isnan(ours))}, in {len(widths)} cells; ssakit is within "
        f"{worst:.2g} of a bound, the baseline beyond it in {beyond}; bounds up to "
        f"{max(widths):.1g} of the loss"
    )
