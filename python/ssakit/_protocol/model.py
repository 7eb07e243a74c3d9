"""The base of the forecasting recipes that `backtest` runs."""

import dataclasses
from typing import Any

from ssakit._base import checks
from ssakit._base.frozen import Frozen

# Far beyond any use, and small enough that the forecasts always fit in memory.
_MOST_STEPS = 1_000_000


def check_steps(steps: Any) -> int:
    return checks.integer("steps", steps, 1, _MOST_STEPS)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Recipe(Frozen):
    """Settings without data: frozen, pickled with a version, and shown as they were written."""

    def _store(self, **checked: object) -> None:
        """Replace settings by their checked values, during construction."""
        vars(self).update(checked)

    def _store_optional_integers(self, *names: str) -> None:
        given = {name: getattr(self, name) for name in names}
        self._store(**{k: checks.integer(k, v) for k, v in given.items() if v is not None})

    def __repr__(self) -> str:
        settings = (
            f"{field.name}={getattr(self, field.name)!r}"
            for field in dataclasses.fields(self)
            if getattr(self, field.name) != field.default
        )
        return f"{type(self).__name__}({', '.join(settings)})"
