"""The search of Silva, Hassani and Heravi (2018) for each series' best partner."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from itertools import islice
from typing import Any

from ssakit._base import checks
from ssakit._base.executor import check_executor, worker_threads
from ssakit._base.messages import marked
from ssakit._base.progress import progress_bar
from ssakit._causality import pairs
from ssakit._causality.indicators_result import Indicators
from ssakit._causality.links import LinkTest, Question, share
from ssakit._causality.losses import Loss, title_of
from ssakit._causality.pairs import Method, PairSearch
from ssakit._causality.partners import PartnerSearch
from ssakit._causality.placebos import common_period
from ssakit._causality.table import ordered_pairs, tabulate_links
from ssakit._causality.tabulate import best_rows, candidate_columns
from ssakit._decomposition.arguments import LAYOUTS, Layout
from ssakit._grid.scoring import require_nonzero, scorer
from ssakit._inputs import Labels, align, read_many, resolve_period
from ssakit._results.table import columns_of
from ssakit.errors import InputError

_FEWEST_TRAINING_POINTS = 4
_MOST_NAMES = 100_000
_LINK_PLACEBOS = 199


def leading_indicators(
    data: Any,
    *,
    horizons: int | Iterable[int] = (1, 3, 6, 12),
    test_size: int = 32,
    leads: int | Iterable[int] = (0, -12),
    methods: Method | Iterable[Method] = ("recurrent", "vector"),
    targets: Any = None,
    windows: int | Iterable[int] | None = None,
    max_rank: int | None = None,
    layout: Layout = "horizontal",
    loss: Loss = "rmse",
    standardize: bool = False,
    same_partner: bool = False,
    holdout: int = 0,
    placebos: int = 0,
    period: int | None = None,
    seed: int = 0,
    n_jobs: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Indicators:
    """For every series, find the partner and lead with which MSSA forecasts it best.

    The partner, lead, window and rank are all chosen on the points that they score, so MSSA usually
    beats optimised SSA even among unrelated series. Pass `holdout` or `placebos` to learn whether a
    gain is real. The result's `links` has the component test of `causality` for each target and
    partner, which finds lagged links that the search misses.

    The work grows with the square of the number of series. Narrow `windows`, `methods` or `targets`
    for a first look.

    Parameters
    ----------
    data
        A frame, list or mapping of at least two series. They are cut to the span that they share.
    horizons
        The steps ahead to score, up to `test_size`.
    test_size
        The number of rolling origins.
    leads
        When t points of a target are known, `t + lead` of its partner are. The targets are cut to
        where every lead is possible, so that all are scored on the same points.
    methods
        "recurrent", "vector" or both. Each has its own rows.
    targets
        The names or positions of the series to forecast. None takes all.
    windows
        The window lengths to try. None takes 2 up to half of the first training length.
    max_rank
        The highest rank to try. None takes every rank that can have a recurrence.
    layout
        How MSSA joins a pair. "horizontal", the paper's choice, shares only a subspace and misses
        most lagged links; "vertical" uses the partner's values.
    loss
        What the partner, lead, window and rank minimise: "rmse", "mae", "mape", or a function of
        (actual, forecast) or of the errors, as in `grid_search`. A function must never be negative,
        is far slower, and must pickle to reach other processes. Any loss but "rmse" adds columns.
    standardize
        Whether to bring each partner to the mean and spread that its target has before the test
        span. Use it if the units differ.
    same_partner
        Whether a target keeps one partner, that of least mean loss, for every horizon and method,
        as in the paper's tables.
    holdout
        The number of last points to hide from the search: 0, or at least the longest horizon. The
        choices are then scored on rolling origins over them.
    placebos
        How often to repeat the whole search, the choice of partner included, with placebos of the
        partners. Each repeat takes about as long as the search itself, and fewer than 19 cannot
        reach p = 0.05. The component test draws its own.
    period
        The season that placebos keep, or 1 for none. None takes one that holds the seasons of all
        the series, from their dates or else from their values.
    seed
        Chooses the placebos.
    n_jobs
        The number of threads; None uses every core. With an executor it is those of each task, and
        None is one. The result does not depend on it.
    executor
        Any `concurrent.futures.Executor` or a dask client, to run the searches on. None runs them
        on this process's threads.
    progress
        Whether to draw a progress bar. None draws one on long runs that someone watches.

    Returns
    -------
    Indicators
        One row for each target, horizon and method. Its class names the columns.

    Warns
    -----
    SlowSearchWarning
        Before a search that will take over a minute, with arguments that would shorten it.

    References
    ----------
    E. S. Silva, H. Hassani and S. Heravi (2018), "Modelling European industrial production with
    multivariate singular spectrum analysis: a cross industry analysis", Journal of Forecasting
    37(3), 371-384, doi:10.1002/for.2508. The holdout and the placebos are ssakit's additions.

    Examples
    --------
    >>> import numpy as np
    >>> import ssakit
    >>> orders, weather, noise = np.random.default_rng(0).normal(size=(3, 120))
    >>> data = {"output": np.roll(orders, 1) + 0.3 * noise, "orders": orders, "weather": weather}
    >>> study = ssakit.leading_indicators(
    ...     data, targets="output", horizons=1, leads=0, methods="recurrent", windows=(2, 3, 5),
    ...     layout="vertical", placebos=19,
    ... )
    >>> study["partner"].tolist(), study["rrmse"].round(2).tolist(), study["pvalue"].tolist()
    (['orders'], [0.25], [0.05])
    """
    test_size = checks.integer("test_size", test_size)
    horizons = checks.integers("horizons", horizons, 1, test_size, marked("(the `test_size`)"))
    leads = checks.integers("leads", leads, -checks.LARGEST_INTEGER)
    methods = tuple(checks.choice("methods", m, pairs.METHODS) for m in _listed("methods", methods))
    holdout = checks.integer("holdout", holdout, 0)
    if holdout:
        checks.integer("holdout", holdout, max(horizons), context="(the longest horizon), or 0")
    count, seed = checks.integer("placebos", placebos, 0), checks.seed(seed)
    executor, threads = check_executor(executor), checks.threads(n_jobs)
    scorer(loss)  # Refuses what is no loss.
    series, labels = align(*read_many(data))
    if len(series) < 2:
        raise InputError("data holds one series, which has no partner: pass at least 2")
    shared = min(map(len, series))
    length = shared - max(*leads, 0) - holdout
    training = length + min(*leads, 0) - test_size
    if (missing := _FEWEST_TRAINING_POINTS - training) > 0:
        raise InputError(
            marked(f"the series share {shared} points, and `test_size={test_size}`, ")
            + marked(f"`holdout={holdout}` and `leads={checks.show(leads)}` need at least ")
            + f"{shared + missing}: pass longer series, or make one of those smaller"
        )
    named = zip(map(repr, labels.titles), series, strict=True)
    pairs.require_usable(named, training, "the search for partners")
    seasons = [resolve_period(period, y[:length], labels.select(i)) for i, y in enumerate(series)]
    pair_search = PairSearch(
        series=series,
        layout=checks.choice("layout", layout, LAYOUTS),
        windows=None if windows is None else checks.integers("windows", windows, 2),
        max_rank=None if max_rank is None else checks.integer("max_rank", max_rank),
        test_size=test_size,
        horizons=horizons,
        methods=tuple(dict.fromkeys(methods)),
        loss=loss,
        period=common_period(seasons, length),
        standardize=checks.flag("standardize", standardize),
        seed=seed,
    )
    search = PartnerSearch(
        pairs=pair_search,
        names=labels.titles,
        targets=range(len(series)) if targets is None else _positions(targets, labels),
        length=length,
        leads=leads,
        placebos=count,
        same_partner=checks.flag("same_partner", same_partner),
    )
    for target in search.targets if loss == "mape" else ():
        first = length - test_size
        require_nonzero(
            series[target][first : length + holdout], first, repr(labels.titles[target])
        )
    workers = worker_threads(n_jobs) if executor else threads
    test = LinkTest(
        series=series, placebos=_LINK_PLACEBOS, seed=seed, threads=workers, executor=executor
    )
    with progress_bar("indicators", progress) as draw:
        search.announce(threads, labels)
        best = search.run(workers, share(draw, 0, 0.95), executor)
        links = tabulate_links(test, _questions(search, seasons), labels, (), share(draw, 0.95, 1))
    name = loss if isinstance(loss, str) else getattr(loss, "__name__", "loss")
    scored = f"{title_of(name)} over {test_size} origins"
    return Indicators(
        title=f"Best partners: {layout} MSSA against SSA, {scored}",
        notes=_span_notes(labels, length + holdout),
        test_size=test_size,
        loss_name=name,
        holdout=holdout,
        placebos=count,
        links=links,
        _columns=columns_of(best_rows(search, best, links, holdout, threads)),
        _candidates=candidate_columns(search, best),
        _labels=labels,
    )


def _questions(search: PartnerSearch, seasons: Sequence[int]) -> list[Question]:
    """Each target and partner, at the horizon and lead where a link shows most."""
    horizon, lead = min(search.pairs.horizons), max(search.leads)
    usable, questions = search.length + min(lead, 0), []
    for i, j in ordered_pairs(search.targets, len(seasons)):
        period = common_period([seasons[i], seasons[j]], usable)
        # The search itself needs no season, so it may run on series too short to show theirs.
        period = period if 2 * period < usable else 1
        questions.append(Question(i, j, search.length, lead, horizon, period))
    return questions


def _listed(name: str, values: Any) -> list[Any]:
    single = isinstance(values, str) or not isinstance(values, Iterable)
    listed = [values] if single or getattr(values, "ndim", 1) == 0 else values
    if not (listed := list(islice(listed, _MOST_NAMES))):
        raise InputError(f"{name} is empty: pass at least one")
    return listed


def _positions(targets: Any, labels: Labels) -> Sequence[int]:
    """Where each target stands. A name is tried before a position."""
    titles = labels.titles

    def position(target: Any) -> int:
        if isinstance(target, str) or str(target) in titles:
            return titles.index(checks.choice("targets", str(target), titles))
        return checks.integer("targets", target, 0, len(titles) - 1, "or the name of a series")

    return tuple(dict.fromkeys(map(position, _listed("targets", targets))))


def _span_notes(labels: Labels, used: int) -> tuple[str, ...]:
    if used == max(labels.lengths):
        return ()
    last = labels.times().text(used - 1)
    return (f"The targets end at {last}: after it, some partner or lead has no data.",)
