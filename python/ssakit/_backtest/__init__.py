"""Any model, run over many origins or many series."""

from ssakit._backtest.many import ManyForecasts, forecast_many
from ssakit._backtest.rolling import Backtest, backtest

__all__ = ["Backtest", "ManyForecasts", "backtest", "forecast_many"]
