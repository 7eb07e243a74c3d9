"""Plots that help to choose and group the components of a decomposition."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ssakit._base import checks
from ssakit._decomposition.base import Decomposition
from ssakit._decomposition.roots import Roots
from ssakit._inputs import Array
from ssakit.errors import InputError
from ssakit.plot import _canvas
from ssakit.plot._canvas import Panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ssakit._decomposition.ssa import MSSA
from ssakit._decomposition.ssa import SSA


def _chosen(ssa: Any, rank: Any, components: Any, default: int) -> list[int]:
    _canvas.expect("ssa", ssa, Decomposition, "SSA(...) or MSSA(...)")
    count, context = ssa.n_components, "(the components computed; n_components sets how many)"
    if components is None:
        rank = min(default, count) if rank is None else rank
        return list(range(checks.integer("rank", rank, 1, count, context)))
    if rank is not None:
        raise InputError("both rank and components are given: pass one of them")
    return list(checks.integers("components", components, 0, count - 1, context))


def _factor_blocks(ssa: Decomposition) -> list[Array]:
    """The factor vectors, cut where one series' windows end and the next one's begin."""
    if ssa.layout == "vertical":
        return [ssa.factor_vectors]
    ends = np.cumsum([length - ssa.window + 1 for length in ssa._labels.lengths])
    return np.split(ssa.factor_vectors, ends[:-1])


def _finish_panel(panel: Axes, ssa: Decomposition, component: int) -> None:
    panel.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    panel.set_yticks([])
    _canvas.set_title(panel, f"{component} ({100 * ssa.contributions[component]:.3g}%)")


def spectrum(ssa: SSA | MSSA, *, rank: int | None = None, ax: Axes | None = None) -> Axes:
    """Draw the leading singular values on a log scale.

    A wave shows as a pair of nearly equal values, and noise as the slowly falling tail.

    Parameters
    ----------
    ssa
        An `SSA` or `MSSA`.
    rank
        How many leading components to draw. None is 50, or all if there are fewer.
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
    >>> plot.spectrum(ssa, rank=30).get_title()
    'Singular values, window 120'
    """
    chosen = _chosen(ssa, rank, None, 50)
    values = ssa.singular_values[chosen]
    ax = _canvas.one_axes(ax)
    ax.plot(chosen, values, marker="o", markersize=4, linewidth=0.8)
    if values.any():
        ax.set_yscale("log", nonpositive="mask")
    ax.set(xlabel="component", ylabel="singular value")
    ax.grid(alpha=0.25)
    _canvas.whole_ticks(ax.xaxis)
    _canvas.set_title(ax, f"Singular values, window {ssa.window}")
    return ax


def eigenvectors(
    ssa: SSA | MSSA,
    *,
    rank: int | None = None,
    components: Iterable[int] | None = None,
    ax: Any = None,
) -> Panels:
    """Draw each eigenvector in a panel, with its contribution. The slow ones are trend.

    Parameters
    ----------
    ssa
        An `SSA` or `MSSA`.
    rank
        How many leading components to draw. None is 12, or all if there are fewer.
    components
        The components to draw, counted from 0, in place of `rank`.
    ax
        At least one axes for each component, in an array or a list. None opens a new figure.

    Returns
    -------
    numpy.ndarray
        The axes of the panels, in a flat array.

    Examples
    --------
    >>> from ssakit import SSA, datasets, plot
    >>> ssa = SSA(datasets.employment_us()["food"], window=120)
    >>> len(plot.eigenvectors(ssa, rank=4))
    4
    """
    chosen = _chosen(ssa, rank, components, 12)
    axes = _canvas.panels(ax, len(chosen), 4, (2.4, 1.6))
    for panel, component in zip(axes, chosen, strict=True):
        panel.plot(ssa.eigenvectors[:, component], linewidth=1)
        _finish_panel(panel, ssa, component)
    return axes


def factor_vectors(
    ssa: SSA | MSSA,
    *,
    rank: int | None = None,
    components: Iterable[int] | None = None,
    ax: Any = None,
) -> Panels:
    """Draw each factor vector over time, in a panel with its contribution.

    An eigenvector is a shape, and its factor vector tells how much of it each window holds, so a
    wave that grows or fades shows here. Each value stands at the start of its window. Horizontal
    MSSA has a line for each series.

    Parameters
    ----------
    ssa
        An `SSA` or `MSSA`.
    rank
        How many leading components to draw. None is 12, or all if there are fewer.
    components
        The components to draw, counted from 0, in place of `rank`.
    ax
        At least one axes for each component, in an array or a list. None opens a new figure.

    Returns
    -------
    numpy.ndarray
        The axes of the panels, in a flat array.

    Examples
    --------
    >>> from ssakit import SSA, datasets, plot
    >>> ssa = SSA(datasets.employment_us()["food"], window=120)
    >>> len(plot.factor_vectors(ssa, rank=6))
    6
    """
    chosen = _chosen(ssa, rank, components, 12)
    blocks = _factor_blocks(ssa)
    times = [ssa._labels.times(i).take(slice(len(block))) for i, block in enumerate(blocks)]
    axes = _canvas.panels(ax, len(chosen), 3, (3.4, 1.6))
    for panel, component in zip(axes, chosen, strict=True):
        for own, block in zip(times, blocks, strict=True):
            panel.plot(_canvas.along(own), block[:, component], linewidth=1)
        if times[0].dated:
            dates = _canvas.matplotlib("dates")
            panel.xaxis.set_major_locator(dates.AutoDateLocator(minticks=2, maxticks=6))
        _canvas.tidy_time(panel, times[0])
        # Reaching down to the line at zero would flatten a trend.
        panel.set_ylim(panel.get_ylim())
        _finish_panel(panel, ssa, component)
    if len(blocks) > 1:
        lines = axes[0].lines[-len(blocks) - 1 : -1]
        _canvas.add_legend(axes[0], list(zip(lines, ssa.names, strict=True))[:6])
    return axes


def paired_vectors(
    ssa: SSA | MSSA,
    *,
    rank: int | None = None,
    components: Iterable[int] | None = None,
    vectors: Literal["eigen", "factor"] = "eigen",
    ax: Any = None,
) -> Panels:
    """Draw each eigenvector, or each factor vector, against the next.

    The two components of a wave of period p draw a regular polygon with p corners.

    Parameters
    ----------
    ssa
        An `SSA` or `MSSA`.
    rank
        How many leading components to draw. None is 13, or all if there are fewer.
    components
        The components to draw, counted from 0, in place of `rank`.
    vectors
        "eigen" or "factor": which vectors to draw.
    ax
        At least one axes for each pair, in an array or a list. None opens a new figure.

    Returns
    -------
    numpy.ndarray
        The axes of the panels, in a flat array.

    Examples
    --------
    >>> from ssakit import SSA, datasets, plot
    >>> ssa = SSA(datasets.employment_us()["food"], window=120)
    >>> [ax.get_title() for ax in plot.paired_vectors(ssa, components=[2, 3, 4])]
    ['2 and 3', '3 and 4']
    """
    chosen = _chosen(ssa, rank, components, 13)
    if len(chosen) < 2:
        raise InputError("a pair needs two components: choose at least 2")
    factor = checks.choice("vectors", vectors, ("eigen", "factor")) == "factor"
    blocks = _factor_blocks(ssa) if factor else [ssa.eigenvectors]
    axes = _canvas.panels(ax, len(chosen) - 1, 4, (2, 2))
    for panel, first, second in zip(axes, chosen, chosen[1:], strict=False):
        for block in blocks:
            panel.plot(block[:, first], block[:, second], linewidth=0.7)
        panel.set(xticks=[], yticks=[], box_aspect=1)
        _canvas.set_title(panel, f"{first} and {second}")
    return axes


def wcorr(
    ssa: SSA | MSSA,
    *,
    rank: int | None = None,
    components: Iterable[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the sizes of the w-correlations. A dark block is a group, and a grey cloud is noise.

    Parameters
    ----------
    ssa
        An `SSA` or `MSSA`.
    rank
        How many leading components to draw. None is 30, or all if there are fewer.
    components
        The components to draw, counted from 0, in place of `rank`.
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
    >>> plot.wcorr(ssa, rank=20).get_title()
    'W-correlations, window 120'
    """
    chosen = _chosen(ssa, rank, components, 30)
    matrix = np.abs(ssa.wcorr(components=chosen))
    ax = _canvas.one_axes(ax, (6, 5))
    image = ax.imshow(matrix, cmap="Greys", vmin=0, vmax=1, interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label="|w-correlation|")
    ticks = range(0, len(chosen), 1 + (len(chosen) - 1) // 16)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_ticks(ticks, [str(chosen[i]) for i in ticks])
        axis.set_label_text("component")
    _canvas.set_title(ax, f"W-correlations, window {ssa.window}")
    return ax


def _power(values: Array) -> tuple[Array, Array]:
    """The frequencies, and the share of the sum of squares at each."""
    power = np.abs(np.fft.rfft(values / (np.abs(values).max() or 1))) ** 2
    power[1 : (len(values) + 1) // 2] *= 2
    return np.fft.rfftfreq(len(values)).astype(np.float64), power / (power.sum() or 1)


def periodogram(
    data: Any,
    *,
    rank: int | None = None,
    components: Iterable[int] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the periodograms of series, or of a decomposition's eigenvectors.

    A series loses its linear trend first. Eigenvectors are drawn one below the other, each to its
    own height; of vertical MSSA, the first series' part is shown.

    Parameters
    ----------
    data
        One series or several, each of at least 4 points; or an `SSA` or `MSSA`.
    rank
        How many leading eigenvectors to draw. None is 12, or all if there are fewer.
    components
        The eigenvectors to draw, counted from 0, in place of `rank`.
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
    >>> plot.periodogram(ssa, rank=6).get_ylabel()
    'component'
    >>> plot.periodogram(ssa.series).get_ylabel()
    'share of the variance'
    """
    if isinstance(data, Decomposition):
        chosen = _chosen(data, rank, components, 12)
        ax = _canvas.one_axes(ax, (8, min(1.5 + 0.3 * len(chosen), 12)))
        for row, component in enumerate(chosen):
            frequency, power = _power(data.eigenvectors[: data.windows[0], component])
            height = row - 0.85 * power / (power.max() or 1)
            ax.fill_between(frequency, row, height, color="C0", linewidth=0.8)
        ax.set_yticks(range(len(chosen)), [str(component) for component in chosen])
        ax.set(ylim=(len(chosen) - 0.8, -1), ylabel="component")
    else:
        if rank is not None or components is not None:
            raise InputError("rank and components choose eigenvectors: pass an SSA with them")
        series, labels = _canvas.read_drawable(data, "data")
        if min(labels.lengths) < 4:
            raise InputError(f"a series has {min(labels.lengths)} points: pass at least 4")
        ax, entries = _canvas.one_axes(ax), []
        for values, title in zip(series, labels.titles, strict=True):
            time = np.linspace(-1, 1, len(values))
            frequency, power = _power(values - np.polyval(np.polyfit(time, values, 1), time))
            entries.append((ax.plot(frequency[1:], np.maximum(power[1:], 1e-16), lw=1)[0], title))
        ax.set(yscale="log", ylabel="share of the variance")
        if any(name is not None for name in labels.names) or len(series) > 1:
            _canvas.add_legend(ax, entries[:12], "upper right")
    periods = (24, 12, 6, 4, 3, 2)
    top = ax.secondary_xaxis("top")
    top.set_xticks([1 / period for period in periods], [str(period) for period in periods])
    top.set_xlabel("period")
    ax.set(xlim=(-0.005, 0.505), xlabel="cycles per step")
    return ax


def roots(roots: Roots, *, ax: Axes | None = None) -> Axes:
    """Draw roots in the complex plane. One outside the unit circle makes a forecast grow.

    Parameters
    ----------
    roots
        What `esprit` or `lrr_roots` returns.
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
    >>> plot.roots(ssa.esprit(rank=13)).get_title()
    '13 roots'
    """
    _canvas.expect("roots", roots, Roots, "esprit() or lrr_roots()")
    ax = _canvas.one_axes(ax, (5, 5))
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 361))
    ax.plot(circle.real, circle.imag, color="0.7", linewidth=1, zorder=0)
    grows, entries = roots.moduli > 1 + 1e-9, []
    for rows, colour, name in ((~grows, "C0", "modulus up to 1"), (grows, "C3", "modulus above 1")):
        if rows.any():
            points = roots.roots[rows]
            entries.append((ax.scatter(points.real, points.imag, s=18, color=colour), name))
    if entries:
        _canvas.add_legend(ax, entries, "center")
    ax.set(aspect="equal", xlabel="real part", ylabel="imaginary part")
    _canvas.set_title(ax, f"{len(roots.roots)} roots")
    return ax
