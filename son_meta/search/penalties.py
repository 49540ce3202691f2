"""The prices of breaking constraints, which the host sets so that no user has to.

A price rises while its constraint is broken and falls while all are kept, which holds a search near
the edge of the feasible region. Where rising prices stop helping, they are let down until the
solution melts, and then raised again: strategic oscillation (Glover and Laguna, 1997).
"""

import math

import numpy as np

from son_meta.native import Floats, compiled

RISE, FALL, MELT = 1.02, 0.6, 0.9
"""What one review multiplies a price by. The steep fall keeps most of the search just outside the
feasible region, where tight problems have their paths between good solutions."""
PATIENCE = 250
"""Reviews without a smaller violation before prices are let down."""
MELTED = 3.0
"""They rise again once the violation is this many times the one at which the search stuck."""
RANGE = 1e7
"""A price stays within this factor of its first value."""


@compiled(inline=True)
class Penalties:
    """The parts of the current solution's cost. The evaluator keeps `amounts` up to date."""

    amounts: Floats
    """The objective as a cost, and then each constraint's violation."""
    weights: Floats
    """The price of each amount; 1 for the objective."""
    first: Floats
    """The prices that a search starts with."""
    recent: float
    """The least violation since the last review."""
    least: float
    """The least violation since prices began to rise."""
    idle: int
    """The reviews since then."""

    def __init__(self, constraints: int) -> None:
        self.amounts, self.weights = np.zeros(1 + constraints), np.ones(1 + constraints)
        self.first = self.weights.copy()
        self.reset()

    def reset(self) -> None:
        for k in range(len(self.weights)):
            self.weights[k] = self.first[k]
        self.recent, self.least, self.idle = math.inf, math.inf, 0

    def priced(self, amounts: Floats) -> float:
        total = amounts[0]
        for k in range(1, len(amounts)):
            total += self.weights[k] * amounts[k]
        return total

    def violation(self) -> float:
        total = 0.0
        for k in range(1, len(self.amounts)):
            total += self.amounts[k]
        return total

    @compiled
    def review(self) -> None:
        recent, self.recent = min(self.recent, self.violation()), math.inf
        melting = self.idle > PATIENCE
        if recent == 0 or (melting and (recent > MELTED * self.least or self.idle > 2 * PATIENCE)):
            self.least, self.idle, melting = math.inf, 0, False
        elif recent < self.least:
            self.least, self.idle, melting = recent, 0, False
        else:
            self.idle += 1
        for k in range(1, len(self.weights)):
            if melting or recent == 0:
                factor = MELT if melting else FALL
            else:
                factor = RISE if self.amounts[k] > 0 else 1.0
            first = self.first[k]
            self.weights[k] = min(max(self.weights[k] * factor, first / RANGE), first * RANGE)


def penalties_of(evaluator: object) -> Penalties:
    """Return the penalties that an evaluator keeps; with no constraints if it keeps none."""
    kept = getattr(evaluator, "_penalties", None)
    return kept if isinstance(kept, Penalties) else Penalties(0)
