"""The simulation of "Weighted Linear Recurrent Forecasting in Singular Spectrum Analysis".

Prints the RMSE of weighted forecasts over that of plain recurrent ones, for three kinds of weights.
All of them share one fit at each origin, and are checked against `forecast(method="weighted")`.
Usage: python benches/studies/weighted_forecast.py [REPLICATES]
"""

import itertools
import sys
import warnings

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ssakit import SSA
from ssakit.errors import ExplosiveForecastWarning

LENGTH, STEPS = 100, 12
TIMES = np.arange(1, LENGTH + 1)
SIGNALS = {"exponential": (np.exp(0.01 * TIMES), 1), "sine": (np.sin(np.pi * TIMES / 3), 2)}
SIGNAL_TO_NOISE = (0.25, 1, 10)
WINDOWS = (10, 30)
HORIZONS = np.array([1, 3, 6, 12])
WEIGHTS = ("as printed", "in order", "past alone")


def last_third(length: int) -> tuple[int, int]:
    """The first origin in it, and the end."""
    return length - length // 3, length


class Origins:
    """The fits of many series to their first t points. Arrays are [series, origin, time]."""

    def __init__(self, series: np.ndarray, window: int, rank: int, first: int) -> None:
        self.series, self.first = series, first
        self.tails, self.lrr = np.empty((2, len(series), series.shape[1] - first, window - 1))
        for i, j in np.ndindex(self.lrr.shape[:2]):
            fit = SSA(series[i, : self.first + j], window, n_components=rank, n_jobs=1)
            self.tails[i, j], self.lrr[i, j] = fit.reconstruct(rank)[1 - window :], fit.lrr(rank)

    def actual(self, start: int, end: int) -> np.ndarray:
        """What followed each origin, as far as it is known at `end`."""
        known = np.pad(self.series[:, :end], [(0, 0), (0, STEPS)], constant_values=np.nan)
        return sliding_window_view(known, STEPS, axis=1)[:, start:end]

    def forecast(self, start: int, end: int, weights: np.ndarray) -> np.ndarray:
        """The paper's equation 6. Weights [series, step] that are NaN are estimated, in place."""
        span, actual = slice(start - self.first, end - self.first), self.actual(start, end)
        paths, lags = self.tails[:, span], self.tails.shape[2]
        for step, weight in enumerate(weights.T):
            plain = np.einsum("ijk,ijk->ij", self.lrr[:, span], paths[..., -lags:])
            if np.isnan(weight).all():
                weight[:] = np.median((actual[..., step] / plain)[:, : end - start - step], axis=1)
            paths = np.dstack([paths, weight[:, None] * plain])
        return paths[..., lags:]

    def weights(self, end: int) -> np.ndarray:
        """Those that the first `end` points give, each estimated with the earlier ones applied."""
        weights = np.full((len(self.series), STEPS), np.nan)
        self.forecast(*last_third(end), weights)
        return weights


def rmse(series: np.ndarray, window: int, rank: int) -> np.ndarray:
    """RMSE [forecast, series, horizon] over the origins: of the plain forecast, then of WEIGHTS."""
    scored = last_third(LENGTH)
    origins = Origins(series, window, rank, first=last_third(scored[0])[0])
    actual, plain = origins.actual(*scored), origins.forecast(*scored, np.ones((1, STEPS)))
    past = np.hstack([origins.forecast(t, t + 1, origins.weights(t)) for t in range(*scored)])
    library = SSA(series[0, :-1], window).forecast(STEPS, rank=rank, method="weighted")
    np.testing.assert_allclose(past[0, -1], library.mean, rtol=1e-6)
    printed = origins.forecast(*scored, np.nanmedian(actual / plain, axis=1))
    forecasts = np.array([plain, printed, origins.forecast(*scored, origins.weights(LENGTH)), past])
    return np.sqrt(np.nanmean((forecasts - actual) ** 2, axis=2))[..., HORIZONS - 1]


def main(replicates: int = 200) -> None:
    warnings.simplefilter("ignore", ExplosiveForecastWarning)
    noise = np.random.default_rng(0).normal(size=(replicates, LENGTH))
    print(f"Ratios of mean RMSEs at h = {HORIZONS.tolist()}; in brackets, the median ratio at 12")
    print("| series | SNR | L |", " | ".join(WEIGHTS), "|")
    for name, ratio, window in itertools.product(SIGNALS, SIGNAL_TO_NOISE, WINDOWS):
        signal, rank = SIGNALS[name]
        plain, *weighted = rmse(signal + noise * signal.std() / ratio**0.5, window, rank)
        cells = [
            " ".join(f"{value:.2f}" for value in own.mean(axis=0) / plain.mean(axis=0))
            + f" ({np.median(own[:, -1] / plain[:, -1]):.2f})"
            for own in weighted
        ]
        print(f"| {name} | {ratio} | {window} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
