"""Whether forecasts get the direction of change right."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.samples import require_length
from ssakit._inputs import read_paired
from ssakit._inputs.frames import free_name
from ssakit._results.hypothesis import HypothesisTest
from ssakit._results.table import MARKS_LEGEND, Table, columns_of, marks
from ssakit.errors import InputError, InputTypeError
from ssakit.evaluate import _serial
from ssakit.evaluate._accuracy import ALTERNATIVES, Alternative, tail_probability
from ssakit.evaluate._runs import Run, first_of_alike, read_runs

# With fewer disagreements than this, the normal approximation is too coarse.
_FEWEST_DISAGREEMENTS = 10


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DirectionTest(HypothesisTest):
    """The result of `direction_of_change`: a `HypothesisTest` of the share of right directions.

    `to_frame()` gives one row, with the columns `name`, `null`, `statistic`, `pvalue`, `n`, `note`
    and `share`.

    Attributes
    ----------
    share
        The fraction of forecasts that moved in the right direction.
    """

    share: float


def direction_hits(
    actual: Any, forecast: Any, *, last: Any = None, horizon: int = 1
) -> NDArray[np.bool_]:
    """Tell, for each forecast, whether it got the direction of change right.

    A forecast is right if it lies on the same side of the last known value as the actual value
    does. A forecast of no change is right only if nothing changed.

    Parameters
    ----------
    actual
        The values that came true.
    forecast
        Their forecasts, on the same points.
    last
        The last value that was known at each forecast's origin. None takes the actual value
        `horizon` points earlier, and leaves out the first `horizon` forecasts.
    horizon
        How many steps ahead the forecasts look. It matters only if `last` is None.

    Returns
    -------
    ndarray
        One boolean for each forecast that was scored, as `compare_directions` takes them.

    Examples
    --------
    >>> from ssakit import evaluate
    >>> evaluate.direction_hits([11, 9, 12], [12, 12, 10], last=[10, 11, 9]).tolist()
    [True, False, True]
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


def _direction_table(runs: Mapping[str, Run]) -> Table:
    first, rows, remarks = first_of_alike(runs), [], []
    pool = free_name("all", runs)
    for horizon in first.horizons:
        for model in first.models:
            found = {series: run._directions(model, horizon) for series, run in runs.items()}
            for series, (_, _, refusal) in found.items():
                remarks.append((f"{series}, {model}", horizon, refusal))
            if len(runs) > 1:
                found[pool] = np.concatenate([own[0] for own in found.values()]), math.nan, ""
            for series, (hits, pvalue, _) in found.items():
                case = {"series": series, "horizon": horizon, "model": model, "n": len(hits)}
                rows.append(case | {"share": hits.mean(), "pvalue": pvalue, "mark": marks(pvalue)})
    notes = [f"Against a coin: {MARKS_LEGEND}.", *_serial.notes(remarks)]
    if len(runs) > 1:
        notes.append(f"{pool!r} pools the series. It has no p-value, as they may move together.")
    title = "The share of forecasts with the right direction of change"
    return Table(title=title, notes=tuple(notes), _columns=columns_of(rows), _labels=first._labels)


@overload
def direction_of_change(actual: Any) -> Table: ...
@overload
def direction_of_change(
    actual: Any,
    forecast: Any,
    *,
    last: Any = None,
    horizon: int = 1,
    alternative: Alternative = "greater",
) -> DirectionTest: ...
def direction_of_change(
    actual: Any,
    forecast: Any = None,
    *,
    last: Any = None,
    horizon: int = 1,
    alternative: Alternative = "greater",
) -> DirectionTest | Table:
    """Test whether forecasts get the direction of change right more often than a coin.

    The statistic 2 (share - 0.5) sqrt(n) is compared with the standard normal. The test treats the
    hits as independent. Those of overlapping forecasts are not, so beyond one step ahead it rejects
    too often; given backtests, it allows for that. A coin is also a weak rival for a series that
    mostly rises, or has a season.

    Parameters
    ----------
    actual
        The values that came true. Or, as the only argument, a `Backtest`, or several in a list or a
        mapping from series.
    forecast
        Their forecasts, on the same points.
    last
        The last value that was known at each forecast's origin. None takes the actual value
        `horizon` points earlier, and leaves out the first `horizon` forecasts.
    horizon
        How many steps ahead the forecasts look. It matters only if `last` is None.
    alternative
        "greater" tests whether the forecasts do better than the coin, "less" whether they do worse,
        and "two-sided" either.

    Returns
    -------
    DirectionTest or Table
        The `share` of right directions, counted as in `direction_hits`, and its test. Backtests
        give a table of `series`, `horizon`, `model`, `n`, `share`, `pvalue` and `mark`, with the
        p-values of `Backtest.summary`. Several are also pooled, as the series "all", untested.

    References
    ----------
    H. Hassani, S. Heravi and A. Zhigljavsky (2009), "Forecasting European industrial production
    with singular spectrum analysis", International Journal of Forecasting 25, 103-118.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit import evaluate
    >>> actual, noise = np.random.default_rng(0).normal(size=(2, 50))
    >>> test = evaluate.direction_of_change(actual, actual + noise)
    >>> test.n, round(test.share, 2), test.pvalue < 0.01
    (49, 0.82, True)
    >>> from ssakit import backtest
    >>> rising = {"up": lambda history, steps: [history[-1] + 1] * steps}
    >>> series = {"a": [0, 1, 3, 6], "b": [5, 5, 4, 8]}
    >>> runs = {name: backtest(y, rising, horizons=1, test_size=2) for name, y in series.items()}
    >>> table = evaluate.direction_of_change(runs)
    >>> table["series"].tolist(), table["share"].tolist()
    (['a', 'b', 'all'], [1.0, 0.5, 0.75])
    """
    from scipy import stats

    alternative = checks.choice("alternative", alternative, ALTERNATIVES)
    horizon = checks.integer("horizon", horizon)
    if runs := read_runs(actual, "actual"):
        if forecast is not None or last is not None or horizon != 1 or alternative != "greater":
            raise InputError("backtests give a table of every model and horizon: pass them alone")
        return _direction_table(runs)
    if forecast is None:
        raise InputTypeError("forecast is missing: pass the forecasts of actual, or a backtest")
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
    """Test whether two models get the direction of change right equally often.

    With b points where only A is right and c where only B is, the statistic is (b - c) / sqrt(b + c
    - (b - c)^2 / n), with the numerator moved one towards zero. It is compared with the standard
    normal. With fewer than 10 such points, or if the denominator is zero, the p-value is the exact
    binomial one. The test treats the points as independent, so it rejects overlapping forecasts
    too often.

    Parameters
    ----------
    hits_a, hits_b
        Whether models A and B were right at each of the same points, as `direction_hits` gives.
    alternative
        "two-sided"; or "greater" to test whether A is right more often, and "less" whether B is.

    Returns
    -------
    HypothesisTest
        A positive `statistic` favours A. `note` says when the p-value is the exact one.

    References
    ----------
    A. Zhigljavsky, H. Hassani and S. Heravi (2009), "Forecasting European industrial production
    with multivariate singular spectrum analysis", report to the International Institute of
    Forecasters.

    Examples
    --------
    >>> from ssakit import evaluate
    >>> a = [True] * 30 + [False] * 10
    >>> b = [False] * 12 + [True] * 21 + [False] * 7
    >>> test = evaluate.compare_directions(a, b)
    >>> round(test.statistic, 2), round(test.pvalue, 3)
    (2.22, 0.026)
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
