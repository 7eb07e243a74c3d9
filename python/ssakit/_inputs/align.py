"""Reading series that belong together, and making them start together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ssakit._base.samples import Array, require_headroom
from ssakit._inputs.axis import TimeAxis
from ssakit._inputs.labels import Labels
from ssakit._inputs.read import read_many, read_one
from ssakit._inputs.spacing import MONTH_END, Times, number_of
from ssakit._inputs.zones import to_local
from ssakit.errors import InputError

Group = tuple[list[Array], Labels]


def time_keys(axes: list[TimeAxis]) -> list[Times]:
    """Each axis as values that are equal where two series observe the same period."""
    spacings = [axis.spacing for axis in axes if axis.spacing]
    if all(axis.in_twelfths for axis in axes):
        return [axis.months() for axis in axes]
    rate = next((axis for axis in axes if axis.spacing and axis.spacing.rule == "rate"), None)
    if rate is not None and len({axis.values.dtype.kind for axis in axes}) == 1:
        # Each was rounded in its own way, so they are compared in half steps.
        assert rate.spacing
        tick = np.ones(1, (rate.values - rate.values[0]).dtype)
        half = rate.spacing.stride / rate.spacing.anchor / 2
        return [np.rint((axis.values - rate.values[0]) / tick / half) for axis in axes]
    if len(spacings) == len(axes) and all("month" in spacing.rule for spacing in spacings):
        months = [number_of("month", to_local(axis.values, axis.zone)) for axis in axes]
        if len({int(m[0]) % s.stride for m, s in zip(months, spacings, strict=True)}) == 1:
            return months
        # A quarter dated by its last day is the quarter that began two months before.
        closing = [s.anchor == MONTH_END or s.rule == "business-month-end" for s in spacings]
        return [
            m - end * (s.stride - 1) for m, s, end in zip(months, spacings, closing, strict=True)
        ]
    if spacings and all("day" in spacing.rule for spacing in spacings):
        return [to_local(axis.values, axis.zone).astype("M8[D]") for axis in axes]
    if all(axis.zone for axis in axes):
        return [axis.values for axis in axes]
    return [to_local(axis.values, axis.zone) for axis in axes]


def _rows_to_drop(axes: list[TimeAxis | None], titles: list[str]) -> list[int]:
    """How many leading rows each series has before the latest start."""
    drops = [0] * len(axes)
    indexed = {i: axis for i, axis in enumerate(axes) if axis is not None}
    timed = {i: axis for i, axis in indexed.items() if axis.dated}
    timed = timed or {i: axis for i, axis in indexed.items() if axis.in_twelfths}
    timed = timed or {i: axis for i, axis in indexed.items() if axis.step}
    first = next(iter(timed.values()), None)
    if first is None or all(first.same_as(axis) for axis in timed.values()):
        return drops
    keys = dict(zip(timed, time_keys(list(timed.values())), strict=True))
    latest = max(keys, key=lambda i: keys[i][0])

    def span(i: int) -> str:
        return f"{titles[i]} ({timed[i].text(0)} to {timed[i].text(-1)})"

    for i, key in keys.items():
        drops[i] = int(np.searchsorted(key, keys[latest][0]))
        if drops[i] == len(key):
            raise InputError(
                f"{span(i)} and {span(latest)} do not overlap: pass series with dates in common"
            )
        shared = min(len(key) - drops[i], len(keys[latest]))
        if not np.array_equal(key[drops[i] :][:shared], keys[latest][:shared]):
            raise InputError(
                f"{span(i)} and {span(latest)} differ in frequency or fall on different dates: "
                "resample them to the same dates"
            )
    if len(timed) < len(axes) and any(drops):
        bare = next(titles[i] for i in range(len(axes)) if i not in timed)
        raise InputError(
            f"{bare} has no dates, and the series that have start on different ones: give every "
            "series its dates, or cut them to one start"
        )
    return drops


def _drop(values: list[Array], labels: Labels, drops: list[int]) -> tuple[list[Array], Labels]:
    if not any(drops):
        return values, labels
    kept = [series[drop:] for series, drop in zip(values, drops, strict=True)]
    axes = tuple(
        None if axis is None else axis.take(slice(drop, None))
        for axis, drop in zip(labels.axes, drops, strict=True)
    )
    return kept, replace(labels, lengths=tuple(map(len, kept)), axes=axes)


def align(values: list[Array], labels: Labels) -> tuple[list[Array], Labels]:
    """The series cut to their latest start. Those without an index start together as they are."""
    return align_groups([(values, labels)], labels.titles)[0]


def align_groups(groups: Sequence[Group], titles: Sequence[str]) -> list[Group]:
    """As `align`, for series from several arguments. `titles` name them all, for errors."""
    drops = iter(_rows_to_drop([axis for _, own in groups for axis in own.axes], list(titles)))
    return [_drop(values, labels, [next(drops) for _ in values]) for values, labels in groups]


def read_aligned(
    target: Any, support: Any, *, names: tuple[str, str] = ("y", "support")
) -> tuple[Array, list[Array], Labels, Labels]:
    """A target and its supporting series, all cut to their latest start, and the labels of both."""
    values, labels = read_one(target, name=names[0])
    others, other_labels = read_many(support, name=names[1])
    titles = [names[1]] if len(others) == 1 else other_labels.titles
    groups = [([values], labels), (others, other_labels)]
    ((values,), labels), (others, other_labels) = align_groups(groups, [names[0], *titles])
    return values, others, labels, other_labels


def read_paired(**samples: Any) -> list[Array]:
    """Samples that belong together point by point, such as two models' errors."""
    read = {name: read_one(sample, name=name) for name, sample in samples.items()}
    (first, (values, labels)), *others = read.items()
    for name, (other, other_labels) in others:
        if len(other) != len(values):
            raise InputError(
                f"{first} has {len(values)} values and {name} has {len(other)}: pass both for "
                "the same points"
            )
        ours, theirs = labels.times(), other_labels.times()
        dated = ours.values.dtype.kind == theirs.values.dtype.kind == "M"
        if dated and not np.array_equal(ours.values, theirs.values):
            raise InputError(
                f"{first} runs from {ours.text(0)} and {name} from {theirs.text(0)}, on other "
                "dates: pass both for the same dates"
            )
    return [values for values, _ in read.values()]


def read_overlap(x: Any, y: Any) -> tuple[Array, Array]:
    """Two series on the span that they share."""
    first, others, _, _ = read_aligned(x, y, names=("x", "y"))
    if len(others) != 1:
        raise InputError(f"y holds {len(others)} series: pass one")
    require_headroom(first, "x")
    require_headroom(others[0], "y")
    shared = min(len(first), len(others[0]))
    return first[:shared], others[0][:shared]
