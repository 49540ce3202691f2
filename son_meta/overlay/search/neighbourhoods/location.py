"""Moves that change which providers are in use, and reassign the endsystems concerned."""

import math

from son_meta.native import compiled
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.neighbourhoods.draft import Planned
from son_meta.overlay.search.occupancy import Occupancy
from son_meta.search.evaluator import Move
from son_meta.search.random import Random


@compiled
class Open(Planned):
    """Bring a provider into use, with the endsystems that gain by moving to it."""

    def plan(self, move: Move) -> bool:
        return exchange(self.trial, -1, move[1], True)


@compiled
class Close(Planned):
    """Take a provider out of use. Its endsystems go to the best of the others."""

    def sample(self, rng: Random) -> Move:
        current = self.draft.evaluator._current
        return 0, current.opened[rng.below(current.used)]

    def plan(self, move: Move) -> bool:
        return exchange(self.trial, move[1], -1, True)


@compiled
class Relocate(Planned):
    """Close one provider and open another."""

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        super().__init__(evaluator)
        self.rows = self.columns

    def sample(self, rng: Random) -> Move:
        return sample_relocation(self.draft.evaluator._current, rng)

    def plan(self, move: Move) -> bool:
        return exchange(self.trial, move[0], move[1], True)


@compiled
def sample_relocation(current: Occupancy, rng: Random) -> Move:
    """Return a provider in use, and one that tends to be cheap for an endsystem of it."""
    old = current.opened[rng.below(current.used)]
    i, rank = -1, rng.below(current.members[old])
    while rank >= 0:
        i += 1
        rank -= current.design[i] == old
    return old, current.arrays.cheap_option(i, rng.uniform())


@compiled
def exchange(trial: Occupancy, old: int, new: int, capacities: bool) -> bool:
    """Close `old` and open `new`, either of which may be -1. Return whether that can be done."""
    if (old >= 0 and trial.members[old] == 0) or (new >= 0 and trial.members[new] > 0):
        return False
    if old < 0 <= new and trial.used >= trial.arrays.limit:
        return False
    for i in trial.arrays.order:
        if trial.design[i] == old:
            best = _best_other(trial, i, new, capacities)
            if best < 0:
                return False
            trial.attach(i, best)
    for i in trial.arrays.order[: len(trial.design) if new >= 0 else 0]:
        if (not capacities or trial.fits(i, new)) and _gains(trial, i, trial.design[i], new):
            trial.attach(i, new)
    return True


@compiled(inline=True)
def _best_other(trial: Occupancy, i: int, new: int, capacities: bool) -> int:
    """Return i's best provider among `new` and those in use, other than its own; else -1."""
    best, attachment = -1, trial.arrays.attachment[i]
    for k in range(-1 if new >= 0 else 0, trial.used):
        p = new if k < 0 else trial.opened[k]
        fits = not capacities or trial.fits(i, p)
        usable = fits and p != trial.design[i] and attachment[p] < math.inf
        if usable and (best < 0 or _gains(trial, i, best, p)):
            best = p
    return best


@compiled(inline=True)
def _gains(trial: Occupancy, i: int, old: int, new: int) -> bool:
    arrays = trial.arrays
    if not arrays.may_gain(i, old, new):
        return False
    access = arrays.attachment[i, new] - arrays.attachment[i, old]
    # The triangle inequality caps the loss too, which often settles the matter.
    if not arrays.missing_routes and not arrays.may_gain(i, new, old):
        return access < 0
    return access + arrays.transport_change(trial.design, i, old, new) < 0
