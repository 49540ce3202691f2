"""Building whole designs on a trial: from a vector, at random, or close to a wish."""

import math

import numpy as np

from son_meta.native import Bools, Ints, compiled
from son_meta.overlay.circuits.moves import Moves
from son_meta.overlay.circuits.trial import Trial
from son_meta.search.random import Random


@compiled
class Builder:
    """Each method but `load` leaves its changes on trial."""

    trial: Trial
    moves: Moves
    sources: Bools
    """The providers whose outgoing routes `adopt` takes, unless it takes all."""
    _seen: Ints
    _visit: int

    def __init__(self, moves: Moves) -> None:
        self.trial, self.moves, providers = moves.trial, moves, len(moves.trial.arrays.fee)
        self.sources, self._seen = np.zeros(providers, bool), np.zeros(providers, np.int64)

    def load(self, solution: Ints) -> bool:
        """Keep exactly this design, row for row, or else an empty one if it is infeasible."""
        trial, arrays = self.trial, self.trial.arrays
        trial.clear()
        size, width, routes = len(arrays.sent), arrays.hops + 1, 0
        for row in range(arrays.rows):
            first, filled = size + row * width, 0
            for hop in range(width):
                filled |= solution[first + hop]
            if filled:
                p, q, routes = solution[first], solution[first + width - 1], routes + 1
                if (
                    arrays.home[p, q] < 0
                    or trial.row[p, q] >= 0
                    or 2 * routes > len(arrays.partner)
                ):
                    trial.drop()
                    return False
                trial.claim(row, p, q)
        for i in range(size):
            if arrays.attachment[i, solution[i]] == math.inf:
                trial.drop()
                return False
            trial.attach(i, solution[i])
        sound = trial.rise() < math.inf and self.adopt(solution, True) == routes
        if sound and trial.now.stranded == 0:
            trial.keep()
            return True
        trial.drop()
        return False

    def attach(self, wish: Ints, at_random: bool, rng: Random) -> bool:
        """Start afresh, grant the wishes that fit, and place the rest; return whether all fit."""
        trial, arrays, moves = self.trial, self.trial.arrays, self.moves
        trial.clear()
        for i in range(len(arrays.sent)):
            if wish[i] >= 0 and moves.estimate(i, wish[i], 0.0) < math.inf:
                trial.attach(i, wish[i])
        for i in range(len(arrays.sent)):
            if trial.now.provider[i] < 0:
                chosen, least = -1, math.inf
                for k in range(arrays.option_starts[i], arrays.option_starts[i + 1]):
                    p = arrays.options[k]
                    rank = rng.uniform() if at_random else arrays.attachment[i, p]
                    if rank < least and moves.estimate(i, p, 0.0) < math.inf:
                        chosen, least = p, rank
                if chosen < 0:
                    return False
                trial.attach(i, chosen)
        return trial.rise() < math.inf

    def adopt(self, vector: Ints, everything: bool) -> int:
        """Lay those routes of a vector that are wanted and feasible, and return how many."""
        trial, arrays, now = self.trial, self.trial.arrays, self.trial.now
        size, width, laid = len(arrays.sent), arrays.hops + 1, 0
        for first in range(size, len(vector), width):
            p, q = vector[first], vector[first + width - 1]
            row = trial.row[p, q] if min(p, q) >= 0 and (everything or self.sources[p]) else -1
            if row < 0 or now.volume[row] == 0 or now.hops[row] > 0:
                continue
            self._visit += 1
            hops, self._seen[p] = 0, self._visit
            for place in range(first + 1, first + width):
                following = vector[place]
                if p == q and following == q:
                    continue
                arc = arrays.backbone.arc[p, following] if following >= 0 else -1
                if arc < 0 or self._seen[following] == self._visit:
                    hops = 0
                    break
                now.arcs[row, hops], self._seen[following] = arc, self._visit
                p, hops = following, hops + 1
            if hops == 0:
                continue
            if trial.lay(row, hops) < math.inf and now.delay[row] <= trial.allowance(row):
                laid += 1
            else:
                trial.lift(row)
                trial.rise()
        return laid
