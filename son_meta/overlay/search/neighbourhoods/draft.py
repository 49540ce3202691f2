"""What moves of many endsystems share: a scratch design to plan on, and its exact price."""

import math

from son_meta.native import compiled
from son_meta.overlay.search.arrays import UNROUTABLE, InstanceArrays
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.occupancy import Occupancy
from son_meta.search.evaluator import Move, Neighbourhood


@compiled
class Draft:
    """A copy of the current design, in `trial`, that may be changed freely."""

    evaluator: OverlayEvaluator
    trial: Occupancy

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        self.evaluator, self.trial = evaluator, Occupancy(evaluator._arrays)

    def begin(self) -> None:
        self.trial.copy_from(self.evaluator._current)

    def delta(self) -> float:
        """Return the trial's cost less the current one; infinity if infeasible or no different."""
        fees = self.trial.fees() - self.evaluator._current.fees()
        return fees + self.link_delta() if fees < math.inf else math.inf

    def link_delta(self) -> float:
        """Return the part of `delta` that is access and transport, whatever the limits say."""
        arrays, before, after = self.trial.arrays, self.evaluator.solution, self.trial.design
        total, moved = 0.0, False
        for i in range(len(before)):
            if before[i] != after[i]:
                total += arrays.attachment[i, after[i]] - arrays.attachment[i, before[i]]
                total, moved = total + arrays.share_of_change(i, before, after), True
        return total if moved and total < UNROUTABLE else math.inf

    def commit(self) -> None:
        before, after = self.evaluator.solution, self.trial.design
        for i in range(len(before)):
            if before[i] != after[i]:
                self.evaluator.reassign(i, after[i])


class Planned(Neighbourhood):
    """A neighbourhood whose subclass only has to `plan` a move on `trial`."""

    arrays: InstanceArrays
    draft: Draft
    trial: Occupancy

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        self.arrays, self.draft = evaluator._arrays, Draft(evaluator)
        self.trial = self.draft.trial
        self.rows, self.columns = 1, evaluator.choices
        self.effort = max(2, len(evaluator.solution))

    def plan(self, move: Move) -> bool:
        """Change `trial`, a copy of the current design; return false if there is no such move."""
        raise NotImplementedError

    def delta(self, move: Move) -> float:
        self.draft.begin()
        return self.draft.delta() if self.plan(move) else math.inf

    def apply(self, move: Move) -> None:
        self.draft.begin()
        if self.plan(move):
            self.draft.commit()
