"""Differencing a pair of series, and the results that record which differences were taken."""

from dataclasses import replace
from typing import Any

from ssakit._base import checks
from ssakit._base.frozen import Stored
from ssakit._base.samples import standardized
from ssakit._inputs import Array, Rows, read_overlap
from ssakit._results.display import Block
from ssakit._results.hypothesis import HypothesisTest

Differences = int | tuple[int, ...] | list[int]


def read_stationary_pair(
    x: Any, y: Any, differences: Any, least: int, purpose: str
) -> tuple[Array, Array, tuple[int, ...]]:
    """Two series on their shared span, differenced and standardised, and the lags of that."""
    first, second = read_overlap(x, y)
    several = isinstance(differences, tuple | list | range) or getattr(differences, "ndim", 0) > 0
    taken: tuple[int, ...] = ()
    for asked in differences if several else [differences]:
        n = len(first)
        if lag := checks.integer("differences", asked, 0, max(n - 1, 1), f"for {n} points"):
            first, second = first[lag:] - first[:-lag], second[lag:] - second[:-lag]
            taken += (lag,)
    after = " after differencing" if taken else ""
    first = standardized(first, least, f"x{after}", purpose)
    return first, standardized(second, least, f"y{after}", purpose), taken


class Differenced(Stored):
    """The base of results with the field `differences`, which format 1 lacks."""

    _FORMAT = 2
    differences: tuple[int, ...] | None

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        return fields | {"differences": None}

    def _differences_in_words(self) -> str:
        if self.differences is None:
            return "not recorded"
        return " then ".join(f"at lag {lag}" for lag in self.differences) or "none"


class DifferencedTest(Differenced, HypothesisTest):
    """A test that prints its `differences` in words, and has no column for them."""

    def _rows(self) -> Rows:
        return Rows({k: v for k, v in super()._rows().columns.items() if k != "differences"})

    def _blocks(self) -> list[Block]:
        worded: dict[str, Any] = {"differences": self._differences_in_words()}
        return HypothesisTest._blocks(replace(self, **worded))
