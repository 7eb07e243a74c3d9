"""Whether one series helps to forecast another, judged against placebos."""

from ssakit._causality.causality import causality
from ssakit._causality.causality_result import Causality
from ssakit._causality.indicators import leading_indicators
from ssakit._causality.indicators_result import Indicators

__all__ = ["Causality", "Indicators", "causality", "leading_indicators"]
