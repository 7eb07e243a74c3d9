"""One fit of SSA or MSSA, and the results that are read from it."""

from ssakit._decomposition.base import Decomposition
from ssakit._decomposition.groups import Groups
from ssakit._decomposition.models import MSSA, SSA
from ssakit._decomposition.roots import Roots
from ssakit._decomposition.sequential import SequentialSSA, sequential_ssa

__all__ = ["MSSA", "SSA", "Decomposition", "Groups", "Roots", "SequentialSSA", "sequential_ssa"]
