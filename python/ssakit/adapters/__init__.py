"""ssakit inside other frameworks.

`StatsForecastAutoSSA` goes into `StatsForecast(models=[...])`, `SktimeAutoSSA` is an sktime
forecaster, and `SSATransformer` a step of a scikit-learn pipeline. sktime and scikit-learn are
imported only when their adapter is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

from ssakit.adapters._statsforecast import StatsForecastAutoSSA

if TYPE_CHECKING:
    from ssakit.adapters._sklearn import SSATransformer
    from ssakit.adapters._sktime import SktimeAutoSSA

__all__ = ["SSATransformer", "SktimeAutoSSA", "StatsForecastAutoSSA"]

_LAZY = {"SSATransformer": "_sklearn", "SktimeAutoSSA": "_sktime"}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
