"""The forecasts of `ssakit forecast`: of each series in turn, or of all at once."""

import warnings
from argparse import Namespace
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from ssakit._auto.model import AutoSSA
from ssakit._backtest import forecast_many
from ssakit._base.progress import progress_bar
from ssakit._base.warn import own_filters, warn
from ssakit._cli.data import Data, Series, complete, naming, zoned
from ssakit._cli.parser import UsageError
from ssakit._cli.regressors import regressors
from ssakit._decomposition.ssa import SSA
from ssakit._inputs import Array
from ssakit._inputs.frames import free_name
from ssakit._results.forecast import Forecast, check_levels, make_forecast
from ssakit.errors import InputError

# A forecast, and the fallbacks of its fit.
Outcome: TypeAlias = tuple[Forecast, Sequence[str]]


def auto_model(args: Namespace) -> AutoSSA:
    return AutoSSA(args.period, bounds=args.bounds, calendar=args.calendar, n_jobs=args.n_jobs)


def _by_ssa(series: Series, steps: int, args: Namespace) -> Outcome:
    ssa = SSA(complete(series, args).columns, args.window, n_jobs=args.n_jobs)
    options, intervals = {"rank": args.rank, "method": args.method, "seed": args.seed}, {}
    for level in check_levels(args.level):
        one = ssa.forecast(steps, level=level, progress=False, **options)
        own: dict[str, Any] = dict(one._columns)
        intervals[level] = own.pop("lower"), own.pop("upper")
    return make_forecast(one._labels, description=one.description, intervals=intervals, **own), ()


def _by_autossa(data: Data, series: Series, steps: int, args: Namespace) -> Outcome:
    series = complete(series, args) if args.fill else series
    exog = regressors(data, series, args, steps)
    past = {name: values[:-steps] for name, values in exog.items()} or None
    future = {name: values[-steps:] for name, values in exog.items()} or None
    fit = auto_model(args).fit(series.columns, exog=past)
    return fit.forecast(steps, exog=future, level=args.level), fit.fallbacks


def _in_turn(data: Data, steps: int, args: Namespace) -> dict[str, Outcome]:
    outcomes = {}
    with progress_bar("forecast", args.progress) as draw:
        for series in data.targets:
            with naming(series) if len(data.targets) > 1 else nullcontext():
                if args.window is None:
                    outcomes[series.name] = _by_autossa(data, series, steps, args)
                else:
                    outcomes[series.name] = _by_ssa(series, steps, args)
            if draw:
                draw(len(outcomes) / len(data.targets))
    return outcomes


def _at_once(data: Data, steps: int, args: Namespace) -> dict[str, Outcome]:
    targets = [complete(series, args) if args.fill else series for series in data.targets]
    if len(targets) < 2:
        raise UsageError("--pool needs several series: choose more, or leave it out")
    if len({series.dates is None for series in targets}) > 1:
        raise InputError("--pool needs dates for every series or for none: add the missing ones")
    exog = []
    for series in targets:
        with naming(series):
            exog.append(regressors(data, series, args, steps))
    key, time, value = (free_name(name, exog[0]) for name in ("series", "time", "value"))

    def long(tables: list[dict[str, Array]], ahead: int) -> Any:
        for series, table in zip(targets, tables, strict=True):
            axis = series.labels.times()
            times = (axis.extended(ahead) if ahead else axis).values
            times = times + series.first if series.dates is None else times
            table |= {key: np.full(len(times), series.name, object), time: times}
        columns = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
        return zoned(columns, time, targets[0].zone)

    with own_filters():
        warnings.filterwarnings("ignore", r".* series have no forecast")  # Each is named below.
        many = forecast_many(
            long([{value: series.values} for series in targets], 0),
            steps,
            model=auto_model(args),
            exog=long(exog, steps) if data.regressors else None,
            pool=args.pool,
            level=args.level,
            id_column=key,
            time_column=time,
            value_column=value,
            n_jobs=args.n_jobs,
            progress=args.progress,
        )
    for name, cause in many.failures.items():
        if not (data.long and len(many.ids)):
            raise InputError(f"series {name!r}: " + cause)
        warn(f"series {name!r} has no forecast: " + cause)
    description = "AutoSSA with a pool" if args.pool else "AutoSSA"
    return {
        series.name: (
            replace(many[series.name], description=description, _labels=series.labels),
            many.fallbacks.get(series.name, ()),
        )
        for series in targets
        if series.name not in many.failures
    }


def forecasts(data: Data, steps: int, args: Namespace) -> dict[str, Outcome]:
    """By name. A series of a long table that AutoSSA cannot forecast is left out with a warning."""
    together = args.pool or (data.long and args.window is None)
    return (_at_once if together else _in_turn)(data, steps, args)
