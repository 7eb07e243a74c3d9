"""Objects that never change, and that pickle as plain contents with a version."""

import dataclasses
import functools
from typing import Any, ClassVar

import numpy as np

from ssakit.errors import InputError


def _lock(value: object) -> None:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, tuple):
        for item in value:
            _lock(item)


@functools.cache
def _field_names(cls: Any) -> list[str]:
    """Cached, since each call of `fields` leaves a dead tuple in Python's free lists."""
    return [field.name for field in dataclasses.fields(cls)]


class Stored:
    """The base of everything that users may pickle.

    The state is a format version and named fields of plain contents: numbers, text, NumPy arrays,
    tuples and dicts of those, and other stored objects. pandas and polars objects are built on
    access, so a pickle does not depend on their versions. A class that changes its fields raises
    `_FORMAT`, and brings older states up to date in `_migrate`.
    """

    _FORMAT: ClassVar[int] = 1

    def _stored_fields(self) -> dict[str, Any]:
        """The fields to store."""
        return dict(vars(self))

    def _restore_fields(self, fields: dict[str, Any]) -> None:
        vars(self).update(fields)

    @classmethod
    def _migrate(cls, version: int, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields of format `version + 1`, from those of format `version`."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        return {"version": self._FORMAT, "fields": self._stored_fields()}

    @classmethod
    def _require_format(cls, stored: object) -> None:
        if not isinstance(stored, int) or stored < 1:
            raise InputError(
                f"this {cls.__name__} has format {stored!r:.20}, which no release wrote"
            )
        if stored > cls._FORMAT:
            raise InputError(
                f"this {cls.__name__} was stored in format {stored}, and this release reads up to "
                f"format {cls._FORMAT}: upgrade ssakit"
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._require_format(stored := state["version"])
        fields = state["fields"]
        for version in range(stored, self._FORMAT):
            fields = self._migrate(version, fields)
        self._restore_fields(fields)


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Frozen(Stored):
    """The base of frozen dataclasses, whose arrays are read-only too."""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            _lock(value)

    def _stored_fields(self) -> dict[str, Any]:
        owner: type = type(self)
        return {name: getattr(self, name) for name in _field_names(owner)}

    def _restore_fields(self, fields: dict[str, Any]) -> None:
        super()._restore_fields(fields)
        Frozen.__post_init__(self)
