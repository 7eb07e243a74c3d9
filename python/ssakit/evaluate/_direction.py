"""Whether forecasts get the direction of change right."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.samples import require_length
from ssakit._inputs import read_paired
from ssakit._results.hypothesis import HypothesisTest
from ssakit.errors import InputError
from ssakit.evaluate._accuracy import ALTERNATIVES, Alternative, tail_probability

# With fewer disagreements than this, the normal approximation is too coarse.
_FEWEST_DISAGREEMENTS = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DirectionTest(HypothesisTest):
    """A test of `share`, the fraction of forecasts that moved in the right direction."""

    share: float


def direction_hits(
    actual: Any, forecast: Any, *, last: Any = None, horizon: int = 1
) -> NDArray[np.bool_]:
    """Whether each forecast lies on the same side of `last` as the actual value does.

    `last` holds the last value known at each forecast's origin. Without it, that is the actual
    value `horizon` points earlier, so the first `horizon` forecasts are left out. A forecast of no
    change is right only if nothing changed.
    """
    horizon = checks.integer("horizon", horizon)
    values, forecasts = read_paired(actual=actual, forecast=forecast)
    if last is None:
        require_length(values, horizon + 1, "actual", marked(f"`horizon={horizon}` without last="))
        values, forecasts, known = values[horizon:], forecasts[horizon:], values[:-horizon]
    else:
        # Its dates are those of the origins, so only its length has to agree.
        known = read_paired(actual=values, last=last)[1]
    hits: NDArray[np.bool_] = np.sign(values - known) == np.sign(forecasts - known)
    return hits


def direction_of_change(
    actual: Any,
    forecast: Any,
    *,
    last: Any = None,
    horizon: int = 1,
    alternative: Alternative = "greater",
) -> DirectionTest:
    """The share of right directions, tested against a coin: 2 (share - 0.5) sqrt(n) is normal.

    `last` and `horizon` are as in `direction_hits`. By default the test is one-sided: it asks
    whether the forecasts do better than the coin.
    """
    from scipy import stats

    alternative = checks.choice("alternative", alternative, ALTERNATIVES)
    hits = direction_hits(actual, forecast, last=last, horizon=horizon)
    share = float(hits.mean())
    statistic = 2 * (share - 0.5) * math.sqrt(len(hits))
    return DirectionTest(
        name="direction of change",
        null="the forecast direction is right half of the time",
        statistic=statistic,
        pvalue=tail_probability(stats.norm, statistic, alternative),
        n=len(hits),
        share=share,
    )


def compare_directions(
    hits_a: Any, hits_b: Any, *, alternative: Alternative = "two-sided"
) -> HypothesisTest:
    """The paired test that two models get the direction right equally often.

    The hits come from `direction_hits`. With b points where only A is right and c where only B is,
    the statistic is (b - c) / sqrt(b + c - (b - c)^2 / n), with b - c moved one towards zero; a
    positive one favours A. When (b + c) / 2 < 5 the p-value is the exact binomial one.
    """
    from scipy import stats

    a, b = read_paired(hits_a=hits_a, hits_b=hits_b)
    alternative = checks.choice("alternative", alternative, ALTERNATIVES)
    for name, hits in (("hits_a", a), ("hits_b", b)):
        if (other := np.flatnonzero((hits != 0) & (hits != 1))).size:
            raise InputError(
                f"{name} holds {hits[other[0]]:g} at position {other[0]}: pass true or false "
                "values, as direction_hits gives"
            )
    n, only_a, only_b = len(a), int(np.sum(a > b)), int(np.sum(b > a))
    disagreements, gap = only_a + only_b, only_a - only_b
    variance = disagreements - gap**2 / n
    corrected = math.copysign(abs(gap) - 1, gap) if abs(gap) > 1 else 0.0
    if variance > 0:
        statistic = corrected / math.sqrt(variance)
    else:
        statistic = math.copysign(math.inf, gap) if corrected else 0.0
    if disagreements == 0:
        pvalue, note = 1.0, "the two models are right at the same points"
    elif disagreements < _FEWEST_DISAGREEMENTS or variance <= 0:
        pvalue = float(stats.binomtest(only_a, disagreements, alternative=alternative).pvalue)
        note = f"exact binomial p-value, on {disagreements} disagreements"
    else:
        pvalue, note = tail_probability(stats.norm, statistic, alternative), ""
    return HypothesisTest(
        name="paired directions",
        null="A and B get the direction right equally often",
        statistic=statistic,
        pvalue=pvalue,
        n=n,
        note=note,
    )
