"""Section 8.2 of Hassani and Thomakos (2010): the unit-root smoother against Hodrick-Prescott.

Usage: python benches/studies/gdp_trend.py FILE
FILE holds a date and US real GDP for each quarter from 1947 (FRED's series GDPC1).
"""

import sys

import numpy as np
from scipy import signal
from statsmodels.tsa.filters.hp_filter import hpfilter

from ssakit import smooth_differences, smooth_trend
from ssakit.io import read_series

# The quarters at each end in which the default window of 15 is cut short.
EDGE = 14


def print_cycles(y: np.ndarray) -> None:
    """Figure 9: the periods, in quarters, at which annual growth's smooth components peak."""
    print("| components | share of the variance | highest peaks | share below 12 quarters |")
    growth = y[4:] - y[:-4]
    for components in ([0, 1], [0], [1]):
        part = smooth_differences(y, period=4, components=components)
        frequencies, power = signal.periodogram(part)
        peaks = signal.find_peaks(power)[0]
        periods = ", ".join(
            f"{1 / frequencies[i]:.1f}" for i in peaks[np.argsort(-power[peaks])[:3]]
        )
        fast = power[frequencies > 1 / 12].sum() / power.sum()
        print(f"| {components} | {part.var() / growth.var():.2f} | {periods} | {fast:.2f} |")


def main(path: str) -> None:
    y = 100 * np.log(np.ravel(read_series(path).loc["1947":"2007"]))
    cycle, trend = hpfilter(y, 1600)
    print(f"{len(y)} quarters, in log points x 100; the HP cycle's deviation is {cycle.std():.2f}")
    print(
        "| smoother | cycles' correlation | inside | RMS gap | inside | gap in the last quarter |"
    )
    inside = slice(EDGE, -EDGE)
    for differences in (0, 1):
        gap = smooth_trend(y, differences=differences) - trend
        spans = slice(None), inside
        figures = [np.corrcoef(cycle[span], (cycle - gap)[span])[0, 1] for span in spans]
        figures += [np.sqrt(np.mean(gap[span] ** 2)) for span in spans]
        cells = [f"{figure:.3f}" for figure in [*figures, gap[-1]]]
        print(f"| differences={differences} |", " | ".join(cells), "|")
    growth = y[4:] - y[:-4]
    explained = 1 - np.var(growth - smooth_differences(y, period=4)) / np.var(growth)
    print(f"Two components explain {explained:.1%} of the variance of annual growth")
    print_cycles(y)


if __name__ == "__main__":
    main(*sys.argv[1:])
