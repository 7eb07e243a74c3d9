"""Rolling-origin evaluation of any forecasting models."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit import evaluate
from ssakit._base import checks
from ssakit._base.messages import marked, message_of
from ssakit._base.progress import progress_bar
from ssakit._inputs import Array, Labels, Rows, is_many, read_aligned, read_one, resolve_period
from ssakit._inputs.columns import library_of, native
from ssakit._inputs.frames import INDEXED, build_frame
from ssakit._inputs.regressors import read_regressors, require_row_order
from ssakit._protocol.calling import check_model, forecast_with, takes_exog, takes_support
from ssakit._results.display import Block, Listing
from ssakit._results.result import Result
from ssakit._results.table import Table, columns_of
from ssakit.errors import InputError, InputTypeError, SSAError, TooLargeError
from ssakit.evaluate import _serial
from ssakit.evaluate._accuracy import Loss
from ssakit.evaluate._summaries import summary_row

_FEWEST_TRAINING_POINTS = 2
_MOST_FORECASTS = 200_000_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest(Result):
    """What `backtest` returns: each model's forecasts from rolling origins, and their errors.

    Horizon h has `test_size - h + 1` forecasts. `to_frame()` has a row for each: `model`,
    `horizon`, `origin`, its `date` (or `time`), `actual`, `forecast` and `error`.

    Attributes
    ----------
    name
        The name of the series.
    models
        The names of the models, in the order given.
    horizons
        The steps ahead that were kept.
    test_size
        The number of origins.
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
        """`actual[horizon]` holds the values that were forecast, oldest first."""
        return {h: self._values[self._scored(h)].copy() for h in self.horizons}

    @property
    def forecasts(self) -> dict[str, dict[int, Array]]:
        """`forecasts[model][horizon]` holds the forecasts of `actual[horizon]`."""
        return {
            model: {h: own[: self.test_size - h + 1, i].copy() for i, h in enumerate(self.horizons)}
            for model, own in zip(self.models, self._forecasts, strict=True)
        }

    @property
    def errors(self) -> dict[str, dict[int, Array]]:
        """`errors[model][horizon]` holds the actual values minus the forecasts, oldest first."""
        actual = self.actual
        return {
            model: {h: actual[h] - values for h, values in own.items()}
            for model, own in self.forecasts.items()
        }

    def _directions(self, model: str, horizon: int) -> tuple[Array, float, str]:
        """1 for each right direction and 0 for each wrong one, their p-value, and why it is NaN."""
        actual = self._values[self._scored(horizon)]
        last = self._values[-self.test_size - 1 : -horizon]
        own = self._forecasts[self.models.index(model), : len(actual), self.horizons.index(horizon)]
        hits = evaluate.direction_hits(actual, own, last=last).astype(float)
        return hits, *_serial.direction_pvalue(hits, actual - last, actual - own, horizon)

    def compare(
        self, *, reference: str | None = None, loss: Loss = "squared"
    ) -> evaluate.Comparison:
        """Test every model against one of them, at each horizon.

        Parameters
        ----------
        reference
            The name of the model to compare with; by default the first.
        loss
            The loss of the Diebold-Mariano test, as in `evaluate.compare`.

        Returns
        -------
        evaluate.Comparison
            The RMSEs and their ratios, with marks of significance.
        """
        return evaluate.compare(self, reference=reference, loss=loss)

    def summary(self, *, period: int | None = None) -> Table:
        """The errors' statistics, the MASE and the share of right directions.

        Parameters
        ----------
        period
            The season of the naive forecast that scales the MASE, within the data before the
            first origin. By default it comes from the dates, or failing that from those values.

        Returns
        -------
        evaluate.Table
            A row for each `model` and `horizon`: the columns of `evaluate.error_summary`, then
            `mase`, `direction` and `direction_pvalue`. The p-value is that of
            `evaluate.direction_of_change`, on the number of independent forecasts that these are
            worth. Where that is too few it is NaN, and `notes` says so. Its rival is a coin, which
            any rising forecast beats on a series that mostly rises.
        """
        first = len(self._values) - self.test_size
        lag = resolve_period(period, self._values[:first], self._labels)
        try:
            naive, notes = 1 / evaluate.mase([1.0], self._values[:first], period=lag), []
        except InputError as error:
            naive, notes = np.nan, [f"There is no MASE: {error}."]
        rows, remarks = [], []
        for model, own in self.errors.items():
            for h, errors in own.items():
                hits, pvalue, refusal = self._directions(model, h)
                remarks.append((model, h, refusal and f"no direction_pvalue, as {refusal}"))
                rows.append(
                    {
                        "model": model,
                        "horizon": h,
                        **summary_row(errors),
                        "mase": evaluate.mae(errors) / naive,
                        "direction": float(hits.mean()),
                        "direction_pvalue": pvalue,
                    }
                )
        return Table(
            title=f"Forecast errors for {self.name}",
            notes=(*notes, *_serial.notes(remarks)),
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


def _read_exog(exog: Any, y: Any, labels: Labels) -> Callable[[int, int], Any]:
    """A function that gives a span of the regressors, as a table of their own library.

    They are lined up with the whole of `y`, and `labels` is the part of it that the supports leave.
    """
    times, used = read_one(y)[1].times(), labels.times()
    first = int(np.argmax(times.values == used.values[0])) if used.step or used.dated else 0
    require_row_order(exog, y, "y")
    names, values = read_regressors(exog, times).take(slice(first, None))
    library, keys = library_of(native(exog)), [i if n is None else n for i, n in enumerate(names)]

    def span(start: int, stop: int) -> Any:
        block, axis = values[start:stop].copy(), labels.cut(start, stop).axes[0]
        if library == "numpy" and None in names:
            return block
        # In other tables, times that are no dates would pass for a regressor.
        timed = library in INDEXED or (library != "numpy" and used.dated)
        return build_frame(library, block, keys, axis if timed else None)

    return span


def backtest(
    y: Any,
    models: Mapping[str, Any],
    *,
    horizons: int | Iterable[int] = (1, 3, 6, 12),
    test_size: int = 32,
    support: Any = None,
    lead: int = 0,
    exog: Any = None,
    progress: bool | None = None,
) -> Backtest:
    """Fit every model anew at each of the last `test_size` origins, and keep its forecasts.

    Each fit sees only the data up to its origin, as a copy in the container of `y`.

    Parameters
    ----------
    y
        One series, without gaps.
    models
        Maps names to any mix of `SSAModel`, `MSSAModel`, `AutoSSA`, `baselines`, your own objects
        whose `fit(y)` gives something with `forecast(steps)`, and functions `(history, steps)`.
        A forecast is `steps` values or a `Forecast`.
    horizons
        The steps ahead to keep, up to `test_size`.
    test_size
        The number of origins: one before each of the last `test_size` points.
    support
        One or several supporting series. A model gets them if its `fit`, or the function, has a
        parameter named `support`.
    lead
        How many points after the origin the supports are known; negative if they end before it.
        `y` is cut to where they can provide that.
    exog
        Regressors with a row for each point of `y`, as for `AutoSSA.fit`. A model gets them if
        its `fit`, or the function, has a parameter named `exog`: those up to the origin to fit,
        and those of the steps ahead to forecast. They are thus taken as known in advance.
    progress
        Whether to draw a progress bar; by default, on long runs that someone watches.

    Returns
    -------
    Backtest
        The forecasts and errors, with `summary()` and `compare()`.

    Examples
    --------
    >>> from ssakit import backtest, baselines
    >>> models = {"naive": baselines.Naive(), "seasonal": baselines.SeasonalNaive(period=4)}
    >>> run = backtest([1, 5, 2, 8] * 6, models, horizons=1, test_size=4)
    >>> run.errors["naive"][1], run.errors["seasonal"][1]
    (array([-7.,  4., -3.,  6.]), array([0., 0., 0., 0.]))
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
        check_model(model, f"model {name!r}")
    if exog is not None and not any(map(takes_exog, named.values())):
        raise InputError(marked("no model takes `exog`: add one that does, such as AutoSSA"))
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
    regressors = None if exog is None else _read_exog(exog, y, labels)
    forecasts = np.empty((len(named), test_size, len(horizons)))
    with progress_bar("backtest", progress) as report:
        for origin, length in enumerate(range(len(values) - test_size, len(values))):
            for row, name in enumerate(named):
                history = labels.cut(0, length).past(values[:length])
                with _blaming(name, length):
                    if origin == 0 and hasattr(type(named[name]), "_at_first_origin"):
                        named[name] = named[name]._at_first_origin(history)
                    model = named[name]
                    given = {"support": known(length)} if known and takes_support(model) else {}
                    stop = length + steps
                    if regressors and takes_exog(model):
                        # They end with `y`, and so do the forecasts that are scored.
                        stop = min(stop, len(values))
                        given["exog"] = regressors(0, length), regressors(length, stop)
                    mean = forecast_with(model, history, stop - length, **given)["mean"]
                forecasts[row, origin] = np.append(mean, np.full(steps - len(mean), np.nan))[kept]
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
