"""The roots of a signal or of its recurrence."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._inputs import Array, Labels, table
from ssakit._result import Result

_SHOWN = 20


@dataclass(frozen=True, eq=False, repr=False)
class Roots(Result):
    """Complex roots, largest modulus first. A root z stands for a term c * z**t of the signal.

    A wave has two conjugate roots, and so its period appears twice.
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

    def to_frame(self) -> Any:
        """One row a root."""
        columns = {
            "period": self.periods,
            "frequency": self.frequencies,
            "modulus": self.moduli,
            "real": self.roots.real,
            "imag": self.roots.imag,
        }
        return table(columns, self._labels)

    def __repr__(self) -> str:
        rows = zip(self.periods[:_SHOWN], self.moduli[:_SHOWN], strict=True)
        lines = [f"{len(self.roots)} roots", f"{'period':>12}{'modulus':>12}"]
        lines += [f"{period:12.5g}{modulus:12.6f}" for period, modulus in rows]
        return "\n".join(lines + ["..."] * (len(self.roots) > _SHOWN))
