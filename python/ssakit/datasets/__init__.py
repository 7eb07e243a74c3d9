"""Real data to try ssakit on."""

from pathlib import Path
from typing import Any, Literal

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require

__all__ = ["employment_us"]


def employment_us(backend: Literal["pandas", "polars", "numpy"] = "pandas") -> Any:
    """Employees in eight US industrial sectors, in thousands, monthly from 1990-01 to 2019-09.

    The series are not seasonally adjusted: food, chemicals, basic_metals, fabricated_metal,
    machinery, electrical_equipment, vehicles and utilities. They come with the package, so nothing
    is downloaded.

    Parameters
    ----------
    backend
        "pandas" gives a frame indexed by date, and "polars" a frame with a `date` column. "numpy"
        needs neither: it gives a dict of arrays, with the dates under "date".

    Returns
    -------
    DataFrame or dict
        A fresh copy of the 357 months, with one column for each sector.

    References
    ----------
    U.S. Bureau of Labor Statistics, Current Employment Statistics (public domain).

    Examples
    --------
    >>> from ssakit import datasets
    >>> jobs = datasets.employment_us()
    >>> jobs.shape, jobs["food"].iloc[:2].tolist()
    ((357, 8), [1466.8, 1458.1])
    """
    library = checks.choice("backend", backend, ("pandas", "polars", "numpy"))
    text = Path(__file__).with_name("employment_us.csv").read_text(encoding="utf-8")
    header, *rows = (line.split(",") for line in text.splitlines())
    dates, *sectors = zip(*rows, strict=True)
    date = np.array(dates, dtype="datetime64[D]")
    columns = {
        name: np.array(values, dtype=np.float64)
        for name, values in zip(header[1:], sectors, strict=True)
    }
    if library == "numpy":
        return {"date": date, **columns}
    module = require(library, f"employment_us({library!r}), unlike employment_us('numpy'),")
    if library == "polars":
        return module.DataFrame({"date": date, **columns})
    index = module.DatetimeIndex(date.astype("datetime64[ns]"), freq="MS", name="date")
    return module.DataFrame(columns, index=index)
