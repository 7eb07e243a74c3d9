"""Tables 1 to 3 of "Weighted Linear Recurrent Forecasting in Singular Spectrum Analysis".

Prints the RMSE of weighted forecasts over that of plain recurrent ones: at each of the paper's
windows and ranks, then by series, and then where a search chooses them.
Usage: PYTHONPATH=benches python -m studies.weighted_production FOLDER
FOLDER holds production_fr.csv, production_de.csv and production_uk.csv, with a date and a column
for each sector of weighted_tables.txt. A series that is absent is skipped.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from ssakit import grid_search
from ssakit.io import read_series
from studies.weighted_forecast import HORIZONS, STEPS, WEIGHTS, Origins, last_third

# The paper gives no dates. These are those of its source, and a third of each span is the longest
# window in that country's table.
FIRST_YEAR, LAST_MONTH = {"fr": "1990", "de": "1991", "uk": "1998"}, "2014-02"
METHODS, HOLDOUT = ("recurrent", "weighted"), 32
RATIOS = ["paper", *WEIGHTS]


def published() -> pd.DataFrame:
    lines = Path(__file__).with_name("weighted_tables.txt").read_text().splitlines()[1:]
    rows = [
        (country, sector, int(horizon), int(window), int(rank), ratio)
        for country, sector, horizon, *cells in map(str.split, lines)
        for ratio, window, rank in np.array(cells, float).reshape(-1, 3)
    ]
    return pd.DataFrame(rows, columns=["country", "sector", "h", "window", "rank", "paper"])


def available(folder: str) -> Iterator[tuple[np.ndarray, pd.DataFrame]]:
    """Each series that the folder has, with the paper's cells for it."""
    for (country, sector), cells in published().groupby(["country", "sector"], sort=False):
        path = Path(folder, f"production_{country}.csv")
        if path.exists() and sector in (data := read_series(path)):
            yield data.loc[FIRST_YEAR[country] : LAST_MONTH, sector].to_numpy(), cells
        else:
            print(f"Skipped: {path} has no {sector}")


def with_hindsight(y: np.ndarray, window: int, rank: int, horizon: int) -> np.ndarray:
    """The RMSE over the last third: plain, and with the two kinds of weights that it gives."""
    scored = last_third(len(y))
    origins = Origins(y[None], window, rank, first=scored[0])
    actual, plain = origins.actual(*scored), origins.forecast(*scored, np.ones((1, STEPS)))
    weights = np.nanmedian(actual / plain, axis=1), origins.weights(len(y))
    forecasts = np.array([plain, *(origins.forecast(*scored, own) for own in weights)])
    return np.sqrt(np.nanmean((forecasts - actual)[:, 0, :, horizon - 1] ** 2, axis=1))


def at_the_papers_cells(y: np.ndarray, cells: pd.DataFrame) -> pd.DataFrame:
    options = {"horizons": HORIZONS, "test_size": len(y) // 3, "windows": range(2, 97)}
    plain, weighted = (grid_search(y, method=m, max_rank=25, **options).loss for m in METHODS)
    rows = []
    for window, rank, horizon in cells[["window", "rank", "h"]].to_numpy():
        place = window - 2, rank - 1, list(HORIZONS).index(horizon)
        base, *hindsight = with_hindsight(y, window, rank, horizon)
        np.testing.assert_allclose(plain[place], base, rtol=1e-6)
        best = np.nanmin(plain[..., place[2]])
        rows.append([*np.divide([*hindsight, weighted[place]], base), base / best])
    return cells.join(pd.DataFrame(rows, cells.index, [*WEIGHTS, "plain over best"]))


def after_a_search(y: np.ndarray) -> np.ndarray:
    """The ratio of the two methods' best cells [horizon, tuned or held out]."""
    grids = [grid_search(y, horizons=HORIZONS, method=m, holdout=HOLDOUT) for m in METHODS]
    best = [[grid.best(h) for h in HORIZONS] for grid in grids]
    plain, weighted = np.array([[(cell.loss, cell.holdout_loss) for cell in own] for own in best])
    return weighted / plain


def by_horizon(cells: pd.DataFrame, column: str) -> str:
    return " ".join(f"{ratio:.2f}" for ratio in cells.groupby("h")[column].median())


def main(folder: str) -> None:
    cases = list(available(folder))
    if not cases:
        return
    cells = pd.concat([at_the_papers_cells(*case) for case in cases])
    print(cells.to_string(index=False, float_format="{:.2f}".format))
    print(f"\nMedians at h = {HORIZONS.tolist()}\n| series |", " | ".join(RATIOS), "|")
    for names, own in [*cells.groupby(["country", "sector"], sort=False), (["all"], cells)]:
        print("|", " ".join(names), "|", " | ".join(by_horizon(own, c) for c in RATIOS), "|")
    print(f"| below 1, of {len(cells)} |", " | ".join(map(str, (cells[RATIOS] < 1).sum())), "|")
    gaps = cells[list(WEIGHTS)].sub(cells["paper"], axis=0).abs().median()
    print("Median distance from the paper:", gaps.round(3).to_dict())
    print("Plain RMSE over that of the best cell:", by_horizon(cells, "plain over best"))
    searched = np.array([after_a_search(y) for y, _ in cases])
    for name, ratios in zip(("tuned", "held out"), np.moveaxis(searched, 2, 0), strict=True):
        medians = " ".join(f"{ratio:.2f}" for ratio in np.median(ratios, axis=0))
        print(
            f"Best against best, {name}: {medians}; {(ratios < 1).sum()} of {ratios.size} below 1"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
