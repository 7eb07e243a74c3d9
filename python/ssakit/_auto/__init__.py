"""The forecaster that needs no tuning."""

from ssakit._auto.fit import AutoSSAFit
from ssakit._auto.model import AutoSSA
from ssakit._auto.summary import AutoSSACell, AutoSSASummary

__all__ = ["AutoSSA", "AutoSSACell", "AutoSSAFit", "AutoSSASummary"]
