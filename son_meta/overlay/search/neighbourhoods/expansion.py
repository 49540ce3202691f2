"""Alpha-expansion (Boykov, Veksler and Zabih, 2001)."""

import numpy as np

from son_meta.native import Bools, compiled
from son_meta.overlay.search.arrays import UNROUTABLE
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.neighbourhoods.draft import Planned
from son_meta.overlay.search.neighbourhoods.min_cut import MinCut
from son_meta.search.evaluator import Move

_EFFORT_AN_ENDSYSTEM = 10


@compiled
class Expand(Planned):
    """Move the best possible set of endsystems to one provider, as found by a minimum cut.

    Routes obey the triangle inequality, so the cut is exact. It does not see fees and limits,
    which are applied to the set that it chooses.
    """

    cut: MinCut
    free: Bools
    """The endsystems that could gain by moving. The others stay out of the cut."""

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        super().__init__(evaluator)
        self.cut = MinCut(self.arrays.starts, self.arrays.partners)
        self.free = np.zeros(len(evaluator.solution), bool)
        self.effort *= _EFFORT_AN_ENDSYSTEM

    def plan(self, move: Move) -> bool:
        arrays, design, free, alpha = self.arrays, self.trial.design, self.free, move[1]
        for i in range(len(design)):
            free[i] = arrays.may_gain(i, design[i], alpha)
        # A price that no move can afford stands in for a missing route, and keeps the digits.
        barrier = 2 * self.draft.evaluator.cost() + 1 if arrays.missing_routes else UNROUTABLE
        for i in range(len(design)):
            self.cut.excess[i] = self._link(i, alpha, barrier) if free[i] else 0.0
        self.cut.solve()
        for i in range(len(design)):
            if self.cut.on_source_side(i):
                self.trial.attach(i, alpha)
        return True

    def _link(self, i: int, alpha: int, barrier: float) -> float:
        """Set the capacities of i's arcs, and return its own gain from moving."""
        arrays, design, capacity = self.arrays, self.trial.design, self.cut.capacity
        own = design[i]
        gain = arrays.attachment[i, own] - arrays.attachment[i, alpha]
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            k = arrays.partners[e]
            neither = arrays.pair_cost(e, own, design[k])
            only_i = min(arrays.pair_cost(e, alpha, design[k]), barrier)
            if self.free[k]:
                only_k = min(arrays.pair_cost(e, own, alpha), barrier)
                gain += 0.5 * (neither + only_k - only_i)
                capacity[e] = 0.5 * (only_i + only_k - neither)
            else:
                gain += neither - only_i
                capacity[e] = 0.0
        return gain
