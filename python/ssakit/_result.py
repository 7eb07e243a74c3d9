"""The base of every result: frozen, and pickled as plain contents with a version."""

import dataclasses
from typing import Any, ClassVar

import numpy as np

from ssakit.errors import InputError


def _lock(value: object) -> None:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, tuple):
        for item in value:
            _lock(item)


def stored_fields(owner: type, state: dict[str, Any], version: int) -> dict[str, Any]:
    """The fields of a pickled state, unless a newer release wrote it."""
    if state["version"] > version:
        raise InputError(
            f"this {owner.__name__} was stored in format {state['version']}, and this release "
            f"reads up to format {version}: upgrade ssakit"
        )
    fields: dict[str, Any] = state["fields"]
    return fields


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Subclasses are frozen dataclasses whose fields hold only plain contents.

    Plain means numbers, text, NumPy arrays, tuples and dicts of those, and other results. pandas
    and polars objects are built on access, so a pickle does not depend on their versions. A
    subclass that changes its fields raises `_FORMAT` and migrates older states in `__setstate__`.
    """

    _FORMAT: ClassVar[int] = 1

    def __post_init__(self) -> None:
        for value in vars(self).values():
            _lock(value)

    def __getstate__(self) -> dict[str, Any]:
        fields = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return {"version": self._FORMAT, "fields": fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(stored_fields(type(self), state, self._FORMAT))
        Result.__post_init__(self)
