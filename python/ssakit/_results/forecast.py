"""The result of every forecaster, and the warning for a forecast that explodes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar, TypeAlias

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, Rows
from ssakit._inputs.frames import free_name
from ssakit._results.display import DATA_DIGITS, Block, Listing
from ssakit._results.result import Result
from ssakit.errors import ExplosiveForecastWarning, InputError

# A forecast explodes when it leaves the data's range by this many times that range.
_RANGES = 10
# The range of a nearly constant series counts as this share of its level.
_LEAST_RELATIVE_RANGE = 1e-3
_RECENT = 12
_FEW_STEPS = 100
_SHOWN_STEPS = 24
_SHOWN_SERIES = 4
_MOST_LEVELS = 1000

# The lower and upper end at each level.
Intervals: TypeAlias = Mapping[float, tuple[Array, Array]]


def _percent(level: float) -> str:
    """What names a level. Rounding makes 1 - 0.7 the same level as 0.3."""
    return f"{100 * level:.12g}"


def check_levels(level: Any) -> tuple[float, ...]:
    """None, one level or several, as fractions in rising order without repeats."""
    if level is None:
        return ()
    several = np.iterable(level) and not isinstance(level, str | bytes)
    given = list(islice(level, _MOST_LEVELS + 1)) if several else [level]
    if not 0 < len(given) <= _MOST_LEVELS:
        raise InputError(
            marked(f"`level` must hold from 1 to {_MOST_LEVELS} fractions, such as 0.8 and 0.95")
        )
    levels = (checks.fraction("level", each) for each in given)
    return tuple(sorted({_percent(each): each for each in levels}.values()))


def interval_names(levels: Sequence[float]) -> dict[float, tuple[str, str]]:
    """The columns of each level: `lower` and `upper` for one, `lower_80` and so on for several."""
    suffixes = {level: f"_{_percent(level)}" * (len(levels) > 1) for level in levels}
    return {level: (f"lower{suffix}", f"upper{suffix}") for level, suffix in suffixes.items()}


def interval_columns(intervals: Intervals) -> dict[str, Array]:
    """The ends of the intervals under their `interval_names`, narrowest first."""
    columns: dict[str, Array] = {}
    for level, names in interval_names(sorted(intervals)).items():
        columns.update(zip(names, intervals[level], strict=True))
    return columns


class _IntervalKind(str):
    """The text of `Forecast.interval`, which can also be called. It pickles as the text alone."""

    forecast: "Forecast"

    def __call__(self, level: float) -> tuple[Any, Any]:
        return self.forecast._ends(level)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Future values, in the container of the data and on its future dates.

    If the data had several series, the values have the shape (steps, series): one row a step, as
    the data had, whereas `ManyForecasts` has one row a series.

    `to_frame()` has a row for each step, with `mean` and whichever of `lower`, `upper`,
    `bootstrap_mean` and `weights` exist. With several levels the ends are named by their
    percentage: `lower_80`, `upper_80`, and so on. Several series are stacked, each on its own
    dates.

    Attributes
    ----------
    description
        The model, in a few words.

    Examples
    --------
    >>> from ssakit.baselines import Naive
    >>> forecast = Naive().fit([3, 4, 3, 4]).forecast(2, level=(0.8, 0.95))
    >>> lower, upper = forecast.interval(0.8)
    >>> upper.round(2), forecast.upper.round(2), forecast.level
    (array([5.28, 5.81]), array([5.96, 6.77]), 0.95)
    """

    _FORMAT: ClassVar[int] = 2

    description: str
    _levels: tuple[float, ...]
    # "prediction" or "confidence"; None without a level.
    _kind: str | None
    _columns: dict[str, Array]
    _labels: Labels

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        kept = {name: fields[name] for name in ("description", "_columns", "_labels")}
        return kept | {"_levels": check_levels(fields["level"]), "_kind": fields["interval"]}

    @property
    def steps(self) -> int:
        """How far ahead the forecast goes."""
        return len(self._columns["mean"])

    @property
    def mean(self) -> Any:
        """The point forecast."""
        return self._column("mean")

    @property
    def level(self) -> float | None:
        """The coverage of `lower` and `upper`: the highest level asked for, or None if none was."""
        return max(self._levels, default=None)

    @property
    def lower(self) -> Any:
        """The lower end of the widest interval, or None if there is none."""
        return self._ends(self.level)[0] if self.level else None

    @property
    def upper(self) -> Any:
        """The upper end of the widest interval, or None if there is none."""
        return self._ends(self.level)[1] if self.level else None

    @property
    def interval(self) -> Any:
        """The kind of the intervals; `interval(level)` gives the `(lower, upper)` of one of them.

        It is the text "prediction" if they cover the future values, "confidence" if the signal
        alone, and None if no level was asked for.
        """
        if self._kind is None:
            return None
        kind = _IntervalKind(self._kind)
        kind.forecast = self
        return kind

    @property
    def bootstrap_mean(self) -> Any:
        """The mean of the bootstrap's forecasts, or None if there was no bootstrap."""
        return self._column("bootstrap_mean")

    @property
    def weights(self) -> Any:
        """The weight of each step of a weighted forecast, or None for other methods."""
        return self._column("weights")

    def _rows(self) -> Rows:
        rows: Rows = self._labels.future_table(self._columns, Rows)
        return rows

    def _column(self, name: str) -> Any:
        values = self._columns.get(name)
        return None if values is None else self._labels.future(values)

    def _ends(self, level: float) -> tuple[Any, Any]:
        wanted = _percent(checks.fraction("level", level))
        for own, (lower, upper) in interval_names(self._levels).items():
            if _percent(own) == wanted:
                return self._column(lower), self._column(upper)
        raise InputError(
            f"this forecast has no {wanted}% interval, only {self._coverage()}: ask for it with "
            "`level` when you forecast"
        )

    def _coverage(self) -> str:
        *others, last = (f"{100 * level:g}%" for level in self._levels)
        return f"{', '.join(others)} and {last}" if others else last

    def _intervals_text(self) -> str:
        return f"{self._coverage()} {self._kind} interval{'s' * (len(self._levels) > 1)}"

    def _summary(self) -> str:
        return self.description + (f", {self._intervals_text()}" if self._levels else "")

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = [f"Forecast to step {self.steps}: {self._summary()}"]
        titles, shown = self._labels.titles, min(self.steps, _SHOWN_STEPS)
        for i, title in enumerate(titles[:_SHOWN_SERIES]):
            own = {k: v.reshape(self.steps, -1)[:shown, i] for k, v in self._columns.items()}
            times = {free_name(title, list(own)): self._labels.future_times(shown, i)}
            blocks.append(Listing.of(times | own, digits=DATA_DIGITS))
        hidden = {"steps": self.steps - shown, "series": len(titles) - _SHOWN_SERIES}
        return blocks + [f"... {count} more {what}" for what, count in hidden.items() if count > 0]


