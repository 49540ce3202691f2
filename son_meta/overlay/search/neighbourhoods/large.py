"""Moves of whole groups of endsystems."""

import math

from son_meta.native import compiled
from son_meta.overlay.search.arrays import NO_ROUTE
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.neighbourhoods.draft import Planned
from son_meta.search.evaluator import Move
from son_meta.search.random import Random


@compiled
class Merge(Planned):
    """Move all of one provider's endsystems to another provider."""

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        super().__init__(evaluator)
        self.rows = self.columns

    def sample(self, rng: Random) -> Move:
        current = self.draft.evaluator._current
        return current.opened[rng.below(current.used)], rng.below(self.columns)

    def plan(self, move: Move) -> bool:
        old, new = move
        for i in range(len(self.trial.design)):
            if self.trial.design[i] == old:
                if self.arrays.attachment[i, new] == math.inf:
                    return False
                self.trial.attach(i, new)
        return True


@compiled
class Trade(Merge):
    """Two providers exchange all their endsystems, which even full ones may be able to do."""

    def plan(self, move: Move) -> bool:
        first, second = move
        for i, old in enumerate(self.trial.design):
            if old in (first, second):
                if self.arrays.attachment[i, first + second - old] == math.inf:
                    return False
                self.trial.attach(i, first + second - old)
        return True


@compiled
class Gather(Planned):
    """Give each endsystem its cheapest way to one provider: access plus the route there.

    Good designs gather around a well-placed provider, and single moves cannot change which. Where
    routes are missing, a move gathers one group of endsystems that have demand among themselves.
    """

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        super().__init__(evaluator)
        self.rows = int(self.arrays.group.max()) + 1

    def plan(self, move: Move) -> bool:
        arrays, (group, hub) = self.arrays, move
        to_hub, from_hub = arrays.back[hub], arrays.route[hub]
        for i in range(len(arrays.group)):
            if arrays.group[i] != group:
                continue
            sends, gets = arrays.total_outgoing[i], arrays.total_incoming[i]
            best, least = self.trial.design[i], NO_ROUTE
            for p in arrays.options[arrays.option_starts[i] : arrays.option_starts[i + 1]]:
                if arrays.attachment[i, p] >= least:
                    break
                cost = arrays.attachment[i, p] + sends * to_hub[p] + gets * from_hub[p]
                if cost < least:
                    best, least = p, cost
            self.trial.attach(i, best)
        return True
