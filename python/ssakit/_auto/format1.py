"""Brings an `AutoSSAFit` of format 1 to format 2.

Format 1 held the series and the weights, and each forecast prepared the series again. This module
prepares it as those forecasts did. Its steps and values are part of format 1: they never change,
whatever becomes of the core's.
"""

import math
from typing import Any

import numpy as np

from ssakit._inputs import Array

_FORMAT1_BRIDGING_ROUNDS = 30
_FORMAT1_OUTLIER_NEIGHBOURS = 3
_FORMAT1_OUTLIER_LIMIT = 4 * 1.4826
_FORMAT1_OFFSETS = {"levels": 2.0, "differences": 0.0, "remainder": 0.0}
_FORMAT1_RESTRAINT = {"growth": 0.5, "faded_at": 2.0}
_FORMAT1_SPREAD = {"lowest_level": 0.1}
_FORMAT1_DISTRIBUTION = "t4"


def to_format2(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of format 2, from those of format 1."""
    series, period, anchors, cells, spread = fields["_model"]
    known = series[: np.flatnonzero(~np.isnan(series))[-1] + 1]
    largest = np.nanmax(np.abs(known))
    unit = max(2.0 ** (math.frexp(largest)[1] - 1), np.finfo(float).tiny) if largest else 1.0
    values = _bridged(known / unit, period)
    logs = {cell[0] for cell in cells} | {bool(log) for log, own in enumerate(anchors) if own[0]}
    state = {
        "series": series,
        "period": period,
        "unit": float(unit),
        "floor": 0.0 if (known / unit == 0).sum() >= 2 and np.nanmin(known) >= 0 else -math.inf,
        "scales": tuple(_scale(log, values, period, anchors[log], cells) for log in sorted(logs)),
        "restraint": {"horizon": fields["_summary"].horizon} | _FORMAT1_RESTRAINT,
        "spread": _named("first growth elasticity reference", spread) | _FORMAT1_SPREAD,
    }
    kept = {name: fields[name] for name in ("_summary", "_labels")}
    one_step = _named("_one_step_mean _one_step_spread", fields["_one_step"])
    return kept | one_step | {"_state": state, "_distribution": _FORMAT1_DISTRIBUTION}


def _named(names: str, values: Any) -> dict[str, Any]:
    return dict(zip(names.split(), values, strict=True))


def _scale(log: bool, values: Array, period: int, anchor: Any, cells: Any) -> dict[str, Any]:
    weight, *extrapolation, remainder = anchor
    values = np.log(values) if log else values
    low, width = float(values.min()), float(np.ptp(values))
    levels = (values - low) / (width or 1.0)
    inputs = {"levels": levels, "differences": _clipped(levels, period), "remainder": remainder}
    families = []
    for name, offset in _FORMAT1_OFFSETS.items():
        own = [cell[2:] for cell in cells if cell[:2] == (log, name)]
        series = {"input": name, "offset": offset, "values": inputs[name] + offset}
        named = tuple(_named("method window rank weight tolerance", cell) for cell in own)
        families.append({"series": series, "cells": named})
    return {
        "scale": {"log": log, "low": low, "range": width},
        "anchor": _named("level drift fading_drift damping season", extrapolation),
        "anchor_weight": weight,
        "families": tuple(family for family in families if family["cells"]),
    }


def _bridged(values: Array, period: int) -> Array:
    """Across each gap, the series less its season is a line; in logarithms if it is positive."""
    time, known, positive = np.arange(len(values)), ~np.isnan(values), np.nanmin(values) > 0
    own, phase = np.log(values) if positive else values, time % period
    filled, season = own, np.zeros(len(values))
    for _ in range(0 if known.all() else _FORMAT1_BRIDGING_ROUNDS):
        filled = np.interp(time, time[known], (own - season)[known]) + season
        changes = np.bincount(phase[1:], np.diff(filled)) / np.bincount(phase[1:])
        season = np.cumsum(changes - changes.mean())[phase]
    return np.where(known, values, np.exp(filled) if positive else filled)


def _clipped(levels: Array, period: int) -> Array:
    """The differences, each pulled to within a limit of the median of its phase nearby."""
    changes, side = np.diff(levels), _FORMAT1_OUTLIER_NEIGHBOURS * period
    if len(levels) < max(4 * period, 12):
        return changes
    padded = np.pad(changes, side, constant_values=np.nan)
    near = [padded[i : i + len(changes)] for i in range(0, 2 * side + 1, period) if i != side]
    surprises = changes - np.nanmedian(near, axis=0)
    limit = _FORMAT1_OUTLIER_LIMIT * np.median(np.abs(surprises))
    limit = limit if limit > 1e-9 * np.abs(surprises).mean() else np.inf
    return np.asarray(changes - (surprises - np.clip(surprises, -limit, limit)))
