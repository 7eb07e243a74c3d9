"""The SSA test of whether one series helps to forecast another."""

from collections.abc import Iterable
from typing import Any

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.progress import progress_bar
from ssakit._base.warn import warn
from ssakit._causality import pairs
from ssakit._causality.causality_result import Causality, Direction
from ssakit._causality.given import read_given
from ssakit._causality.granger import granger_pvalue
from ssakit._causality.links import Answer, LinkTest, Question
from ssakit._causality.pairs import Choice, Method, PairSearch, Trial
from ssakit._causality.placebos import check_placebos, placebo_pvalue, shared_period
from ssakit._decomposition.arguments import LAYOUTS, Layout
from ssakit._inputs import Array, read_many, read_one
from ssakit.errors import InputError

# Every placebo repeats the search, so by default it tries these windows and the seasonal ones.
_SHORT_WINDOWS = (2, 3, 4, 5, 6, 8, 10, 13, 18, 25)
_LONGEST_DEFAULT_WINDOW = 64
_FEWEST_TRAINING_POINTS = 6
_FEWEST_DEGREES_OF_FREEDOM = 10


def causality(
    x: Any,
    y: Any,
    *,
    horizon: int | Iterable[int] = 1,
    lead: int = 0,
    given: Any = None,
    test_size: int = 32,
    period: int | None = None,
    placebos: int = 199,
    seed: int = 0,
    windows: int | Iterable[int] | None = None,
    max_rank: int | None = None,
    rank: int | None = None,
    method: Method = "recurrent",
    layout: Layout = "vertical",
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Causality:
    """Test whether `y` helps to forecast `x`; the result's `reverse` asks the opposite.

    `pvalue` is the component test: whether the SSA components of the past of `y` explain what the
    past of `x` cannot, better than placebos do. A placebo is a copy of `y` that keeps its trend,
    its season and all that `x` does to it, but has other shocks. The test uses every point, and
    needs no differencing or logarithms first.

    The result also has the criteria of Zhigljavsky, Hassani and Heravi, for which SSA of `x` and
    MSSA of both are tuned on rolling forecasts of the last `test_size` points. That argument,
    `windows`, `max_rank`, `rank`, `method` and `layout` affect only those. They take nearly all of
    the time: `causality_table` runs the component test alone.

    As with Granger's test, the finding is about prediction. If a third series may drive both, pass
    it as `given`.

    Parameters
    ----------
    x
        The series to forecast.
    y
        The series that may help; its units do not matter. Dated series are aligned, and others are
        taken to start together.
    horizon
        How many steps ahead to forecast. Several, such as (1, 3, 6, 12), share one search and make
        one table; the result's attributes are then those of the first, and `at` gives another.
    lead
        When t points of `x` are known, `t + lead` of `y` are; it may be negative. `x` is cut to
        where `y` still has that lead.
    given
        One series or several, known up to each origin. The question becomes whether `y` adds
        anything to their past too. `x` and `y` are cut to their span. None is none.
    test_size
        The number of rolling origins: at least twice the longest horizon.
    period
        The season to allow for, or 1 for none. None takes one that holds the seasons of all the
        series, from their dates or else from their values.
    placebos
        How many to draw; fewer than 19 cannot reach p = 0.05. The component test stops early once
        its p-value is sure to be above that.
    seed
        Chooses the placebos.
    windows
        The window lengths to try. None takes ten from 2 to 25, and those that span one, two and
        three seasons, up to 64 and to half of the first training length. Every placebo repeats the
        search, so long windows are costly.
    max_rank
        The highest rank to try. None takes every rank that can have a recurrence.
    rank
        The only rank to try, alone and together. With one window nothing is tuned, as with the
        authors' `windows=24, rank=14`. Windows that are too short for it are passed over. None
        tunes it.
    method
        How to forecast: "recurrent" or "vector".
    layout
        How MSSA joins the series. "horizontal" shares only a subspace, never the values of `y`, so
        it has far less power than "vertical".
    n_jobs
        The number of threads; None uses every core. The result does not depend on it.
    progress
        Whether to draw a progress bar. None draws one on long runs that someone watches.

    Returns
    -------
    Causality
        The test in both directions. Quote its `pvalue`; printing it gives the finding in words.

    Warns
    -----
    SSAWarning
        If the series are too short for the test to find anything.
    SlowSearchWarning
        Before a search that will take over a minute, with arguments that would shorten it.

    References
    ----------
    A. Zhigljavsky, H. Hassani and S. Heravi (2009), "Forecasting European industrial production
    with multivariate singular spectrum analysis", report on a 2008-2009 SAS/IIF grant,
    International Institute of Forecasters. It gives the F and D ratios; the component test and the
    placebos are ssakit's own.

    H. Hassani, S. Heravi and A. Zhigljavsky (2013), "Forecasting UK industrial production with
    multivariate singular spectrum analysis", Journal of Forecasting 32(5), 395-408,
    doi:10.1002/for.2244.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> y, noise = np.random.default_rng(0).normal(size=(2, 120))
    >>> x = np.roll(y, 1) + 0.3 * noise  # Follows y one point later
    >>> test = ssakit.causality(x, y, windows=(2, 3, 5))
    >>> test.pvalue, test.lags, round(test.f_ratio, 2)
    (0.005, (1,), 0.15)
    >>> test.reverse.pvalue > 0.05
    True
    >>> several = ssakit.causality(x, y, horizon=(1, 3), windows=(2, 3, 5))
    >>> len(several.to_frame()), several.at(3).pvalue > 0.05
    (4, True)
    """
    horizons = checks.integers("horizon", horizon)
    lead = checks.integer("lead", lead, -checks.LARGEST_INTEGER)
    context = marked(f"to test forecasts at `horizon={max(horizons)}`")
    test_size = checks.integer("test_size", test_size, 2 * max(horizons), context=context)
    count, seed = check_placebos(placebos), checks.seed(seed)
    threads = checks.threads(n_jobs)
    first, labels = read_one(x, name="x")
    others, other_labels = read_many(y, name="y")
    if len(others) != 1:
        raise InputError(
            f"y holds {len(others)} series: pass one, or use causality_table or leading_indicators "
            "to search several"
        )
    groups, conditions = read_given([([first], labels), (others, other_labels)], given, ("x", "y"))
    ((first,), labels), ((second,), other_labels) = groups
    series = (first, second)
    lengths = [min(len(series[i]), len(series[1 - i]) - lead) for i in (0, 1)]
    training = _first_training_length(min(lengths), lead, test_size)
    pairs.require_usable(zip("xy", series, strict=True), training, "the causality test")
    period = shared_period(
        period, [*series, *conditions.series], [labels, other_labels, *conditions.labels]
    )
    least_rank, max_rank = _ranks(rank, max_rank)
    search = PairSearch(
        series=series,
        layout=checks.choice("layout", layout, LAYOUTS),
        windows=_windows(windows, period, training, least_rank),
        least_rank=least_rank,
        max_rank=max_rank,
        test_size=test_size,
        horizons=horizons,
        methods=(checks.choice("method", method, pairs.METHODS),),
        period=period,
        standardize=True,
        given=conditions.series,
        seed=seed,
    )
    trials = [
        [Trial(i, length), *(Trial(i, length, 1 - i, lead, k) for k in range(count + 1))]
        for i, length in enumerate(lengths)
    ]
    questions = [Question(i, 1 - i, lengths[i], lead, h, period) for h in horizons for i in (0, 1)]
    test = LinkTest(series=series, given=search.given, placebos=count, seed=seed, threads=threads)
    with progress_bar("causality", progress) as draw:
        search.announce([*trials[0], *trials[1]], threads, labels)
        best = search.tune([*trials[0], *trials[1]], threads, draw)
        found = test.run(questions)
    if any(0 < answer.freedom < _FEWEST_DEGREES_OF_FREEDOM for answer in found.answers):
        warn(f"{min(lengths)} points are too few to show any but an exact link: pass longer series")
    names = _names(labels.names[0], other_labels.names[0])
    cells, outcomes = best.reshape(2, -1, len(horizons), 3), []
    for asked, answer, pvalue in zip(questions, found.answers, found.pvalues, strict=True):
        i, h = asked.target, asked.horizon
        own = cells[i, :, horizons.index(h)]
        outcomes.append(_direction(search, names[i], h, trials[i], own, answer, pvalue, threads))
    (_, forward, backward), *further = zip(horizons, outcomes[::2], outcomes[1::2], strict=True)
    return Causality(
        horizon=horizons[0],
        lead=lead,
        given=conditions.names,
        test_size=test_size,
        period=period,
        method=search.methods[0],
        layout=search.layout,
        windows=search.windows or (),
        rank=None if rank is None else least_rank,
        _own=forward,
        _other=backward,
        _further=tuple(further),
        _labels=labels,
    )


def _first_training_length(length: int, lead: int, test_size: int) -> int:
    """The fewest points of either series that any fit sees, if the shorter target has `length`."""
    shared = length + min(lead, 0)
    if shared - test_size < _FEWEST_TRAINING_POINTS:
        text = (
            f"x and y share {max(shared, 0)} points at `lead={lead}`, and `test_size={test_size}` "
            f"needs at least {test_size + _FEWEST_TRAINING_POINTS}: pass longer series, or a "
            "smaller `test_size` or `lead`"
        )
        raise InputError(marked(text))
    return shared - test_size


def _ranks(rank: Any, max_rank: Any) -> tuple[int, int | None]:
    """The least rank to try, and the highest."""
    if rank is None:
        return 1, None if max_rank is None else checks.integer("max_rank", max_rank)
    if max_rank is not None:
        raise InputError(marked("`rank` fixes the rank and `max_rank` bounds it: pass only one"))
    fixed = checks.integer("rank", rank)
    return fixed, fixed


def _windows(windows: Any, period: int, training: int, rank: int) -> tuple[int, ...]:
    if windows is None:
        longest = min(training // 2, _LONGEST_DEFAULT_WINDOW)
        # A recurrence has one lag fewer than its window.
        candidates = {*_SHORT_WINDOWS, *(seasons * period + 1 for seasons in (1, 2, 3))}
        windows = sorted(window for window in candidates if window <= longest)
    asked = checks.integers("windows", windows, 2)
    if usable := tuple(window for window in asked if window > rank):
        return usable
    raise InputError(
        marked(f"`rank={rank}` needs a window above it, and the longest is {max(asked)}: ")
        + marked("pass longer `windows`, or a lower `rank`")
    )


def _names(first: Any, second: Any) -> tuple[str, str]:
    names = "x" if first is None else str(first), "y" if second is None else str(second)
    return names if names[0] != names[1] else ("x", "y")


def _direction(
    search: PairSearch,
    name: str,
    horizon: int,
    trials: list[Trial],
    best: Array,
    answer: Answer,
    pvalue: float,
    threads: int,
) -> Direction:
    """The outcome for one target, whose trials are: alone, with its partner, with each placebo."""
    (method,) = search.methods
    alone, joint = (Choice.of(trials[i], best[i], method, horizon, name) for i in (0, 1))
    values = search.series[alone.trial.target]
    known = values[: alone.trial.length][-search.test_size - 1 :]
    actual = known[horizon:]
    forecasts = search.forecasts([alone, joint], threads)
    ssa, mssa = (pairs.errors_of(actual, own[: len(actual)]) for own in forecasts)
    losses = pairs.without_rounding(best[:, 0], actual)
    x, y = values[: alone.trial.length], search.series[joint.trial.partner]
    granger = granger_pvalue(x, y, search.given, joint.trial.lead, search.period)
    return Direction(
        name=name,
        values=values,
        changes=actual - known[:-horizon],
        ssa_cell=(alone.window, alone.rank),
        mssa_cell=(joint.window, joint.rank),
        ssa_errors=ssa,
        mssa_errors=mssa,
        placebo_losses=losses[2:],
        forecast_pvalue=placebo_pvalue(losses[0], losses[1], losses[2:]),
        pvalue=float(pvalue),
        lags=tuple(answer.lags),
        freedom=answer.freedom,
        granger_pvalue=granger if answer.freedom else 1.0,
    )
