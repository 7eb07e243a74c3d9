"""What a series is called, and finding it by that."""

import difflib
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ssakit._base.checks import show
from ssakit.errors import InputError
from ssakit.io._dates import fold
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
    tests: list[tuple[Callable[[Name], object], bool]] = [
        (lambda name: name.title == wanted, False),
        (lambda name: fold(name.title) == text, False),
        (lambda name: name.heading and fold(name.heading) == text, True),
        (lambda name: name.key and not name.hidden and fold(name.key) == text, True),
        (lambda name: text and not name.hidden and text in fold(name.title), False),
        (lambda name: text in map(fold, name.aliases), False),
        (
            lambda name: text and any(text in fold(own) for own in (name.title, *name.aliases)),
            False,
        ),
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
        found, meant = (
            (shown[name : name + 1], name < len(shown))
            if isinstance(name, int)
            else _matches(name, names)
        )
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
