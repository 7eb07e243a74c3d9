"""Whether one series helps to forecast another, judged against placebos."""

from ssakit._studies.causality import causality
from ssakit._studies.causality_result import Causality
from ssakit._studies.indicators import leading_indicators
from ssakit._studies.indicators_result import Indicators

__all__ = ["Causality", "Indicators", "causality", "leading_indicators"]
