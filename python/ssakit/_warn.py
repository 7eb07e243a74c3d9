"""Warnings that point at the caller's code."""

import os
import sys
import warnings

from ssakit.errors import SSAWarning

_PACKAGE = os.path.dirname(__file__) + os.sep


def warn(message: str, category: type[SSAWarning] = SSAWarning) -> None:
    """Warn at the caller's own line, however deep inside the package the doubt arose."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
