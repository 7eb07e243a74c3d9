"""Seasonal ARIMA, with given orders or those that BIC prefers."""

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._base.optional import require
from ssakit._base.samples import is_constant, require_length
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, read_one, resolve_period
from ssakit._protocol.model import Columns, Estimates, Model
from ssakit.baselines._fitting import Scale, fitting, steps_ahead, with_interval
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


def _arma(values: Array, order: Order, seasonal: Order, period: int) -> Any:
    """An ARMA model of the differences, with a mean unless they are of second order or more."""
    sarimax = require("statsmodels.tsa.statespace.sarimax", "ARIMA", "stats").SARIMAX
    (p, d, q), (sp, sd, sq) = order, seasonal
    if (lag := max(p + sp * period, q + sq * period)) > _LONGEST_LAG:
        raise TooLargeError(
            f"ARIMA with a lag of {lag} would take too long: keep every lag at most "
            f"{_LONGEST_LAG}, for example with seasonal_order=(0, 1, 0)"
        )
    with fitting("ARIMA"):
        return sarimax(
            _differenced(values, d, sd, period),
            order=(p, 0, q),
            seasonal_order=(sp, 0, sq, period if sp or sq else 0),
            trend="c" if d + sd < 2 else "n",
        )


def _fit(values: Array, order: Order, seasonal: Order, period: int) -> Any:
    model = _arma(values, order, seasonal, period)
    with fitting("ARIMA"):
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
class ARIMA(Model):
    """Seasonal ARIMA (p, d, q)(P, D, Q) by maximum likelihood, through statsmodels.

    The model has a mean or drift when d + D < 2. Intervals assume normal errors and a long
    history, and ignore the error in the estimates. They are somewhat narrow where a moving
    average has a root near 1, as when a fixed season is differenced.

    Parameters
    ----------
    order
        (p, d, q). By default tests choose the differences and BIC the rest; `backtest` makes that
        choice once, at its first origin.
    seasonal_order
        (P, D, Q). By default it is chosen along with `order`; with `order` alone there is no
        seasonal part.
    period
        The observations in a season. By default it comes from the dates, or failing that from
        the values.
    log
        Whether to fit the logarithms.

    Examples
    --------
    >>> from ssakit.baselines import ARIMA
    >>> walk_with_drift = ARIMA((0, 1, 0), period=1)
    >>> walk_with_drift.fit([0, 1, 4, 5, 8, 9, 12, 13, 16]).forecast(2).mean.round(2)
    array([18., 20.])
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

    def _resolve(self, values: Array, labels: Labels) -> tuple[Order, Order, int]:
        period = resolve_period(self.period, values, labels)
        seasonal = self.seasonal_order or (0, 0, 0)
        if period == 1 and any(seasonal):
            raise InputError(
                marked(f"seasonal_order={seasonal} needs a season: pass `period=2` or more")
            )
        order = self.order or (1, 1, 1)
        least = sum(order) + max(seasonal[0], seasonal[2]) * period + seasonal[1] * period + 4
        require_length(values, least, "y", repr(self))
        if self.order is None and not is_constant(values):
            scaled, _ = Scale.apply(values, log=self.log, centre=True)
            order, seasonal = _search(scaled, period, self.seasonal_order)
        return order, seasonal, period

    def select(self, y: Any) -> "ARIMA":
        """Choose the orders and the period once, so that later fits only estimate.

        Parameters
        ----------
        y
            The series to choose them on.

        Returns
        -------
        ARIMA
            This model, with `order`, `seasonal_order` and `period` fixed.
        """
        order, seasonal, period = self._resolve(*read_one(y))
        return ARIMA(order, seasonal_order=seasonal, period=period, log=self.log)

    def _at_first_origin(self, history: Any) -> "ARIMA":
        """A search of the orders costs dozens of fits, so `backtest` makes only one."""
        return self.select(history)

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        orders = order, seasonal, period = self._resolve(series[0], labels)
        scaled, scale = Scale.apply(series[0], log=self.log, centre=True)
        parameters = None
        # The likelihood has no maximum where nothing is random.
        if np.ptp(_differenced(scaled, order[1], seasonal[1], period)) >= 1e-9:
            fit = _fit(scaled, *orders)
            parameters = np.array(fit.params)
            if fit.mle_retvals.get("warnflag") == 1:
                warn(f"{self!r} stopped before it converged: try lower orders", ConvergenceWarning)
        return {"orders": orders, "values": scaled, "scale": tuple(scale), "parameters": parameters}

    def _predict(self, estimates: Estimates, steps: int, level: float | None) -> Columns:
        from scipy import signal

        values, (order, seasonal, period) = estimates["values"], estimates["orders"]
        impulse, lags = 1.0 * (steps_ahead(steps) == 1), [period] * seasonal[1] + [1] * order[1]
        if (parameters := estimates["parameters"]) is None:
            changes = np.full(steps, _differenced(values, order[1], seasonal[1], period).mean())
            effects = 0 * impulse
        else:
            model = _arma(values, order, seasonal, period)
            with fitting("ARIMA"):
                fit = model.filter(parameters, cov_type="none")
                changes = fit.forecast(steps)
            # What an error of one standard deviation adds to each later difference.
            impulse *= math.sqrt(parameters[-1])
            effects = signal.lfilter(fit.polynomial_reduced_ma, fit.polynomial_reduced_ar, impulse)

        def sd() -> Array:
            return np.sqrt(np.cumsum(_integrated(effects, 0 * values, lags) ** 2))

        columns = with_interval(_integrated(changes, values, lags), sd, level)
        return {name: Scale(*estimates["scale"]).undo(v, "ARIMA") for name, v in columns.items()}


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
