"""One function for each command: from the chosen series to a report."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from ssakit import _backtest, baselines, diagnostics, plot
from ssakit._auto.model import AutoSSA
from ssakit._base import checks
from ssakit._causality.causality import causality as test_causality
from ssakit._causality.indicators import leading_indicators
from ssakit._causality.table import causality_table as test_every_pair
from ssakit._cli.data import Data, Series, complete, naming, together
from ssakit._cli.forecasts import auto_model, forecasts
from ssakit._cli.narrowing import narrow
from ssakit._cli.output import Columns, Report, cells, say, stack
from ssakit._cli.parser import UsageError
from ssakit._cli.regressors import regressors
from ssakit._cli.wording import as_flags
from ssakit._decomposition.forecasters import SSAModel
from ssakit._decomposition.grouping import TREND_SEASONS
from ssakit._decomposition.groups import Groups
from ssakit._decomposition.ssa import SSA
from ssakit._grid.problem import Problem
from ssakit._grid.search import grid_search
from ssakit._live.anomalies import anomalies as find_anomalies
from ssakit._results.display import DATA_DIGITS, Block, Figure, Listing
from ssakit._results.forecast import Forecast
from ssakit.plot._canvas import panels, set_title

_TEST_SIZE = 32
_HOLDOUT = 24
_LONGEST_WINDOW = 120
_LAST_ROWS = 12
_MOST_GROUPS = 5


def _values(table: Columns, rows: slice = slice(None)) -> Listing:
    """Values in the data's units, with the same decimals down a column and no row left out."""
    columns = [cells(column)[rows] for column in table.values()]
    for i, column in enumerate(columns):
        if isinstance(column[0], float):
            largest = max((abs(value) for value in column if np.isfinite(value)), default=0)
            decimals = DATA_DIGITS - 1 - int(np.floor(np.log10(largest or 1)))
            form = f".{max(decimals, 0)}f" if -9 < decimals < 12 else f".{DATA_DIGITS - 1}e"
            columns[i] = [Figure(format(value, form)) for value in column]
    return Listing(list(table), list(zip(*columns, strict=True)))


def _forecast_blocks(series: Series, forecast: Forecast) -> list[Block]:
    return [
        f"Forecast of {series.full_name}",
        forecast._summary(),
        _values(forecast._rows().columns),
    ]


def _is_fixed(args: Namespace) -> bool:
    """Whether a window and rank replace AutoSSA."""
    if (args.window is None) != (args.rank is None):
        raise UsageError("--window and --rank go together: give both, or neither for AutoSSA")
    if args.window is None and args.method != "recurrent":
        raise UsageError("--method needs --window and --rank: AutoSSA chooses its own")
    return args.window is not None


def _require_auto(args: Namespace, used: bool, fix: str) -> None:
    """Refuse the flags that only AutoSSA heeds, unless it is `used`."""
    for name in "exog", "calendar", "bounds", "pool":
        if getattr(args, name, None) and not used:
            raise UsageError(f"--{name} is for AutoSSA: {fix}")


def _whole_period(args: Namespace) -> int | None:
    """--period for what has a single, whole season: the shortest, rounded."""
    period = getattr(args, "period", None)
    if period is None or isinstance(period, int):
        return period
    checked: Any = AutoSSA(period).period
    return round(float(np.min(checked)))


