"""Text files of numbers, read so that every fault has a line."""

import bisect
import os
import re
from array import array
from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from son_meta import FloatMatrix, Floats, InputError, read_text

LARGEST = 1e15
"""Whole numbers up to this are exact as floats."""
_NUMBER = re.compile(r"[-+]?\.?\d")


class Text:
    """A cursor over the words of a file. Blank lines, and those that begin with #, are passed."""

    def __init__(self, content: str) -> None:
        self._lines = _lines(content)
        self.line = 0
        self.words: list[str] = []
        """What is left of the line; nothing at the end of the file."""
        self.fresh = True
        """Whether nothing has been taken from the line."""
        self._places: list[tuple[int, int]] = []
        self.skip()
        if not self.words:
            raise InputError("the file is empty")

    @classmethod
    def of(cls, source: str) -> Self:
        # Only ASCII matters, so a remark may be in any code page.
        return cls(read_text(source, encoding="latin-1"))

    @property
    def at_number(self) -> bool:
        return bool(self.words and _NUMBER.match(self.words[0]))

    def skip(self) -> str:
        """Return the rest of the line, and go to the next."""
        rest = " ".join(self.words)
        self.line, self.words = next(self._lines, (self.line, []))
        self.fresh = True
        return rest

    def take(self, count: int, what: str, low: float = -LARGEST, high: float = LARGEST) -> Floats:
        """Return the next numbers, over however many lines."""
        values, self._places = array("d"), []
        while len(values) < count:
            words = self.words[: count - len(values)]
            if not words:
                raise self.error(f"the file ends after {len(values):,} of {count:,} {what}")
            self._places.append((len(values), self.line))
            try:
                values.extend(map(float, words))
            except ValueError:
                word = words[len(values) - self._places[-1][0]]
                cause = f"{word!r:.40} is not a number, after {len(values):,} of {count:,} {what}"
                raise self.error(cause) from None
            self.words, self.fresh = self.words[len(words) :], False
            if not self.words:
                self.skip()
        taken = np.array(values)
        for k in np.flatnonzero(~((taken >= low) & (taken <= high))):
            raise self.error(f"{what} must lie from {low:g} to {high:g}, not {taken[k]:g}", k)
        return taken

    def count(self, what: str, most: int, least: int = 1) -> int:
        """Return the next number, which counts something."""
        word = self.words[0] if self.words else ""
        if not re.fullmatch(r"\+?[0-9]{1,20}(\.0*)?", word) or float(word) < least:
            found = f"{word!r:.40}" if word else "the end of the file"
            raise self.error(f"expected the number of {what}, at least {least}, but found {found}")
        if float(word) > most:
            raise self.error(f"{float(word):,.0f} {what} is above the limit of {most:,}")
        return int(self.take(1, what)[0])

    def rows(self, count: int, what: str, columns: str) -> FloatMatrix:
        """Return so many lines, each with a number for each of the comma-separated `columns`."""
        width = columns.count(",") + 1
        values, places = array("d"), []
        for row in range(count):
            if not self.words or (len(self.words) != width and not self.at_number):
                raise self.error(f"there are {row:,} {what}, but there should be {count:,}")
            if len(self.words) != width:
                raise self.error(f"expected {width} numbers ({columns}), not {len(self.words)}")
            places.append((len(values), self.line))
            try:
                values.extend(map(float, self.words))
            except ValueError:
                raise self.error(
                    f"{self.words[len(values) % width]!r:.40} is not a number"
                ) from None
            self.skip()
        taken, self._places = np.array(values), places
        for k in np.flatnonzero(~(np.abs(taken) <= LARGEST)):
            raise self.error(f"{taken[k]:g} is not a number within ±{LARGEST:g}", k)
        return taken.reshape(count, width)

    def finish(self, after: str) -> None:
        if self.words and self.words != ["EOF"]:
            raise self.error(f"the file goes on after {after}")

    def error(self, cause: str, index: Any = None) -> InputError:
        """Return an error at the cursor, or at an index of the numbers that were taken last."""
        line = self.line
        if index is not None:
            line = self._places[bisect.bisect(self._places, index, key=lambda p: p[0]) - 1][1]
        return InputError(f"line {line}: {cause}")


def opening(source: str) -> str:
    """Return the first lines of a file, or nothing if `source` is no file."""
    if not os.path.isfile(source):
        return ""
    with open(source, "rb") as file:
        # Wide encodings pad ASCII with zeros, after a byte-order mark.
        start = file.read(4096).replace(b"\0", b"").replace(b"\r", b"\n").lstrip(b"\xfe\xff")
    return "\n".join(" ".join(words) for _, words in _lines(start.decode("utf-8-sig", "replace")))


def whole(values: NDArray[Any]) -> NDArray[Any]:
    """Return integers where they hold the values and any sum of them, and else floats."""
    exact = np.array_equal(values, np.rint(values)) and np.abs(values).sum(dtype=float) < 2.0**62
    return np.ascontiguousarray(values, np.int64 if exact else np.float64)


def table(rows: ArrayLike) -> str:
    """Return a line of numbers for each row."""
    lines = (" ".join(map(str, row.tolist())) for row in np.atleast_2d(rows))
    return "".join(f"{line}\n" for line in lines)


def _lines(content: str) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(re.finditer("^.*", content, re.MULTILINE), 1):
        words = line[0].split()
        if words and not words[0].startswith("#"):
            yield number, words
