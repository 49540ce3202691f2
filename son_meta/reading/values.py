"""Numbers in public formats, and in the options of their readers."""

import io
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


def switch(place: str, value: Any) -> bool:
    """Return an option that is on or off, from a truth value or its text."""
    text = str(value).strip().lower()
    if text not in ("true", "yes", "on", "1", "false", "no", "off", "0"):
        raise InputError(f"{place} is {value!r:.40}, but must be yes or no")
    return text in ("true", "yes", "on", "1")


def number_rows(path: str, most: int) -> list[NDArray[np.float64]]:
    """Return the filled lines of a file that holds only numbers, and at most so many."""
    rows, count = [], 0
    for row, line in enumerate(io.StringIO(read_text(path)), 1):
        words = line.split(maxsplit=most)
        if (count := count + len(words)) > most:
            raise InputError(f"{path}: line {row} goes past the {most:,} numbers that belong in it")
        if words:
            rows.append(np.array([number(f"{path}: line {row}: a value", word) for word in words]))
    return rows


def numbers_in(path: str, most: int) -> NDArray[np.float64]:
    return np.concatenate([np.empty(0), *number_rows(path, most)])


def node_count(path: str) -> int:
    """Return the first number of a file, which counts its nodes, without reading the rest."""
    first = (opening(path).strip() or read_text(path)).split(maxsplit=1)[:1]
    count = number(f"{path}: the first value", first[0]) if first else 0.0
    if count < 1 or not count.is_integer():
        raise InputError("the file must start with the number of nodes")
    return int(count)


def first_row_length(source: str) -> int:
    """Return how many numbers are on the line after a lone count; 0 for any other file."""
    match = _COUNT_THEN_ROW.match(opening(source))
    return len(match[1].split()) if match else 0
