"""Cutting work into steps of a few milliseconds, by count rather than by the clock."""

from collections.abc import Callable, Iterator
from typing import Any

from son_meta.overlay.bounds.routes import Routes

Steps = Iterator[int]
"""Each item is a number of arithmetic operations just done."""
STEP = 6_000_000
OPERATIONS_PER_EVALUATION = 128
PASS = 8
"""The operations that one pass of NumPy spends on an entry."""


def in_steps(routes: Routes, count: int, loop: Callable[..., int], *arguments: Any) -> Steps:
    """Run `loop(start, *arguments)`, which returns where it paused, over range(count)."""
    start = 0
    while start < count:
        routes.work = 0
        start = loop(start, *arguments)
        yield routes.work
