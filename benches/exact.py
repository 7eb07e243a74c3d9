"""A search's losses in extended precision, and how far double precision may stray from them.

A backward-stable SVD of the trajectory matrix X is the exact one of X + E, where the Frobenius norm
of E is about eps times that of X. Each update adds such an error, and n of them add up like a
random walk, to d = sqrt(n) eps |X|. A forecast with the gradient G in X then moves by at most
d |G|, to first order. An RMSE is a norm, so it moves by at most the root mean square of those moves
over the origins. That is a cell's bound. Nothing in it is fitted to the search's errors.

|G| is the root mean square of the derivatives along matrices of standard normal entries. A few such
directions estimate it, each by a complex step.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view as lagged

from oracle import VERTICALITY_TOLERANCE

EPSILON = np.finfo(float).eps
# 11 more bits on x86, and 60 on ARM under Linux.
AVAILABLE = np.finfo(np.longdouble).eps < EPSILON / 1000
# The estimate of |G| is within a factor of two in 98% of cases.
DIRECTIONS = 8
# Its square vanishes beside 1, however badly a cell is conditioned.
COMPLEX_STEP = 1e-40


class Cell(NamedTuple):
    """What is known of one window and rank, by horizon."""

    # As if no subspace were too vertical to forecast from.
    loss: np.ndarray
    bound: np.ndarray
    # Whether the verticality at some origin is surely, or perhaps, beyond the tolerance.
    vertical: np.ndarray
    maybe_vertical: np.ndarray
    may_overflow: np.ndarray

    def excess(self, found: np.ndarray) -> np.ndarray:
        """The errors of `found` over their bounds. A NaN or infinity is either right or not."""
        with np.errstate(invalid="ignore", over="ignore"):
            ratios = (np.abs(found - self.loss) / self.bound).astype(float)
        ratios[self.vertical | np.isnan(ratios)] = np.inf
        excused = np.isnan(found) & self.maybe_vertical
        excused |= ~np.isfinite(found) & self.may_overflow & ~self.vertical
        return np.where(excused, 0, ratios)


def forecast(
    matrix: np.ndarray, left_out: np.ndarray, steps: int, method: str
) -> tuple[np.ndarray, np.ndarray]:
    """Forecasts [..., step] and the slack 1 - v^2, from the left vectors that a rank leaves out.

    It works in the arguments' precision, on stacks of them, and takes no complex conjugate.
    """
    window, last = matrix.shape[-2], left_out[..., -1:, :]
    slack = last @ last.swapaxes(-1, -2)
    recurrence = -(last @ left_out[..., :-1, :].swapaxes(-1, -2)) / slack

    def without(vectors: np.ndarray, columns: np.ndarray) -> np.ndarray:
        return columns - vectors @ (vectors.swapaxes(-1, -2) @ columns)

    def advance(column: np.ndarray) -> np.ndarray:
        return np.concatenate([column[..., 1:, :], recurrence @ column[..., 1:, :]], axis=-2)

    if method == "recurrent":
        # Only the newest `window` columns reach the newest `window` values.
        state = antidiagonal_means(without(left_out, matrix[..., -window:]))[..., -window:, None]
        ahead = [(state := advance(state))[..., -1, 0] for _ in range(steps)]
        return np.stack(ahead, axis=-1), slack[..., 0, 0]
    # A vector step advances by the recurrence, and projects. The first already makes the column
    # orthogonal to the one direction that has a last entry, so a reflection sets that aside.
    # Projecting along it would only spread the rounding of huge new values over the old ones.
    mirror = last.copy()
    mirror[..., :1] += np.where(last[..., :1].real < 0, -1, 1) * np.sqrt(slack)
    scaled = 2 * mirror.swapaxes(-1, -2) / (mirror @ mirror.swapaxes(-1, -2))
    others = (left_out - (left_out @ scaled) @ mirror)[..., 1:]
    others[..., -1, :] = 0
    state = without(left_out, matrix[..., -1:])
    columns = [state := without(others, advance(state)) for _ in range(window + steps - 1)]
    means = antidiagonal_means(np.concatenate(columns, axis=-1))
    return means[..., window - 1 : window - 1 + steps], slack[..., 0, 0]


def antidiagonal_means(matrix: np.ndarray) -> np.ndarray:
    *stack, rows, columns = matrix.shape
    sums = np.zeros((*stack, rows + columns - 1), matrix.dtype)
    for i in range(rows):
        sums[..., i : i + columns] += matrix[..., i, :]
    return sums / np.convolve(np.ones(rows), np.ones(columns))


class Origin:
    """The left vectors of a trajectory matrix from component `first` on, in extended precision."""

    def __init__(self, y: np.ndarray, window: int, first: int) -> None:
        matrix = np.ascontiguousarray(lagged(y, window).T)
        self.left, self.values, right = np.linalg.svd(matrix, full_matrices=False)
        self.matrix, self.first = matrix.astype(np.longdouble), first
        # 1 / (s_j^2 - s_i^2), which turns u_i' dC u_j into the angle by which u_j turns to u_i
        # when C = X X' changes.
        gaps = self.values[first:] ** 2 - self.values[:, None] ** 2
        self.inverse_gaps = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)
        self.exact = self._refined(self.left[:, first:].astype(np.longdouble))

        random = np.random.default_rng([window, len(y)])
        directions = random.normal(size=(DIRECTIONS, *matrix.shape))
        self.shaken = matrix + 1j * COMPLEX_STEP * directions
        one_way = (self.left.T @ directions @ right.T) * self.values
        self.turns = (one_way + np.swapaxes(one_way, 1, 2))[..., first:] * self.inverse_gaps

    def _refined(self, vectors: np.ndarray) -> np.ndarray:
        """One Newton step, which squares the error. Forming X X' would lose digits."""
        scores = self.matrix.T @ vectors
        squares = (scores**2).sum(axis=0) / (vectors**2).sum(axis=0)
        residuals = (self.matrix @ scores - vectors * squares).astype(float)
        angles = (self.left.T @ residuals) * self.inverse_gaps
        assert np.abs(angles).max() < np.sqrt(EPSILON / 1000), "two singular values nearly tie"
        vectors = vectors + self.left @ angles
        # The angles among close neighbours are the least exact, so restore their orthogonality.
        return vectors - vectors @ (vectors.T @ vectors - np.eye(vectors.shape[1])) / 2

    def outcome(self, rank: int, steps: int, method: str, updates: int) -> list[np.ndarray]:
        """The forecasts, the slack, and the most that each moves."""
        own = slice(rank - self.first, None)
        turned = self.left[:, :rank] @ self.turns[:, :rank, own]
        shaken = forecast(
            self.shaken, self.left[:, rank:] + 1j * COMPLEX_STEP * turned, steps, method
        )
        error = np.sqrt(1 + updates) * EPSILON * np.linalg.norm(self.values)
        slopes = (value.imag.astype(np.longdouble) / COMPLEX_STEP for value in shaken)
        moves = [error * np.sqrt(np.mean(slope**2, axis=0)) for slope in slopes]
        return [*forecast(self.matrix, self.exact[:, own], steps, method), *moves]


