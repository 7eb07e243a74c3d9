"""How long a search will take, and a quicker one to offer where that is long."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from ssakit._base import checks
from ssakit._base.messages import Message, argument
from ssakit._base.warn import warn
from ssakit._inputs import Array, Labels, resolve_period
from ssakit.errors import SlowSearchWarning, TooLargeError

SLOW_SECONDS = 60
# Room for a trend and a dozen waves.
QUICK_RANK = 30
# A rank limit that leaves more of the time than this is not worth a mention.
_WORTHWHILE_SHARE = 0.8
# The windows that the advice names may always take this share, or none might be left.
_ADVISED_SHARE = 0.1
# Windows for each doubling of the length: few enough to be read in a message.
_ADVISED_DENSITY = 2
_UNITS = (("second", 1), ("minute", 60), ("hour", 3600), ("day", 86_400))

Windows = Sequence[int] | None


@dataclass(frozen=True)
class Cost:
    """The time of one search, or of a study of many, as its windows and ranks vary."""

    # From the windows, the highest rank and the threads.
    estimate: Callable[[Windows, int | None, int], float]
    # The fewest points that a fit sees.
    training: int
    # The series whose seasons the windows should suit.
    target: Array
    labels: Labels

    def seconds(self, windows: Windows, max_rank: int | None, threads: int = 1) -> float:
        """Infinite for a search that would be refused."""
        try:
            return self.estimate(windows, max_rank, threads)
        except TooLargeError:
            return math.inf

    @property
    def every_window(self) -> range:
        return range(2, max(self.training // 2, 2) + 1)

    def thin(
        self, windows: Windows, max_rank: int | None, seconds: float, density: int
    ) -> list[int]:
        """Some of `windows`, at most `density` to a doubling, that one thread tries in `seconds`.

        Those longer than two seasons are whole seasons. None may take over half of the time that
        is left, so that a long window cannot crowd out all the short ones.
        """
        period = resolve_period(None, self.target, self.labels)
        every = sorted(windows or self.every_window)
        whole = [window for window in every if window <= 2 * period or window % period == 0]
        seasons = self.labels.times().seasons or (period,)
        chosen = []
        for window in dict.fromkeys(_coarse_to_fine(whole or every, seasons, density)):
            if (own := self.seconds([window], max_rank)) <= seconds / 2:
                chosen.append(window)
                seconds -= own
        return sorted(chosen) or every[:1]

    def announce(
        self,
        windows: Windows,
        max_rank: int | None,
        threads: int,
        *,
        fixed_rank: bool = False,
        more_advice: str = "",
    ) -> None:
        """Warn if the search is slow, and name arguments that shorten it, with their times."""
        threads = min(threads, checks.threads(None))
        whole = left = self.estimate(windows, max_rank, threads)
        if whole <= SLOW_SECONDS:
            return
        cuts: list[tuple[Message, float]] = []
        if not fixed_rank and (max_rank is None or max_rank > QUICK_RANK):
            capped = self.seconds(windows, QUICK_RANK, threads)
            if capped < _WORTHWHILE_SHARE * whole:
                max_rank, left = QUICK_RANK, capped
                cuts.append((argument("max_rank", str(max_rank)), left))
        if left > SLOW_SECONDS:
            allowed = threads * max(SLOW_SECONDS, _ADVISED_SHARE * left)
            fewer = self.thin(windows, max_rank, allowed, _ADVISED_DENSITY)
            if (thinned := self.seconds(fewer, max_rank, threads)) < _WORTHWHILE_SHARE * left:
                cuts.append((argument("windows", str(fewer)), thinned))
        where = "one thread" if threads == 1 else f"{threads} threads"
        text = Message(f"this search will take {duration(whole)} on {where}.")
        for i, (cut, seconds) in enumerate(cuts):
            text += " With " + cut + f"{' as well' if i else ''} it takes {duration(seconds)}."
        warn(text + " " + more_advice if more_advice else text, SlowSearchWarning)


def _coarse_to_fine(windows: list[int], seasons: Sequence[float], density: int) -> Iterator[int]:
    """The first window to hold each season, and then ever finer geometric series of them."""
    held = [season for season in seasons if season <= windows[-1]]
    yield from (windows[bisect_left(windows, season)] for season in held)
    anchor, doublings = max(held, default=windows[-1]), 2.0
    while doublings >= 1 / density:
        first, last = (math.log2(end / anchor) / doublings for end in (windows[0], windows[-1]))
        for rung in range(math.floor(first), math.floor(last) + 1):
            yield windows[
                bisect_left(windows, anchor * 2 ** (rung * doublings), hi=len(windows) - 1)
            ]
        doublings /= 2


def duration(seconds: float) -> str:
    """An estimated time in words, in the largest unit of which it has a few."""
    if seconds < 2:
        return "a second or two"
    name, size = next(unit for unit in reversed(_UNITS) if seconds >= 1.5 * unit[1])
    count = seconds / size
    return f"about {round(count) if count < 15 else 5 * round(count / 5)} {name}s"
