"""The caller's containers in, float64 arrays out, and the way back with names and dates."""

from ssakit._base.samples import Array
from ssakit._inputs.align import align, read_aligned, read_overlap, read_paired
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.labels import Labels, Rows, table
from ssakit._inputs.panel import Panel, read_panel
from ssakit._inputs.read import is_many, read_any, read_many, read_one
from ssakit._inputs.season import infer_period, resolve_period

__all__ = [
    "Array",
    "Labels",
    "Panel",
    "Rows",
    "TimeAxis",
    "align",
    "infer_period",
    "is_many",
    "read_aligned",
    "read_any",
    "read_many",
    "read_one",
    "read_overlap",
    "read_paired",
    "read_panel",
    "resolve_period",
    "table",
]
