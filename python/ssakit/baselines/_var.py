"""A vector autoregression of a target and its supports."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssakit._base import checks
from ssakit._base.optional import require
from ssakit._base.samples import require_length, require_variation
from ssakit._inputs import read_aligned, resolve_period
from ssakit._protocol.model import Recipe, check_steps
from ssakit.baselines._fitting import Scale, fitting
from ssakit.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class VAR(Recipe):
    """A vector autoregression with a constant, through statsmodels; it forecasts the target.

    Without `lags`, BIC chooses up to `period + 1` of them (at least 4, as the data allow). A
    support that ends later or earlier than the target is shifted, so that their last values meet.
    `log=True` fits the logarithms.
    """

    lags: int | None = None
    _: dataclasses.KW_ONLY
    period: int | None = None
    log: bool = False

    def __post_init__(self) -> None:
        self._store_optional_integers("lags", "period")
        self._store(log=checks.flag("log", self.log))

    def __call__(self, y: Any, steps: int, *, support: Any = None) -> Any:
        module = require("statsmodels.tsa.vector_ar.var_model", "VAR", "stats")
        steps = check_steps(steps)
        if support is None:
            raise InputError("VAR needs a second series: pass support=")
        target, supports, labels, support_labels = read_aligned(y, support)
        length = min(map(len, (target, *supports)))
        columns, scales = [], []
        for name, values in zip(("y", *support_labels.titles), (target, *supports), strict=True):
            require_variation(values[-length:], name, "a VAR")
            column, scale = Scale.apply(values[-length:], log=self.log, centre=True, name=name)
            columns.append(column)
            scales.append(scale)
        count = len(columns)
        require_length(columns[0], (count + 1) * ((self.lags or 1) + 1), "y", repr(self))
        data, lags = np.column_stack(columns), self.lags
        with fitting("VAR"):
            model = module.VAR(data)
            if lags is None:
                wanted = max(resolve_period(self.period, target, labels) + 1, 4)
                most = max(min(wanted, length // (2 * (count + 1))), 1)
                lags = max(int(model.select_order(most).bic), 1)
            path = model.fit(lags).forecast(data[-lags:], steps)[:, 0]
        return labels.future(scales[0].undo(path, "VAR"))
