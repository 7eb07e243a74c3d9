"""How a series, its dates and its regressors are laid out for the core."""

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ssakit._auto import calendars, clock
from ssakit._inputs import Array, TimeAxis
from ssakit._inputs.regressors import Names, Regressors, read_regressors, titles
from ssakit._inputs.spacing import Integers, Mask

# Whether the caller gave the periods, which the dates propose otherwise, and the periods.
Seasons: TypeAlias = tuple[bool, tuple[float, ...]]


class CoreSeries(NamedTuple):
    """What the core fits. `names` are those of the caller's regressors, which come first."""

    values: Array
    seasons: Seasons
    regressors: list[Array]
    names: list[str]


class Pass(NamedTuple):
    """One forecast of the core: its regressors, the point of each step, and the steps it serves."""

    regressors: list[Array]
    points: Integers
    served: Mask


def core_seasons(period: Any, proposed: tuple[float, ...] | None) -> Seasons:
    """From the setting, and the `seasons` of the dates."""
    if period is not None:
        return True, period if isinstance(period, tuple) else (period,)
    return (True, (1,)) if proposed == () else (False, proposed or ())


class Layout(NamedTuple):
    """What a fit keeps in order to lay out later times as it did its own. It is stored as a dict.

    `exog` has the names of the caller's regressors, and `calendar` what makes further ones from the
    dates. With `local_clock`, the core's points are those of `clock`.
    """

    exog: Names = ()
    calendar: calendars.Calendar | None = None
    local_clock: bool = False

    @classmethod
    def is_sound(cls, fields: Any) -> bool:
        """Whether stored `fields` are those of a layout."""
        kinds: dict[str, Any] = {"exog": tuple, "calendar": dict | None, "local_clock": bool}
        named = isinstance(fields, dict) and fields.keys() == kinds.keys()
        typed = named and all(isinstance(fields[name], kind) for name, kind in kinds.items())
        return typed and (fields["calendar"] is None or calendars.is_sound(fields["calendar"]))

    def ahead(self, times: TimeAxis, steps: int, exog: Any) -> Iterator[Pass]:
        """The forecasts of the core that give the `steps` after `times`.

        There is one, unless the clock repeats an hour and the regressors differ the second time.
        """
        start, times = len(times), times.extended(steps)
        future = times.take(slice(start, None))
        own = self._regressors(future, read_regressors(exog, future, like=self.exog))
        points, left = np.maximum(self._grid(times, start).points, 0), np.ones(steps, bool)
        while left.any():
            regressors = np.zeros((len(own), points.max() + 1))
            regressors[:, points[left]] = own[:, left]
            served = left & (regressors[:, points] == own).all(axis=0)
            yield Pass(list(regressors), points, served)
            left = left & ~served

    def rows(self, times: TimeAxis, start: int, exog: Regressors) -> tuple[clock.Grid, list[Array]]:
        """The grid of `times` from `start` on, and the regressors on it. `exog` starts there."""
        grid, own = self._grid(times, start), self._regressors(times.take(slice(start, None)), exog)
        return grid, [column[grid.sources] for column in own]

    def _grid(self, times: TimeAxis, start: int) -> clock.Grid:
        return clock.grid(times, start) if self.local_clock else clock.plain(len(times) - start)

    def _regressors(self, times: TimeAxis, exog: Regressors) -> Array:
        """One row for each regressor."""
        made = calendars.columns(self.calendar, times) if self.calendar else []
        return np.vstack([exog.values.T, *made])

    @property
    def titles(self) -> list[str]:
        """What each regressor is called."""
        return [*titles(self.exog), *(self.calendar["columns"] if self.calendar else ())]


def lay_out(
    values: Array, times: TimeAxis, exog: Regressors, period: Any, calendar: str | None
) -> tuple[CoreSeries, Layout, clock.Grid]:
    """A series for the core under the settings `period` and `calendar`. `times` has its spacing."""
    made = calendars.make(calendar, times) if calendar else None
    given, periods = seasons = core_seasons(period, times.seasons)
    layout = Layout(exog.names, made, clock.is_followed(values, times, periods if given else None))
    grid, regressors = layout.rows(times, 0, exog)
    return CoreSeries(values[grid.sources], seasons, regressors, titles(exog.names)), layout, grid
