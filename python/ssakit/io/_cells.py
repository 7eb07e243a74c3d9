"""Cells of text, held as shapes and digits so that whole columns can be read at once.

The *shape* of a cell is its text with 1 for each digit, except for a 0 that leads a run of digits:
"-11.11 p" for "-23.50 p". Millions of cells have few shapes. So a pattern is tried once for each
shape, NumPy does the rest from the digits, and yet every cell is checked.
"""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit._base.samples import Array
from ssakit._inputs.spacing import Integers, Mask
from ssakit.io._numbers import Number

# Bounds the scratch arrays of one pass.
_CELLS_AT_ONCE = 2**20
# Up to this many digits are an exact float, so that one division rounds correctly.
_EXACT_DIGITS = 15


def split_digits(text: str) -> tuple[str, bytes]:
    """The shape of a text, and its digits."""
    raw = np.frombuffer(text.encode("utf-8", "replace"), np.uint8)
    digit = raw - np.uint8(ord("0")) < 10
    leading_zero = raw == ord("0")
    leading_zero[1:] &= ~digit[:-1]
    shape = raw - (raw - np.uint8(ord("1"))) * digit - leading_zero
    return shape.tobytes().decode(), raw[digit].tobytes()


def whole_numbers(digits: NDArray[np.uint8]) -> Integers:
    """The number that each row of up to 18 digits spells."""
    numbers = np.zeros(len(digits), dtype=np.int64)
    for column in digits.T:
        numbers *= 10
        numbers += column - np.uint8(ord("0"))
    return numbers


def _floats(written: str, digits: NDArray[np.uint8]) -> Any:
    """The numbers that `written` stands for with each row of digits in place of its own."""
    if "e" not in written and digits.shape[1] <= _EXACT_DIGITS:
        scale = 10.0 ** len(written.partition(".")[2])
        return whole_numbers(digits) / (-scale if written[0] == "-" else scale)
    texts = np.tile(np.frombuffer(written.encode(), np.uint8), (len(digits), 1))
    texts[:, [character.isdecimal() for character in written]] = digits
    return list(map(float, texts.view(f"S{len(written)}").ravel().tolist()))


@functools.lru_cache(maxsize=1024)
def _template(shape: str) -> str:
    return re.sub("[01]", "%c", shape.replace("%", "%%"))


class Lexicon(NamedTuple):
    """The shapes of a file with what is known of each, and all its digits. Shape 0 is empty."""

    shapes: list[str]
    numbers: list[Number | None]
    lengths: NDArray[np.int32]
    numeric: Mask
    missing: Mask
    digits: bytes


@dataclass(frozen=True)
class Cells:
    """An array of cells: the code of each one's shape, and where its digits start."""

    codes: NDArray[np.int32]
    starts: NDArray[np.int32]
    lexicon: Lexicon

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, key: Any) -> "Cells":
        return Cells(self.codes[key], self.starts[key], self.lexicon)

    def turned(self) -> "Cells":
        return Cells(self.codes.T, self.starts.T, self.lexicon)

    def without(self, blank: Mask) -> "Cells":
        return Cells(np.where(blank, np.int32(0), self.codes), self.starts, self.lexicon)

    @property
    def filled(self) -> Any:
        return self.codes != 0

    @property
    def numeric(self) -> Any:
        return self.lexicon.numeric[self.codes]

    @property
    def junk(self) -> Any:
        """Which cells are neither numbers nor missing."""
        return (~self.lexicon.numeric & ~self.lexicon.missing)[self.codes]

    def texts(self) -> list[str]:
        shapes, _, lengths, _, _, digits = self.lexicon
        return [
            _template(shapes[code]) % tuple(digits[start : start + lengths[code]])
            for code, start in zip(self.codes.ravel().tolist(), self.starts.flat, strict=True)
        ]

    def text(self, *index: Any) -> str:
        return self[index].texts()[0]

    def _where(self, test: Callable[[int], Any]) -> Any:
        table = np.zeros(len(self.lexicon.shapes), dtype=bool)
        table[self.codes] = True
        present = np.flatnonzero(table)
        table[present] = [bool(test(code)) for code in present.tolist()]
        return table[self.codes]

    def shaped(self, test: Callable[[str], Any]) -> Any:
        """Which cells have a shape that passes `test`."""
        return self._where(lambda code: test(self.lexicon.shapes[code]))

    def numbered(self, test: Callable[[Number], Any]) -> Any:
        """Which cells are numbers whose shape passes `test`."""
        return self._where(lambda code: (number := self.lexicon.numbers[code]) and test(number))

    def groups(self) -> Iterator[tuple[int, Integers, NDArray[np.uint8]]]:
        """A shape's code, the flat positions of its cells, and a row of digits for each."""
        codes, starts = self.codes.ravel(), self.starts.ravel()
        digits = np.frombuffer(self.lexicon.digits, np.uint8)
        small = np.min_scalar_type(len(self.lexicon.shapes))  # NumPy sorts these by radix.
        for first in range(0, len(codes), _CELLS_AT_ONCE):
            block = codes[first : first + _CELLS_AT_ONCE].astype(small)
            order = first + block.argsort(kind="stable")
            for own in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
                length = int(self.lexicon.lengths[code := int(codes[own[0]])])
                windows = np.ndarray((len(digits) - length + 1, length), "u1", digits, 0, (1, 1))
                yield code, own, windows[starts[own] * bool(length)]

    def floats(self, decimal: str = ".") -> Array:
        """The numbers, with the other decimal mark where they need it, and NaN for the rest."""
        values = np.full(self.codes.size, np.nan)
        for code, own, digits in self.groups():
            if number := self.lexicon.numbers[code]:
                first, second = number[:2] if decimal == "." else number[1::-1]
                values[own] = _floats(first or second or "", digits)
        return values.reshape(self.codes.shape)

    def integers(self) -> Integers:
        """The cells that are only digits as numbers, and -1 for the rest."""
        values = self.without(~self.shaped(re.compile("[01]{1,15}").fullmatch)).floats()
        return np.nan_to_num(values, nan=-1).astype(np.int64)

    def equal(self, text: str) -> Any:
        shape, digits = split_digits(text)
        found = self.shaped(shape.__eq__)
        same = np.zeros(found.sum(), dtype=bool)
        for _, own, rows in self[found].groups():
            same[own] = (rows == np.frombuffer(digits, np.uint8)).all(axis=1)
        found[found] = same
        return found

    def distinct(self) -> tuple[Integers, Integers]:
        """Each cell's place among the distinct ones in order of appearance, and where those are."""
        numbers = np.zeros(len(self), dtype=np.int64)
        strings: dict[bytes, int] = {}
        for _, own, digits in self.without(self.lexicon.lengths[self.codes] == 0).groups():
            if digits.shape[1] <= _EXACT_DIGITS:
                numbers[own] = whole_numbers(digits)
            else:
                numbers[own] = [strings.setdefault(bytes(row), len(strings)) for row in digits]
        places = pairs(numbers, self.codes)
        return places, first_rows(places)


def pairs(first: Any, *others: Any) -> Integers:
    """Each row's place among the distinct rows of columns of counts, in order of appearance."""
    import pandas as pd

    places: Integers = pd.factorize(first)[0]
    for other in others:
        places = pd.factorize(places * (other.max() + 1) + other)[0]
    return places


def first_rows(places: Integers) -> Integers:
    """Where each of 0, 1, ... first stands, among numbers that appear in that order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(places), prepend=-1))
