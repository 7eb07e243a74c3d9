"""The classes that a text may name. Nothing else is ever looked up."""

import importlib

from ssakit._base.checks import show
from ssakit._base.frozen import Stored
from ssakit._causality.causality_result import Direction
from ssakit._inputs import Labels, TimeAxis
from ssakit.errors import InputError

_PUBLIC = ("ssakit", "ssakit.baselines", "ssakit.diagnostics", "ssakit.evaluate", "ssakit.adapters")
# The private classes that lie inside results.
_PARTS: dict[str, type[Stored]] = {part.__name__: part for part in (Labels, TimeAxis, Direction)}
# It also holds what sktime keeps in it, which is pandas objects.
_NOT_PLAIN = "SktimeAutoSSA"


def find_class(name: object) -> type[Stored] | None:
    """Our class of that name, if it has one."""
    if not isinstance(name, str) or name == _NOT_PLAIN:
        return None
    if name in _PARTS:
        return _PARTS[name]
    for module in map(importlib.import_module, _PUBLIC):
        if name in module.__all__:
            found = getattr(module, name)
            return found if isinstance(found, type) and issubclass(found, Stored) else None
    return None


def readable_class(name: object, version: object) -> type[Stored]:
    """The class that a text names, if this release can read that format of it."""
    found = find_class(name)
    if found is None:
        raise InputError(
            f"the text names {show(name)}, which is no class that ssakit stores: it was altered, "
            "or a newer release wrote it, so upgrade ssakit"
        )
    found._require_format(version)
    return found
