"""The caller's containers in, float64 arrays out, and the way back with names and dates."""

from ssakit._inputs.align import align, read_aligned
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.frames import table
from ssakit._inputs.labels import Labels
from ssakit._inputs.panel import Panel, read_panel
from ssakit._inputs.read import is_many, read_many, read_one
from ssakit._inputs.season import infer_period, resolve_period
from ssakit._inputs.values import Array

__all__ = [
    "Array",
    "Labels",
    "Panel",
    "TimeAxis",
    "align",
    "infer_period",
    "is_many",
    "read_aligned",
    "read_many",
    "read_one",
    "read_panel",
    "resolve_period",
    "table",
]
