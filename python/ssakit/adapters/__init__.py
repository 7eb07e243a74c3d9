"""AutoSSA inside other forecasting frameworks.

`StatsForecastAutoSSA` goes into `StatsForecast(models=[...])`, and `SktimeAutoSSA` is an sktime
forecaster. sktime is imported only when its adapter is first used.
"""

from typing import TYPE_CHECKING, Any

from ssakit.adapters._statsforecast import StatsForecastAutoSSA

if TYPE_CHECKING:
    from ssakit.adapters._sktime import SktimeAutoSSA

__all__ = ["SktimeAutoSSA", "StatsForecastAutoSSA"]


def __getattr__(name: str) -> Any:
    if name != "SktimeAutoSSA":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ssakit.adapters._sktime import SktimeAutoSSA

    return SktimeAutoSSA


def __dir__() -> list[str]:
    return __all__
