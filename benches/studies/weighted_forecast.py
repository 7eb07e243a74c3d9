"""The simulation of "Weighted Linear Recurrent Forecasting in Singular Spectrum Analysis".

Prints the RMSE of weighted forecasts over that of plain recurrent ones, for three kinds of weights.
Usage: python benches/studies/weighted_forecast.py [REPLICATES]
"""

import itertools
import sys
import warnings

import numpy as np

from ssakit import SSA
from ssakit.errors import ExplosiveForecastWarning

TIMES = np.arange(1, 101)
SIGNALS = {"exponential": (np.exp(0.01 * TIMES), 1), "sine": (np.sin(np.pi * TIMES / 3), 2)}
SIGNAL_TO_NOISE = (0.25, 1, 10)
WINDOWS = (10, 20, 30)
ORIGINS = range(67, 100)
STEPS = 12
HORIZONS = np.array([1, 3, 6, 12])
WEIGHTS = ("as printed", "in order", "past alone")


def continued(tails: np.ndarray, recurrences: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Forecasts [origin, step] by the paper's equation 6, with the same weights at each origin."""
    paths, lags = tails, tails.shape[1]
    for weight in weights:
        paths = np.c_[paths, weight * (recurrences * paths[:, -lags:]).sum(axis=1)]
    return paths[:, lags:]


def rmse(y: np.ndarray, window: int, rank: int) -> np.ndarray:
    """RMSE [forecast, horizon] over the origins: of the plain forecast, then of each of WEIGHTS."""
    fits = [SSA(y[:t], window, n_components=rank, n_jobs=1) for t in [*ORIGINS, len(y)]]
    *past, whole = (fit.forecast(STEPS, rank=rank, method="weighted") for fit in fits)
    tails = np.array([fit.reconstruct(rank)[1 - window :] for fit in fits[:-1]])
    recurrences = np.array([fit.lrr(rank) for fit in fits[:-1]])
    actual = np.lib.stride_tricks.sliding_window_view(np.r_[y, [np.nan] * STEPS], STEPS)[ORIGINS]
    plain = continued(tails, recurrences, np.ones(STEPS))
    forecasts = [
        plain,
        continued(tails, recurrences, np.nanmedian(actual / plain, axis=0)),
        continued(tails, recurrences, whole.weights),
        [forecast.mean for forecast in past],
    ]
    return np.sqrt(np.nanmean((np.array(forecasts) - actual) ** 2, axis=1))[:, HORIZONS - 1]


def main(replicates: int = 1000) -> None:
    warnings.simplefilter("ignore", ExplosiveForecastWarning)
    print(f"Ratios of mean RMSEs at h = {HORIZONS.tolist()}; in brackets, the median ratio at 12")
    print("| series | SNR | L |", " | ".join(WEIGHTS), "|")
    for name, ratio, window in itertools.product(SIGNALS, SIGNAL_TO_NOISE, WINDOWS):
        signal, rank = SIGNALS[name]
        noise = np.random.default_rng(0).normal(size=(replicates, len(signal)))
        errors = np.array(
            [rmse(y, window, rank) for y in signal + noise * signal.std() / ratio**0.5]
        )
        plain, *weighted = errors.transpose(1, 0, 2)
        cells = [
            " ".join(f"{value:.2f}" for value in own.mean(axis=0) / plain.mean(axis=0))
            + f" ({np.median(own[:, -1] / plain[:, -1]):.2f})"
            for own in weighted
        ]
        print(f"| {name} | {ratio} | {window} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
