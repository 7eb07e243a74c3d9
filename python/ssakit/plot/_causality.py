"""Plots of whether series help to forecast each other."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ssakit._base import checks
from ssakit._causality.causality_result import Causality
from ssakit._causality.indicators_result import Indicators
from ssakit._causality.losses import title_of
from ssakit._causality.table import CausalityTable
from ssakit._causality.wording import LEVEL
from ssakit._inputs import Array
from ssakit.diagnostics import CrossCorrelations
from ssakit.errors import InputError
from ssakit.plot import _canvas
from ssakit.plot._canvas import Panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_ANNOTATED = 14
_MOST_NAMED = 60
_BANDS = (0.01, LEVEL, 0.2)
_BAND_COLOURS = ("#08306b", "#2171b5", "#c6dbef", "0.95")
# The colours of the matrix reach at most this far from a ratio of 1.
_WIDEST_SPREAD = 0.5


def cross_correlations(correlations: CrossCorrelations, *, ax: Axes | None = None) -> Axes:
    """Draw the correlation of two series at each lag, with the band of independent white noises.

    Autocorrelated series leave the band more often than one time in twenty, related or not.

    Parameters
    ----------
    correlations
        What `diagnostics.cross_correlations` returns.
    ax
        The axes to draw on. None opens a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from ssakit import datasets, diagnostics, plot
    >>> jobs = datasets.employment_us()
    >>> x, y = jobs["machinery"], jobs["basic_metals"]
    >>> ax = plot.cross_correlations(diagnostics.cross_correlations(x, y, differences=(12, 3)))
    >>> ax.get_ylabel()
    'correlation of x(t) with y(t - lag)'
    """
    source = "diagnostics.cross_correlations(x, y)"
    _canvas.expect("correlations", correlations, CrossCorrelations, source)
    found, ax = correlations, _canvas.one_axes(ax, (6.4, 3.6))
    band = ax.axhspan(-found.band, found.band, color="0.88", linewidth=0)
    ax.axhline(0, color=_canvas.DATA_COLOUR, linewidth=0.8)
    ax.vlines(found.lags, 0, found.correlations, color="tab:blue", linewidth=2)
    (peak,) = ax.plot(found.peak_lag, found.peak, "o", color=_canvas.MARK_COLOUR)
    strongest = f"strongest: {found.peak:.2f} at lag {found.peak_lag}"
    _canvas.add_legend(ax, [(peak, strongest), (band, "95% band of white noise")])
    ax.set(xlabel="lag (positive: y leads x)", ylabel="correlation of x(t) with y(t - lag)")
    _canvas.whole_ticks(ax.xaxis)
    _canvas.set_title(ax, f"Cross-correlations (differences: {found._differences_in_words()})")
    return ax


def placebos(test: Causality, *, ax: Any = None) -> Panels:
    """Draw the F ratio of the real support among those of its placebos, for each direction.

    `forecast_pvalue` is about the share of the placebos to the left of the line.

    Parameters
    ----------
    test
        What `causality` returns, from a run with placebos. Of several horizons the first is drawn;
        pass `test.at(horizon)` for another.
    ax
        At least two axes, in an array or a list. None opens a new figure.

    Returns
    -------
    numpy.ndarray
        The axes of the panels, in a flat array.

    Examples
    --------
    >>> from ssakit import causality, datasets, plot
    >>> jobs = datasets.employment_us()
    >>> test = causality(jobs["machinery"], jobs["basic_metals"], windows=[12], placebos=39)
    >>> len(plot.placebos(test))
    2
    """
    _canvas.expect("test", test, Causality, "causality()")
    if not test.placebos:
        raise InputError("the test ran no placebos: pass causality(..., placebos=199)")
    axes = _canvas.panels(ax, 2, 2, (4.6, 3.2))
    for panel, own in zip(axes, (test, test.reverse), strict=True):
        # A few placebos that explode go into the last bar.
        ratios = np.nan_to_num(own.placebo_ratios, nan=np.inf, posinf=np.inf)
        end = min(4 * max(float(np.quantile(ratios, 0.5, method="lower")), 1), 1e6)
        bars = panel.hist(np.minimum(ratios, end), bins=25, color="0.7")[2]
        line = panel.axvline(min(own.f_ratio, end), color=_canvas.MARK_COLOUR, linewidth=2)
        _canvas.add_legend(panel, [(line, "real support"), (bars[0], f"{own.placebos} placebos")])
        panel.set(xlabel="F ratio (below 1: the support helps)", ylabel="placebos")
        _canvas.whole_ticks(panel.yaxis)
        support, target = (_canvas.short(name, 32) for name in (own.support, own.target))
        which = f"horizon {own.horizon}: " * (own.horizons != (1,))
        title = f"Does {support} help\nto forecast {target}?\n{which}{_pvalues(own)}"
        _canvas.set_title(panel, title)
    return axes


def _pvalues(test: Causality) -> str:
    if test._own.freedom is None:
        return f"p = {test.pvalue:.3g}"
    return f"p = {test.pvalue:.3g}; by the F ratio {test.forecast_pvalue:.3g}"


def _matrix_axes(ax: Axes | None, rows: list[str], columns: list[str], column_title: str) -> Axes:
    """Axes for a matrix of targets by other series, with their names as far as they fit."""
    size = (min(3.5 + 0.55 * len(columns), 16), min(2.4 + 0.42 * len(rows), 14))
    ax = _canvas.one_axes(ax, size)
    slanted: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    for axis, names, style in ((ax.xaxis, columns, slanted), (ax.yaxis, rows, {})):
        places = range(0, len(names), -(-len(names) // _MOST_NAMED))
        labels = [_canvas.short(names[place], 24) for place in places]
        axis.set_ticks(places, labels, parse_math=False, **style)
    ax.set(xlabel=column_title, ylabel="target")
    return ax


def causality_table(table: CausalityTable, *, ax: Axes | None = None) -> Axes:
    """Draw the q-value of each target and support. Links at the 5% level show their lag.

    Parameters
    ----------
    table
        What `causality_table` returns, or the `links` of `leading_indicators`.
    ax
        The axes to draw on. None opens a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from ssakit import causality_table, datasets, plot
    >>> jobs = datasets.employment_us()[["food", "machinery", "basic_metals"]]
    >>> plot.causality_table(causality_table(jobs)).get_xlabel()
    'support'
    """
    _canvas.expect("table", table, CausalityTable, "causality_table()")
    targets, supports = table["target"].tolist(), table["support"].tolist()
    names = list(dict.fromkeys(targets + supports))
    place = {name: k for k, name in enumerate(names)}
    rows, columns = (np.array([place[name] for name in own]) for own in (targets, supports))
    # The first band whose bound a q-value does not exceed; the diagonal stays empty.
    matrix = np.full((rows.max() + 1, len(names)), np.nan)
    matrix[rows, columns] = np.searchsorted(_BANDS, table["qvalue"])
    ax = _matrix_axes(ax, names[: len(matrix)], names, "support")
    colours = _canvas.matplotlib("colors").ListedColormap(_BAND_COLOURS)
    image = ax.imshow(matrix, cmap=colours, vmin=-0.5, vmax=len(_BANDS) + 0.5, aspect="auto")
    bar = ax.figure.colorbar(image, ax=ax, label="q-value")
    bar.set_ticks([k + 0.5 for k in range(len(_BANDS))], labels=[f"{bound:g}" for bound in _BANDS])
    title = "Which series helps to forecast which"
    if len(names) <= _MOST_ANNOTATED:
        title += "\n(a number is the lag of a link)"
        for k in np.flatnonzero(table["qvalue"] <= LEVEL):
            ax.text(columns[k], rows[k], table["lag"][k], color="white", ha="center", va="center")
    _canvas.set_title(ax, title)
    return ax


def _ratios(study: Indicators, horizons: list[int]) -> tuple[list[str], list[str], Array]:
    """Targets, partners, and each pair's least loss over the target's best alone."""
    pairs, names = study.candidates, study._minimised
    targets = list(dict.fromkeys(study["target"].tolist()))
    others = dict.fromkeys(pairs["partner"].tolist())
    partners = [name for name in dict.fromkeys([*targets, *others]) if name in others]
    matrix = np.full((len(targets), len(partners), len(horizons)), np.nan)
    for row, target in enumerate(targets):
        for layer, horizon in enumerate(horizons):
            own = (study["target"] == target) & (study["horizon"] == horizon)
            tried = (pairs["target"] == target) & (pairs["horizon"] == horizon)
            columns = [partners.index(name) for name in pairs["partner"][tried].tolist()]
            with np.errstate(divide="ignore", invalid="ignore"):
                ratios = pairs[names.mssa][tried] / study[names.ssa][own].min()
            np.fmin.at(matrix[row, :, layer], columns, ratios)
    return targets, partners, matrix.mean(axis=2)


def indicators(study: Indicators, *, horizon: int | None = None, ax: Axes | None = None) -> Axes:
    """Draw each target's loss with each partner over its loss alone, and frame the best partner.

    Both losses are the best over methods and leads, so they are tuned on the points that they
    score.

    Parameters
    ----------
    study
        What `leading_indicators` returns.
    horizon
        One of its horizons. None draws the mean over all of them.
    ax
        The axes to draw on. None opens a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> from ssakit import datasets, leading_indicators, plot
    >>> jobs = datasets.employment_us()[["food", "machinery", "vehicles"]]
    >>> ax = plot.indicators(leading_indicators(jobs, windows=[12], leads=[0]), horizon=1)
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['food', 'machinery', 'vehicles']
    """
    _canvas.expect("study", study, Indicators, "leading_indicators()")
    horizons = checks.choose_horizons(horizon, list(dict.fromkeys(study["horizon"].tolist())))
    targets, partners, matrix = _ratios(study, horizons)
    ax = _matrix_axes(ax, targets, partners, "partner")
    spread = np.clip(np.nanmax(np.abs(matrix - 1), initial=0), 0.01, _WIDEST_SPREAD)
    shown = np.minimum(matrix, 1 + spread)
    image = ax.imshow(shown, cmap="RdBu_r", vmin=1 - spread, vmax=1 + spread, aspect="auto")
    ax.figure.colorbar(image, ax=ax, label=f"{title_of(study.loss_name)} with the partner / alone")
    frame = _canvas.matplotlib("patches").Rectangle
    for row, ratios in enumerate(matrix):
        known = np.flatnonzero(~np.isnan(ratios))
        if len(known):
            corner = (known[np.argmin(ratios[known])] - 0.5, row - 0.5)
            ax.add_patch(frame(corner, 1, 1, fill=False, linewidth=1.8, clip_on=False))
        for column in known.tolist() if max(matrix.shape) <= _MOST_ANNOTATED else ():
            colour = "white" if abs(ratios[column] - 1) > 0.6 * spread else "black"
            text = f"{ratios[column]:.2f}" if ratios[column] < 100 else f"{ratios[column]:.0e}"
            ax.text(column, row, text, color=colour, ha="center", va="center", fontsize="small")
    which = _canvas.name_horizons(horizons)
    _canvas.set_title(ax, f"Leading indicators, {which}\n(tuned on the points that they score)")
    return ax
