"""Measuring the scale of a problem's costs from a few moves, so that no user has to state it."""

import math

import numpy as np

from son_meta.native import Floats, compiled
from son_meta.search.ledger import Ledger, noise
from son_meta.search.mix import Mix
from son_meta.search.random import Random

SAMPLES = 200
WALK = 40
"""The moves from which the first penalties are set."""
BUDGET_SHARE = 20
"""A probe takes at most one part in this many, of the evaluations and of the time."""
SWAMPING = 2.0**50
"""Beside a cost of this size, ordinary deltas are lost in rounding."""
WALL, FEW = 1e3, 5
"""Deltas that lie this factor above at least a few others are prices that stand for "never"."""


@compiled(inline=True)
class Probe:
    """Samples moves on a small share of the budget."""

    ledger: Ledger
    mix: Mix
    rng: Random
    end: int
    until: float

    def __init__(self, ledger: Ledger, mix: Mix, rng: Random) -> None:
        self.ledger, self.mix, self.rng = ledger, mix, rng
        self._allow()

    def typical_delta(self) -> float:
        """Return the median size of the deltas that are neither zero nor walls; 1 if none is."""
        if SWAMPING < abs(self.ledger.cost) < math.inf:
            self._shed()
            self._allow()
        sizes = np.zeros(SAMPLES)
        self._sample(sizes)
        sizes = np.sort(sizes[(sizes > noise(self.ledger.cost)) & (sizes < math.inf)])
        lower = sizes[: len(sizes) // 2 + 1]
        walls = [k for k in range(FEW, len(lower)) if lower[k] > WALL * lower[k - 1]]
        sizes = sizes[: walls[0]] if walls else sizes
        return float(sizes[len(sizes) // 2]) if len(sizes) else 1.0

    def set_penalties(self) -> None:
        """Price each constraint so that a move changes its penalty as much as the objective."""
        ledger, penalties = self.ledger, self.ledger.penalties
        ledger.leave()
        start, changes = ledger.evaluator.solution.copy(), []
        for _ in range(WALK):
            before = penalties.amounts.copy()
            if self._affordable() and self._step(math.inf):
                changes.append(np.abs(penalties.amounts - before))
        ledger.leave()
        ledger.evaluator.load(start)
        columns = np.reshape(changes, (-1, len(penalties.amounts))).T
        scales = [np.median(c[c > 0]) if c.any() else 1.0 for c in columns]
        penalties.first[:], penalties.moves = scales[0] / np.array(scales), self.mix.moves
        penalties.reset()
        ledger.reprice()

    def _allow(self) -> None:
        ledger = self.ledger
        ledger.look()
        self.end = ledger.evaluations + 1 + (ledger.allowed - ledger.first) // BUDGET_SHARE
        self.until = ledger.time_used + 1 / BUDGET_SHARE

    def _affordable(self) -> bool:
        ledger = self.ledger
        return (
            ledger.evaluations < self.end and ledger.in_budget() and ledger.time_used < self.until
        )

    @compiled
    def _sample(self, sizes: Floats) -> None:
        for k in range(len(sizes)):
            if self._affordable() or (k == 0 and self.ledger.in_budget()):
                move = self.mix.sample(self.rng)
                self.ledger.spend(self.mix.effort(move))
                sizes[k] = abs(self.mix.delta(move))

    @compiled
    def _shed(self) -> None:
        """Descend while the cost is swamping and keeps falling."""
        idle = 0
        while abs(self.ledger.cost) > SWAMPING and idle < 2 * self.mix.moves and self._affordable():
            idle = 0 if self._step(-noise(self.ledger.cost)) else idle + 1

    @compiled
    def _step(self, ceiling: float) -> bool:
        """Make a random move if its delta is below a ceiling."""
        move = self.mix.sample(self.rng)
        self.ledger.spend(self.mix.effort(move))
        delta = self.mix.delta(move)
        if delta < ceiling:
            self.ledger.leave()
            self.mix.apply(move)
            self.ledger.shift(delta)
        return delta < ceiling
