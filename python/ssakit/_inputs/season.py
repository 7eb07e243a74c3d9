"""The length of the season: given, read from the dates, or inferred from the values."""

from typing import Any

from ssakit import _core
from ssakit._base import checks
from ssakit._base.samples import Array
from ssakit._inputs.labels import Labels


def resolve_period(period: Any, values: Array, labels: Labels) -> int:
    """The caller's period, else that of the dates, else that of the values."""
    if period is not None:
        return checks.integer("period", period, context="(1 means no season)")
    return labels.period or infer_period(values)


def infer_period(values: Array) -> int:
    """The period whose seasonal means explain the series beyond chance, or 1. NaN marks a gap."""
    return _core.infer_period(values)
