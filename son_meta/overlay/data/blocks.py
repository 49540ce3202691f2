"""Going through an M×N matrix some rows at a time, so that no temporary is as large as it is."""

from collections.abc import Iterator

from numpy.typing import NDArray

from son_meta.overlay.data.links import Links
from son_meta.reading import progress

_ENTRIES = 100_000
"""A few such blocks fit the processor's cache."""


def row_blocks(matrix: NDArray | Links) -> Iterator[slice]:
    rows = 1 + _ENTRIES // matrix.shape[1]
    for first in range(0, len(matrix), rows):
        progress.reached(first / len(matrix))
        yield slice(first, first + rows)
