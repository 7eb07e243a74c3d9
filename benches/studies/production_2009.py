"""Hassani, Heravi and Zhigljavsky (2009): SSA against ARIMA and Holt-Winters, on production.

Usage: python benches/studies/production_2009.py FOLDER [FIGURE]
FOLDER holds production_de.csv and production_fr.csv: a date, then the eight sectors' unadjusted
monthly indices (Eurostat's sts_inpr_m). FIGURE is a file in which to draw the paper's Figure 1.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import ssakit
from ssakit import SSA, SSAModel, baselines, evaluate, plot

HORIZONS, TEST_SIZE, LAST_MONTH = (1, 3, 6, 12), 30, "2007-06"
# The paper has 1,000. Only their mean is scored.
REPLICATES = 100
AIRLINE = (0, 1, 1), (0, 1, 1)
# The paper's Tables 3 and 4: L, r, and the ARIMA's ordinary and seasonal orders.
PUBLISHED = {
    "de": {
        "food": (60, 12, *AIRLINE),
        "chemicals": (120, 21, (1, 1, 0), (0, 1, 1)),
        "basic_metals": (60, 19, *AIRLINE),
        "fabricated_metal": (120, 18, *AIRLINE),
        "machinery": (48, 18, (2, 1, 0), (0, 1, 1)),
        "electrical_equipment": (48, 18, *AIRLINE),
        "vehicles": (60, 18, (0, 1, 2), (0, 1, 1)),
        "electricity_gas": (60, 15, *AIRLINE),
    },
    "fr": {
        "food": (60, 12, (1, 0, 0), (0, 1, 1)),
        "chemicals": (120, 21, *AIRLINE),
        "basic_metals": (60, 14, (1, 1, 0), (0, 1, 1)),
        "fabricated_metal": (120, 18, (0, 1, 3), (1, 1, 0)),
        "machinery": (48, 18, (3, 1, 0), (0, 1, 1)),
        "electrical_equipment": (48, 18, *AIRLINE),
        "vehicles": (60, 18, (0, 1, 1), (0, 1, 0)),
        "electricity_gas": (60, 15, (0, 0, 8), (1, 1, 0)),
    },
}
RIVALS = "ARIMA", "Holt-Winters"
MAIN = *RIVALS, "SSA, published", "SSA, past alone"
Forecaster = Callable[[Any, int], np.ndarray]


def continued(signal: np.ndarray, coefficients: np.ndarray, steps: int) -> np.ndarray:
    values = list(signal)
    for _ in range(steps):
        values.append(coefficients @ values[-len(coefficients) :])
    return np.array(values[-steps:])


def fixed_vectors(ssa: SSA, rank: int) -> Forecaster:
    """The other reading of the paper's training sample: it alone gives the eigenvectors."""
    basis, coefficients = ssa.eigenvectors[:, :rank], ssa.lrr(rank)

    def forecast(history: Any, steps: int) -> np.ndarray:
        lagged = np.lib.stride_tricks.sliding_window_view(np.asarray(history), ssa.window)
        projected = lagged @ basis @ basis.T
        times = np.add(*np.indices(projected.shape)).ravel()
        signal = np.bincount(times, projected.ravel()) / np.bincount(times)
        return continued(signal, coefficients, steps)

    return forecast


def looking_ahead(ssa: SSA, rank: int) -> Forecaster:
    """No forecast: it continues a reconstruction that has seen the points to be scored."""
    signal, coefficients = np.asarray(ssa.reconstruct(rank)), ssa.lrr(rank)
    return lambda history, steps: continued(signal[: len(history)], coefficients, steps)


