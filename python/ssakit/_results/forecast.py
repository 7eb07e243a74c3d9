"""The result of every forecaster, and the warning for a forecast that explodes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, Rows
from ssakit._inputs.frames import free_name
from ssakit._results.display import DATA_DIGITS, Block, Listing
from ssakit._results.result import Result
from ssakit.errors import ExplosiveForecastWarning

# A forecast explodes when it leaves the data's range by this many times that range.
_RANGES = 10
# The range of a nearly constant series counts as this share of its level.
_LEAST_RELATIVE_RANGE = 1e-3
_RECENT = 12
_FEW_STEPS = 100
_SHOWN_STEPS = 24
_SHOWN_SERIES = 4


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Future values, in the container of the data and on its future dates.

    If the data had several series, the values have the shape (steps, series): one row a step, as
    the data had, whereas `ManyForecasts` has one row a series.

    `to_frame()` has a row for each step, with `mean` and whichever of `lower`, `upper`,
    `bootstrap_mean` and `weights` exist. Several series are stacked, each on its own dates.

    Attributes
    ----------
    description
        The model, in a few words.
    level
        The coverage of `lower` and `upper`, as a fraction; None if no interval was asked for.
    interval
        "prediction" if they cover the future values, "confidence" if the signal alone, or None.
    """

    description: str
    level: float | None
    interval: str | None
    _columns: dict[str, Array]
    _labels: Labels

    @property
    def steps(self) -> int:
        """How far ahead the forecast goes."""
        return len(self._columns["mean"])

    @property
    def mean(self) -> Any:
        """The point forecast."""
        return self._column("mean")

    @property
    def lower(self) -> Any:
        """The lower end of the interval, or None if there is none."""
        return self._column("lower")

    @property
    def upper(self) -> Any:
        """The upper end of the interval, or None if there is none."""
        return self._column("upper")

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

    def _summary(self) -> str:
        interval = f", {100 * self.level:g}% {self.interval} interval" if self.level else ""
        return self.description + interval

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
    lower: Array | None = None,
    upper: Array | None = None,
    bootstrap_mean: Array | None = None,
    level: float | None = None,
    interval: str = "prediction",
    weights: Array | None = None,
) -> Forecast:
    """A forecast from arrays of shape (steps, series); (steps,) will do for one series."""
    extras = {"lower": lower, "upper": upper, "bootstrap_mean": bootstrap_mean, "weights": weights}
    columns = {"mean": mean} | {name: v for name, v in extras.items() if v is not None}
    return Forecast(description, level, None if level is None else interval, columns, labels)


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
) -> None:
    """Warn if a column of `forecast` runs far outside the range of its series, which may have gaps.

    The allowance grows once the forecast is longer than the data, so a straight line never warns.
    """
    columns = forecast.reshape(len(forecast), -1)
    for index, past in enumerate(series):
        column = columns[:, index]
        if _stays_near_the_end(column, past):
            continue
        low, high = float(np.fmin.reduce(past)), float(np.fmax.reduce(past))
        margin = _margin(low, high) * max(1, len(column) / len(past))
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
