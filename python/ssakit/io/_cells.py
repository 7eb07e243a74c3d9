"""Cells of text, held as shapes and digits so that whole columns can be read at once.

The *shape* of a cell is its text with 1 for each digit, except for a 0 that leads a run of digits:
"-11.11 p" for "-23.50 p". Millions of cells have few shapes. So a pattern is tried once for each
shape, the rest is done from the digits in bulk, and yet every cell is checked.
"""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ssakit import _core
from ssakit._base.samples import Array
from ssakit._inputs.spacing import Integers, Mask
from ssakit.io._numbers import Number

# Bounds the scratch arrays of one pass.
CELLS_AT_ONCE = 2**20
# So many digits fit an integer.
_MOST_DIGITS = 18


def split_digits(rows: str) -> tuple[list[str], NDArray[np.uintp], bytes]:
    """The distinct shapes of texts that each end in NUL, each one's place there, and the digits."""
    return _core.split_digits(rows.encode("utf-8", "replace"))


def whole_numbers(digits: NDArray[np.uint8]) -> Integers:
    """The number that each row of digits spells."""
    numbers = np.zeros(len(digits), dtype=np.int64)
    for column in digits.T:
        numbers *= 10
        numbers += column - np.uint8(ord("0"))
    return numbers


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

    def _each_shape(self, judge: Callable[[int], Any], dtype: Any = bool) -> Any:
        """For each cell, what `judge` says of its shape's code. It is asked once for each."""
        table = np.zeros(len(self.lexicon.shapes), dtype)
        table[self.codes] = 1
        present = np.flatnonzero(table)
        table[present] = [judge(code) for code in present.tolist()]
        return table[self.codes]

    def shaped(self, test: Callable[[str], Any]) -> Any:
        """Which cells have a shape that passes `test`."""
        return self._each_shape(lambda code: bool(test(self.lexicon.shapes[code])))

    def numbered(self, test: Callable[[Number], Any]) -> Any:
        """Which cells are numbers whose shape passes `test`."""
        numbers = self.lexicon.numbers
        return self._each_shape(lambda code: bool((own := numbers[code]) and test(own)))

    def groups(self) -> Iterator[tuple[int, Integers, NDArray[np.uint8]]]:
        """A shape's code, the flat positions of its cells, and a row of digits for each."""
        codes, starts = self.codes.ravel(), self.starts.ravel()
        digits = np.frombuffer(self.lexicon.digits, np.uint8)
        small = np.min_scalar_type(len(self.lexicon.shapes))  # NumPy sorts these by radix.
        for first in range(0, len(codes), CELLS_AT_ONCE):
            block = codes[first : first + CELLS_AT_ONCE].astype(small)
            order = first + block.argsort(kind="stable")
            for own in np.split(order, np.flatnonzero(np.diff(codes[order])) + 1):
                length = int(self.lexicon.lengths[code := int(codes[own[0]])])
                windows = np.ndarray((len(digits) - length + 1, length), "u1", digits, 0, (1, 1))
                yield code, own, windows[starts[own] * bool(length)]

    def floats(self, decimal: str = ".") -> Array:
        """The numbers, with the other decimal mark where they need it, and NaN for the rest."""
        patterns = {"": 0}

        def place(code: int) -> int:
            point, comma = (self.lexicon.numbers[code] or (None, None))[:2]
            pattern = (point or comma) if decimal == "." else (comma or point)
            return patterns.setdefault(pattern or "", len(patterns))

        places, starts = self._each_shape(place, np.int32).ravel(), self.starts.ravel()
        values = _core.spell_numbers(list(patterns), places, starts, self.lexicon.digits)
        return values.reshape(self.codes.shape)

    def integers(self) -> Integers:
        """The cells that are only digits as numbers, and -1 for the rest."""
        values = self.without(~self.shaped(re.compile("[01]{1,15}").fullmatch)).floats()
        return np.nan_to_num(values, nan=-1).astype(np.int64)

    def equal(self, text: str) -> Any:
        (shape,), _, digits = split_digits(text.replace("\0", "\ufffd") + "\0")
        found = self.shaped(shape.__eq__)
        same = np.zeros(found.sum(), dtype=bool)
        for _, own, rows in self[found].groups():
            same[own] = (rows == np.frombuffer(digits, np.uint8)).all(axis=1)
        found[found] = same
        return found

    def distinct(self) -> Integers:
        """Each cell's place among the distinct ones, in order of appearance."""
        numbers = np.zeros(len(self), dtype=np.int64)
        strings: dict[bytes, int] = {}
        for _, own, digits in self.without(self.lexicon.lengths[self.codes] == 0).groups():
            if digits.shape[1] <= _MOST_DIGITS:
                numbers[own] = whole_numbers(digits)
            else:
                numbers[own] = [strings.setdefault(bytes(row), len(strings)) for row in digits]
        return pairs(numbers, self.codes)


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