@np.errstate(over="ignore", invalid="ignore")
def cells(
    y: np.ndarray, window: int, ranks: Sequence[int], test_size: int, steps: int, method: str
) -> list[Cell]:
    """Some ranks of one window, of at most half the points at the first origin, by RMSE."""
    lengths = range(len(y) - test_size, len(y))
    outcomes = []
    for updates, length in enumerate(lengths):
        origin = Origin(y[:length], window, min(ranks))
        outcomes.append([origin.outcome(rank, steps, method, updates) for rank in ranks])
    actual = lagged(np.r_[y, np.full(steps, np.nan)], steps)[lengths]
    scored = ~np.isnan(actual)
    # The search sums squared errors in units of between a half and the whole of the largest value.
    overflow = np.sqrt(np.finfo(float).max) * np.abs(y).max() / 2

    def cell(by_origin: Sequence[list[np.ndarray]]) -> Cell:
        forecasts, slack, moves, slack_moves = map(np.array, zip(*by_origin, strict=True))
        loss, bound = (
            np.sqrt(np.mean(errors**2, axis=0, where=scored))
            for errors in (forecasts - actual, moves)
        )
        vertical, maybe_vertical = (
            (scored & (slack + move < VERTICALITY_TOLERANCE)[:, None]).any(axis=0)
            for move in (slack_moves, -slack_moves)
        )
        return Cell(loss, bound, vertical, maybe_vertical, loss * np.sqrt(scored.sum(0)) > overflow)

    return [cell(by_origin) for by_origin in zip(*outcomes, strict=True)]
