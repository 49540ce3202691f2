"""Cutting work into steps of a few milliseconds, by count rather than by the clock."""

from collections.abc import Callable, Iterator
from typing import Any

from son_meta.native import FloatMatrix
from son_meta.overlay.bounds.routes import Routes

Steps = Iterator[int]
"""Each item is a number of arithmetic operations just done."""
STEP = 6_000_000
OPERATIONS_PER_EVALUATION = 128
PASS = 8
"""The operations that one pass of NumPy spends on an entry."""
LARGEST_BLOCK = 500_000


def in_steps(routes: Routes, count: int, loop: Callable[..., int], *arguments: Any) -> Steps:
    """Run `loop(start, *arguments)`, which returns where it paused, over range(count)."""
    start = 0
    while start < count:
        routes.work = 0
        start = loop(start, *arguments)
        yield routes.work


def in_blocks(matrix: FloatMatrix) -> Iterator[tuple[slice, int]]:
    """Cut a matrix into rows that one pass takes a step for, at most, each with that work."""
    rows = 1 + LARGEST_BLOCK // matrix.shape[1]
    for first in range(0, len(matrix), rows):
        yield slice(first, first + rows), PASS * matrix[first : first + rows].size
