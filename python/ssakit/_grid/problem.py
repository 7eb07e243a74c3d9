"""What a search forecasts and from which origins: all but the windows and ranks that it tries."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ssakit import _core
from ssakit._base import checks
from ssakit._base.messages import marked
from ssakit._decomposition.arguments import METHODS
from ssakit._grid.cost import Cost
from ssakit._inputs import Array, Labels, read_aligned, read_one
from ssakit.errors import InputError


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """The checked arguments of `grid_search`, and its series cut to what they share."""

    target: Array
    supports: list[Array]
    labels: Labels
    # The points cut from the end of the target, where a support did not have its lead.
    dropped: int
    horizons: tuple[int, ...]
    test_size: int
    method: str
    lead: int
    layout: str
    holdout: int

    @classmethod
    def read(
        cls,
        y: Any,
        *,
        horizons: Any,
        test_size: Any,
        method: Any,
        support: Any,
        lead: Any,
        layout: Any,
        holdout: Any,
    ) -> "Problem":
        horizons = checks.integers("horizons", horizons)
        test_size = checks.integer("test_size", test_size)
        method = checks.choice("method", method, METHODS)
        layout = checks.choice("layout", layout, ("horizontal", "vertical"))
        lead = checks.integer("lead", lead, -checks.LARGEST_INTEGER)
        if support is not None:
            target, supports, labels, _ = read_aligned(y, support)
        elif lead:
            raise InputError(
                marked(f"`lead={lead}` is the lead of a support: pass `support`, or leave it out")
            )
        else:
            (target, labels), supports = read_one(y), []
        length = min([len(target), *(len(other) - lead for other in supports)])
        if min(length, length + lead) < 1:
            raise InputError(
                marked(f"`lead={lead}` leaves no points that y and its support share: it must be ")
                + f"from {1 - len(target)} to {min(map(len, supports)) - 1}"
            )
        return cls(
            target=target[:length],
            supports=[other[: length + lead] for other in supports],
            labels=labels.cut(0, length),
            dropped=len(target) - length,
            horizons=horizons,
            test_size=test_size,
            method=method,
            lead=lead,
            layout=layout,
            holdout=_checked_holdout(holdout, length, horizons),
        )

    @property
    def seen(self) -> Array:
        """The target without its holdout."""
        return self.target[: len(self.target) - self.holdout]

    def search(
        self, windows: Sequence[int] | None, max_rank: int | None, *, held_out: bool = False
    ) -> _core.GridSearch:
        """The core's search over the test span, or else over the holdout."""
        return _core.GridSearch(
            [self.target if held_out else self.seen, *self.supports],
            lead=self.lead,
            layout=self.layout,
            windows=windows,
            max_rank=max_rank,
            test_size=self.holdout if held_out else self.test_size,
            horizons=self.horizons,
            method=self.method,
        )

    @property
    def cost(self) -> Cost:
        return Cost(
            lambda windows, max_rank, threads: self.search(windows, max_rank).seconds(threads),
            training=len(self.seen) + min(self.lead, 0) - self.test_size,
            target=self.target,
            labels=self.labels,
        )


def _checked_holdout(holdout: Any, length: int, horizons: tuple[int, ...]) -> int:
    count = checks.integer("holdout", holdout, 0, length - 1, f"for a series of {length} points")
    if 0 < count < max(horizons):
        raise InputError(
            marked(f"`holdout={count}` leaves no error at horizon {max(horizons)}: ")
            + f"pass 0, or at least {max(horizons)}"
        )
    return count