def _origins(series: Sequence[Series], args: Namespace) -> dict[str, Any]:
    """`test_size`, `horizons` and `holdout`, with defaults that suit short series too."""
    length = min(len(one.values) for one in series)
    asked = getattr(args, "horizons", None) or checks.integers(
        "horizon", getattr(args, "horizon", 1)
    )
    test_size = args.test_size
    if test_size is None:
        test_size = max(min(_TEST_SIZE, length // 4), max(asked))
    settings: dict[str, Any] = {"test_size": test_size}
    if "horizons" in args:
        period = series[0].period(_whole_period(args))
        usual = {4: (1, 2, 4), 1: (1, 2, 3)}.get(period, (1, 3, 6, 12))
        settings["horizons"] = args.horizons or [h for h in usual if h == 1 or h <= test_size / 2]
    if "holdout" in args:
        holdout = min(_HOLDOUT, length // 6)
        enough = holdout >= max(settings["horizons"])
        settings["holdout"] = holdout * enough if args.holdout is None else args.holdout
    return settings


def _given(args: Namespace, names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names.split() if getattr(args, name) is not None}


def forecast(data: Data, args: Namespace) -> Report:
    steps, fixed = checks.integer("horizon", args.horizon), _is_fixed(args)
    _require_auto(args, not fixed, "leave out --window and --rank")
    outcomes = forecasts(data, steps, args)
    targets = [series for series in data.targets if series.name in outcomes]
    results = [result for result, _ in outcomes.values()]
    blocks: list[Block] = []
    for series, (result, notes) in zip(targets, outcomes.values(), strict=True):
        blocks += ["", *_forecast_blocks(series, result), *(f"Note: {n}" for n in notes)]

    def picture() -> Any:
        alone = len(results) == 1
        axes = panels(None, len(results), 2, (8, 3.8) if alone else (6.5, 2.8))
        for ax, series, result in zip(axes, targets, results, strict=True):
            plot.forecast(result, series.columns, ax=ax)
            set_title(ax, f"{series.full_name if alone else series.name}\n{result.description}")
        return axes

    tables = {name: result._rows().columns for name, (result, _) in outcomes.items()}
    table = stack(tables) if len(data.targets) > 1 else tables[targets[0].name]
    return Report(blocks[1:], {"forecast": table}, picture)


def _main_groups(ssa: SSA, period: int) -> dict[str, list[int]]:
    """Trend and season; without a season, as many of the strongest cycles as a plot can show."""
    if period > 1:
        return ssa.seasonal_groups(period=period)
    found = [group for group in ssa.auto_groups().items() if group[0] != "noise"]
    return dict(sorted(found, key=lambda group: group[1][0])[:_MOST_GROUPS])


def _parts(ssa: SSA, period: int, args: Namespace) -> Groups:
    if args.separate and args.rank is not None:
        return ssa.separate(args.rank, method=args.separate)
    chosen = _main_groups(ssa, period) if args.rank is None else ssa.auto_groups(args.rank)
    if not (args.separate and chosen):
        return ssa.reconstruct_groups(chosen)
    if period > 1 and args.separate != "iterative":
        return ssa.separate(groups=chosen, method=args.separate)
    # Mixed cycles are not yet grouped as they will be, and the iteration spoils large groups.
    longest = TREND_SEASONS * period if period > 1 else None
    components = sorted(chain(*chosen.values()))
    return ssa.separate(components=components, method=args.separate, trend_period=longest)


def decompose(data: Data, args: Namespace) -> Report:
    series = complete(data.only_target(), args)
    window, period = args.window, series.period(args.period)
    if window is None:  # Whole seasons separate best.
        window = max(min(len(series.values) // 2, max(_LONGEST_WINDOW, 2 * period)), 2)
        window = window // period * period or window
    ssa = SSA(series.columns, window=window, n_jobs=args.n_jobs)
    groups = _parts(ssa, period, args)
    members = [" ".join(map(str, components)) for components in groups.components.values()]
    sizes = [float(np.std(parts[0])) for parts in groups._parts.values()]
    summary: Columns = {"group": list(groups), "sd": sizes, "components": [*members, ""]}
    table = groups._rows().columns
    blocks: list[Block] = [
        f"Decomposition of {series.full_name}: {len(series.values)} points, window {window}",
        Listing.of(summary),
        "\nThe last rows (--output writes all):",
        _values(table, slice(-_LAST_ROWS, None)),
    ]
    tables = {"series": table, "groups": summary}
    return Report(blocks, tables, lambda: plot.reconstruction(groups))


def search(data: Data, args: Namespace) -> Report:
    series = complete(data.only_target(), args)
    supports = [complete(other, args) for other in data.supports]
    if args.steps is not None:
        checks.integer("steps", args.steps)
    question = {
        "support": together(supports) or None,
        **_origins([series, *supports], args),
        **_given(args, "method lead layout"),
    }
    options, note = _given(args, "windows max_rank loss n_jobs progress"), None
    if args.windows is None:
        narrowed, note = narrow(Problem.read(series.columns, **question), args.max_rank)
        options |= narrowed
    if note:
        say("note", as_flags(note, args))
    grid = grid_search(series.columns, **question, **options)
    best = grid.best()
    result = grid.forecast(args.steps or int(max(grid.horizons)), n_jobs=args.n_jobs)
    blocks: list[Block] = [
        f"{series.full_name}, {len(series.values)} points",
        *grid._blocks(),
        f"\nChosen over all horizons: window L = {best.window}, rank r = {best.rank}\n",
        *_forecast_blocks(series, result),
    ]
    tables = {"choices": grid._rows().columns, "forecast": result._rows().columns}
    return Report(blocks, tables, lambda: plot.loss_map(grid))


def backtest(data: Data, args: Namespace) -> Report:
    series, fixed = complete(data.only_target(), args), _is_fixed(args)
    period = series.period(given := _whole_period(args))
    names = args.models or ["auto", "naive", *["seasonal-naive"] * (period > 1)]
    names = list(dict.fromkeys([*["ssa"] * fixed, *names, *filter(None, [args.reference])]))
    if "ssa" in names and not fixed:
        raise UsageError("the model ssa needs --window and --rank: give both")
    _require_auto(args, "auto" in names, "add auto to --models")
    # A season that is not given is inferred anew at each origin, from its past alone.
    season: dict[str, Any] = {"period": given}
    makers: dict[str, Callable[[], Any]] = {
        "auto": lambda: auto_model(args),
        "ssa": lambda: SSAModel(**_given(args, "window rank method n_jobs")),
        "naive": baselines.Naive,
        "seasonal-naive": lambda: baselines.SeasonalNaive(**season),
        "arima": lambda: baselines.ARIMA(**season),
        "holt-winters": lambda: baselines.HoltWinters(**season),
    }
    models = {name: makers[name]() for name in names}
    exog = regressors(data, series, args) or None
    run = _backtest.backtest(
        series.columns, models, exog=exog, progress=args.progress, **_origins([series], args)
    )
    reference = args.reference or names[-1]
    table = run.compare(reference=reference) if len(names) > 1 else run.summary(**season)
    tables = {"comparison": table._rows().columns, "forecasts": run._rows().columns}
    return Report(table._blocks(), tables, lambda: plot.error_distribution(run))


def _conditions(data: Data, args: Namespace) -> dict[str, Any] | None:
    return together([complete(one, args) for one in data.given]) or None


def causality(data: Data, args: Namespace) -> Report:
    x, y = (complete(series, args) for series in (*data.targets, *data.supports))
    test = test_causality(
        x.columns,
        y.columns,
        given=_conditions(data, args),
        **_origins([x, y], args),
        **_given(args, "horizon lead placebos windows max_rank rank method layout period seed"),
        **_given(args, "n_jobs progress"),
    )
    return Report(test._blocks(), {"causality": test._rows().columns}, lambda: plot.placebos(test))


def causality_table(data: Data, args: Namespace) -> Report:
    table = test_every_pair(
        together([complete(one, args) for one in data.targets]),
        given=_conditions(data, args),
        **_given(args, "horizon lead placebos period seed n_jobs progress"),
    )
    tables = {"links": table._rows().columns}
    return Report(table._blocks(), tables, lambda: plot.causality_table(table))


def indicators(data: Data, args: Namespace) -> Report:
    series = [complete(one, args) for one in data.targets]
    study = leading_indicators(
        together(series),
        leads=args.leads or [0],
        **_origins(series, args),
        **_given(args, "placebos windows max_rank layout loss period seed n_jobs progress"),
    )
    return Report(
        study._blocks(), {"indicators": study._rows().columns}, lambda: plot.indicators(study)
    )


def anomalies(data: Data, args: Namespace) -> Report:
    options = _given(args, "window rank level progress")
    targets = [complete(series, args) if args.fill else series for series in data.targets]
    found = {}
    for series in targets:
        with naming(series):
            found[series.name] = find_anomalies(series.columns, **options)
    blocks: list[Block] = []
    for series, result in zip(targets, found.values(), strict=True):
        blocks += ["", series.full_name, *result._blocks()]

    def picture() -> Any:
        axes = panels(None, 2 * len(found), 1, (8, 2.3))
        for pair, result in zip(axes.reshape(-1, 2), found.values(), strict=True):
            plot.anomalies(result, ax=pair)
        return axes

    tables = {name: result._rows().columns for name, result in found.items()}
    table = stack(tables) if len(found) > 1 else tables[targets[0].name]
    return Report(blocks[1:], {"scores": table}, picture)


def describe(data: Data, args: Namespace) -> Report:
    series = together([complete(one, args) for one in data.targets])
    table = diagnostics.describe(series, **_given(args, "period seed"))
    return Report(
        table._blocks(), {"diagnostics": table._rows().columns}, lambda: plot.periodogram(series)
    )
