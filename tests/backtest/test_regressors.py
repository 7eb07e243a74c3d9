"""What each origin of a backtest sees of the regressors and the dates."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from helpers import sine
from ssakit import AutoSSA, backtest, baselines
from ssakit.errors import InputError, InputTypeError

RNG = np.random.default_rng(0)
DATES = pd.date_range("2010-01", periods=72, freq="MS", name="date")
X = pd.DataFrame(
    {"promotion": RNG.random(72) < 0.3, "row": RNG.permutation(72)}, DATES, dtype=float
)
Y = 100 + 10 * sine(72, 12) + 50 * X["promotion"] + RNG.normal(size=72)
FEW = {"horizons": (1, 3), "test_size": 4}


@pytest.mark.parametrize(
    ("y", "exog"),
    [
        (Y, X),
        (Y, X[::-1]),
        (Y[5:-5], X),
        (Y, X.to_numpy()),
        (Y.to_numpy(), X),
        (Y.to_numpy(), {name: column.tolist() for name, column in X.items()}),
        (Y.reset_index(drop=True), pl.from_pandas(X)),
        (pl.from_pandas(Y.reset_index()), pl.from_pandas(X.reset_index())),
    ],
)
def test_each_origin_forecasts_as_a_fit_of_its_own(y, exog):
    run = backtest(y, {"auto": AutoSSA(12), "naive": baselines.Naive()}, exog=exog, **FEW)
    start = (72 - len(y)) // 2
    for i, t in enumerate(range(68 - start, 70 - start)):
        fit = AutoSSA(12).fit(Y[start:t], exog=X[start:t])
        assert run.forecasts["auto"][3][i] == fit.forecast(3, exog=X[t : t + 3]).mean.iloc[2]
        assert run.forecasts["naive"][3][i] == Y.iloc[t - 1]
    assert np.abs(run.errors["auto"][1]).mean() < 3


def test_a_function_gets_copies_of_the_past_and_the_steps_ahead():
    seen = []

    def spy(history, steps, exog):
        past, future = exog
        assert past.equals(X.loc[history.index])
        assert future.equals(X.loc[history.index[-1] :][1 : steps + 1])
        seen.append((len(history), steps))
        past[:] = future[:] = -1
        return np.zeros(steps)

    backtest(Y, {"spy": spy}, exog=X, **FEW)
    assert seen == [(68, 3), (69, 3), (70, 2), (71, 1)]


def test_rows_stay_in_line_where_a_support_cuts_the_series():
    def echo(history, steps, exog):
        return exog[1][:, 0]

    run = backtest(Y, {"echo": echo}, exog=Y.to_numpy(), support=X[10:], lead=2, **FEW)
    assert run.errors["echo"][3].tolist() == [0, 0]


def test_a_calendar_gets_the_dates():
    model = AutoSSA(calendar="DE")
    run = backtest(Y, {"auto": model}, horizons=1, test_size=1)
    assert run.forecasts["auto"][1].tolist() == model.fit(Y[:71]).forecast(1).mean.tolist()


class Forgetful:
    def fit(self, y, exog):
        pass

    def forecast(self, steps):
        return np.zeros(steps)


@pytest.mark.parametrize(
    ("model", "exog", "words"),
    [
        (baselines.Naive(), X, "no model takes `exog`"),
        (AutoSSA(), X[:-1], "no row for 2015-12"),
        (AutoSSA(), X.to_numpy()[1:], "71 rows where 72"),
        (AutoSSA(), X.mask(X == 71), "'row' of exog is nan"),
        (Forgetful(), X, "its forecast does not"),
    ],
)
def test_mistakes_are_named(model, exog, words):
    with pytest.raises((InputError, InputTypeError), match=words):
        backtest(Y, {"model": model}, exog=exog, **FEW)
