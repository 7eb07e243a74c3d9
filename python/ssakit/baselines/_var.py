"""A vector autoregression of a target and its supports."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._base.samples import require_length, require_variation
from ssakit._inputs import Array, Labels, resolve_period
from ssakit._protocol.model import Columns, Estimates, JointModel
from ssakit.baselines._fitting import Scale, fitting, steps_ahead, with_interval

_MODULE = "statsmodels.tsa.vector_ar.var_model"


@dataclass(frozen=True, eq=False, repr=False)
class VAR(JointModel):
    """A vector autoregression with a constant, through statsmodels.

    `fit(y, support=...)` forecasts `y`, and `fit(frame)` every series of the frame. A series that
    ends later or earlier than the others is shifted, so that their last values meet. Intervals
    assume normal errors, and ignore the error in the estimates.

    Parameters
    ----------
    lags
        The order. By default BIC chooses it, up to `period + 1` or at least 4, as the data allow.
    period
        The observations in a season, which only bounds that choice. By default it comes from the
        dates, or failing that from the values.
    log
        Whether to fit the logarithms.

    Examples
    --------
    >>> import numpy as np
    >>> from ssakit.baselines import VAR
    >>> orders, noise = np.random.default_rng(0).normal(size=(2, 200))
    >>> output = np.roll(orders, 1) + noise / 100
    >>> forecast = VAR(lags=1).fit(output, support=orders).forecast(1)
    >>> bool(abs(forecast.mean[0] - orders[-1]) < 0.01)
    True
    """

    lags: int | None = None
    _: dataclasses.KW_ONLY
    period: int | None = None
    log: bool = False

    def __post_init__(self) -> None:
        self._store_optional_integers("lags", "period")
        self._store(log=checks.flag("log", self.log))

    def _estimate(self, series: list[Array], labels: Labels) -> Estimates:
        module = require(_MODULE, "VAR", "stats")
        length = min(map(len, series))
        columns, scales = [], []
        for name, values in zip(labels.titles, series, strict=True):
            require_variation(values[-length:], name, "a VAR")
            column, scale = Scale.apply(values[-length:], log=self.log, centre=True, name=name)
            columns.append(column)
            scales.append(tuple(scale))
        count = len(columns)
        require_length(columns[0], (count + 1) * ((self.lags or 1) + 1), "y", repr(self))
        data, lags = np.column_stack(columns), self.lags
        with fitting("VAR"):
            model = module.VAR(data)
            if lags is None:
                wanted = max(resolve_period(self.period, series[0], labels) + 1, 4)
                most = max(min(wanted, length // (2 * (count + 1))), 1)
                lags = max(int(model.select_order(most).bic), 1)
            fit = model.fit(lags)
        return {
            "coefficients": np.array(fit.coefs),
            "constant": np.array(fit.intercept),
            "covariance": np.array(fit.sigma_u),
            "last": data[-lags:].copy(),
            "scales": tuple(scales),
        }

    def _predict(self, estimates: Estimates, steps: int, level: float | None) -> Columns:
        module, coefficients = require(_MODULE, "VAR", "stats"), estimates["coefficients"]
        steps = len(steps_ahead(steps))
        with fitting("VAR"):
            mean = module.forecast(estimates["last"], coefficients, estimates["constant"], steps)

        def sd() -> Array:
            effects = module.ma_rep(coefficients, steps - 1)
            variances = (effects @ estimates["covariance"] * effects).sum(axis=2)
            size: Array = np.sqrt(np.cumsum(variances, axis=0))
            return size

        scales = list(enumerate(Scale(*scale) for scale in estimates["scales"]))
        return {
            name: np.column_stack([scale.undo(values[:, i], "VAR") for i, scale in scales])
            for name, values in with_interval(mean, sd, level).items()
        }
