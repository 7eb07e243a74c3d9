"""The --exog series, lined up with a target and with the steps after its end."""

from argparse import Namespace
from dataclasses import replace

import numpy as np

from ssakit._cli.data import Data, Series, complete
from ssakit._inputs import Array, TimeAxis
from ssakit._inputs.regressors import rows_at
from ssakit.errors import InputError
from ssakit.io._dates import fold


def _of_target(every: list[Series], target: Series, args: Namespace) -> list[Series]:
    """Where --exog names a column of a long table, each id has its own rows of it."""
    key, asked = target.label.key, {fold(name) for name in args.exog}
    by_id = {one.label.heading for one in every if key and one.label.key == key}
    by_id = {heading for heading in by_id if heading and fold(heading) in asked}
    own = [one for one in every if one.label.heading not in by_id or one.label.key == key]
    return [
        replace(one, name=str(one.label.heading)) if one.label.heading in by_id else one
        for one in own
    ]


def regressors(data: Data, target: Series, args: Namespace, steps: int = 0) -> dict[str, Array]:
    """Each regressor at the times of `target`, and at `steps` more."""
    if not data.regressors:
        return {}
    chosen = _of_target(data.regressors, target, args)
    # This keeps an absurd horizon from being laid out as dates.
    reach = min(steps, max(len(series.values) for series in chosen))
    times = target.labels.times().extended(reach)
    needed = np.r_[~np.isnan(target.values), np.ones(reach, bool)]
    found = {}
    for series in chosen:
        try:
            own = _lined_up(series, target, times)
        except InputError as error:
            advice = ", in rows after the target's last value, or lower --horizon" * bool(steps)
            raise InputError(f"{error}{advice}") from error
        found[series.name] = (
            complete(own, args) if np.isnan(own.values[needed]).any() else own
        ).values
    return found


def _lined_up(series: Series, target: Series, times: TimeAxis) -> Series:
    """The part of `series` at `times`. It may have gaps, but none at either end."""
    name = f"--exog {series.name!r}"
    if (series.dates is None) != (target.dates is None):
        raise InputError(f"only one of {target.name!r} and {name} has dates: give both theirs")
    if not len(known := np.flatnonzero(~np.isnan(series.values))):
        raise InputError(f"{name} has no values for {target.name!r}: add them")
    series = series.rows(slice(known[0], known[-1] + 1))
    if series.dates is not None:
        axis = series.labels.times()
        start = rows_at(times, axis, len(axis), name, spare=True)[0]
    elif not 0 <= (start := target.first - series.first) <= len(series.values) - len(times):
        raise InputError(
            f"{name} has values in rows {known[0] + 1} to {known[-1] + 1}: pass them for rows "
            f"{target.first + 1} to {target.first + len(times)}"
        )
    return series.rows(slice(start, start + len(times)))
