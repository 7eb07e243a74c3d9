"""SSA and MSSA as a textbook writes them, in plain NumPy. Slow, and shares nothing with ssakit."""

import numpy as np

VERTICALITY_TOLERANCE = 1e-8


def trajectory(y, window):
    return np.lib.stride_tricks.sliding_window_view(y, window).T.copy()


def diagonal_average(matrix):
    times = np.add.outer(*map(np.arange, matrix.shape)).ravel()
    return np.bincount(times, matrix.ravel()) / np.bincount(times)


class Oracle:
    """One SVD of one series, or of a list of series of any lengths.

    `components` is a rank or a list of indices. Results have one entry per series: a list for
    reconstructions, and an array (steps, series) for forecasts, all NaN where none exists.
    """

    def __init__(self, series, window, layout="horizontal"):
        several = np.ndim(series[0]) > 0
        self.series = [np.asarray(y, float) for y in (series if several else [series])]
        self.vertical = layout == "vertical"
        shortest = min(map(len, self.series))
        self.windows = [window + self.vertical * (len(y) - shortest) for y in self.series]
        self.matrix = self.embed(self.series)
        self.left, self.values, right = np.linalg.svd(self.matrix, full_matrices=False)
        self.right = right.T
        # The rows of U that hold each block's newest value, and those that hold its oldest.
        self.heights = np.array(self.windows if self.vertical else [window])
        self.last_rows = np.cumsum(self.heights) - 1
        self.first_rows = self.last_rows - self.heights + 1

    def embed(self, series):
        blocks = [trajectory(y, window) for y, window in zip(series, self.windows, strict=True)]
        return np.vstack(blocks) if self.vertical else np.hstack(blocks)

    def blocks(self, matrix):
        if self.vertical:
            return np.vsplit(matrix, np.cumsum(self.windows)[:-1])
        widths = [len(y) - self.windows[0] + 1 for y in self.series]
        return np.hsplit(matrix, np.cumsum(widths)[:-1])

    def average(self, matrix):
        return [diagonal_average(block) for block in self.blocks(matrix)]

    def basis(self, components):
        if np.ndim(components) == 0:
            return self.left[:, :components]
        return self.left[:, list(components)]

    def projected(self, components):
        basis = self.basis(components)
        return basis @ (basis.T @ self.matrix)

    def reconstruct(self, components):
        return self.average(self.projected(components))

    def slack(self, components):
        """1 - v^2; in the vertical layout, the smallest eigenvalue of I - W W'."""
        last = self.basis(components)[self.last_rows]
        return np.linalg.eigvalsh(np.eye(len(last)) - last @ last.T)[0]

    def lrr(self, components):
        """(I - W W')^-1 W D', oldest lag first: one row, or one per series if vertical."""
        basis = self.basis(components)
        last, rest = basis[self.last_rows], np.delete(basis, self.last_rows, axis=0)
        return np.linalg.solve(np.eye(len(last)) - last @ last.T, last @ rest.T)

    def shift(self, components):
        """The least-squares map from the coordinates of a lag vector to those of the next."""
        basis = self.basis(components)
        older = np.delete(basis, self.last_rows, axis=0)
        return np.linalg.pinv(older) @ np.delete(basis, self.first_rows, axis=0)

    def recurrent(self, steps, components, base=None, weights=None):
        """Continues the series `base`, by default the reconstruction."""
        if self.slack(components) < VERTICALITY_TOLERANCE:
            return np.full((steps, len(self.series)), np.nan)
        lrr = self.lrr(components)
        paths = [list(y) for y in (self.reconstruct(components) if base is None else base)]
        for step in range(steps):
            lags = [path[1 - window :] for path, window in zip(paths, self.windows, strict=True)]
            new = lrr @ np.concatenate(lags) if self.vertical else np.array(lags) @ lrr[0]
            if weights is not None:
                new = new * weights[step]
            for path, value in zip(paths, new, strict=True):
                path.append(value)
        return np.array([path[-steps:] for path in paths]).T

    def vector(self, steps, components, matrix=None):
        """Continues the last projected column of `matrix`, by default the trajectory matrix."""
        if self.slack(components) < VERTICALITY_TOLERANCE:
            return np.full((steps, len(self.series)), np.nan)
        basis, shift = self.basis(components), self.shift(components)
        matrix = self.matrix if matrix is None else matrix
        blocks = []
        for start in [matrix] if self.vertical else self.blocks(matrix):
            coordinates = [basis.T @ start[:, -1]]
            for _ in range(steps + max(self.windows) - 1):
                coordinates.append(shift @ coordinates[-1])
            columns = basis @ np.array(coordinates).T
            blocks += self.blocks(columns) if self.vertical else [columns]
        return np.array([diagonal_average(b)[len(b) : len(b) + steps] for b in blocks]).T

    def forecast(self, steps, components, method="recurrent"):
        with np.errstate(over="ignore", invalid="ignore"):
            return {"recurrent": self.recurrent, "vector": self.vector}[method](steps, components)

    def wcorr(self, rank):
        """Correlations of the trajectory matrices of the elementary reconstructions."""
        parts = np.array([self.embed(self.reconstruct([i])).ravel() for i in range(rank)])
        parts /= np.linalg.norm(parts, axis=1, keepdims=True)
        return parts @ parts.T

    def esprit(self, components):
        return np.linalg.eigvals(self.shift(components))
