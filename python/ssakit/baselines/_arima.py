"""Seasonal ARIMA, with given orders or those that BIC prefers."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._base.samples import is_constant, require_length
from ssakit._base.warn import warn
from ssakit._inputs import Array, read_one, resolve_period
from ssakit._protocol.model import Recipe, check_steps
from ssakit.baselines._fitting import Scale, fitting
from ssakit.errors import ConvergenceError, ConvergenceWarning, InputError, TooLargeError

Order = tuple[int, int, int]

# The largest p, q, P and Q that the search tries.
_LARGEST_TERMS = (3, 3, 1, 1)
# The usual rule of Wang, Smith and Hyndman: a stronger season than this is differenced away.
_STRONG_SEASON = 0.64
# The Kalman filter's cost grows as the cube of the longest lag.
_LONGEST_LAG = 400


def _check_order(name: str, order: Any) -> Order:
    if not isinstance(order, tuple | list) or len(order) != 3:
        hint = " and give the season as period=" if name == "seasonal_order" else ""
        raise InputError(
            f"{name}={checks.show(order)} is not an order: pass three integers, such as "
            f"(0, 1, 1){hint}"
        )
    p, d, q = (checks.integer(name, term, 0, _LONGEST_LAG) for term in order)
    return p, d, q


def _differenced(values: Array, ordinary: int, seasonal: int, period: int) -> Array:
    for lag in [period] * seasonal + [1] * ordinary:
        values = values[lag:] - values[:-lag]
    return values


def _choose_differences(values: Array, period: int) -> tuple[int, int]:
    """BIC cannot compare degrees of differencing, so the season's strength and KPSS decide."""
    # statsmodels adds warning filters when it is imported, and they would override `fitting`.
    stl = require("statsmodels.tsa.seasonal", "ARIMA", "stats").STL
    kpss = require("statsmodels.tsa.stattools", "ARIMA", "stats").kpss
    seasonal = 0
    with fitting("ARIMA"):
        if period > 1 and len(values) >= 3 * period:
            parts = stl(values, period).fit()
            seasonal = int(
                np.var(parts.resid) < (1 - _STRONG_SEASON) * np.var(values - parts.trend)
            )
        for ordinary in range(2 - seasonal):
            rest = _differenced(values, ordinary, seasonal, period)
            if is_constant(rest):
                return ordinary, seasonal
            # Unpacking suits both the tuple of today and the result object that is announced.
            _, pvalue, *_ = kpss(rest, nlags=int(3 * math.sqrt(len(rest)) / 13))
            if pvalue >= 0.05:
                return ordinary, seasonal
    return 2 - seasonal, seasonal


def _fit(values: Array, order: Order, seasonal: Order, period: int) -> Any:
    """An ARMA model of the differences, with a mean unless they are of second order or more."""
    sarimax = require("statsmodels.tsa.statespace.sarimax", "ARIMA", "stats").SARIMAX
    (p, d, q), (sp, sd, sq) = order, seasonal
    if (lag := max(p + sp * period, q + sq * period)) > _LONGEST_LAG:
        raise TooLargeError(
            f"ARIMA with a lag of {lag} would take too long: keep every lag at most "
            f"{_LONGEST_LAG}, for example with seasonal_order=(0, 1, 0)"
        )
    with fitting("ARIMA"):
        model = sarimax(
            _differenced(values, d, sd, period),
            order=(p, 0, q),
            seasonal_order=(sp, 0, sq, period if sp or sq else 0),
            trend="c" if d + sd < 2 else "n",
        )
        return model.fit(disp=False, maxiter=200, cov_type="none")


