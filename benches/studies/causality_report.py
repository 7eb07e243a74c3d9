"""Tables 7, 9, 11 and 12 of Zhigljavsky, Hassani and Heravi (2009), on other countries' sectors.

Usage: python benches/studies/causality_report.py FILE [--end 2009-08]
FILE holds monthly, unadjusted production: eight sectors, with food and chemicals among them.
"""

import argparse
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

import ssakit
from ssakit import MSSAModel, SSAModel, baselines, diagnostics, evaluate

HORIZONS, SCORED = (1, 3, 6, 12), 32
WINDOW, RANK = 24, 14
# The report stacks the series in its equation 5, and shares only a subspace in its equation 21.
LAYOUTS = ("vertical", "horizontal")
# The cells that a choice on the past may take: up to five years, and every rank.
WINDOWS = range(2, 61)
# A model's forecasts for each horizon.
Forecasts = dict[int, np.ndarray]


def rolled(y: pd.Series, model: Any, support: Any = None, size: int = SCORED) -> Forecasts:
    run = ssakit.backtest(y, {"model": model}, horizons=HORIZONS, test_size=size, support=support)
    return run.forecasts["model"]


def var_partners(logs: pd.DataFrame, name: str) -> tuple[str, str]:
    """Those of least one-step RMSE in a VAR: on the scored months, and on the 32 before them."""
    y, errors = logs[name].to_numpy(), {}
    for other in logs.columns.drop(name):
        forecasts = rolled(y, baselines.VAR(period=12), logs[other].to_numpy(), 2 * SCORED)[1]
        errors[other] = y[-2 * SCORED :] - forecasts
    scored = min(errors, key=lambda other: evaluate.rmse(errors[other][SCORED:]))
    return scored, min(errors, key=lambda other: evaluate.rmse(errors[other][:SCORED]))


def chosen_on_the_past(y: pd.Series, support: Any = None, **layout: str) -> Forecasts:
    """By the window and rank of least mean RMSE over the 32 months before the scored ones."""
    cell = ssakit.grid_search(y, windows=WINDOWS, support=support, holdout=SCORED, **layout).best()
    model = MSSAModel if layout else SSAModel
    return rolled(y, model(window=cell.window, rank=cell.rank, **layout), support)


def designs(logs: pd.DataFrame, name: str) -> dict[str, dict[str, Forecasts]]:
    """One sector's forecasts by each model, chosen as in the report and on the past alone."""
    y, arima = logs[name], rolled(logs[name], baselines.ARIMA())
    scored, earlier = (logs[other] for other in var_partners(logs, name))
    cell: dict[str, Any] = {"window": WINDOW, "rank": RANK}
    return {
        "the report's choices": {
            "ARIMA": arima,
            "VAR": rolled(y, baselines.VAR(), scored),
            "SSA": rolled(y, SSAModel(**cell)),
            **{f"MSSA {k}": rolled(y, MSSAModel(**cell, layout=k), scored) for k in LAYOUTS},
        },
        "choices on the past alone": {
            "ARIMA": arima,
            "VAR": rolled(y, baselines.VAR(), earlier),
            "SSA": chosen_on_the_past(y),
            **{f"MSSA {k}": chosen_on_the_past(y, earlier, layout=k) for k in LAYOUTS},
        },
    }


def print_table(title: str, header: Iterable[object], rows: Iterable[Iterable[object]]) -> None:
    print(f"\n{title}")
    for row in (header, *rows):
        print("|", " | ".join(map(str, row)), "|")


def ratios(logs: pd.DataFrame, runs: dict[str, Any], model: str, rival: str, h: int) -> str:
    """The mean RMSE ratio, the sectors won, and those won and lost by the published test at 5%."""
    actual = logs.iloc[h - 1 - SCORED :]
    errors = [
        [actual[name].to_numpy() - run[each][h] for each in (model, rival)]
        for name, run in runs.items()
    ]
    found = np.array([evaluate.rrmse(*pair) for pair in errors])
    sure = np.array([evaluate.diebold_mariano(*pair, horizon=h).pvalue <= 0.05 for pair in errors])
    won = found < 1
    return f"{found.mean():.2f} ({won.sum()}; +{(won & sure).sum()} -{(~won & sure).sum()})"


