"""The rising goals of iterative deepening, spaced by the work that the last ones took."""

import math

FIRST_SHARE = 0.04
"""Of the gap: the first stride."""
GROWTH = 2.5
"""Each goal is to take this multiple of the work of the one before."""
LEAP = 25
"""The next goal is the proof itself if that seems to take at most this multiple."""


class Goals:
    """A tree grows about exponentially with its goal, so the last two goals predict the next."""

    def __init__(self, bound: float) -> None:
        self._bound, self._work = bound, 0
        self._stride: float | None = None

    def next(self, upper: float) -> float:
        gap = upper - self._bound
        self._stride = self._stride or FIRST_SHARE * gap
        goal = self._bound + self._stride
        near = gap <= self._stride * math.log(LEAP, GROWTH)
        return math.inf if near or goal <= self._bound else goal

    def reached(self, goal: float, work: int) -> None:
        if self._work:
            # One tree says little, so a stride at most doubles or halves.
            growth = math.log(max(work, 1) / self._work, GROWTH)
            self._stride = (goal - self._bound) / min(max(growth, 0.5), 2.0)
        self._bound, self._work = goal, work
