"""Descriptions of errors, and counts of wins."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.samples import spread, unit
from ssakit._inputs import Array, Labels, Rows, read_many, read_one, read_paired
from ssakit._results.display import Block
from ssakit._results.result import Result
from ssakit._results.table import Table, columns_of
from ssakit.errors import InputError, InputTypeError
from ssakit.evaluate._measures import mae, rmse
from ssakit.evaluate._runs import errors_at, first_of_alike, name_runs, pooled_errors, read_runs


def summary_row(errors: Array) -> dict[str, object]:
    scale = unit(errors)
    return {
        "n": len(errors),
        "mean": scale * float(np.mean(errors / scale)),
        "sd": spread(errors),
        "min": float(errors.min()),
        "median": scale * float(np.median(errors / scale)),
        "max": float(errors.max()),
        "rmse": rmse(errors),
        "mae": mae(errors),
    }


def error_summary(errors: Any, *, absolute: bool = False) -> Table:
    """Tabulate the statistics of each model's errors.

    Parameters
    ----------
    errors
        One series of errors, or a mapping or frame with one for each model. Or a `Backtest`, or
        several in a list or a mapping from series. Their errors are pooled as they are, so the
        series should share a unit, as logarithms do.
    absolute
        Whether to describe the absolute errors instead.

    Returns
    -------
    Table
        One row for each model, with the columns `model`, `n`, `mean`, `sd`, `min`, `median`, `max`,
        `rmse` and `mae`. `sd` has n - 1 degrees of freedom, and is 0 for a single error.
        Backtests give a row for each horizon and model, and a first column `horizon`.

    Examples
    --------
    >>> from ssakit import evaluate
    >>> evaluate.error_summary({"ssa": [1, -3, 5], "naive": [4, 6, -7]})
    Forecast errors
    model  n  mean  sd  min  median  max   rmse    mae
    ssa    3     1   4   -3       1    5  3.416      3
    naive  3     1   7   -7       4    6  5.802  5.667
    >>> from ssakit import backtest, baselines
    >>> series, models = [[0, 1, 3, 6], [5, 5, 4, 8]], {"naive": baselines.Naive()}
    >>> evaluate.error_summary([backtest(y, models, horizons=1, test_size=2) for y in series])
    Forecast errors, pooled over 2 series
    horizon  model  n  mean    sd  min  median  max   rmse  mae
          1  naive  4     2  2.16   -1     2.5    4  2.739  2.5
    """
    absolute = checks.flag("absolute", absolute)
    title = "Absolute forecast errors" if absolute else "Forecast errors"
    keys: list[dict[str, Any]]
    if runs := read_runs(errors):
        first, pooled = first_of_alike(runs), pooled_errors(runs)
        keys = [{"horizon": h, "model": model} for h in first.horizons for model in first.models]
        samples, labels = [pooled[key["model"]][key["horizon"]] for key in keys], first._labels
        title += f"{', pooled over' if len(runs) > 1 else ' for'} {name_runs(runs)}"
    else:
        samples, labels = read_many(errors, name="errors")
        keys = [{"model": model} for model in labels.titles]
    rows = [
        key | summary_row(np.abs(sample) if absolute else sample)
        for key, sample in zip(keys, samples, strict=True)
    ]
    return Table(title=title, _columns=columns_of(rows), _labels=labels)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ErrorDistribution(Result):
    """The empirical distribution function of errors, from `error_distribution`.

    Call it with a number to read off the share of errors that are no larger. `to_frame()` gives one
    row for each distinct error, with the columns `error` and `probability`.

    Attributes
    ----------
    values
        The distinct errors, smallest first.
    probabilities
        For each of `values`, the share of errors that are at most that large.
    """

    values: Array
    probabilities: Array
    _labels: Labels

    def __call__(self, value: float) -> float:
        """Evaluate the distribution function.

        Parameters
        ----------
        value
            A number in the units of the errors.

        Returns
        -------
        float
            The share of errors that are at most `value`.
        """
        count = np.searchsorted(self.values, checks.real("value", value), side="right")
        return float(self.probabilities[count - 1]) if count else 0.0

    def _rows(self) -> Rows:
        columns = {"error": self.values.copy(), "probability": self.probabilities.copy()}
        return Rows(columns, self._labels)

    def _blocks(self) -> list[Block]:
        shares = (0.25, 0.5, 0.75, 1.0)
        bounds = self.values[np.searchsorted(self.probabilities, shares)]
        points = (f"{p:.0%} up to {bound:.4g}" for p, bound in zip(shares, bounds, strict=True))
        return [f"ErrorDistribution({', '.join(points)})"]


def error_distribution(
    errors: Any, *, absolute: bool = True, model: str | None = None, horizon: int | None = None
) -> ErrorDistribution:
    """The empirical distribution function of a model's errors.

    If one model's function of absolute errors lies above another's everywhere, its errors are
    stochastically smaller; `kspa` tests that.

    Parameters
    ----------
    errors
        The actual values minus their forecasts. Or a `Backtest`, or several, which are pooled as in
        `error_summary`.
    absolute
        Whether to take the absolute values first.
    model
        Which model of the backtests to take. None will do if there is only one.
    horizon
        Which of their horizons to take. None is the first.

    Returns
    -------
    ErrorDistribution
        A function of one number, with its steps in `values` and `probabilities`.

    Examples
    --------
    >>> from ssakit import evaluate
    >>> distribution = evaluate.error_distribution([1, -2, 2, 4])
    >>> distribution(2)
    0.75
    """
    if runs := read_runs(errors):
        samples, labels = errors_at(runs, horizon)[0], first_of_alike(runs)._labels
        if model is None and len(samples) > 1:
            raise InputError(f"errors has the models {list(samples)}: " + marked("pass `model`"))
        names = list(samples)
        sample = samples[names[0] if model is None else checks.choice("model", model, names)]
    elif model is not None or horizon is not None:
        raise InputError("model and horizon choose among the errors of a backtest: leave them out")
    else:
        sample, labels = read_one(errors, name="errors")
    if checks.flag("absolute", absolute):
        sample = np.abs(sample)
    values, counts = np.unique(sample, return_counts=True)
    probabilities = np.cumsum(counts) / len(sample)
    return ErrorDistribution(values=values, probabilities=probabilities, _labels=labels)


def score_table(losses: Mapping[str, Array], labels: Labels | None = None) -> Table:
    rows = []
    for (model, own), (rival, other) in permutations(losses.items(), 2):
        wins, cases = int(np.sum(own < other)), len(own)
        rows.append(
            {"model": model, "rival": rival, "wins": wins, "cases": cases, "share": wins / cases}
        )
    title = "Scores: the cases in which the model's loss is below its rival's"
    return Table(title=title, _columns=columns_of(rows), _labels=labels)


def scores(losses: Mapping[str, Any]) -> Table:
    """Count, for each pair of models, the cases in which the first has the lower loss.

    Nobody wins a tie. The count ignores the size of a win, and is no test.

    Parameters
    ----------
    losses
        A mapping from each model's name to its loss in every case, such as its RMSE for each
        series. It needs at least two models, with the same cases.

    Returns
    -------
    Table
        One row for each ordered pair, with the columns `model`, `rival`, `wins`, `cases` and
        `share` (`wins` over `cases`).

    Examples
    --------
    >>> from ssakit import evaluate
    >>> evaluate.scores({"ssa": [1, 2, 3, 1], "naive": [2, 2, 1, 5]})
    Scores: the cases in which the model's loss is below its rival's
    model  rival  wins  cases  share
    ssa    naive     2      4    0.5
    naive  ssa       1      4   0.25
    """
    if not isinstance(losses, Mapping):
        raise InputTypeError(
            f"losses is a {type(losses).__name__}: pass a mapping from names to losses"
        )
    named = {str(name): values for name, values in losses.items()}
    if len(named) < 2:
        raise InputError(f"losses holds {len(named)} model(s): pass at least 2")
    return score_table(dict(zip(named, read_paired(**named), strict=True)))
