"""Watching a run without steering it."""

from typing import NamedTuple

from son_meta.search.problem import Problem
from son_meta.search.result import Result


class Progress(NamedTuple):
    """A run's state, as an observer sees it."""

    evaluations: int
    seconds: float
    best_cost: float
    """Infinite until there is a solution."""
    fraction: float | None
    """The share of the budget used, when it limits time or evaluations."""


class Observer:
    """Told about a run as it goes. Override the events you need."""

    def compiling(self) -> None:
        """Machine code is not in the cache, and is about to be compiled."""

    def started(self, problem: Problem, algorithm: str, seed: int) -> None:
        """The run is about to begin."""

    def progressed(self, progress: Progress) -> None:
        """Called about ten times a second, on the run's clock."""

    def expecting(self, seconds: float, stop: str) -> None:
        """Before `progressed`, if it is known: the run should end within so many seconds.

        `stop` is the limit that would end it: "time", "evaluations", or "stall", which recedes
        whenever a better solution is found.
        """

    def finished(self, result: Result) -> None:
        """The run has ended, or was interrupted, with this result."""