def directions(logs: pd.DataFrame, runs: dict[str, Any], model: str, h: int) -> str:
    actual, last = logs.iloc[h - 1 - SCORED :], logs.iloc[-SCORED - 1 : -h]
    hits = [
        evaluate.direction_hits(actual[name].to_numpy(), run[model][h], last=last[name].to_numpy())
        for name, run in runs.items()
    ]
    return f"{np.mean(hits):.2f}"


def print_forecasts(logs: pd.DataFrame, design: str, runs: dict[str, Any]) -> None:
    models = list(runs[logs.columns[0]])
    pairs = [(model, "ARIMA") for model in models[1:]]
    pairs += [(f"MSSA {layout}", rival) for rival in ("VAR", "SSA") for layout in LAYOUTS]
    header = ["", *(f"h = {h}" for h in HORIZONS)]
    print_table(
        f"Table 7, {design}: mean RMSE ratio (sectors won; +won -lost at the 5% level)",
        header,
        ([" / ".join(pair), *(ratios(logs, runs, *pair, h) for h in HORIZONS)] for pair in pairs),
    )
    print_table(
        f"Table 9, {design}: share of right directions",
        header,
        ([model, *(directions(logs, runs, model, h) for h in HORIZONS)] for model in models),
    )


def print_causality(logs: pd.DataFrame, layout: str) -> None:
    x, y = logs["food"], logs["chemicals"]
    options: dict[str, Any] = {"lead": 12, "windows": WINDOW, "rank": RANK, "layout": layout}
    test = ssakit.causality(x, y, horizon=range(1, 13), **options)
    rows = []
    for way in (test, test.reverse):
        each = [way.at(h) for h in way.horizons]
        means = np.mean([(one.rrmse, one.d_ratio) for one in each], axis=0)
        beaten = sum(one.forecast_pvalue <= 0.05 for one in each)
        rows.append([way.target, *(f"{mean:.2f}" for mean in means), beaten])
    header = ["target", "mean RMSE ratio", "mean D ratio", "horizons with placebo p <= 0.05"]
    print_table(f"Tables 11 and 12, {layout}: lead 12, horizons 1 to 12", header, rows)
    each = [test.at(h) for h in test.horizons]
    print("F-feedback at", [one.horizon for one in each if one.feedback])
    print("D-feedback at", [one.horizon for one in each if one.direction_feedback])
    print("Food is more supportive at", [o.horizon for o in each if o.more_supportive == "food"])


def print_diagnostics(logs: pd.DataFrame) -> None:
    """Sections 3.2, 3.4 and 3.5, by the report's own rules."""
    tests = (diagnostics.mcleod_li, diagnostics.tsay, diagnostics.reset, diagnostics.white_neural)
    skewed = sum(diagnostics.anderson_darling(y).pvalue <= 0.05 for _, y in logs.items())
    changes = logs.diff(12).dropna()
    curved = sum(sum(test(y).pvalue <= 0.01 for test in tests) >= 2 for _, y in changes.items())
    lags = [
        diagnostics.cross_correlations(logs[x], logs[y], differences=(12, 3)).peak_lag
        for k, x in enumerate(logs)
        for y in logs.columns[:k]
    ]
    print(f"\nNot normal by Anderson-Darling at 5%: {skewed} sectors")
    print(f"Nonlinear by two tests at 1%: {curved} sectors")
    print(f"Strongest correlation within a month: {np.sum(np.abs(lags) <= 1)} of {len(lags)} pairs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file")
    parser.add_argument("--end", default="2009-08", help="the last month that is scored")
    args = parser.parse_args()
    whole = np.log(pd.DataFrame(ssakit.io.read_series(args.file)).iloc[:, :8])
    logs = whole.loc[: args.end]
    found = {name: designs(logs, name) for name in logs}
    for design in found["food"]:
        print_forecasts(logs, design, {name: own[design] for name, own in found.items()})
    for layout in LAYOUTS:
        # At a lead of 12 the support runs a year beyond the last month that is scored.
        print_causality(whole.iloc[: len(logs) + 12], layout)
    print_diagnostics(logs)


if __name__ == "__main__":
    main()