def searched(y: Any) -> Forecaster:
    """At each horizon, the window and rank that best forecast the last points of `y`."""
    windows = range(12, (len(y) - TEST_SIZE) // 2 + 1, 6)
    grid = ssakit.grid_search(y, horizons=HORIZONS, test_size=TEST_SIZE, windows=windows)

    def forecast(history: Any, steps: int) -> np.ndarray:
        path = np.zeros(steps)  # Only the steps in HORIZONS are scored.
        for horizon in HORIZONS:
            best = grid.best(horizon)
            model = SSAModel(window=best.window, rank=best.rank)
            path[horizon - 1] = model.fit(np.asarray(history)).forecast(horizon).mean[-1]
        return path

    return forecast


def run_series(y: Any, window: int, rank: int, order: Any, seasonal: Any) -> ssakit.Backtest:
    past = y.iloc[:-TEST_SIZE]
    models = {
        "ARIMA": baselines.ARIMA(),
        "Holt-Winters": baselines.HoltWinters(),
        "ARIMA, published": baselines.ARIMA(order, seasonal_order=seasonal),
        "SSA, published": SSAModel(window=window, rank=rank),
        "SSA, published, bootstrap": SSAModel(window=window, rank=rank, replicates=REPLICATES),
        "SSA, published, fixed vectors": fixed_vectors(SSA(past, window), rank),
        "SSA, past alone": searched(past),
        "AutoSSA": ssakit.AutoSSA(),
        "SSA, tuned on the test span": searched(y),
        "SSA, published, looking ahead": looking_ahead(SSA(y, window), rank),
    }
    return ssakit.backtest(y, models, horizons=HORIZONS, test_size=TEST_SIZE, progress=False)


def print_by_horizon(title: str, table: Any, cell: str) -> None:
    """A row for each model, with `cell` filled in from the table's columns at each horizon."""
    print(f"\n{title}\n| model |", " | ".join(f"h = {h}" for h in HORIZONS), "|")
    for model, rows in table.groupby("model", sort=False):
        print(f"| {model} |", " | ".join(cell.format(**r) for r in rows.to_dict("records")), "|")


def published_wins(runs: dict[str, ssakit.Backtest], model: str, rival: str, horizon: int) -> int:
    """The series where `model` wins by the paper's own test: Diebold-Mariano at 10%."""
    errors = [run.errors for run in runs.values()]
    tests = [
        evaluate.diebold_mariano(own[model][horizon], own[rival][horizon], horizon=horizon)
        for own in errors
    ]
    return sum(test.statistic < 0 and test.pvalue <= 0.1 for test in tests)


def share_adding(runs: dict[str, ssakit.Backtest], model: str) -> float:
    """The share of cases where `model` adds to a rival, by the encompassing test at 10%."""
    tests = [
        evaluate.encompassing(own[rival][h], own[model][h], horizon=h)
        for own in (run.errors for run in runs.values())
        for rival in RIVALS
        for h in HORIZONS
    ]
    return float(np.mean([test.pvalue <= 0.1 for test in tests]))


def print_ratios(runs: dict[str, ssakit.Backtest], rival: str, of: str) -> None:
    averages = evaluate.compare(runs, reference=rival).averages.to_frame()
    title = f"Tables 3 and 4, {of}: mean RMSE ratio to {rival} (wins of {len(runs)})"
    print_by_horizon(title, averages[averages["model"] != rival], "{rrmse:.2f} ({wins})")


def print_fits(series: dict[str, tuple[Any, Any]]) -> None:
    """The in-sample RMSE of the paper's Tables 3 and 4, which is that of a reconstruction."""
    sizes = []
    for y, (window, rank, *_) in series.values():
        past = y.iloc[:-TEST_SIZE]
        sizes.append(evaluate.rmse(past - SSA(past, window).reconstruct(rank)))
    print(f"\nMean RMSE of the published SSA's reconstruction of the past: {np.mean(sizes):.3f}")


def draw(runs: dict[str, ssakit.Backtest], path: str) -> None:
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(2, 2, figsize=(11, 7), layout="constrained")
    for ax, horizon in zip(axes.flat, HORIZONS, strict=True):
        plot.error_distribution(runs, horizon=horizon, models=MAIN, ax=ax)
    figure.savefig(path)


def main(folder: str, figure: str | None = None) -> None:
    series = {}
    for country, sectors in PUBLISHED.items():
        data = ssakit.io.read_series(Path(folder) / f"production_{country}.csv").loc[:LAST_MONTH]
        series |= {f"{country} {name}": (np.log(data[name]), own) for name, own in sectors.items()}
    runs = {name: run_series(y, *choices) for name, (y, choices) in series.items()}

    for rival in (*RIVALS, "ARIMA, published"):
        print_ratios(runs, rival, "both countries")
    for country in PUBLISHED:
        print_ratios({k: run for k, run in runs.items() if k.startswith(country)}, "ARIMA", country)
    print("\nSignificant wins and losses at each horizon, by the paper's test")
    for model in MAIN[2:]:
        for rival in RIVALS:
            pairs = (model, rival), (rival, model)
            wins, losses = ([published_wins(runs, *pair, h) for h in HORIZONS] for pair in pairs)
            print(f"{model} against {rival}: wins {wins}, losses {losses}")
        print(f"{model} adds to a rival in {share_adding(runs, model):.0%} of the cases")
    print_fits(series)

    errors = evaluate.error_summary(runs).to_frame()
    print("\nTable 5\n", errors[errors["model"].isin(MAIN)].round(4).to_string(index=False))
    print_by_horizon("Standard deviation of the pooled errors", errors, "{sd:.3f}")
    directions = evaluate.direction_of_change(runs).to_frame()
    shares = directions.pivot_table("share", "series", ["model", "horizon"], sort=False)
    print("\nTable 6\n", shares[list(MAIN)].round(2).to_string())
    print_by_horizon("Right directions", directions[directions["series"] == "all"], "{share:.2f}")
    sizes = evaluate.error_summary(runs, absolute=True).to_frame()
    print_by_horizon("Figure 1: the median absolute error", sizes, "{median:.3f}")
    if figure:
        draw(runs, figure)


if __name__ == "__main__":
    main(*sys.argv[1:])
