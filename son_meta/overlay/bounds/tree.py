"""Branch and bound over the relaxation, depth first, so that messages stay warm.

Such a search raises its bound only as it ends. So unless a proof is quick, it is run again and
again, for a rising goal in the place of the best known cost: iterative deepening (Korf, 1985).
"""

import math
from collections.abc import Generator

import numpy as np

from son_meta.native import Bools, Ints
from son_meta.overlay.bounds.goals import Goals
from son_meta.overlay.bounds.relaxation import FINE, Relaxation, Snapshot
from son_meta.overlay.bounds.steps import PASS, Steps
from son_meta.overlay.data import OverlayData

FIRST_ATTEMPT = 2_000_000_000
"""The operations, about a second's worth, that a proof gets before the tree aims lower."""
ROUNDS_BETWEEN_PRUNING = 3
LEAST_GAIN = 0.2
"""A node is split once the rounds between two prunings close less than this share of its gap."""
MEMORY = 15_000_000
"""The floats that waiting nodes may hold."""
PRICING = 200_000
MOST_FINE_SPLITS = 300
"""On vast costs, near ties are listed one by one. After so many, the bound is left a hair short."""


class Tree:
    """Splits the designs that the relaxation has left, until none cheaper than the best remains."""

    def __init__(self, instance: OverlayData, relaxation: Relaxation) -> None:
        self.value = relaxation.value
        self.choices = relaxation.choices()
        """What was left before the first split."""
        self.best: Ints | None = None
        """The last design that the tree found to be cheaper than any known."""
        self.best_cost = math.inf
        self._instance, self._relaxation = instance, relaxation
        self._upper, self._goal, self._work = relaxation.upper, math.inf, 0

    def learn(self, upper: float) -> None:
        """Take note of the best known cost."""
        self._upper = min(self._upper, upper)
        self._relaxation.upper = min(self._upper, self._goal)

    def steps(self) -> Steps:
        """End when the proof is complete, or memory runs out."""
        relaxation, root = self._relaxation, self._relaxation.save()
        if (yield from self._search(FIRST_ATTEMPT)):
            return
        goals = Goals(self.value)
        while True:
            relaxation.restore(
                root._replace(beliefs=root.beliefs.copy(), charges=root.charges.copy())
            )
            self._goal, began = goals.next(self._upper), self._work
            self.learn(self._upper)
            if not (yield from self._search(math.inf)) or self._goal >= self._upper:
                return
            goals.reached(self._goal, self._work - began)

    def _search(self, most_work: float) -> Generator[int, None, bool]:
        """Rule out every design below the goal. Return whether work and memory sufficed."""
        relaxation, least_closed, fine_splits = self._relaxation, math.inf, 0
        waiting: list[tuple[Snapshot, int, Bools]] = []
        relaxation.widest_gap = FINE
        while sum(saved.size for saved, _, _ in waiting) < MEMORY and self._work <= most_work:
            for work in self._settle():
                self._work += work
                yield work
            if not relaxation.closed:
                fine_splits += relaxation.nearly_closed
                if fine_splits > MOST_FINE_SPLITS:
                    relaxation.widest_gap = math.inf
                i, favourite = self._split()
                waiting.append((relaxation.save(), i, favourite))
                relaxation.bar(i, ~favourite)
                yield PASS * waiting[-1][0].size
                continue
            least_closed = min(least_closed, relaxation.value, relaxation.upper)
            least = min([least_closed, *(saved.value for saved, _, _ in waiting)])
            self.value = max(self.value, least)
            if not waiting:
                return True
            saved, i, barred = waiting.pop()
            relaxation.restore(saved)
            relaxation.bar(i, barred)
            yield PASS * saved.size
        return False

    def _settle(self) -> Steps:
        """Raise the node's bound for as long as that pays, and try its design."""
        relaxation, gain = self._relaxation, math.inf
        while not relaxation.closed and gain > LEAST_GAIN * (relaxation.upper - relaxation.value):
            before = relaxation.value
            for _ in range(ROUNDS_BETWEEN_PRUNING):
                yield from relaxation.round()
                if relaxation.closed:
                    return
            yield from relaxation.prune()
            gain = relaxation.value - before
        if relaxation.closed:
            return
        left = np.isfinite(relaxation.attachment)
        decided = left.sum() == len(left)
        design = relaxation.providers[left.argmax(axis=1)] if decided else relaxation.design
        cost = self._instance.cost(design)
        if cost < self._upper:
            self.best, self.best_cost = design, cost
            self.learn(cost)
        if decided:
            relaxation.value = cost
        yield PRICING + 10 * PASS * self._instance.demand.nnz

    def _split(self) -> tuple[int, Bools]:
        """Return an endsystem, and a mask of its most likely provider.

        It is a heavy one with few choices left, whose likely providers lie far apart.
        """
        relaxation, instance = self._relaxation, self._instance
        forced, providers = relaxation.forced, relaxation.providers
        excess = forced - forced.min(axis=1, keepdims=True)
        odds = np.exp(-excess / (relaxation.upper - relaxation.value))
        odds /= odds.sum(axis=1, keepdims=True)
        route = instance.route_cost[np.ix_(providers, providers)]
        route = np.minimum(route, 2 * route.max(where=np.isfinite(route), initial=0))
        # Not a matrix product, which would start threads and vary with their number.
        spread = np.einsum("ip,ip->i", np.einsum("ip,pq->iq", odds, route), odds)
        counts = np.isfinite(forced).sum(axis=1)
        merit = (instance.sent + instance.received) * spread / counts
        i = int(np.where(counts > 1, merit, -1).argmax())
        return i, np.arange(len(providers)) == forced[i].argmin()
