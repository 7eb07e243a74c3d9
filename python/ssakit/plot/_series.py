"""Plots over time."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ssakit._base import checks
from ssakit._base.samples import is_constant, unit
from ssakit._decomposition.groups import Groups
from ssakit._filters.changes import ChangePoints
from ssakit._inputs import Array, Labels, TimeAxis
from ssakit._results.forecast import Forecast, interval_names
from ssakit.errors import InputError
from ssakit.plot import _canvas
from ssakit.plot._canvas import Panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Matplotlib has this many colours, so a longer legend could not tell the lines apart.
_NAMED_SERIES = 10


def reconstruction(groups: Groups, *, series: str | int | None = None, ax: Any = None) -> Panels:
    """Draw each group's series in a panel, and the residual in the last.

    Parameters
    ----------
    groups
        What `reconstruct_groups` returns.
    series
        One series of an MSSA, by name or position. None draws them all.
    ax
        At least one axes for each group and one for the residual, in an array or a list. None opens
        a new figure.

    Returns
    -------
    numpy.ndarray
        The axes of the panels, in a flat array.

    Examples
    --------
    >>> from ssakit import SSA, datasets, plot
    >>> ssa = SSA(datasets.employment_us()["food"], window=120)
    >>> parts = ssa.reconstruct_groups({"trend": [0, 1], "annual": [2, 3]})
    >>> [ax.get_ylabel() for ax in plot.reconstruction(parts)]
    ['trend', 'annual', 'residual']
    """
    _canvas.expect("groups", groups, Groups, "reconstruct_groups()")
    labels = groups._labels
    chosen = _canvas.choose_series(labels, series)
    axes = _canvas.panels(ax, len(groups), 1, (8, 1.3 if len(groups) > 3 else 2))
    for panel, (name, parts) in zip(axes, groups._parts.items(), strict=True):
        for i in chosen:
            panel.plot(_canvas.along(labels.times(i)), parts[i], linewidth=1)
        panel.set_ylabel(_canvas.short(name, 18), parse_math=False)
        _canvas.tidy_time(panel, labels.times(chosen[0]))
    titles = [labels.titles[i] for i in chosen]
    if len(chosen) > 1:
        _canvas.add_legend(axes[0], list(zip(axes[0].lines[-len(chosen) :], titles, strict=True)))
    elif labels.names[chosen[0]] is not None:
        _canvas.set_title(axes[0], titles[0])
    return axes


def _leading_up_to(labels: Labels, times: TimeAxis) -> Labels:
    """The labels of a forecast whose past was not kept, with the times of its history."""
    start = labels.future_times(1)
    if times.kind != "label" and times.dated == start.dated:
        before = times.take(slice(int(np.searchsorted(times.values, start.values[0]))))
        if len(before) and before.future(1).values == start.values:
            return replace(labels, lengths=(len(before),), axes=(before,))
    raise InputError(
        f"history does not lead up to {start.text(0)}: pass the fitted series with its times"
    )


def forecast(
    forecast: Forecast,
    history: Any = None,
    *,
    last: int | None = None,
    series: str | int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a forecast with its intervals, after the data that it continues.

    Parameters
    ----------
    forecast
        A `Forecast`.
    history
        The data that was fitted, which may run on into the forecast. None draws the forecast alone.
    last
        How many points of `history` to show before the forecast. None is six times as many as are
        forecast, and at least 60.
    series
        One of several series, by name or position. None draws them all.
    ax
        The axes to draw on. None opens a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from ssakit import SSA, datasets, plot
    >>> ssa = SSA(datasets.employment_us()["food"], window=120)
    >>> ax = plot.forecast(ssa.forecast(12, rank=13), ssa.series, last=48)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['data', 'forecast']
    """
    _canvas.expect("forecast", forecast, Forecast, "forecast()")
    labels, steps = forecast._labels, forecast.steps
    chosen = _canvas.choose_series(labels, series)
    last = max(6 * steps, 60) if last is None else checks.integer("last", last)
    past: list[Array] = []
    if history is not None:
        past, observed = _canvas.read_drawable(history, "history", allow_missing=True)
        labels = labels if labels.ahead is None else _leading_up_to(labels, observed.times())
    if past and (
        len(past) != len(labels.lengths) or any(len(past[i]) < labels.lengths[i] for i in chosen)
    ):
        raise InputError(
            f"history has series of lengths {checks.show([len(v) for v in past])}, and the "
            f"forecast continues {checks.show(list(labels.lengths))}: pass the fitted data"
        )
    ax, entries = _canvas.one_axes(ax), []
    alone = len(chosen) == 1
    for number, i in enumerate(chosen):
        colour, ahead = f"C{number}", _canvas.along(labels.future_times(steps, i))
        own = {name: values.reshape(steps, -1)[:, i] for name, values in forecast._columns.items()}
        if past:
            times = np.concatenate([_canvas.along(labels.times(i)), ahead])
            rows = slice(max(labels.lengths[i] - last, 0), min(len(past[i]), len(times)))
            shade = _canvas.DATA_COLOUR if alone else colour
            (line,) = ax.plot(times[rows], past[i][rows], color=shade, linewidth=1.2)
            entries += [(line, "data")] * alone
        style, marker = "-" if alone else "--", "o" if steps <= 24 else ""
        (line,) = ax.plot(ahead, own["mean"], color=colour, ls=style, marker=marker, markersize=3)
        entries.append((line, "forecast" if alone else labels.titles[i]))
        # Bands overlap, so the narrower ones come out darker.
        for level, ends in reversed(interval_names(forecast._levels).items()):
            band: Any
            lower, upper = (own[end] for end in ends)
            if steps > 1:
                band = ax.fill_between(ahead, lower, upper, color=colour, alpha=0.2, lw=0)
            else:
                band = ax.vlines(ahead, lower, upper, color=colour, alpha=0.3, lw=6)
            if alone and level == forecast.level:
                entries.append((band, forecast._intervals_text()))
    _canvas.add_legend(ax, entries[:12])
    _canvas.tidy_time(ax, labels.times(chosen[0]))
    named = alone and labels.names[chosen[0]] is not None
    _canvas.set_title(ax, f"{labels.titles[chosen[0]]}\n" * named + forecast.description)
    return ax


