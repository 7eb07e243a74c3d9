"""Warnings that point at the caller's code, and a scope for silencing those of other packages."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ssakit._base.messages import marked
from ssakit.errors import ConvergenceWarning, SSAWarning

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_filtering = threading.RLock()


def warn(message: str, category: type[SSAWarning] = SSAWarning) -> None:
    """Warn at the caller's own line, however deep inside the package the doubt arose."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def own_filters() -> Iterator[None]:
    """`warnings.catch_warnings`, one thread at a time: scopes that overlap leave filters behind."""
    with _filtering, warnings.catch_warnings():
        yield


def _release_in_child() -> None:
    global _filtering
    _filtering = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_release_in_child)


def warn_unsettled(what: str, moved: float, tol: float, max_iter: int) -> None:
    """Say that an iteration ran out of rounds, the last of which `moved` a value this far."""
    text = (
        f"{what} had not converged after `max_iter={max_iter}` rounds: the last moved a value by "
        f"{moved:.2g} standard deviations, above `tol={tol}`; raise max_iter or tol, or lower "
        "`rank`"
    )
    warn(marked(text), ConvergenceWarning)
