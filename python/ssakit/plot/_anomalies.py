"""The plot of anomalies."""

from typing import Any

from ssakit._live.anomalies import Anomalies
from ssakit.plot import _canvas
from ssakit.plot._canvas import Panels


def anomalies(found: Anomalies, *, ax: Any = None) -> Panels:
    """Draw a series in the band of its forecasts, above its scores, with the anomalies marked.

    Parameters
    ----------
    found
        What `ssakit.anomalies` returns.
    ax
        At least two axes, in an array or a list. None opens a new figure.

    Returns
    -------
    numpy.ndarray
        The axes of the panels, in a flat array.

    Examples
    --------
    >>> from ssakit import anomalies, datasets, plot
    >>> top, bottom = plot.anomalies(anomalies(datasets.employment_us()["vehicles"]))
    >>> bottom.get_ylabel()
    'score'
    """
    _canvas.expect("found", found, Anomalies, "anomalies()")
    axes = _canvas.panels(ax, 2, 1, (8, 2.3))
    axis, columns, points = found._labels.times(), found._columns(), found.points
    times = _canvas.along(axis)
    band = axes[0].fill_between(times, columns["lower"], columns["upper"], alpha=0.3, linewidth=0)
    for panel, values in zip(axes, (columns["value"], columns["score"]), strict=True):
        panel.plot(times, values, color=_canvas.DATA_COLOUR, linewidth=0.8)
        (marks,) = panel.plot(times[points], values[points], "o", color=_canvas.MARK_COLOUR, ms=4)
        _canvas.tidy_time(panel, axis)
    for sign in (-1, 1):
        axes[1].axhline(sign * found.threshold, color="0.4", linestyle=":")
    axes[1].set(ylabel="score", xlim=axes[0].get_xlim())
    _canvas.add_legend(axes[0], [(band, f"{100 * found.level:.12g}% band"), (marks, "anomaly")])
    count = f"{len(points):,} anomal{'y' if len(points) == 1 else 'ies'}"
    _canvas.set_title(axes[0], f"{found._labels.titles[0]}: {count}")
    return axes
