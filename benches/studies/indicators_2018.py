"""The lesser claims of Silva, Hassani and Heravi (2018); examples/sector_study.py has the main one.

Usage: python benches/studies/indicators_2018.py FILE COUNTRY
FILE holds the paper's eight sectors, and COUNTRY is de or fr.
"""

import sys
from typing import Any

import numpy as np
import pandas as pd

import ssakit
from ssakit import diagnostics, evaluate

SECTORS = (
    *("basic_metals", "fabricated_metal", "chemicals", "electrical_equipment"),
    *("electricity_gas", "machinery", "food", "vehicles"),
)
# For each of the sectors, the position of its partner in the paper's Tables 4 and 5.
PARTNERS = {"de": (4, 6, 4, 7, 2, 6, 5, 3), "fr": (6, 4, 4, 0, 0, 7, 4, 1)}
WINDOWS = range(3, 118, 3)


def has_the_papers_star(sectors: pd.DataFrame, row: Any) -> bool:
    """Whether both published tests reach 10%, with no allowance for the search."""
    models = {
        "mssa": ssakit.MSSAModel(window=row.window, rank=row.rank, method=row.method),
        "ssa": ssakit.SSAModel(window=row.ssa_window, rank=row.ssa_rank, method=row.method),
    }
    y, support = sectors[row.target], sectors[row.partner]
    run = ssakit.backtest(y, models, horizons=row.horizon, support=support, lead=row.lead)
    a, b = (run.errors[model][row.horizon] for model in models)
    tests = evaluate.diebold_mariano(a, b, horizon=row.horizon), evaluate.kspa(a, b)
    return all(test.pvalue <= 0.1 for test in tests)


def print_diagnostics(sectors: pd.DataFrame) -> None:
    growth = 100 * (sectors / sectors.shift(12) - 1).dropna()
    findings = {
        "Growth is normal": lambda name: diagnostics.shapiro_wilk(growth[name]).pvalue > 0.05,
        "A seasonal unit root": lambda name: diagnostics.ocsb(sectors[name]).pvalue > 0.05,
        "A break in 2008": lambda name: (
            2008 in pd.DatetimeIndex(diagnostics.bai_perron(sectors[name]).dates).year
        ),
    }
    for finding, holds in findings.items():
        print(f"{finding}:", ", ".join(filter(holds, SECTORS)) or "none")


def main(path: str, country: str) -> None:
    sectors = pd.DataFrame(ssakit.io.read_series(path)).loc[:"2014-02", list(SECTORS)]
    print_diagnostics(sectors)
    partners = {"paper": np.array(SECTORS)[list(PARTNERS[country])]}
    for loss, column in (("rmse", "rrmse"), ("mae", "loss_ratio")):
        study = ssakit.leading_indicators(sectors, windows=WINDOWS, same_partner=True, loss=loss)
        rows = study.to_frame()
        partners[loss] = rows.groupby("target", sort=False)["partner"].first().to_numpy()
        print(f"\nBy {loss}: mean ratio {rows[column].mean():.2f}", study.scores, sep="\n")
        if loss == "rmse":
            stars = sum(has_the_papers_star(sectors, row) for row in rows.itertuples())
            print(f"Rows with the paper's star: {stars}; with ours: {(rows['mark'] != '').sum()}")
    print(pd.DataFrame(partners, SECTORS))
    for other in ("paper", "mae"):
        print(f"Partners by rmse that equal {other}:", np.sum(partners["rmse"] == partners[other]))


if __name__ == "__main__":
    main(*sys.argv[1:])
