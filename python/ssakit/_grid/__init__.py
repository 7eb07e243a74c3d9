"""The exhaustive search over windows and ranks."""

from ssakit._grid.result import GridChoice, GridResult
from ssakit._grid.search import grid_search

__all__ = ["GridChoice", "GridResult", "grid_search"]
