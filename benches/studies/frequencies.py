"""AutoSSA from half-hours to sunspots, with dates and no period. Prints tables of docs/accuracy.md.

PYTHONPATH=benches python -m studies.frequencies FOLDER [--half odd] [--rivals] [--cache FOLDER]
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.stattools import acf

from studies import accuracy_cases
from studies.accuracy import Study, coverage_and_time, futures, mase, naive_errors, show
from studies.accuracy_cases import DATED, Case, Floats
from studies.accuracy_methods import Run, run_pooled

LEVELS = (80, 95)
RIVALS = ("MSTL", "AutoETS", "AutoTheta")
# M4's test for a season is one-sided at 5%.
SEASON_QUANTILE = 1.645


def naive2(case: Case) -> Floats:
    """M4's benchmark: the last value, with a multiplicative season if a test finds one."""
    y, lag, steps = case.past, case.lag, len(case.future)
    correlations = acf(y, nlags=lag)[1:]
    error = np.sqrt((1 + 2 * (correlations[:-1] ** 2).sum()) / len(y))
    if lag == 1 or abs(correlations[-1]) <= SEASON_QUANTILE * error:
        return np.full(steps, y[-1])
    season = seasonal_decompose(y, "multiplicative", period=lag).seasonal[-lag:]
    return y[-1] / season[-1] * np.resize(season, steps)


def smape(result: Run, cases: Sequence[Case]) -> Floats:
    actual, means = futures(cases), result.forecasts[:, 0]
    return 200 * (np.abs(actual - means) / (np.abs(actual) + np.abs(means))).mean(axis=1)


def owa(result: Run, cases: Sequence[Case]) -> float:
    """M4's overall weighted average: sMAPE and MASE over those of Naive2 on the same cases."""
    naive = Run(np.array([[naive2(case)] for case in cases]), np.zeros(len(cases)))
    return np.mean(
        [loss(result, cases).mean() / loss(naive, cases).mean() for loss in (smape, mase)]
    )


def scaled_rmse(result: Run, cases: Sequence[Case]) -> float:
    """The mean of each case's RMSE over that of its `naive_errors`."""
    squares = ((futures(cases) - result.forecasts[:, 0]) ** 2).mean(axis=1)
    return np.sqrt(squares / [(naive_errors(case) ** 2).mean() for case in cases]).mean()


MEASURES = {
    "MASE": lambda result, cases: mase(result, cases).mean(),
    "OWA": owa,
    "scaled RMSE": scaled_rmse,
}


def rows(name: str, runs: dict[str, Run], cases: Sequence[Case]) -> list[list[str]]:
    measure = DATED[name].measure
    return [
        [
            f"{name} ({len(cases)})",
            measure,
            method,
            f"{MEASURES[measure](result, cases):.3f}",
            *coverage_and_time(result, cases),
        ]
        for method, result in runs.items()
    ]


def ours(study: Study, name: str, cases: Sequence[Case]) -> dict[str, Run]:
    methods = ["AutoSSA", "with a calendar"] if DATED[name].calendar else ["AutoSSA"]
    runs = {method: study.forecast(name, method, cases) for method in methods}
    if len({case.name for case in cases}) > 1:
        runs["pooled"] = run_pooled(cases, study.levels)
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds SET.csv.gz, with unique_id, ds and y")
    parser.add_argument("--half", choices=accuracy_cases.HALVES, default="odd")
    parser.add_argument("--sets", nargs="+", choices=DATED, default=DATED)
    parser.add_argument("--rivals", action="store_true", help="also compare them, on a sample")
    parser.add_argument("--cache", type=Path, help="keeps the rivals' forecasts between runs")
    arguments = parser.parse_args()
    study = Study(arguments.half, arguments.cache, LEVELS)
    whole, sampled = [], []
    for name in arguments.sets:
        cases = accuracy_cases.dated(name, arguments.half, arguments.folder)
        runs = ours(study, name, cases)
        whole += rows(name, runs, cases)
        if arguments.rivals:
            stride = DATED[name].stride
            runs = {method: result.every(stride) for method, result in runs.items()}
            runs |= {method: study.forecast(name, method, cases[::stride]) for method in RIVALS}
            sampled += rows(name, runs, cases[::stride])
    columns = ["measure", "method", "error", *(f"{level}% coverage" for level in LEVELS), "ms"]
    show(["set (forecasts)", *columns], whole)
    if sampled:
        show(["sample (forecasts)", *columns], sampled)


if __name__ == "__main__":
    main()
