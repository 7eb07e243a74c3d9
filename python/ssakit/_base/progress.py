"""A progress bar on standard error, for long runs in a terminal or notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

from ssakit._base import checks

_QUIET_SECONDS = 1.0
_WIDTH = 24

# What hears the fraction of some work that is done, if anything does.
Report: TypeAlias = Callable[[float], None] | None


def part_of(report: Report, start: float, stop: float) -> Report:
    """The report of the part of the work between two fractions."""
    return report and (lambda fraction: report(start + fraction * (stop - start)))


def _someone_is_watching() -> bool:
    if "ipykernel" in sys.modules:
        return True
    return sys.stderr is not None and sys.stderr.isatty()


@contextmanager
def progress_bar(label: str, progress: bool | None) -> Iterator[Callable[[float], None] | None]:
    """Yield the callback that draws a fraction done, or None if no bar is wanted.

    With `progress=None` the bar appears only where someone watches, and only after a second.
    """
    if not (_someone_is_watching() if progress is None else checks.flag("progress", progress)):
        yield None
        return
    start = time.monotonic()
    line = ""

    def draw(fraction: float) -> None:
        nonlocal line
        elapsed = time.monotonic() - start
        if progress is None and elapsed < _QUIET_SECONDS:
            return
        bar = ("#" * int(fraction * _WIDTH)).ljust(_WIDTH, "-")
        left = f", {elapsed * (1 / fraction - 1):.0f} s left" if 0.01 < fraction < 1 else ""
        text = f"{label} [{bar}] {fraction:4.0%} {elapsed:.0f} s{left}"
        if text != line:
            print("\r" + text.ljust(len(line)), end="", file=sys.stderr, flush=True)
            line = text

    try:
        yield draw
        draw(1.0)
    finally:
        if line:
            print(file=sys.stderr, flush=True)
