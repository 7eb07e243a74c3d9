"""The names under which pickles find our classes and functions."""

import importlib
import inspect
import sys
from types import ModuleType

# Private modules that stored pickles may name and that exist no more, each with the module that
# has its names. A module that moves or is renamed gets a row here.
MOVED = {
    "ssakit._decomposition.models": "ssakit",
    "ssakit._executor": "ssakit._base.executor",
    "ssakit._forecast": "ssakit",
    "ssakit._hypothesis": "ssakit.evaluate",
    "ssakit._many": "ssakit",
    "ssakit._models": "ssakit",
    "ssakit._report": "ssakit.evaluate",
    "ssakit._studies": "ssakit",
    "ssakit._studies.causality": "ssakit",
    "ssakit._studies.causality_result": "ssakit._causality.causality_result",
    "ssakit._studies.indicators": "ssakit",
    "ssakit._studies.indicators_result": "ssakit",
    "ssakit._warn": "ssakit._base.warn",
}


def keep_old_paths() -> None:
    """Make each module of `MOVED` importable, as the module that has its names."""
    sys.modules.update({old: importlib.import_module(new) for old, new in MOVED.items()})


def publish(module: ModuleType) -> None:
    """Give a public module's classes and functions its name, which outlasts any move of theirs."""
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing) or inspect.isfunction(thing):
            thing.__module__ = module.__name__
