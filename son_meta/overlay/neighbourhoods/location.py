"""Moves that change which providers are in use, and reassign the endsystems concerned."""

import math

import numpy as np

from son_meta.native import Ints, compiled
from son_meta.overlay.evaluator import OverlayEvaluator
from son_meta.overlay.neighbourhoods.draft import Planned
from son_meta.overlay.occupancy import Occupancy
from son_meta.search.evaluator import Move
from son_meta.search.random import Random


@compiled
class Open(Planned):
    """Bring a provider into use, with the endsystems that gain by moving to it."""

    def plan(self, move: Move) -> bool:
        if self.trial.members[move[1]] > 0 or self.trial.used >= self.model.limit:
            return False
        _attract(self.trial, move[1])
        return True


@compiled
class Close(Planned):
    """Take a provider out of use. Its endsystems go to the best of the others."""

    def sample(self, rng: Random) -> Move:
        current = self.draft.evaluator._current
        return 0, current.opened[rng.below(current.used)]

    def plan(self, move: Move) -> bool:
        return _evacuate(self.trial, move[1], -1)


@compiled
class Relocate(Planned):
    """Close one provider and open another."""

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        super().__init__(evaluator)
        self.rows = self.columns

    def sample(self, rng: Random) -> Move:
        """Favour a provider that is cheap for an endsystem of the one that closes."""
        model, current = self.model, self.draft.evaluator._current
        old = current.opened[rng.below(current.used)]
        i = _member(current.design, old, rng.below(current.members[old]))
        return old, model.cheap_option(i, rng.uniform())

    def plan(self, move: Move) -> bool:
        old, new = move
        if self.trial.members[old] == 0 or self.trial.members[new] > 0:
            return False
        if not _evacuate(self.trial, old, new):
            return False
        _attract(self.trial, new)
        return True


@compiled
def _member(design: Ints, provider: int, rank: int) -> int:
    for i in range(len(design)):
        rank -= design[i] == provider
        if rank < 0:
            return i
    return 0


@compiled
def _evacuate(trial: Occupancy, old: int, new: int) -> bool:
    """Move each endsystem of `old` to its best other provider in use, or to `new` if not -1."""
    model = trial.model
    for i in model.order:
        if trial.members[old] == 0:
            break
        if trial.design[i] != old:
            continue
        best = -1
        for option in model.options[model.option_starts[i] : model.option_starts[i + 1]]:
            p = np.int64(option)
            usable = (p == new or (trial.members[p] > 0 and p != old)) and trial.fits(i, p)
            if usable and (best < 0 or _gains(trial, i, best, p)):
                best = p
        if best < 0:
            return False
        trial.attach(i, best)
    return True


@compiled
def _attract(trial: Occupancy, new: int) -> None:
    for i in trial.model.order:
        if trial.fits(i, new) and _gains(trial, i, trial.design[i], new):
            trial.attach(i, new)


@compiled(inline=True)
def _gains(trial: Occupancy, i: int, old: int, new: int) -> bool:
    model = trial.model
    if model.attachment[i, new] == math.inf or not model.may_gain(i, old, new):
        return False
    access = model.attachment[i, new] - model.attachment[i, old]
    return access + model.transport_change(trial.design, i, old, new) < 0
