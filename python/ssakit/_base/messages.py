"""Messages that know which arguments they name, so the command line can spell those as flags.

Build one with `+`, since an f-string keeps only its text:

    f"{show(cell)} is no number: " + marked("pass `decimal=','`, or correct it")
"""

from collections.abc import Callable
from typing import NamedTuple


class Argument(NamedTuple):
    """An argument that a message names. `value` is as Python writes it, or None for no value."""

    name: str
    value: str | None = None

    def __str__(self) -> str:
        return f"`{self.name}`" if self.value is None else f"{self.name}={self.value}"


class Message(str):
    """Text in Python's spelling, which keeps the parts that it was put together from."""

    parts: tuple[str | Argument, ...]
    cause: str | None = None

    def __new__(cls, *parts: str | Argument) -> "Message":
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = parts
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def marked(text: str) -> Message:
    """Our own words, with each argument in backquotes, as `name` or `name=value`.

    Names and cells from the user's data may hold backquotes, so they are added with `+`.
    """
    pieces = enumerate(text.split("`"))
    return Message(*(Argument(*piece.split("=", 1)) if i % 2 else piece for i, piece in pieces))


def argument(name: str, value: str) -> Message:
    """`name=value`, where the value may be the user's text."""
    return Message(Argument(name, value))


def message_of(raised: object) -> str:
    """The text of an exception or a warning, with its parts if it has any."""
    first = next(iter(getattr(raised, "args", ())), None)
    return first if isinstance(first, Message) else str(raised)


def spelled(part: str | Argument, spell: Callable[[Argument], str]) -> str:
    """A message as plain text, with each of its arguments as `spell` writes it."""
    if isinstance(part, Message):
        return "".join(spelled(each, spell) for each in part.parts)
    return spell(part) if isinstance(part, Argument) else part


def advising(cause: str, fix: str) -> Message:
    """A refusal and its fix, from which `cause_of` gets the cause back."""
    message = Message(cause, ": ", fix)
    message.cause = cause
    return message


def cause_of(error: Exception) -> str:
    """Why a call was refused, without the advice, for a caller that cannot follow it."""
    return str(getattr(message_of(error), "cause", None) or error)
