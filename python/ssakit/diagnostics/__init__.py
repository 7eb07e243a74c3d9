"""A look at the data before forecasting: growth, normality, linearity, dependence and breaks.

`describe` and `describe_pairs` run everything on a frame. Several tests need statsmodels.
"""

from ssakit.diagnostics._breaks import Breaks, bai_perron
from ssakit.diagnostics._dependence import (
    CrossCorrelations,
    MutualInformation,
    cross_correlations,
    mutual_information,
)
from ssakit.diagnostics._describe import describe, describe_pairs
from ssakit.diagnostics._granger import granger, nonlinear_granger
from ssakit.diagnostics._growth import Growth, growth
from ssakit.diagnostics._lags import LaggedTest
from ssakit.diagnostics._linearity import mcleod_li, reset, tsay, white_neural
from ssakit.diagnostics._normality import (
    anderson_darling,
    doornik_hansen,
    kolmogorov_smirnov,
    ryan_joiner,
    shapiro_wilk,
)
from ssakit.diagnostics._unit_root import SeasonalUnitRootTest, ocsb

__all__ = [
    "Breaks",
    "CrossCorrelations",
    "Growth",
    "LaggedTest",
    "MutualInformation",
    "SeasonalUnitRootTest",
    "anderson_darling",
    "bai_perron",
    "cross_correlations",
    "describe",
    "describe_pairs",
    "doornik_hansen",
    "granger",
    "growth",
    "kolmogorov_smirnov",
    "mcleod_li",
    "mutual_information",
    "nonlinear_granger",
    "ocsb",
    "reset",
    "ryan_joiner",
    "shapiro_wilk",
    "tsay",
    "white_neural",
]
