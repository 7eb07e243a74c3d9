"""What a series is called, and finding it by that."""

import difflib
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ssakit._base.checks import show
from ssakit._inputs.spacing import Integers
from ssakit.errors import InputError
from ssakit.io._dates import fold
from ssakit.io._keys import Keys
from ssakit.io._sheet import clean

_MOST_LISTED = 12


class Name(NamedTuple):
    """A series' title, and the other cells above its column.

    In a long table it also has the `key` of its rows and the `heading` of its column. One that is
    `hidden` only restates the date or describes the others, and is read only if it is asked for.
    """

    title: str
    aliases: tuple[str, ...] = ()
    hidden: bool = False
    key: str | None = None
    heading: str | None = None


def _matches(wanted: str, names: Sequence[Name]) -> tuple[list[int], bool]:
    """The series that fit best, and whether they are all meant."""
    text = fold(clean(wanted))
    # From the closest fit to the loosest, each with whether it may stand for several series
    tests: list[tuple[Callable[[Name], object], bool]] = [
        (lambda name: name.title == wanted, False),
        (lambda name: fold(name.title) == text, False),
        (lambda name: name.heading and fold(name.heading) == text, True),
        (lambda name: name.key and not name.hidden and fold(name.key) == text, True),
        (lambda name: text and not name.hidden and text in fold(name.title), False),
        (lambda name: text in map(fold, name.aliases), False),
        (lambda name: text and text in fold("\n".join((name.title, *name.aliases))), False),
    ]
    several: list[int] = []
    for test, together in tests:
        found = [i for i, name in enumerate(names) if test(name)]
        if len(found) == 1 or (found and together):
            return found, True
        several = several or found
    return several, False


def find_names(wanted: Sequence[str | int] | None, names: Sequence[Name]) -> list[int]:
    """The positions of series given by name, by a part of it that is unique, or by position."""
    shown = [i for i, name in enumerate(names) if not name.hidden]
    chosen = shown if wanted is None else []
    for name in wanted or ():
        if isinstance(name, int):
            found, meant = shown[name : name + 1], name < len(shown)
        else:
            found, meant = _matches(name, names)
        if not meant:
            listed = [names[i].title for i in found or shown]
            if len(listed) > _MOST_LISTED:
                listed = difflib.get_close_matches(str(name), listed, _MOST_LISTED, 0)
            cause = "fits several series" if found else "is not among the series"
            raise InputError(
                f"the column {show(name)} {cause}: use one of {', '.join(map(repr, listed))}"
            )
        chosen += found
    return list(dict.fromkeys(chosen))


def choose_series(
    wanted: Sequence[str | int] | None, columns: list[Name], keys: Keys | None
) -> tuple[list[Name], Integers, Integers]:
    """The names of the wanted series, and the place of each among the `columns` and the `keys`."""
    names, ids = columns, keys.names if keys else [""]
    if keys:
        several = sum(not column.hidden for column in columns) > 1
        names = [
            Name(f"{heading} {key}" if several or hidden else key, (), hidden, key, heading)
            for heading, _, hidden, *_ in columns
            for key in ids
        ]
    chosen = find_names(wanted, names)
    names = [names[i] for i in chosen]
    # One column of a long table is named as if it were the only one.
    if keys and [fold(str(name)) for name in wanted or ()] == [fold(names[0].heading or "")]:
        names = [name._replace(title=name.key or "") for name in names]
    return names, *np.divmod(chosen, len(ids))
