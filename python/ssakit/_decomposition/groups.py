"""Named groups of components, and the series that they reconstruct."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._inputs import Array, Labels, Rows
from ssakit._results.display import Block, Listing
from ssakit._results.result import Result
from ssakit.errors import InputError, InputTypeError

RESIDUAL = "residual"
# A wave is seasonal if its cycles in one season are this near to a whole number.
_OFF_HARMONIC = 0.15

# The period of a wave, and its components.
Harmonics = list[tuple[float, list[int]]]


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Result, Mapping[str, Any]):
    """A mapping from each group's name to its series, in the container of the data.

    The last key is "residual". Unless groups overlap, the values add up to the data. `to_frame()`
    has a column for each group and a row for each date; several series are stacked.
    """

    _components: dict[str, tuple[int, ...]]
    _parts: dict[str, tuple[Array, ...]]
    _labels: Labels

    # A mapping compares its values, which arrays cannot answer with one truth value.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    @property
    def components(self) -> dict[str, list[int]]:
        """The components of each group; after `separate`, those that come nearest to it."""
        return {name: list(members) for name, members in self._components.items()}

    @property
    def residual(self) -> Any:
        """The data without the components of any group."""
        return self[RESIDUAL]

    def _with_means(self) -> list[tuple[tuple[Array, ...], bool]]:
        """Each part, and whether it holds the means of standardised series."""
        holds = [0 in members for members in self._components.values()]
        return list(zip(self._parts.values(), [*holds, not any(holds)], strict=True))

    def _rows(self) -> Rows:
        rows: Rows = self._labels.past_table(self._parts, Rows)
        return rows

    def __getitem__(self, name: str) -> Any:
        return self._labels.past(self._parts[name])

    def __contains__(self, name: object) -> bool:
        return name in self._parts

    def __iter__(self) -> Iterator[str]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)

    def _blocks(self) -> list[Block]:
        rows = []
        for name, part in self._parts.items():
            values, members = np.concatenate(part), self._components.get(name)
            components = "" if members is None else checks.show(list(members))
            rows.append([name, values.min(), values.max(), components])
        body = Listing(["group", "from", "to", "components"], rows)
        return [f"Groups of {len(self._labels.names)} series", body]


def check_groups(groups: Any) -> dict[str, tuple[int, ...]]:
    if isinstance(groups, Groups):
        raise InputTypeError("groups holds series, and not components: pass its .components")
    if not isinstance(groups, Mapping) or not all(isinstance(name, str) for name in groups):
        raise InputTypeError(
            f"groups={checks.show(groups)} is not a mapping from names to components: pass one "
            "such as {'trend': [0], 'annual': [1, 2]}"
        )
    if RESIDUAL in groups:
        raise InputError(f"the name {RESIDUAL!r} is kept for what no group holds: choose another")
    return {name: checks.integers(f"groups[{name!r}]", groups[name], 0) for name in groups}


def _period_name(period: float, digits: int = 3) -> str:
    return f"period {period:.{digits}g}" if period < 10 ** (digits - 1) else f"period {period:.0f}"


def name_parts(frequencies: list[float | None]) -> dict[str, int]:
    """The place of each part by its name: the trend first, and the noise last.

    Periods have three digits, or as many as keep them apart.
    """
    waves = {place: 1 / frequency for place, frequency in enumerate(frequencies) if frequency}
    for digits in count(3):
        names = {_period_name(period, digits): place for place, period in waves.items()}
        if len(names) == len(waves):
            break
    trend = {"trend": frequencies.index(0)} if 0 in frequencies else {}
    return trend | names | ({"noise": frequencies.index(None)} if None in frequencies else {})


def name_groups(trend: list[int], harmonics: Harmonics, noise: list[int]) -> dict[str, list[int]]:
    """Harmonics whose periods agree to three digits share a group."""
    groups = {"trend": trend}
    for period, members in harmonics:
        name = _period_name(period)
        groups[name] = sorted(groups.get(name, []) + members)
    groups["noise"] = noise
    return {name: members for name, members in groups.items() if members}


def seasonal_components(harmonics: Harmonics, period: int) -> list[int]:
    """The components of the waves that repeat after each season."""
    cycles = ((period / length, members) for length, members in harmonics)
    return sorted(i for n, members in cycles if abs(n - round(n)) <= _OFF_HARMONIC for i in members)
