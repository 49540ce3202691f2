"""The lower bound's turns beside a search for circuits and routes."""

import math
from typing import TYPE_CHECKING, cast

from son_meta import Search

if TYPE_CHECKING:
    from son_meta.overlay import Instance

SHARE = 0.12
"""Of the work of `auto`, until the bound converges."""
LEAST_TURN = 60_000
"""The evaluations that a step of the bound is worth, at least."""
TURNS_BETWEEN_DESIGNS = 32


class Bounding:
    """Gives the bound a share of all the work. That is counted, so that a seed repeats a run."""

    def __init__(self, search: Search, share: float = SHARE, to_the_end: bool = False) -> None:
        from son_meta.overlay import LowerBound

        self.bound = LowerBound(cast("Instance", search.problem))
        self._search, self._share, self._to_the_end = search, share, to_the_end
        self._began, self._work, self._turns = search.evaluations, 0, 0

    @property
    def done(self) -> bool:
        return self.bound.exhausted if self._to_the_end else self.bound.converged

    def remaining(self) -> float:
        """Estimate the evaluations that are left for the search itself."""
        left = self._search.remaining()
        return left if self.done or left == math.inf else left * (1 - self._share)

    def catch_up(self) -> None:
        """Take the turns that are due, and hand in the bound and any better design."""
        search, bound = self._search, self.bound
        while search.running() and not self.done:
            if self._work + LEAST_TURN > self._share * (search.evaluations - self._began):
                return
            work = bound.improve(search.best_cost)
            self._work, self._turns = self._work + work, self._turns + 1
            due = self.done or self._turns % TURNS_BETWEEN_DESIGNS == 0
            if due and (design := bound.design()).min() >= 0:
                search.load(design)
            search.spend(work)
            search.report_bound(bound.value)
