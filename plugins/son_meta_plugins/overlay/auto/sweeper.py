"""Sweeps of a heat bath, charged to a search and fitted to its budget."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

import numpy as np

from son_meta import Floats, Ints
from son_meta_plugins.overlay.auto.pool import Pool

if TYPE_CHECKING:
    from son_meta.overlay import Instance

Steps = Iterator[None]

COLD = 0.05
"""The heat at which annealing gives way to descent."""
COLD_SWEEPS = 2
LAST_CALL = 0.97
"""The share of the budget at which the design in hand is scored, whatever its state."""
FEWEST_STEPS = 100
"""An evaluation budget is cut into at least so many."""
DEMAND_WORK = 0.1
"""The time that scoring takes for each demand, in evaluations of annealing."""


class Sweeper:
    """Works on a design of its own, which the search sees only in `score`."""

    def __init__(self, pool: Pool) -> None:
        from son_meta.overlay import HeatBath

        self.pool, self.search = pool, pool.search
        self.instance = cast("Instance", pool.search.problem)
        self.bath = HeatBath(self.instance, pool.search.rng)
        self._pace, self._work, self._called = 0.0, 0, False

    def score(self) -> float:
        """Hand the design to the search, and return its cost."""
        self.search.load(self.bath.solution())
        self.pool.weigh(0, DEMAND_WORK * self.instance.demand.nnz)
        self.pool.take_note()
        return self.search.cost

    def sweep(self, *heats: float) -> Steps:
        search, bath = self.search, self.bath
        budget = search.budget.evaluations
        for heat in heats:
            done, began = bath.sweeps, search.progress()
            while bath.sweeps == done:
                self.charge(bath.step(heat, budget // FEWEST_STEPS) if budget else bath.step(heat))
                scarce = budget and budget - search.evaluations < 2 * search.size
                if not self._called and (scarce or search.progress() >= LAST_CALL):
                    self._called = True
                    self.score()
                yield
            self._pace = search.progress() - began

    def anneal(self, heat: float, sweeps: int) -> Steps:
        """Cool over so many sweeps, or over fewer if the budget is short, and descend."""
        cooled, left = 0.0, sweeps
        while (count := min(left, self.affordable() - COLD_SWEEPS)) >= 1:
            yield from self.sweep(heat + cooled * (COLD - heat))
            cooled, left = cooled + (1 - cooled) / max(1, count - 1), left - 1
        yield from self.sweep(*[0.0] * COLD_SWEEPS)

    def affordable(self) -> float:
        """Estimate the sweeps that the budget has room for."""
        return (LAST_CALL - self.search.progress()) / self._pace if self._pace else math.inf

    def charge(self, prices: int) -> None:
        self.search.spend(prices)
        self.pool.weigh(prices, self.bath.work - self._work)
        self._work = self.bath.work

    def sample(self, count: int) -> tuple[Ints, Floats]:
        """Draw endsystems, the heavy ones more often, and return how many each stands for."""
        volume = self.instance.sent + self.instance.received
        shares = volume + (volume.mean() or 1.0)
        shares *= min(count, len(shares)) / shares.sum()
        if count >= len(shares):
            return np.arange(len(shares)), np.ones(len(shares))
        marks = np.floor(shares.cumsum() + self.search.rng.uniform())
        drawn = np.flatnonzero(np.diff(marks, prepend=0))
        return drawn, 1 / np.minimum(shares[drawn], 1)
