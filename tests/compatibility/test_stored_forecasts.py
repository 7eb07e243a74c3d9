"""A stored model forecasts what it did in the release that stored it.

`pickles` has one model of each class, `fits/format<n>` has awkward fits of AutoSSA in each format
of `AutoSSAFit`, and `fits/models<n>` has a fit of every other model in each format of `ModelFit`.
`fits/forecasts.json` has what the version that wrote each one forecast. Nothing there is ever
rewritten. After raising either format, or adding a fit below, this stores the fits that are missing
and records their forecasts:
PYTHONPATH=tests python tests/compatibility/test_stored_forecasts.py
"""

import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from helpers import assert_close, sine
from ssakit import AutoSSA, AutoSSAFit, ModelFit, MSSAModel, SSAModel, adapters, baselines

HERE = Path(__file__).parent
RECORD = HERE / "fits" / "forecasts.json"
# Cells are scored at most 36 steps ahead. Only some steps are recorded, to keep the file small.
STEPS, LEVEL = 100, 0.9
RECORDED_STEPS = np.r_[0:9, 9:STEPS:5]
KEPT = {
    "SSA": {"rank": 3, "level": LEVEL, "replicates": 100},
    "MSSA": {"rank": 3, "level": LEVEL, "replicates": 100},
    "SequentialSSA": {},
    "OnlineSSA": {},
    "GridResult": {"level": LEVEL, "replicates": 100},
    "AutoSSAFit": {"level": LEVEL},
}
OPTIONS = KEPT | {"regressors": {"level": LEVEL, "exog": np.arange(STEPS) % 2}}


def awkward_fits():
    rng = np.random.default_rng(0)

    def walk(n, period=12):
        steps = rng.normal(0, 0.5, n).cumsum()
        return 40 + steps + 4 * sine(n, period) + 2 * sine(n, 2.87) + rng.normal(0, 0.5, n)

    def noise(n):
        return rng.normal(size=n)

    def holed(y):
        return np.where(np.isin(np.arange(len(y)), [0, 30, 31, 32, 70, 91, 94, 95]), np.nan, y)

    outliers = walk(132) + 30 * (np.arange(132) == 101) - 25 * (np.arange(132) >= 120)
    growth = 1.02 ** np.arange(72) * (5 + sine(72, 4) + sine(72, 7.3) + rng.normal(0, 0.2, 72))
    monthly = pd.Series(walk(60), pd.period_range("2010-01", periods=60, freq="M"), name="sales")
    months = pd.Series(walk(96), pd.date_range("2010-01", periods=96, freq="MS"))
    # The clocks change within the forecast.
    hours = pd.date_range("2023-12-28", "2024-03-29", freq="h", tz="Europe/Berlin")
    hours = pd.Series(40 + 9 * sine(len(hours), 24) + noise(len(hours)), hours)
    promotions = 1.0 * (np.arange(150) % 11 == 3)
    return {
        "gaps": AutoSSA(12).fit(holed(walk(96))),
        "negative_with_gaps": AutoSSA(12).fit(holed(walk(96)) - 42),
        "outliers": AutoSSA(12).fit(outliers),
        "floor": AutoSSA(12).fit(rng.poisson(np.linspace(6, 0.1, 72))),
        "growth": AutoSSA(4).fit(1e6 * growth),
        "no_season": AutoSSA(1).fit(10 + 2 * sine(80, 17.1) + rng.normal(0, 0.5, 80)),
        "short": AutoSSA(12).fit(walk(9)),
        "best": AutoSSA(12, combine="best").fit(walk(72)),
        "long_series": AutoSSA(7).fit(walk(1600, 7)),
        "long_period": AutoSSA(168).fit(walk(520, 168)),
        "statsforecast": adapters.StatsForecastAutoSSA(12).fit(walk(60)),
        "sktime": adapters.SktimeAutoSSA().fit(monthly),
        "decay": AutoSSA(4).fit(0.96 ** np.arange(48) * rng.lognormal(0, 0.1, 48)),
        "wave": AutoSSA((7, 90.5)).fit(30 + 9 * sine(400, 90.5) + sine(400, 7) + noise(400)),
        "long_window": AutoSSA(1).fit(5 * sine(600, 71.3) + noise(600)),
        "two_seasons": AutoSSA((6, 24)).fit(20 + sine(400, 6) + 2 * sine(400, 24) + noise(400)),
        "episode": AutoSSA(1).fit(np.r_[10 + noise(80), 50]),
        "rate": AutoSSA(12).fit(rng.poisson(0.4, 48)),
        "regressors": AutoSSA(7, bounds=(0, 55)).fit(
            np.minimum(walk(150, 7) + 8 * promotions, 55), exog=promotions
        ),
        "trading_days": AutoSSA(calendar="DE").fit(months + months.index.days_in_month.to_numpy()),
        "holidays": AutoSSA(calendar="DE").fit(hours - 20 * (hours.index.dayofyear == 1)),
    }