def change_points(changes: ChangePoints, *, ax: Any = None) -> Panels:
    """Draw a series with its changes marked, above the detection curve with its threshold.

    Several series share the upper panel, each brought to mean 0 and standard deviation 1.

    Parameters
    ----------
    changes
        What `ssakit.change_points` returns.
    ax
        At least two axes, in an array or a list. None opens a new figure.

    Returns
    -------
    numpy.ndarray
        The axes of the panels, in a flat array.

    Examples
    --------
    >>> from ssakit import change_points, datasets, plot
    >>> top, bottom = plot.change_points(change_points(datasets.employment_us()["vehicles"]))
    >>> bottom.get_ylabel()
    'evidence'
    """
    _canvas.expect("changes", changes, ChangePoints, "change_points()")
    axes = _canvas.panels(ax, 2, 1, (8, 2.3))
    axis = changes._labels.times()
    times = _canvas.along(axis)
    titles = changes._labels.titles
    if len(titles) == 1:
        axes[0].plot(times, changes._values, color=_canvas.DATA_COLOUR, linewidth=1)
    else:
        lines = axes[0].plot(times, np.apply_along_axis(_standard, 0, changes._values), linewidth=1)
        axes[0].set_ylabel("standardized")
        if len(titles) <= _NAMED_SERIES:
            _canvas.add_legend(axes[0], list(zip(lines, titles, strict=True)))
    axes[1].plot(times[changes.positions], changes.curve, linewidth=1)
    threshold = axes[1].axhline(changes.threshold, color="0.4", linestyle=":")
    axes[1].set_yscale("log" if (changes.curve > 0).all() else "linear")
    axes[1].set_ylabel("distance ratio" if changes._by_subspace else "evidence")
    axes[1].set_xlim(axes[0].get_xlim())
    _canvas.add_legend(axes[1], [(threshold, "threshold")])
    for panel in axes:
        for point in changes.points:
            panel.axvline(times[point], color=_canvas.MARK_COLOUR, linewidth=1)
        _canvas.tidy_time(panel, axis)
    dates = ", ".join(axis.text(point) for point in changes.points.tolist())
    found = f"changes at {dates}" if dates else "no change"
    subject = titles[0] if len(titles) == 1 else f"{len(titles)} series"
    _canvas.set_title(axes[0], f"{subject}: {found}")
    return axes


def _standard(values: Array) -> Array:
    if is_constant(values):
        return np.zeros(len(values))
    scaled = values / unit(values)
    standard: Array = (scaled - scaled.mean()) / scaled.std()
    return standard
