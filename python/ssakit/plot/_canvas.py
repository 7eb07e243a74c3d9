"""What every plot needs: axes, dates along them, and names that stay plain text."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._inputs import Array, Labels, TimeAxis, read_many
from ssakit._inputs.model_time import year_length
from ssakit._inputs.zones import to_local
from ssakit.errors import InputError, InputTypeError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Panels: TypeAlias = NDArray[Any]

DATA_COLOUR = "0.25"
MARK_COLOUR = "tab:red"
MOST_PANELS = 60
# Near the largest float, the arithmetic of margins and ticks overflows.
_LARGEST_VALUE = 1e300
_WHOLE = {"nbins": "auto", "integer": True, "steps": [1, 2, 5, 10], "min_n_ticks": 1}


def matplotlib(module: str) -> Any:
    return require(f"matplotlib.{module}", "ssakit.plot", "plot")


def expect(name: str, value: object, kind: type, source: str) -> None:
    if not isinstance(value, kind):
        raise InputTypeError(f"{name} is a {type(value).__name__}: pass what {source} returns")


def read_drawable(data: Any, name: str, allow_missing: bool = False) -> tuple[list[Array], Labels]:
    series, labels = read_many(data, name=name, allow_missing=allow_missing)
    if any((np.abs(values) > _LARGEST_VALUE).any() for values in series):
        raise InputError(f"{name} has values beyond {_LARGEST_VALUE:g}: rescale them to draw them")
    return series, labels


def one_axes(ax: Axes | None, size: tuple[float, float] = (8, 4)) -> Axes:
    """The caller's axes, or those of a new figure."""
    if ax is None:
        created: Axes = matplotlib("pyplot").subplots(figsize=size, layout="constrained")[1]
        return created
    expect("ax", ax, matplotlib("axes").Axes, "matplotlib.pyplot.subplots()")
    return ax


def panels(ax: Any, count: int, columns: int, size: tuple[float, float]) -> Panels:
    """`count` axes in a flat array: the caller's, or a new figure's with panels of `size`."""
    if count > MOST_PANELS:
        raise InputError(f"that would be {count} panels: choose at most {MOST_PANELS}")
    if ax is not None:
        if not isinstance(ax, np.ndarray):
            ax = np.array(ax, object) if isinstance(ax, list | tuple) else np.fromiter([ax], object)
        given: Panels = ax.flat[:count]
        if len(given) < count:
            raise InputError(f"ax holds {len(given)} axes: pass {count}, one for each panel")
        for panel in given:
            expect("ax", panel, matplotlib("axes").Axes, "matplotlib.pyplot.subplots()")
        return given
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    _, grid = matplotlib("pyplot").subplots(
        rows,
        columns,
        figsize=(size[0] * columns, size[1] * rows + 0.4),
        sharex=columns == 1,
        squeeze=False,
        layout="constrained",
    )
    for unused in grid.flat[count:]:
        unused.remove()
    return np.ravel(grid)[:count]


def short(name: str, width: int) -> str:
    return name if len(name) <= width else name[: width - 3].rstrip() + "..."


def set_title(ax: Axes, text: str) -> None:
    """A title in which `$` is a dollar, not the start of a formula."""
    lines = (textwrap.fill(line, 85, max_lines=2) for line in text.splitlines())
    ax.set_title("\n".join(lines), fontsize="medium", parse_math=False)


def add_legend(ax: Axes, entries: Sequence[tuple[Any, str]], location: str = "best") -> None:
    """A legend that shows any name as it is, one with `$` or a leading underscore too."""
    handles, names = zip(*entries, strict=True)
    place: Any = location
    legend = ax.legend(handles, ["name"] * len(names), loc=place, fontsize="small")
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=short(name, 50), parse_math=False)


def whole_ticks(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_locator(matplotlib("ticker").MaxNLocator(**_WHOLE))


def along(axis: TimeAxis) -> NDArray[Any]:
    """The x values of a time axis: local dates, numbers, or else positions."""
    if axis.kind == "label":
        return np.arange(len(axis))
    if axis.calendar:
        return np.asarray(1970 + axis.values / np.timedelta64(1, "D") / year_length(axis.calendar))
    if axis.kind == "duration":
        return np.asarray(axis.values / np.timedelta64(1, "s"))
    return to_local(axis.values, axis.zone)


def tidy_time(ax: Axes, axis: TimeAxis) -> None:
    if axis.dated:
        ax.xaxis.set_major_formatter(
            matplotlib("dates").ConciseDateFormatter(ax.xaxis.get_major_locator())
        )
    ax.margins(x=0.01)
    ax.grid(alpha=0.25)


def choose_series(labels: Labels, series: str | int | None) -> list[int]:
    """The position of the series with that name or position, or all of them."""
    titles = labels.titles
    if series is None:
        return list(range(len(titles)))
    if isinstance(series, str):
        return [titles.index(checks.choice("series", series, titles))]
    return [checks.integer("series", series, 0, len(titles) - 1)]


def name_horizons(horizons: Sequence[int]) -> str:
    listed = short(", ".join(map(str, horizons)), 30)
    return f"mean over horizons {listed}" if len(horizons) > 1 else f"horizon {listed}"
