"""Rows in single precision, of which a vector instruction takes twice as many entries."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from son_meta.native import compiled
from son_meta.native.annotations import ArraySpec

Singles = Annotated[NDArray[np.float32], ArraySpec("float32", 1)]
SingleMatrix = Annotated[NDArray[np.float32], ArraySpec("float32", 2)]
Bits = Annotated[NDArray[np.int32], ArraySpec("int32", 1)]
"""A view of singles. Those that are not negative sort as their bits do."""
LANES = 16
"""The singles in a cache line."""


def aligned(rows: int, columns: int) -> SingleMatrix:
    """Return a matrix that is padded so that each row starts on a cache line."""
    width = -(-columns // LANES) * LANES
    room = np.zeros(rows * width + LANES, np.float32)
    first = -room.ctypes.data // room.itemsize % LANES
    return room[first : first + rows * width].reshape(rows, width)


@compiled(inline=True)
def first_least(bits: Bits) -> int:
    """Return where the least entry is. Unlike a search among floats, both loops vectorise."""
    least, place = np.int32(2**31 - 1), np.int32(len(bits))
    for p in range(len(bits)):
        least = min(least, bits[p])
    for p in range(len(bits)):
        place = min(place, np.int32(p) if bits[p] == least else np.int32(2**31 - 1))
    return int(place)
