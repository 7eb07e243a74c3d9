"""The usual rivals of an SSA forecast.

Each is a model like ours: `fit(y)` gives something with `forecast(steps, level=)`, and `backtest`
and `forecast_many` take it as it is. ARIMA, Holt-Winters and VAR need statsmodels.
"""

from ssakit.baselines._arima import ARIMA
from ssakit.baselines._holt_winters import HoltWinters
from ssakit.baselines._naive import Naive, SeasonalNaive
from ssakit.baselines._var import VAR

__all__ = ["ARIMA", "VAR", "HoltWinters", "Naive", "SeasonalNaive"]