def model_fits():
    x, y = 40 + 3 * sine(40, 4) + np.random.default_rng(0).normal(size=(2, 40)).cumsum(axis=1)
    models = [
        SSAModel(window=8, rank=3, replicates=50),
        baselines.Naive(),
        baselines.SeasonalNaive(4),
        baselines.ARIMA((1, 1, 0), seasonal_order=(0, 1, 1), period=4, log=True),
        baselines.HoltWinters(period=4, trend="damped", seasonal="multiplicative"),
    ]
    joint = [MSSAModel(window=8, rank=3, replicates=50), baselines.VAR(2)]
    fits = [*(model.fit(y) for model in models), *(model.fit(y, support=x) for model in joint)]
    return {type(fit.model).__name__: fit for fit in fits}


def stored():
    kept = [HERE / "pickles" / f"{name}.pickle" for name in KEPT]
    paths = [*kept, *sorted(HERE.glob("fits/*/*.pickle"))]
    return {f"{path.parent.name}/{path.stem}": path for path in paths}


def forecasts(path):
    """The mean and the bounds of the model in a file."""
    if path.stem == "sktime":
        pytest.importorskip("sktime")
    model, in_sample = pickle.loads(path.read_bytes()), {}
    if path.stem == "sktime":
        steps = np.arange(1, STEPS + 1)
        lower, upper = model.predict_interval(steps, coverage=LEVEL).to_numpy().T
        ahead = {"mean": model.predict(steps), "lower": lower, "upper": upper}
    elif path.stem == "statsforecast":
        ahead, in_sample = model.predict(STEPS, level=[90]), model.predict_in_sample([90])
    else:
        forecast = model.forecast(STEPS, **OPTIONS.get(path.stem, {"level": LEVEL}))
        ahead = {name: getattr(forecast, name) for name in ("mean", "lower", "upper")}
    ahead = {name: np.asarray(v)[RECORDED_STEPS] for name, v in ahead.items() if v is not None}
    return ahead | in_sample


@pytest.mark.parametrize("name", stored())
def test_a_stored_model_forecasts_what_it_did(name):
    found, recorded = forecasts(stored()[name]), json.loads(RECORD.read_text())[name]
    assert list(found) == list(recorded)
    for part, expected in recorded.items():
        assert_close(found[part], expected, 1e-8)


def test_every_format_has_its_fits_and_none_is_lost():
    assert set(stored()) == set(json.loads(RECORD.read_text()))
    formats = {f"format{number + 1}" for number in range(AutoSSAFit._FORMAT)}
    formats |= {f"models{number + 1}" for number in range(ModelFit._FORMAT)}
    assert {path.parent.name for path in stored().values()} == {"pickles", *formats}


if __name__ == "__main__":
    folders = {f"format{AutoSSAFit._FORMAT}": awkward_fits, f"models{ModelFit._FORMAT}": model_fits}
    for folder, fits in folders.items():
        for name, fit in fits().items():
            if not (path := HERE / "fits" / folder / f"{name}.pickle").exists():
                path.parent.mkdir(exist_ok=True)
                path.write_bytes(pickle.dumps(fit, protocol=4))
    record = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    rounded = np.vectorize(lambda value: float(f"{value:.12g}"))
    for name in stored().keys() - record.keys():
        record[name] = {part: rounded(v).tolist() for part, v in forecasts(stored()[name]).items()}
    rows = (f"{json.dumps(name)}: {json.dumps(record[name])}" for name in sorted(record))
    RECORD.write_text("{\n" + ",\n".join(rows) + "\n}\n")
