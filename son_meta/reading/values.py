"""Numbers in public formats, and in the options of their readers."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from son_meta.errors import InputError
from son_meta.reading.opening import opening
from son_meta.reading.text import read_text

_COUNT_THEN_ROW = re.compile(r"\s*\d+[ \t]*[\r\n]\s*([-+.,\deE \t]+)(?:[\r\n]|$)")


def number(place: str, value: Any) -> float:
    """Return a finite number from a number or its text."""
    try:
        parsed = float(value)
    except (TypeError, ValueError, OverflowError):
        parsed = math.nan
    if not math.isfinite(parsed):
        raise InputError(f"{place} is {value!r:.40}, which is not a number")
    return parsed


def amount(place: str, value: Any) -> float:
    """Return a price, length or bandwidth: a number that is not negative."""
    parsed = number(place, value)
    if parsed < 0:
        raise InputError(f"{place} is {parsed:g}, but must not be negative")
    return parsed


def numbers_in(path: str) -> NDArray[np.float64]:
    """Return the numbers of a file that holds nothing else."""
    values: list[float] = []
    for row, line in enumerate(read_text(path).splitlines(), 1):
        values += [number(f"{path}: line {row}: a value", word) for word in line.split()]
    return np.array(values)


def node_count(values: NDArray[np.float64]) -> int:
    """Return the first number of a file, which counts its nodes."""
    if len(values) == 0 or values[0] < 1 or not values[0].is_integer():
        raise InputError("the file must start with the number of nodes")
    return int(values[0])


def first_row_length(source: str) -> int:
    """Return how many numbers are on the line after a lone count; 0 for any other file."""
    match = _COUNT_THEN_ROW.match(opening(source))
    return len(match[1].split()) if match else 0
