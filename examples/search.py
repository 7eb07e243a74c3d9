"""Search every window and rank on the bundled data, and forecast with the best.

It needs none of ssakit's extras: a dict of NumPy columns carries the dates.
"""

import ssakit
from ssakit import datasets


def main() -> None:
    data = datasets.employment_us("numpy")
    jobs = {"date": data["date"], "fabricated_metal": data["fabricated_metal"]}
    grid = ssakit.grid_search(jobs, horizons=(1, 3, 6, 12), test_size=32, holdout=24)
    best = grid.best()
    print(grid, end="\n\n")
    print(f"Chosen over all horizons: window L = {best.window}, rank r = {best.rank}", end="\n\n")
    print(grid.forecast(12))


if __name__ == "__main__":
    main()
