"""Annealing on a smoothed cost, with a design of its own."""

import math

import numpy as np

from son_meta.native import Floats, Ints, compiled
from son_meta.overlay.circuits.arrays import CircuitArrays
from son_meta.overlay.circuits.builder import Builder
from son_meta.overlay.circuits.moves import Moves
from son_meta.overlay.circuits.router import Router
from son_meta.overlay.circuits.ruins import BYPASS, Ruins
from son_meta.overlay.circuits.trial import Trial
from son_meta.search.random import Random

SHIFT, EXCHANGE, RELOCATE = range(BYPASS + 1, BYPASS + 4)
_SHARES_IF_FIXED = np.array([0.5, 0.22, 0.22, 0.06, 0, 0, 0])
_SHARES_IF_FREE = np.array([0.07, 0.1, 0.07, 0.05, 0.21, 0.06, 0.44])
"""Of the work, for each kind of ruin and each way to reattach, as no or all endsystems can move."""
_LONE_OPENINGS = 0.05
"""Opening a provider for one endsystem is slow to price and seldom pays, so few are tried."""


@compiled
class Annealer:
    """It accepts moves by the guide, and remembers the best design by true cost.

    Drawing the largest acceptable rise first lets most moves be abandoned half made.
    """

    trial: Trial
    router: Router
    ruins: Ruins
    moves: Moves
    builder: Builder
    shares: Floats
    cost: float
    best: Ints
    best_cost: float
    _spent: Floats

    def __init__(self, arrays: CircuitArrays) -> None:
        self.trial = Trial(arrays)
        self.router = Router(self.trial)
        self.ruins = Ruins(self.router)
        self.moves = Moves(self.ruins)
        self.builder = Builder(self.moves)
        free = math.sqrt(len(arrays.movable) / len(arrays.sent))
        self.shares = free * _SHARES_IF_FREE + (1 - free) * _SHARES_IF_FIXED
        self._spent = np.zeros(len(self.shares))
        self.shares[:SHIFT] *= len(arrays.backbone.rate) > 0
        self.best = np.zeros_like(arrays.feasible_fallback)

    def load(self, solution: Ints) -> None:
        """Start from a feasible design, and forget the best one."""
        self.builder.load(solution)
        self.restart()

    def restart(self) -> None:
        """Take the kept design for the best one."""
        self.trial.write(self.best, True)
        self.cost = self.best_cost = self.trial.cost()

    def hold(self, temperature: float, work: int, rng: Random) -> None:
        """Make moves at one temperature, for so many of the trial's steps."""
        trial, end = self.trial, self.trial.work + work
        while trial.work < end:
            began, kind = trial.work, self._due()
            most = -temperature * math.log(1 - rng.uniform())
            if self._attempt(kind, most, False, rng) < math.inf:
                self.cost += trial.change()
                trial.keep()
                if self.cost < self.best_cost * (1 - 1e-11):
                    self.cost = trial.cost()
                if self.cost < self.best_cost * (1 - 1e-11):
                    self.best_cost = self.cost
                    trial.write(self.best, False)
            else:
                trial.drop()
            trial.work += 15
            self._spent[kind] += (trial.work - began) / max(self.shares[kind], 1e-9)

    def mend(self, work: int, rng: Random) -> bool:
        """Seek routes for the stranded traffic of the kept design; return whether none is left."""
        trial, kept, end = self.trial, self.trial.kept, self.trial.work + work
        usual = float(trial.arrays.sent.sum()) / max(1, len(trial.arrays.partner))
        while kept.stranded > 0 and trial.work < end:
            began, kind = trial.work, self._due()
            for row in range(len(kept.hops)):
                if kept.volume[row] > 0 and kept.hops[row] == 0:
                    trial.lift(row)
            tolerated = -usual * rng.uniform() ** 4 * math.log(1 - rng.uniform())
            made = self._attempt(kind, math.inf, True, rng) < math.inf
            if made and trial.now.stranded - kept.stranded <= tolerated:
                trial.keep()
            else:
                trial.drop()
            trial.work += 15 + len(kept.hops) // 4
            self._spent[kind] += (trial.work - began) / max(self.shares[kind], 1e-9)
        return kept.stranded == 0

    def _due(self) -> int:
        """Return the kind of move that is furthest behind its share of the work."""
        due = 0
        for kind in range(len(self.shares)):
            if self.shares[kind] > 0 and (
                self.shares[due] == 0 or self._spent[kind] < self._spent[due]
            ):
                due = kind
        return due

    def _attempt(self, kind: int, most: float, lenient: bool, rng: Random) -> float:
        """Make a random move on trial; return its rise in the guide, or infinity above `most`."""
        arrays, now, moves = self.trial.arrays, self.trial.now, self.moves
        self.ruins.forget()
        if self.shares[kind] == 0:
            return math.inf
        if kind < SHIFT:
            self.ruins.ruin(kind, self.ruins.busy_link(rng), rng)
            return self.router.recreate(most, 3 * rng.uniform() ** 2, lenient, rng)
        i = arrays.movable[rng.below(len(arrays.movable))]
        p = arrays.cheap_option(i, rng.uniform())
        if kind == SHIFT:
            wanted = now.members[p] > 0 or rng.uniform() < _LONE_OPENINGS
            made = wanted and moves.shift(i, p)
        else:
            made = moves.exchange(i, rng) if kind == EXCHANGE else moves.relocate(p, rng)
        if not made:
            return math.inf
        moves.relieve(rng.uniform() < 0.5)
        return self.router.recreate(most, 0.0, lenient, rng)
