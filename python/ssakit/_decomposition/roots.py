"""The roots of a signal or of its recurrence."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs import Array, Labels, Rows
from ssakit._results.display import Block, Figure, Listing
from ssakit._results.result import Result

_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Roots(Result):
    """What `esprit` and `lrr_roots` return. A root z stands for a term `c * z**t` of the signal.

    A wave has two conjugate roots, and so its period appears twice. `to_frame()` has a row for each
    root: its `period`, `frequency` and `modulus`, and its `real` and `imag` parts.

    Attributes
    ----------
    roots
        The complex roots, largest modulus first.
    """

    roots: NDArray[np.complex128]
    _labels: Labels

    @property
    def moduli(self) -> Array:
        """The factor by which each term grows in one step."""
        return np.abs(self.roots)

    @property
    def frequencies(self) -> Array:
        """Cycles in one step, from 0 to 1/2."""
        return np.abs(np.angle(self.roots)) / (2 * np.pi)

    @property
    def periods(self) -> Array:
        """Steps in one cycle; infinite for a term that does not oscillate."""
        with np.errstate(divide="ignore", over="ignore"):
            return 1 / self.frequencies

    def _rows(self) -> Rows:
        columns = {
            "period": self.periods,
            "frequency": self.frequencies,
            "modulus": self.moduli,
            "real": self.roots.real,
            "imag": self.roots.imag,
        }
        return Rows(columns, self._labels)

    def _blocks(self) -> list[Block]:
        columns = {"period": self.periods, "modulus": [Figure(f"{m:.6f}") for m in self.moduli]}
        return [f"{len(self.roots)} roots", Listing.of(columns, most=_SHOWN)]