def _search(values: Array, period: int, seasonal: Order | None) -> tuple[Order, Order]:
    """Walk from the best of a few usual models to neighbouring orders while BIC falls."""
    if seasonal is None:
        d, sd = _choose_differences(values, period)
    else:
        sd = seasonal[1]
        d = min(_choose_differences(_differenced(values, 0, sd, period), 1)[0], max(2 - sd, 0))
    free = seasonal is None and period > 1 and len(values) >= 3 * period
    criteria: dict[tuple[Order, Order], float] = {}

    def visit(p: int, q: int, sp: int, sq: int) -> None:
        if all(0 <= t <= most for t, most in zip((p, q, sp, sq), _LARGEST_TERMS, strict=True)):
            orders = (p, d, q), seasonal or (sp * free, sd, sq * free)
            if orders not in criteria:
                try:
                    bic = float(_fit(values, *orders, period).bic)
                except ConvergenceError:
                    bic = math.inf
                criteria[orders] = math.inf if math.isnan(bic) else bic

    for start in ((0, 0, 0, 0), (1, 0, 1, 0), (2, 0, 0, 1), (0, 1, 0, 1)):
        visit(*start)
    best = None
    while (leader := min(criteria, key=criteria.__getitem__)) != best:
        best = leader
        (p, _, q), (sp, _, sq) = leader
        terms = np.array([p, q, sp * free, sq * free])
        for move in (*np.eye(4, dtype=int), np.array([1, 1, 0, 0])):
            visit(*(terms + move).tolist())
            visit(*(terms - move).tolist())
    return leader


@dataclass(frozen=True, eq=False, repr=False)
class ARIMA(Recipe):
    """Seasonal ARIMA (p, d, q)(P, D, Q) by maximum likelihood, through statsmodels.

    Without `order`, BIC chooses it, and `seasonal_order` too unless that is given; `backtest`
    makes the choice once, at its first origin. With `order` alone there is no seasonal part. The
    model has a mean or drift when d + D < 2. `log=True` fits the logarithms.
    """

    order: Order | None = None
    _: dataclasses.KW_ONLY
    seasonal_order: Order | None = None
    period: int | None = None
    log: bool = False

    def __post_init__(self) -> None:
        for name in ("order", "seasonal_order"):
            if getattr(self, name) is not None:
                self._store(**{name: _check_order(name, getattr(self, name))})
        self._store_optional_integers("period")
        self._store(log=checks.flag("log", self.log))

    def _resolve(self, y: Any) -> tuple[Order, Order, int]:
        values, labels = read_one(y)
        period = resolve_period(self.period, values, labels)
        seasonal = self.seasonal_order or (0, 0, 0)
        if period == 1 and any(seasonal):
            raise InputError(f"seasonal_order={seasonal} needs a season: pass period=2 or more")
        order = self.order or (1, 1, 1)
        least = sum(order) + max(seasonal[0], seasonal[2]) * period + seasonal[1] * period + 4
        require_length(values, least, "y", repr(self))
        if self.order is None and not is_constant(values):
            scaled, _ = Scale.apply(values, log=self.log, centre=True)
            order, seasonal = _search(scaled, period, self.seasonal_order)
        return order, seasonal, period

    def select(self, y: Any) -> "ARIMA":
        """This model with its orders and period fixed at those that `y` suggests."""
        order, seasonal, period = self._resolve(y)
        return ARIMA(order, seasonal_order=seasonal, period=period, log=self.log)

    def __call__(self, y: Any, steps: int) -> Any:
        steps = check_steps(steps)
        values, labels = read_one(y)
        order, seasonal, period = self._resolve(y)
        scaled, scale = Scale.apply(values, log=self.log, centre=True)
        changes = _differenced(scaled, order[1], seasonal[1], period)
        if np.ptp(changes) < 1e-9:
            # The likelihood has no maximum where nothing is random.
            path = np.full(steps, changes.mean())
        else:
            fit = _fit(scaled, order, seasonal, period)
            if fit.mle_retvals.get("warnflag") == 1:
                message = f"{self!r} stopped before it converged: try lower orders"
                warn(message, ConvergenceWarning)
            path = fit.forecast(steps)
        lags = [period] * seasonal[1] + [1] * order[1]
        return labels.future(scale.undo(_integrated(path, scaled, lags), "ARIMA"))


def _integrated(changes: Array, past: Array, lags: list[int]) -> Array:
    """The continuation of `past` whose differences at `lags` are `changes`."""
    from scipy import signal

    polynomial = np.ones(1)
    for lag in lags:
        polynomial = np.convolve(polynomial, np.r_[1.0, np.zeros(lag - 1), -1.0])
    if not lags:
        return changes
    state = signal.lfiltic([1.0], polynomial, past[::-1][: sum(lags)])
    path: Array = signal.lfilter([1.0], polynomial, changes, zi=state)[0]
    return path
