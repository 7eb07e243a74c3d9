"""Plots of how well forecasts did."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ssakit._backtest import Backtest
from ssakit._base import checks
from ssakit._grid.result import GridResult
from ssakit.errors import InputError
from ssakit.evaluate._runs import errors_at, name_runs, read_runs
from ssakit.plot import _canvas

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The colours end at the loss that this share of the cells stays under, or sooner, at this multiple
# of the lowest tenth: explosive cells would leave all the others one colour.
_COLOURED_SHARE = 0.8
_COLOURED_MULTIPLE = 4
# Below 1, the cells near the best get more of the colours.
_COLOUR_POWER = 0.6


def loss_map(grid: GridResult, *, horizon: int | None = None, ax: Axes | None = None) -> Axes:
    """Draw the loss of every window and rank of a search, with the best starred.

    The colours span the good cells. Worse ones are grey, and cells without a forecast are blank.

    Parameters
    ----------
    grid
        What `grid_search` returns.
    horizon
        One of the search's horizons. None draws the mean over all of them.
    ax
        The axes to draw on. None opens a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from ssakit import datasets, grid_search, plot
    >>> grid = grid_search(datasets.employment_us()["food"], windows=range(2, 25))
    >>> plot.loss_map(grid, horizon=12).get_title()
    'food: recurrent forecasts, horizon 12'
    """
    _canvas.expect("grid", grid, GridResult, "grid_search()")
    best, horizons = grid.best(horizon), checks.choose_horizons(horizon, grid.horizons.tolist())
    chosen = np.isin(grid.horizons, horizons)
    order = np.argsort(grid.windows)
    windows, losses = grid.windows[order], grid.loss[order][:, :, chosen]
    loss = (losses / losses.shape[2]).sum(axis=2).T
    finite = loss[np.isfinite(loss)]
    tenth, most = np.quantile(finite, [0.1, _COLOURED_SHARE], method="lower")
    low = finite.min()
    high = min(most, _COLOURED_MULTIPLE * abs(tenth))
    high = high if high > low else low + (abs(low) or 1)
    ax = _canvas.one_axes(ax, (8, 5))
    colours = _canvas.matplotlib("pyplot").get_cmap("viridis").with_extremes(over="0.85")
    middles = (windows[1:] + windows[:-1]) / 2
    gaps = np.diff(windows) if len(windows) > 1 else [1]
    mesh = ax.pcolormesh(
        np.r_[windows[0] - gaps[0] / 2, middles, windows[-1] + gaps[-1] / 2],
        np.arange(len(grid.ranks) + 1) + grid.ranks[0] - 0.5,
        np.minimum(loss, 2 * high - low),
        cmap=colours,
        norm=_canvas.matplotlib("colors").PowerNorm(_COLOUR_POWER, low, high),
        rasterized=True,
    )
    bar = ax.figure.colorbar(mesh, ax=ax, extend="max")
    bar.set_label(f"{grid.loss_name}, tuned on the points that it scores", parse_math=False)
    (star,) = ax.plot(
        best.window, best.rank, "*", markersize=15, mfc=_canvas.MARK_COLOUR, mec="w", clip_on=False
    )
    entry = f"best: window {best.window}, rank {best.rank} ({best.loss:.4g})"
    _canvas.add_legend(ax, [(star, entry)], "upper left")
    ax.set(xlabel="window L", ylabel="rank r")
    _canvas.whole_ticks(ax.xaxis, ax.yaxis)
    if len(windows) <= 12:
        ax.set_xticks(windows)
    which = _canvas.name_horizons(horizons)
    _canvas.set_title(ax, f"{grid._labels.titles[0]}: {grid.method} forecasts, {which}")
    return ax


def _chosen_models(models: Any, names: Sequence[str]) -> Sequence[str]:
    listed = models if isinstance(models, Iterable) and not isinstance(models, str) else [models]
    if chosen := [checks.choice("models", model, names) for model in listed]:
        return chosen
    raise InputError(f"models is empty: pass some of {list(names)}")


def error_distribution(
    errors: Backtest | Sequence[Backtest] | Mapping[str, Any],
    *,
    horizon: int | None = None,
    models: str | Iterable[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the empirical distribution of each model's absolute errors. Further left is better.

    Parameters
    ----------
    errors
        What `backtest` returns; several of them in a list or a mapping from series, which are
        pooled as in `evaluate.error_summary`; or a mapping from names to errors.
    horizon
        One of the backtests' horizons. None is the first. Plain errors take none.
    models
        The names of the models to draw. None draws them all.
    ax
        The axes to draw on. None opens a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from ssakit import plot
    >>> ax = plot.error_distribution({"ssa": [0.5, -1.0, 0.2], "naive": [2.0, -1.5, 0.9]})
    >>> ax.get_xlabel()
    'absolute error'
    """
    title = "Forecast errors"
    if runs := read_runs(errors):
        errors, horizon = errors_at(runs, horizon)
        title = f"{name_runs(runs)}: forecast errors at horizon {horizon}"
    elif horizon is not None:
        raise InputError("horizon chooses among the errors of a backtest: leave it out")
    series, labels = _canvas.read_drawable(errors, "errors")
    names = labels.titles if models is None else _chosen_models(models, labels.titles)
    series = [series[labels.titles.index(name)] for name in names]
    ax = _canvas.one_axes(ax)
    lines = [ax.ecdf(np.abs(values)) for values in series]
    # One model that explodes must not squeeze the others against the axis.
    largest = [float(np.abs(values).max()) for values in series]
    usual = float(np.quantile(largest, 0.5, method="lower"))
    ax.set_xlim(0, 1.03 * (min(max(largest), 10 * usual) or max(largest) or 1))
    ax.set(ylim=(0, 1.02), xlabel="absolute error", ylabel="share of the errors up to it")
    ax.grid(alpha=0.25)
    _canvas.add_legend(ax, list(zip(lines, names, strict=True)), "lower right")
    _canvas.set_title(ax, title)
    return ax
