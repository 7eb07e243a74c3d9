"""One fit of SSA or MSSA, and the results that are read from it."""

from ssakit._decomposition.base import Decomposition
from ssakit._decomposition.forecasters import MSSAModel, SSAModel
from ssakit._decomposition.groups import Groups
from ssakit._decomposition.roots import Roots
from ssakit._decomposition.sequential import SequentialSSA, sequential_ssa
from ssakit._decomposition.ssa import MSSA, SSA

__all__ = [
    "MSSA",
    "SSA",
    "Decomposition",
    "Groups",
    "MSSAModel",
    "Roots",
    "SSAModel",
    "SequentialSSA",
    "sequential_ssa",
]
