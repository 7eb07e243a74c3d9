"""AutoSSA against statsforecast's models, out of sample. Prints the tables of docs/accuracy.md.

PYTHONPATH=benches python -m studies.accuracy [--production FOLDER] [--cache FOLDER]
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from studies import accuracy_cases
from studies.accuracy_cases import COMPETITIONS, HORIZONS, ORIGINS, PRODUCTION, Case, Floats
from studies.accuracy_methods import OURS, RIVALS, Levels, Run, run

# AutoARIMA takes seconds a series, so it sees one series in this many.
ARIMA_STRIDE = 20
LEVELS = (90,)


def futures(cases: Sequence[Case]) -> Floats:
    return np.array([case.future for case in cases])


def naive_errors(case: Case) -> Floats:
    """Those of the seasonal naive forecast on its past."""
    return case.past[case.lag :] - case.past[: -case.lag]


def mase(result: Run, cases: Sequence[Case]) -> Floats:
    """Each case's mean absolute error over that of its `naive_errors`."""
    scales = [np.abs(naive_errors(case)).mean() for case in cases]
    return np.abs(futures(cases) - result.forecasts[:, 0]).mean(axis=1) / scales


def rmse(result: Run, cases: Sequence[Case]) -> Floats:
    """By sector and horizon."""
    errors = (futures(cases) - result.forecasts[:, 0])[:, np.subtract(HORIZONS, 1)]
    return np.sqrt(np.nanmean(errors.reshape(-1, ORIGINS, len(HORIZONS)) ** 2, axis=1))


def coverage_and_time(result: Run, cases: Sequence[Case]) -> list[str]:
    """The coverage at each level, then the mean milliseconds."""
    actual, bounds = futures(cases), result.forecasts.swapaxes(0, 1)[1:]
    inside = (bounds[::2] <= actual) & (actual <= bounds[1::2])
    shares = inside[:, ~np.isnan(actual)].mean(axis=1)
    return [*(f"{share:.1%}" for share in shares), f"{1000 * result.seconds.mean():.1f}"]


def mean_and_error(values: Floats, sign: str = "") -> str:
    return f"{values.mean():{sign}.3f} ± {values.std(ddof=1) / np.sqrt(len(values)):.3f}"


def show(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
    print()


class Study:
    """One half of the series. The rivals' forecasts are kept in `cache`, and ours never are."""

    def __init__(self, half: str, cache: Path | None, levels: Levels) -> None:
        self.half, self.cache, self.levels = half, cache, levels
        if cache:
            cache.mkdir(parents=True, exist_ok=True)

    def forecast(self, name: str, method: str, cases: Sequence[Case]) -> Run:
        if self.cache is None or method not in RIVALS:
            return run(method, cases, self.levels)
        return run(method, cases, self.levels, self.cache / f"{name}-{self.half}-{method}.npz")

    def competitions(self) -> None:
        rows, sample_rows = [], []
        for name in COMPETITIONS:
            cases = accuracy_cases.competition(name, self.half)
            methods = ["AutoSSA", "best cell", "AutoETS", "AutoTheta"]
            runs = {method: self.forecast(name, method, cases) for method in methods}
            scores = {method: mase(result, cases) for method, result in runs.items()}
            for method, score in scores.items():
                gap = mean_and_error(score - scores["AutoETS"], "+") if method != "AutoETS" else ""
                figures = [f"{score.mean():.3f}", gap, *coverage_and_time(runs[method], cases)]
                rows.append([f"{name} ({len(cases)})", method, *figures])
            sample = cases[::ARIMA_STRIDE]
            arima = self.forecast(name, "AutoARIMA", sample)
            means = [scores[m][::ARIMA_STRIDE].mean() for m in ("AutoSSA", "AutoETS", "AutoTheta")]
            figures = [f"{mean:.3f}" for mean in (*means, mase(arima, sample).mean())]
            sample_rows.append(
                [f"{name} ({len(sample)})", *figures, *coverage_and_time(arima, sample)]
            )
        show(["set (series)", "method", "MASE", "minus AutoETS", "coverage", "ms"], rows)
        methods = ["AutoSSA", "AutoETS", "AutoTheta", "AutoARIMA"]
        show(["sample (series)", *methods, "its coverage", "its ms"], sample_rows)

    def production(self, folder: Path, methods: Sequence[str]) -> None:
        rows = []
        for name in PRODUCTION:
            cases = accuracy_cases.production(name, self.half, folder)
            runs = {method: self.forecast(name, method, cases) for method in (*methods, "airline")}
            airline = rmse(runs["airline"], cases)
            for method, result in runs.items():
                errors = rmse(result, cases)
                ratios = errors / airline
                figures = [f"{ratio:.2f}" for ratio in ratios.mean(axis=0)]
                figures += [mean_and_error(ratios.mean(axis=1)), f"{errors.mean():.3f}"]
                rows.append([name, method, *figures, *coverage_and_time(result, cases)])
        horizons = [f"h = {horizon}" for horizon in HORIZONS]
        show(["span", "method", *horizons, "mean ratio", "mean RMSE", "coverage", "ms"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--half", choices=accuracy_cases.HALVES, default="odd")
    parser.add_argument("--production", type=Path, help="holds production_{de,fr,us}.csv")
    parser.add_argument("--cache", type=Path, help="keeps the rivals' forecasts between runs")
    parser.add_argument(
        "--methods", nargs="+", choices=OURS | RIVALS, default=["AutoSSA"], help="on production"
    )
    arguments = parser.parse_args()
    study = Study(arguments.half, arguments.cache, LEVELS)
    study.competitions()
    if arguments.production:
        study.production(arguments.production, arguments.methods)


if __name__ == "__main__":
    main()