def make_forecast(
    labels: Labels,
    mean: Array,
    description: str,
    *,
    intervals: Intervals | None = None,
    lower: Array | None = None,
    upper: Array | None = None,
    bootstrap_mean: Array | None = None,
    level: float | None = None,
    interval: str = "prediction",
    weights: Array | None = None,
) -> Forecast:
    """A forecast from arrays of shape (steps, series); (steps,) will do for one series.

    `level`, `lower` and `upper` are short for `intervals` with one entry.
    """
    if level is not None and lower is not None and upper is not None:
        intervals = {level: (lower, upper)}
    extras = {"bootstrap_mean": bootstrap_mean, "weights": weights}
    columns = {"mean": mean} | interval_columns(intervals or {})
    columns |= {name: values for name, values in extras.items() if values is not None}
    levels = tuple(sorted(intervals or ()))
    return Forecast(description, levels, interval if levels else None, columns, labels)


def _margin(low: float, high: float) -> float:
    return _RANGES * max(high - low, _LEAST_RELATIVE_RANGE * max(high, -low))


def _stays_near_the_end(forecast: Array, past: Array) -> bool:
    """A stricter test on the last values alone. NumPy's reductions cost a tenth of a small fit."""
    if len(forecast) > _FEW_STEPS:
        return False
    recent = past[-_RECENT:].tolist()
    low, high = min(recent), max(recent)
    margin = _margin(low, high)
    return all(low - margin < value < high + margin for value in forecast.tolist())


def warn_if_explosive(
    forecast: Array,
    series: Sequence[Array],
    advice: str = "try a lower rank, a longer window or the vector method",
    points: int | None = None,
) -> None:
    """Warn if a column of `forecast` runs far outside the range of its series, which may have gaps.

    The allowance grows once the forecast is longer than the data, so a straight line never warns.
    `points` is the length of the data, where `series` holds only their extremes.
    """
    columns = forecast.reshape(len(forecast), -1)
    for index, past in enumerate(series):
        column = columns[:, index]
        if _stays_near_the_end(column, past):
            continue
        low, high = float(np.fmin.reduce(past)), float(np.fmax.reduce(past))
        margin = _margin(low, high) * max(1, len(column) / (points or len(past)))
        inside = np.isfinite(column) & (low - margin <= column) & (column <= high + margin)
        if inside.all():
            continue
        step = int(np.argmin(inside))
        which = f" of series {index}" if len(series) > 1 else ""
        overflow = "" if np.isfinite(column).all() else ", and it overflows"
        warn(
            f"the forecast{which} explodes: it is {column[step]:.4g} at step {step + 1}, while the "
            f"data lie from {low:.4g} to {high:.4g}{overflow}; {advice}",
            ExplosiveForecastWarning,
        )
        return
