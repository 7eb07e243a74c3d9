"""Rolling-origin evaluation of any forecasting models."""

import copy
import inspect
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ssakit import evaluate
from ssakit._base import checks
from ssakit._base.messages import message_of
from ssakit._base.progress import progress_bar
from ssakit._inputs import Array, Labels, Rows, is_many, read_aligned, read_many, read_one
from ssakit._results.display import Block, Listing
from ssakit._results.forecast import Forecast
from ssakit._results.result import Result
from ssakit._results.table import Table, columns_of
from ssakit.baselines import ARIMA
from ssakit.errors import InputError, InputTypeError, SSAError, TooLargeError
from ssakit.evaluate._accuracy import Loss
from ssakit.evaluate._summaries import summary_row

_FEWEST_TRAINING_POINTS = 2
_MOST_FORECASTS = 200_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Result):
    """The forecasts of each model from the last `test_size` origins of the series `name`.

    `errors[model][horizon]` is an array of actual values minus forecasts, oldest first, and
    `forecasts` and `actual` line up with it. Horizon h has `test_size - h + 1` of them.

    `to_frame()` gives one row for each forecast: its model, horizon, origin and date, and its
    error.
    """

    name: str
    models: tuple[str, ...]
    horizons: tuple[int, ...]
    test_size: int
    _values: Array
    # [model, origin, horizon]
    _forecasts: Array
    _labels: Labels

    def _scored(self, horizon: int) -> slice:
        """The points that have a forecast at this horizon."""
        return slice(len(self._values) - self.test_size + horizon - 1, len(self._values))

    @property
    def actual(self) -> dict[int, Array]:
        """For each horizon, the values that were forecast."""
        return {h: self._values[self._scored(h)].copy() for h in self.horizons}

    @property
    def forecasts(self) -> dict[str, dict[int, Array]]:
        """For each model and horizon, the forecasts of `actual`."""
        return {
            model: {h: own[: self.test_size - h + 1, i].copy() for i, h in enumerate(self.horizons)}
            for model, own in zip(self.models, self._forecasts, strict=True)
        }

    @property
    def errors(self) -> dict[str, dict[int, Array]]:
        """For each model and horizon, the actual values minus the forecasts."""
        actual = self.actual
        return {
            model: {h: actual[h] - values for h, values in own.items()}
            for model, own in self.forecasts.items()
        }

    def compare(
        self, *, reference: str | None = None, loss: Loss = "squared"
    ) -> evaluate.Comparison:
        """Every model against `reference` (by default the first), with significance marks."""
        return evaluate.compare(self, reference=reference, loss=loss)

    def summary(self, *, period: int | None = None) -> Table:
        """For each model and horizon: its errors' statistics, its MASE and its right directions.

        MASE is scaled on the data before the first origin; `period` is as in `evaluate.mase`.
        """
        first = len(self._values) - self.test_size
        lag = (self._labels.period or 1) if period is None else checks.integer("period", period)
        try:
            naive, notes = 1 / evaluate.mase([1.0], self._values[:first], period=lag), []
        except InputError as error:
            naive, notes = np.nan, [f"There is no MASE: {error}."]
        rows, actual = [], self.actual
        for model, own in self.forecasts.items():
            for h, forecasts in own.items():
                errors, last = actual[h] - forecasts, self._values[first - 1 : -h]
                direction = evaluate.direction_of_change(actual[h], forecasts, last=last)
                rows.append(
                    {
                        "model": model,
                        "horizon": h,
                        **summary_row(errors),
                        "mase": evaluate.mae(errors) / naive,
                        "direction": direction.share,
                        "direction_pvalue": direction.pvalue,
                    }
                )
        return Table(
            title=f"Forecast errors for {self.name}",
            notes=tuple(notes),
            _columns=columns_of(rows),
            _labels=self._labels,
        )

    def _rows(self) -> Rows:
        positions = np.arange(len(self._values))
        runs = [(model, h) for model in self.models for h in self.horizons]
        dates = np.concatenate([positions[self._scored(h)] for _, h in runs])
        counts = [self.test_size - h + 1 for _, h in runs]
        horizons = np.repeat([h for _, h in runs], counts)
        forecasts = np.concatenate([v for own in self.forecasts.values() for v in own.values()])
        times = self._labels.times()
        columns = {
            "model": np.repeat([model for model, _ in runs], counts),
            "horizon": horizons,
            "origin": times.take(dates - horizons),
            "date" if times.dated else "time": times.take(dates),
            "actual": self._values[dates],
            "forecast": forecasts,
            "error": self._values[dates] - forecasts,
        }
        return Rows(columns, self._labels)

    def _blocks(self) -> list[Block]:
        rows = [[model, *map(evaluate.rmse, own.values())] for model, own in self.errors.items()]
        body = Listing(["model", *(f"h = {h}" for h in self.horizons)], rows)
        return [f"Backtest of {self.name}: RMSE over {self.test_size} rolling origins", body]


def _check_model(name: str, model: Any) -> None:
    if isinstance(model, type):
        raise InputTypeError(
            f"model {name!r} is the class {model.__name__}: pass an instance, such as "
            "baselines.Naive() or SSAModel(window=24, rank=5)"
        )
    if not (callable(model) or hasattr(model, "fit")):
        raise InputTypeError(
            f"model {name!r} is a {type(model).__name__}, which cannot be fitted again at each "
            "origin: pass SSAModel(window=..., rank=...), MSSAModel(...), AutoSSA(), a baseline, "
            "or a function (history, steps) that returns forecasts"
        )


