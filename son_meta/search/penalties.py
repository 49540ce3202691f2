"""The prices of breaking constraints, which the host sets so that no user has to.

A price rises while its constraint is broken and falls while all are kept, which holds a search near
the edge of the feasible region. Where the search freezes outside it, prices are let down until the
solution melts, and then raised more slowly: strategic oscillation (Glover and Laguna, 1997).
"""

import math

import numpy as np

from son_meta.native import Floats, compiled

RISE, FALL, MELT = 0.02, 0.4, 0.1
"""The shares by which one review moves a price. The steep fall keeps most of the search just
outside the feasible region, where tight problems have their paths between good solutions."""
HASTE = 3.0
"""Prices rise this many times faster until the search is first feasible, or freezes."""
MOST_MISSED = 10.0
"""A review makes up for at most this many that long steps, such as scans, have skipped."""
STILL_REVIEWS, STILL_SWEEPS = 40, 5
"""A search is frozen if its violation stands still for so many reviews, and tries of each move."""
TRUST = 4
"""One that has just been feasible gets this many times the reviews."""
MOST_MELTS = 4
"""Up to here, each melt in a row doubles the violation once more, and slows the rise after it."""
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
    moves: int
    last: float
    """The violation at the last review."""
    still_reviews: int
    still_since: int
    pace: float
    melts: int
    melted: float
    """While prices are let down, the violation at which that ends; otherwise 0."""

    def __init__(self, constraints: int) -> None:
        self.amounts, self.weights = np.zeros(1 + constraints), np.ones(1 + constraints)
        self.first = self.weights.copy()
        self.reset()

    def reset(self) -> None:
        for k in range(len(self.weights)):
            self.weights[k] = self.first[k]
        self.recent, self.last, self.melts, self.melted = math.inf, math.inf, 0, 0.0
        self.pace = HASTE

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
    def review(self, evaluations: int, periods: float) -> None:
        violation = self.violation()
        recent, self.recent = min(self.recent, violation), math.inf
        self.still_reviews += 1
        if not recent == violation == self.last or self.melted:
            self.last, self.still_reviews, self.still_since = violation, 0, evaluations
        long_still = evaluations - self.still_since > STILL_SWEEPS * self.moves
        if recent == 0:
            self.melts, self.melted, self.pace = 0, 0.0, 1.0
        elif long_still and self.still_reviews > STILL_REVIEWS * (TRUST if self.pace == 1 else 1):
            self.melts = min(self.melts + 1, MOST_MELTS)
            self.melted, self.pace = violation * 2**self.melts, 1 / (1 + self.melts)
        room = False
        for k in range(1, len(self.weights)):
            if recent == 0 or self.melted:
                factor = 1 - (MELT if self.melted else FALL)
            else:
                factor = 1 + RISE * self.pace * min(periods, MOST_MISSED) * (self.amounts[k] > 0)
            floor, ceiling = self.first[k] / RANGE, self.first[k] * RANGE
            self.weights[k] = min(max(self.weights[k] * factor, floor), ceiling)
            room |= self.weights[k] > floor
        if recent >= self.melted or not room:
            self.melted = 0.0


def penalties_of(evaluator: object) -> Penalties:
    """Return the penalties that an evaluator keeps; with no constraints if it keeps none."""
    kept = getattr(evaluator, "_penalties", None)
    return kept if isinstance(kept, Penalties) else Penalties(0)
