"""The names under which pickles find our classes and functions."""

import importlib
import inspect
import sys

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
    "ssakit.plot._studies": "ssakit.plot",
}


def publish(package: str) -> None:
    """Give a public package's classes and functions its name, and keep its old modules importable.

    The public name outlasts any move of the code.
    """
    module = sys.modules[package]
    for name in module.__all__:
        thing = getattr(module, name)
        if inspect.isclass(thing) or inspect.isfunction(thing):
            thing.__module__ = package
    for old, new in MOVED.items():
        if old.partition("._")[0] == package:
            sys.modules[old] = importlib.import_module(new)
