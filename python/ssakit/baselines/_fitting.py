"""What the baselines share: a safe scale, quiet fits, clear failures and normal intervals."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit._base import checks
from ssakit._base.samples import require_headroom, root_mean_square
from ssakit._base.warn import own_filters
from ssakit._inputs import Array
from ssakit._protocol.model import Columns
from ssakit.errors import ConvergenceError, InputError, SSAError

# Far beyond any use, and small enough that the forecasts always fit in memory.
_MOST_STEPS = 1_000_000


def steps_ahead(steps: int) -> NDArray[np.int64]:
    """1 to `steps`."""
    return np.arange(1, checks.integer("steps", steps, 1, _MOST_STEPS) + 1)


def with_interval(mean: Array, sd: Callable[[], Array], level: float | None) -> Columns:
    """The forecast, and with a level the interval of normal errors of standard deviation `sd`."""
    if level is None:
        return {"mean": mean}
    with np.errstate(over="ignore", invalid="ignore"):
        margin = -NormalDist().inv_cdf((1 - level) / 2) * sd()
        return {"mean": mean, "lower": mean - margin, "upper": mean + margin}


def require_positive(values: Array, name: str, setting: str) -> None:
    if (bad := np.flatnonzero(values <= 0)).size:
        raise InputError(
            f"{name} is {values[bad[0]]:g} at position {bad[0]}, and {setting} needs positive "
            "values: leave that setting out"
        )


class Scale(NamedTuple):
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
        # Filters are global, so those of the user's code on other threads must still get through.
        warnings.filterwarnings("ignore", module=r"(statsmodels|scipy|numpy|pandas|ssakit)\b")
        try:
            yield
        except SSAError:
            raise
        except (ValueError, ArithmeticError, IndexError) as error:
            raise ConvergenceError(
                f"{model} could not be fitted ({error}): try a simpler model or a longer series"
            ) from error
