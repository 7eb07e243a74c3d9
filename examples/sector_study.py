"""Rerun the study of Silva, Hassani and Heravi (2018) on a CSV of monthly sectors.

python examples/sector_study.py [FILE] [--method recurrent] [--placebos 19] [--window-step 6]

The paper tunes its models on the 32 months that it scores. So the search is run twice more: tuned
on the 32 months before those, and with placebo partners, which carry no information.
"""

import argparse
from typing import Any

import pandas as pd

import ssakit

SCORED_MONTHS = 32
LEADS = (0, -12)
METHODS = ("recurrent", "vector")


def search(
    sectors: pd.DataFrame, window_step: int, holdout: int = 0, **options: Any
) -> ssakit.Indicators:
    """The paper's search, in which each sector keeps one partner for all horizons."""
    windows = None
    if window_step > 1:
        first_fit = len(sectors) - holdout - SCORED_MONTHS + min(LEADS)
        windows = range(window_step, first_fit // 2 + 1, window_step)
    return ssakit.leading_indicators(
        sectors,
        test_size=SCORED_MONTHS,
        leads=LEADS,
        windows=windows,
        same_partner=True,
        holdout=holdout,
        **options,
    )


def summary(tuned: ssakit.Indicators, held_out: ssakit.Indicators) -> pd.DataFrame:
    """Means over the sectors, for each method and horizon and then over the horizons."""
    rows = tuned.to_frame().set_index(["method", "horizon"])
    later = held_out.to_frame().set_index(["method", "horizon"])
    placebos = {}
    if tuned.placebos:
        placebos = {
            "placebo ratio": rows["placebo_rrmse"],
            "placebo wins": rows["placebo_wins"],
            "p <= 0.05": rows["pvalue"] <= 0.05,
        }
    figures = pd.DataFrame(
        {
            "SSA": rows["ssa_rmse"],
            "MSSA": rows["mssa_rmse"],
            "ratio": rows["rrmse"],
            "wins": rows["rrmse"] < 1,
            **placebos,
            "holdout SSA": later["holdout_ssa_rmse"],
            "holdout MSSA": later["holdout_mssa_rmse"],
            "holdout ratio": later["holdout"],
            "holdout wins": later["holdout"] < 1,
        }
    )
    overall = figures.groupby("method").mean().assign(horizon="all")
    by_horizon = figures.groupby(["method", "horizon"]).mean()
    return pd.concat([by_horizon, overall.set_index("horizon", append=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", help="by default, the bundled US employment data")
    parser.add_argument("--end", default="2014-02", help="the last month to use")
    parser.add_argument("--sectors", type=int, default=8, help="use the first so many columns")
    parser.add_argument("--window-step", type=int, default=1, help="search only its multiples")
    parser.add_argument("--method", choices=METHODS, help="by default both, with one partner")
    parser.add_argument("--placebos", type=int, default=1, help="19 or more give useful p-values")
    parser.add_argument("--seed", type=int, default=0, help="chooses the placebos")
    args = parser.parse_args()
    data = ssakit.io.read_series(args.file) if args.file else ssakit.datasets.employment_us()
    sectors = pd.DataFrame(data).loc[: args.end].iloc[:, : args.sectors]
    methods = args.method or METHODS
    tuned = search(
        sectors, args.window_step, methods=methods, placebos=args.placebos, seed=args.seed
    )
    print(tuned, tuned.scores, sep="\n\n", end="\n\n")
    held_out = search(sectors, args.window_step, holdout=SCORED_MONTHS, methods=methods)
    print(summary(tuned, held_out).round(2).to_string())


if __name__ == "__main__":
    main()
