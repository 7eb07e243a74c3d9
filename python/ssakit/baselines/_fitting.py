"""What the statsmodels baselines share: a safe scale, quiet fits and clear failures."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ssakit._base.samples import require_headroom, root_mean_square
from ssakit._base.warn import own_filters
from ssakit._inputs import Array
from ssakit.errors import ConvergenceError, InputError, SSAError


def require_positive(values: Array, name: str, setting: str) -> None:
    if (bad := np.flatnonzero(values <= 0)).size:
        raise InputError(
            f"{name} is {values[bad[0]]:g} at position {bad[0]}, and {setting} needs positive "
            "values: leave that setting out"
        )


@dataclass(frozen=True)
class Scale:
    """Units in which a typical change is 1, since optimisers have absolute tolerances."""

    log: bool
    origin: float
    step: float

    @classmethod
    def apply(
        cls, values: Array, *, log: bool, centre: bool, name: str = "y"
    ) -> tuple[Array, "Scale"]:
        require_headroom(values, name)
        if log:
            require_positive(values, name, "log=True")
            values = np.log(values)
        origin = float(values.mean()) if centre else 0.0
        step = root_mean_square(np.diff(values)) or 1.0
        return (values - origin) / step, cls(log, origin, step)

    def undo(self, forecasts: Array, model: str) -> Array:
        with np.errstate(over="ignore"):
            values: Array = np.asarray(forecasts, float) * self.step + self.origin
            values = np.exp(values) if self.log else values
        if not np.isfinite(values).all():
            raise ConvergenceError(f"the forecasts of {model} are not finite: try a simpler model")
        return values


@contextmanager
def fitting(model: str) -> Iterator[None]:
    """Silence the remarks of statsmodels on starting values, and put its failures in our terms."""
    with own_filters(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            yield
        except SSAError:
            raise
        except (ValueError, ArithmeticError, IndexError) as error:
            raise ConvergenceError(
                f"{model} could not be fitted ({error}): try a simpler model or a longer series"
            ) from error
