"""Lifting large matrices out of JSON text, with never a Python object for every number at once."""

import json
import re
import uuid
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from son_meta.reading import progress
from son_meta.reading.limits import LARGEST_NUMBER

BLOCK = 2**17
"""About so many characters are parsed at a time."""
_SPACE = "[ \t\r\n]*"
_NEXT_ROW = re.compile(rf"{_SPACE},{_SPACE}(?=\[)")
_NO_NUMBERS = "{tfNI"
"""The first letters of an object, true, false, NaN and Infinity."""


def lift_matrices(text: str, keys: Iterable[str]) -> tuple[str, dict[str, NDArray[np.float64]]]:
    """Return text in which a unique string stands for each plain matrix, and those matrices.

    A plain matrix follows one of the keys, and has rows of one length that hold numbers within the
    limit, or null, which becomes infinity. All else stays for a parser to read or refuse.
    """
    opening = re.compile(rf'"(?:{"|".join(keys)})"{_SPACE}:{_SPACE}(\[){_SPACE}(?=\[)')
    parts, matrices, kept, at = [], {}, 0, 0
    while (at := text.find('"', at)) >= 0 and (found := opening.search(text, at)):
        at = text.find('"', found.end())
        at = len(text) if at < 0 else at
        close = text.rfind("]", found.end(), at)
        end = text.rfind("]", found.end(), max(close, 0)) + 1
        if not end or not re.fullmatch(_SPACE, text[end:close]):
            continue
        if (matrix := _matrix(text, found.end(), end)) is not None:
            matrices[name := uuid.uuid4().hex] = matrix
            parts += [text[kept : found.start(1)], f'"{name}"']
            kept = close + 1
    return "".join([*parts, text[kept:]]), matrices


def _matrix(text: str, start: int, end: int) -> NDArray[np.float64] | None:
    """Read the rows between two places in some text."""
    height = text.count("[", start, end)
    width = text.count(",", start, text.index("]", start)) + 1
    if 2 * height * width > end - start:
        return None
    matrix, row = np.empty((height, width)), 0
    while True:
        progress.reached(start / len(text))
        stop = text.index("]", min(start + BLOCK, end - 1)) + 1
        rows = text[start:stop]
        if any(letter in rows for letter in _NO_NUMBERS):
            return None
        try:
            block = np.array(json.loads(f"[{rows}]"), float)
        except (ValueError, TypeError, OverflowError, RecursionError):
            return None
        if block.shape[1:] != (width,) or (abs(block) >= LARGEST_NUMBER).any():
            return None
        matrix[row : row + len(block)] = np.where(np.isnan(block), np.inf, block)
        row += len(block)
        if stop == end:
            return matrix
        if not (comma := _NEXT_ROW.match(text, stop)):
            return None
        start = comma.end()
