"""P-values that rank a statistic among those of samples made under the null hypothesis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ssakit._base import checks

_MOST_PLACEBOS = 100_000


def monte_carlo_pvalue(as_extreme: ArrayLike) -> float:
    """The share of samples, the real one included, that are at least as extreme as the real one."""
    return (1 + int(np.count_nonzero(as_extreme))) / (1 + np.size(as_extreme))


def circular_shifts(n: int, placebos: int, random: np.random.Generator) -> NDArray[np.int64]:
    """Distinct circular shifts of a stationary series, none of them small."""
    placebos = checks.integer("placebos", placebos, 1, _MOST_PLACEBOS)
    gap = max(n // 20, 1)
    available = n - 2 * gap + 1
    return gap + random.choice(available, min(placebos, available), replace=False)
