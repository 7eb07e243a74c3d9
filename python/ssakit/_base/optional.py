"""Optional packages, imported on first use."""

import importlib
from typing import Any

from ssakit.errors import MissingDependencyError


def require(module: str, purpose: str, extra: str | None = None) -> Any:
    """Import `module`, or say what needs it and how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        also = f" (it is part of ssakit's '{extra}' extra)" if extra else ""
        raise MissingDependencyError(
            f"{purpose} needs {package}: run `pip install {package}`{also}"
        ) from error
