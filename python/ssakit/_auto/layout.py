"""How a series, its dates and its regressors are laid out for the core."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ssakit._auto import calendars, clock
from ssakit._inputs import Array, TimeAxis
from ssakit._inputs.regressors import Names, Regressors, read_regressors, titles
from ssakit._inputs.spacing import Integers

# Whether the caller gave the periods, which the dates propose otherwise, and the periods.
Seasons: TypeAlias = tuple[bool, tuple[float, ...]]


class CoreSeries(NamedTuple):
    """What the core fits. `names` are those of the caller's regressors, which come first."""

    values: Array
    seasons: Seasons
    regressors: list[Array]
    names: list[str]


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

    def ahead(self, times: TimeAxis, steps: int, exog: Any) -> tuple[list[Array], Integers]:
        """The regressors at the core's points after `times`, and the point of each of `steps`."""
        start, times = len(times), times.extended(steps)
        given = read_regressors(exog, times.take(slice(start, None)), like=self.exog)
        grid, regressors = self.rows(times, start, given)
        if not len(grid.sources):  # Every step lies in an hour that the clock repeats.
            regressors = self._replace(local_clock=False).rows(times, start, given)[1]
            regressors = [column[:1] for column in regressors]
        return regressors, np.maximum(grid.points, 0)

    def rows(self, times: TimeAxis, start: int, exog: Regressors) -> tuple[clock.Grid, list[Array]]:
        """The grid of `times` from `start` on, and the regressors on it. `exog` starts there."""
        grid = clock.grid(times, start) if self.local_clock else clock.plain(len(times) - start)
        made = (
            calendars.columns(self.calendar, times.take(slice(start, None)))
            if self.calendar
            else []
        )
        return grid, [column[grid.sources] for column in (*exog.values.T, *made)]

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
