"""The limits on a file's size and nesting."""

import os

from son_meta.errors import InputError
from son_meta.files import StrPath

LARGEST_NUMBER = 1e100
"""Keeps every sum of products of numbers far from overflow."""
MOST_BYTES = 1_000_000_000
"""Of a file, or of a workbook once unpacked."""
MOST_NESTING = 64
MOST_ROWS = 25_000_000
MOST_CELLS = 100_000_000
MOST_COLUMNS = 16_384
MOST_ARCHIVE_MEMBERS = 10_000
MOST_ELEMENT_BYTES = 20_000_000
"""Of one row, or the like, in a workbook's XML."""
MOST_COMPRESSION = 200
"""Real workbooks unpack to about ten times their size."""
_ALWAYS_UNPACKED = 10_000_000


def check(place: str, count: int, most: int, unit: str) -> None:
    if count > most:
        raise InputError(f"{place}: {count:,} {unit} is above the limit of {most:,}")


def read_bytes(path: StrPath) -> bytes:
    """Return a file's content, unless it is too large."""
    size = os.path.getsize(path)
    check(os.fspath(path), size, MOST_BYTES, "bytes")
    with open(path, "rb") as file:
        # A pipe or a device states no size, and may never end.
        content = file.read() if size else file.read(MOST_BYTES + 1)
    check(os.fspath(path), len(content), MOST_BYTES, "bytes")
    return content


def check_nesting(depth: int) -> None:
    if depth > MOST_NESTING:
        raise InputError(f"it is nested deeper than the limit of {MOST_NESTING} levels")


def most_unpacked(packed: int) -> int:
    """Return how many bytes an archive of `packed` bytes may unpack to."""
    return min(MOST_BYTES, max(_ALWAYS_UNPACKED, MOST_COMPRESSION * packed))
