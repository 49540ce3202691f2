"""Going through an M×N matrix some rows at a time, so that no temporary is as large as it is."""

from collections.abc import Iterator

from numpy.typing import NDArray

_ENTRIES = 500_000


def row_blocks(matrix: NDArray) -> Iterator[slice]:
    rows = 1 + _ENTRIES // matrix.shape[1]
    return (slice(first, first + rows) for first in range(0, len(matrix), rows))
