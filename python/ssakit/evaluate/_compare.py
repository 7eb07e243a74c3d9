"""Tables that set several models against a reference, over series and horizons."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._inputs import Array, Labels, read_paired
from ssakit._results.display import Block, Listing
from ssakit._results.table import MARKS_LEGEND, Table, columns_of, marks
from ssakit.errors import InputError, InputTypeError
from ssakit.evaluate import _serial
from ssakit.evaluate._accuracy import (
    LOSSES,
    Loss,
    encompassing_terms,
    encompassing_test,
    kspa,
    loss_differences,
    loss_test,
)
from ssakit.evaluate._measures import mae, rmse, rrmse
from ssakit.evaluate._runs import read_runs
from ssakit.evaluate._summaries import score_table

# A series' name, a horizon, and each model's errors.
_Case = tuple[str, int, dict[str, Array]]


def _pvalues(a: Array, b: Array, horizon: int, loss: Loss) -> tuple[float, float, float, str]:
    """Those of Diebold-Mariano, KSPA and B encompassing A, and the reason for any that is NaN.

    They are the published ones if the errors meet those tests' assumptions.
    """
    from scipy import stats

    if len(a) > horizon and np.array_equal(a, b):
        return 1.0, 1.0, 1.0, ""
    differences, terms = loss_differences(a, b, loss), encompassing_terms(b, a)
    first, second = stats.rankdata(np.abs([a, b])).reshape(2, -1)
    hint = max(_serial.persistence(a), _serial.persistence(b))
    memory = _serial.Memory.of([differences, terms, first - second], horizon, hint)
    # Where one model is far worse, its persistent errors swamp the differences, but not the ratio.
    by_ratio = _serial.ratio_pvalue(a, b, horizon)
    if memory.refusal:
        missing = "" if math.isnan(by_ratio) else "no KSPA or encompassing, as "
        return by_ratio, math.nan, math.nan, missing + memory.refusal
    if memory.points > 1:
        accuracy = float(np.fmin(_serial.mean_pvalue(differences, memory, "two-sided"), by_ratio))
        adds = _serial.mean_pvalue(terms, memory, "greater")
    else:
        accuracy, adds = loss_test(a, b, 1, loss).pvalue, encompassing_test(b, a, 1).pvalue
    # KSPA also rejects too often if one model's errors are large when the other's are small.
    opposed = np.cov(first, second)[0, 1] < -first.std() * second.std() / math.sqrt(len(a))
    if memory.points > 1 or opposed:
        return accuracy, _serial.distribution_pvalue(first, second, memory), adds, ""
    return accuracy, kspa(a, b).pvalue, adds, ""


def accuracy_tests(
    errors: Array, reference: Array, horizon: int, loss: Loss = "squared"
) -> dict[str, Any]:
    """The columns that test one model's errors against the reference's, with a reason for gaps."""
    test = loss_test(errors, reference, horizon, loss) if len(errors) > horizon else None
    accuracy, distribution, adds, refusal = _pvalues(errors, reference, horizon, loss)
    return {
        "dm_statistic": test.statistic if test else math.nan,
        "dm_pvalue": accuracy,
        "kspa_pvalue": distribution,
        "encompassing_pvalue": adds,
        "mark": marks(accuracy),
        "note": refusal or (test.note if test else ""),
    }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Table):
    """Each model's errors against those of a reference, from `compare`.

    It is a `Table`, and prints RMSEs and their ratios. The marks follow ssakit's rule, no paper's.
    `to_frame()` gives one row for each series, horizon and model, the reference included:

    - `series`, `horizon`, `model`: what the row is about.
    - `n`, `rmse`, `mae`: the number and size of its errors.
    - `rrmse`: its RMSE over the reference's.
    - `dm_statistic`: that of `diebold_mariano`. A negative one favours the model.
    - `dm_pvalue`: the two-sided p-value of equal mean losses.
    - `kspa_pvalue`: the two-sided p-value of equally distributed absolute errors, as in `kspa`.
    - `encompassing_pvalue`: small if the model knows something that the reference does not.
    - `mark`: one, two or three stars where `dm_pvalue` reaches 10%, 5% or 1%, whichever model is
      the better.
    - `note`: why a test is missing or took another route.

    The p-values allow for errors that overlap or persist, as `compare` describes. One that is
    withheld is NaN, and prints as "?".

    Attributes
    ----------
    reference
        The name of the model that the others are set against.
    models
        The names of all the models, in the order of the rows.
    """

    reference: str
    models: tuple[str, ...]

    def _by_model(self, name: str) -> Any:
        """A column as [case, model]."""
        return self[name].reshape(-1, len(self.models))

    @property
    def scores(self) -> Table:
        """For each pair of models, the series and horizons where the first has the lower RMSE.

        A `Table` with the columns `model`, `rival`, `wins`, `cases` and `share`.
        """
        losses = dict(zip(self.models, self._by_model("rmse").T, strict=True))
        return score_table(losses, self._labels)

    @property
    def averages(self) -> Table:
        """For each horizon and model: the means over the series, and the wins over the reference.

        A `Table` with the columns `horizon`, `model`, `rmse`, `rrmse`, `wins` (series with a ratio
        below 1), `significant_wins` (those where the Diebold-Mariano test favours the model at 5%)
        and `cases`.
        """
        rows = []
        for horizon in dict.fromkeys(self["horizon"].tolist()):
            for model in self.models:
                own = (self["horizon"] == horizon) & (self["model"] == model)
                significant = (self["dm_pvalue"][own] <= 0.05) & (self["dm_statistic"][own] < 0)
                rows.append(
                    {
                        "horizon": horizon,
                        "model": model,
                        "rmse": float(self["rmse"][own].mean()),
                        "rrmse": float(self["rrmse"][own].mean()),
                        "wins": int(np.sum(self["rrmse"][own] < 1)),
                        "significant_wins": int(significant.sum()),
                        "cases": int(own.sum()),
                    }
                )
        title = f"Averages over series, against {self.reference} (significant: at 5%)"
        return Table(title=title, _columns=columns_of(rows), _labels=self._labels)

    def _blocks(self) -> list[Block]:
        rivals = [i for i, model in enumerate(self.models) if model != self.reference]
        header = ["series", "h", *self.models]
        header += [f"{self.models[i]}/{self.reference}" for i in rivals]
        series, horizons = self._by_model("series")[:, 0], self._by_model("horizon")[:, 0]
        losses, ratios, stars = (self._by_model(name) for name in ("rmse", "rrmse", "mark"))
        flags = np.where(self._by_model("kspa_pvalue") <= 0.05, "+", "")
        untested = np.isnan(self._by_model("dm_pvalue"))
        stars = np.where(untested, "?", stars)
        rows: list[list[object]] = []
        for k, case in enumerate(zip(series.tolist(), horizons.tolist(), strict=True)):
            cells = [f"{ratios[k, i]:#.3g}{stars[k, i]}{flags[k, i]}" for i in rivals]
            rows.append([*case, *losses[k], *cells])
        if len(set(series)) > 1:
            for horizon in dict.fromkeys(horizons.tolist()):
                own = horizons == horizon
                cells = [f"{ratios[own, i].mean():#.3g}" for i in rivals]
                rows.append(["average", horizon, *losses[own].mean(axis=0), *cells])
        wins = [f"{np.sum(ratios[:, i] < 1)} of {len(ratios)}" for i in rivals]
        rows.append(["score", "", *[""] * len(self.models), *wins])
        legend = f"Diebold-Mariano: {MARKS_LEGEND}. KSPA: + p <= 0.05."
        legend += " A ? has no p-value." * bool(untested[:, rivals].any())
        return [self.title, Listing(header, rows), legend, *self.notes]


def _cases_of_models(series: str, errors: Mapping[Any, Any], horizon: int) -> Iterator[_Case]:
    tables = {
        str(model): own if isinstance(own, Mapping) else {horizon: own}
        for model, own in errors.items()
    }
    if len(tables) < 2:
        raise InputError(f"errors holds {len(tables)} model(s): a comparison needs at least 2")
    first, *others = tables
    horizons = checks.integers("horizons", list(tables[first]))
    for model in others:
        if set(tables[model]) != set(horizons):
            raise InputError(
                f"{first!r} has errors at horizons {list(horizons)} and {model!r} at "
                f"{list(tables[model])}: pass the same horizons for every model"
            )
    for step in horizons:
        paired = read_paired(**{model: own[step] for model, own in tables.items()})
        yield series, step, dict(zip(tables, paired, strict=True))


def _read_cases(errors: Any, horizon: int) -> tuple[list[_Case], Labels | None]:
    if runs := read_runs(errors):
        cases = [
            case
            for series, run in runs.items()
            for case in _cases_of_models(series, run.errors, horizon)
        ]
        return cases, next(iter(runs.values()))._labels
    if not isinstance(errors, Mapping):
        raise InputTypeError(
            f"errors is a {type(errors).__name__}: pass a backtest, a mapping from series to "
            "backtests, or a mapping from models to their errors"
        )
    return list(_cases_of_models("y", errors, horizon)), None


def compare(
    errors: Any, *, reference: str | None = None, horizon: int = 1, loss: Loss = "squared"
) -> Comparison:
    """Set each model's errors against those of a reference, with tests of the difference.

    One step ahead, and if the errors show no autocorrelation, the p-values are those of
    `diebold_mariano`, `kspa` and `encompassing`. Otherwise those tests reject too often, and the
    table has fixed-b p-values of the same hypotheses. They are NaN, with a note, if there are fewer
    errors than four times the horizon, or if the errors may persist over the whole test span. A
    model whose own errors do not persist can still beat one whose errors do, by a wide margin.

    The tests assume that no model was tuned on these errors, and make no allowance for the number
    of rows.

    Parameters
    ----------
    errors
        A `Backtest`; or several in a list or a mapping from series, which adds averages over the
        series; or a mapping from models to errors, each either `{horizon: errors}` or one series of
        errors.
    reference
        The name of the model to compare with. None takes the first.
    horizon
        How many steps ahead the forecasts look, for a model that is given one series of errors.
    loss
        "squared" or "absolute": the loss of the Diebold-Mariano test. The ratios are always those
        of RMSEs.

    Returns
    -------
    Comparison
        One row for each series, horizon and model. Its class names the columns.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import evaluate
    >>> a, b = np.random.default_rng(0).normal(size=(2, 60)) * [[1], [2]]
    >>> evaluate.compare({"naive": b, "ssa": a})
    RMSE, and its ratio to that of naive
    series  h  naive     ssa  ssa/naive
    y       1  2.025  0.9008  0.445***+
    score                     1 of 1
    Diebold-Mariano: * p <= 0.10, ** p <= 0.05, *** p <= 0.01. KSPA: + p <= 0.05.
    """
    loss = checks.choice("loss", loss, LOSSES)
    cases, labels = _read_cases(errors, checks.integer("horizon", horizon))
    models = tuple(cases[0][2])
    reference = models[0] if reference is None else checks.choice("reference", reference, models)
    rows = []
    for series, step, own in cases:
        if set(own) != set(models):
            raise InputError(
                f"{series!r} has the models {list(own)}, and {cases[0][0]!r} has {list(models)}: "
                "run the same models on every series"
            )
        for model in models:
            tests = accuracy_tests(own[model], own[reference], step, loss)
            if model == reference:
                tests["note"] = "the reference"
            sizes = {
                "n": len(own[model]),
                "rmse": rmse(own[model]),
                "mae": mae(own[model]),
                "rrmse": rrmse(own[model], own[reference]),
            }
            rows.append({"series": series, "horizon": step, "model": model, **sizes, **tests})
    remarks = [
        (f"{row['series']}, {row['model']}", row["horizon"], row["note"])
        for row in rows
        if row["model"] != reference
    ]
    return Comparison(
        title=f"RMSE, and its ratio to that of {reference}",
        notes=_serial.notes(remarks),
        reference=reference,
        models=models,
        _columns=columns_of(rows),
        _labels=labels,
    )