def _wants_support(model: Any) -> bool:
    try:
        return "support" in inspect.signature(model).parameters
    except (TypeError, ValueError):
        return False


def _forecast(model: Any, history: Any, steps: int, support: Callable[[], Any] | None) -> Array:
    if not callable(model):
        # A copy, since `fit` may keep state, and the model is the caller's.
        fresh = copy.deepcopy(model)
        fitted = fresh.fit(history)
        result = (fresh if fitted is None else fitted).forecast(steps)
    elif support and _wants_support(model):
        result = model(history, steps, support=support())
    else:
        result = model(history, steps)
    if isinstance(result, Forecast):
        result = result.mean
    if steps == 1 and np.isscalar(result):
        result = [result]
    columns, _ = read_many(result, name="its forecast")
    if len(columns) != 1 or len(columns[0]) != steps:
        raise InputError(
            f"it returned {len(columns)} series of {len(columns[0])} values: return the {steps} "
            "forecasts of the target alone"
        )
    return columns[0]


@contextmanager
def _blaming(name: str, length: int) -> Iterator[None]:
    """Say which model failed and where, without changing the type of its exception."""
    where = f"model {name!r}, fitted on the first {length} points"
    try:
        yield
    except SSAError as error:
        raise type(error)(f"{where}: " + message_of(error)) from error
    except Exception as error:
        if hasattr(error, "add_note"):
            error.add_note(f"raised by {where}")
        raise


def _read(y: Any, support: Any, lead: int) -> tuple[Array, Labels, Callable[[int], Any] | None]:
    """The target, and a function that gives the supports as known at a training length."""
    if support is None:
        if lead:
            raise InputError(f"lead={lead} applies to a supporting series: pass support=")
        return *read_one(y), None
    values, others, labels, other_labels = read_aligned(y, support)
    if not is_many(support):
        other_labels = other_labels.select(0)
    usable = max(min(len(values), *(len(other) - lead for other in others)), 0)

    def known(length: int) -> Any:
        return other_labels.cut(0, length + lead).past([v[: length + lead] for v in others])

    return values[:usable], labels.cut(0, usable), known


def backtest(
    y: Any,
    models: Mapping[str, Any],
    *,
    horizons: int | Iterable[int] = (1, 3, 6, 12),
    test_size: int = 32,
    support: Any = None,
    lead: int = 0,
    progress: bool | None = None,
) -> Backtest:
    """Fit every model anew at each of the last `test_size` origins, and keep its forecasts.

    `models` maps names to any mix of `SSAModel`, `MSSAModel`, `AutoSSA`, `baselines` and functions
    `(history, steps)` that return `steps` forecasts or a `Forecast`. `history` is a copy of the
    data up to the origin, in the container of `y`. A model with a parameter named `support` also
    gets that series (or several), up to `lead` points after the origin; `y` is cut to where the
    support can provide that.
    """
    if not isinstance(models, Mapping):
        raise InputTypeError(
            f"models is a {type(models).__name__}: pass a mapping from names to models, such as "
            "{'naive': baselines.Naive()}"
        )
    named = {str(name): model for name, model in models.items()}
    if not named or len(named) < len(models):
        raise InputError("models is empty or repeats a name: pass at least one, each named apart")
    for name, model in named.items():
        _check_model(name, model)
    lead = checks.integer("lead", lead, -checks.LARGEST_INTEGER)
    values, labels, known = _read(y, support, lead)
    shortest = len(values) + min(lead, 0)
    if shortest <= _FEWEST_TRAINING_POINTS:
        raise InputError(
            f"only {max(shortest, 0)} points can be used, and a backtest needs at least "
            f"{_FEWEST_TRAINING_POINTS + 1}: pass longer series or a smaller lead"
        )
    most = shortest - _FEWEST_TRAINING_POINTS
    test_size = checks.integer("test_size", test_size, 1, most, f"for {shortest} usable points")
    horizons = checks.integers("horizons", horizons, 1, test_size, "(the test_size)")
    if (count := len(named) * test_size * len(horizons)) > _MOST_FORECASTS:
        raise TooLargeError(f"the backtest would keep {count:,} forecasts: pass fewer horizons")

    steps, kept = max(horizons), np.array(horizons) - 1
    forecasts = np.empty((len(named), test_size, len(horizons)))
    with progress_bar("backtest", progress) as report:
        for origin, length in enumerate(range(len(values) - test_size, len(values))):
            supports = None if known is None else partial(known, length)
            for row, name in enumerate(named):
                history = labels.cut(0, length).past(values[:length])
                with _blaming(name, length):
                    if origin == 0 and isinstance(named[name], ARIMA):
                        named[name] = named[name].select(history)
                    forecasts[row, origin] = _forecast(named[name], history, steps, supports)[kept]
            if report:
                report((origin + 1) / test_size)
    return Backtest(
        name=labels.titles[0],
        models=tuple(named),
        horizons=horizons,
        test_size=test_size,
        _values=values,
        _forecasts=forecasts,
        _labels=labels,
    )
