"""The prices of breaking constraints, which the host sets so that no user has to.

A price rises while its constraint is broken and falls while all are kept, which holds a search near
the edge of the feasible region. Where the search freezes outside it, they are pressed up steeply.
If that does not move it, they are let down until the solution melts, and then raised more slowly:
strategic oscillation (Glover and Laguna, 1997).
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
PRESS, STRICT = 2.0, 1e5
"""A frozen search has its prices multiplied by the first, up to the second, at which no gain
outweighs them."""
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
    pressed: float
    """What prices have been multiplied by since the search froze."""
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
        self.pace, self.pressed = HASTE, 1.0

    def tighten(self) -> None:
        """Make a construction keep the constraints wherever it can."""
        for k in range(1, len(self.weights)):
            self.weights[k] = self.first[k] * STRICT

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
            self.pressed = 1.0
        long_still = evaluations - self.still_since > STILL_SWEEPS * self.moves
        patience = STILL_REVIEWS * (TRUST if self.pace == 1 else 1)
        if recent == 0:
            self.melts, self.melted, self.pace = 0, 0.0, 1.0
            self._scale(1 - FALL, False)
        elif self.melted:
            if not self._scale(1 - MELT, False) or recent >= self.melted:
                self.melted = 0.0
        elif not (long_still and self.still_reviews > patience):
            self._scale(1 + RISE * self.pace * min(periods, MOST_MISSED), True)
        elif self.pressed < STRICT:
            self.pressed *= PRESS
            self._scale(PRESS, True)
        elif evaluations - self.still_since > 2 * STILL_SWEEPS * self.moves:
            self._scale(1 / self.pressed, True)
            self.melts = min(self.melts + 1, MOST_MELTS)
            self.melted, self.pace = violation * 2**self.melts, 1 / (1 + self.melts)

    @compiled
    def _scale(self, factor: float, only_broken: bool) -> bool:
        """Multiply prices, within their range, and return whether any can still fall."""
        room = False
        for k in range(1, len(self.weights)):
            floor, ceiling = self.first[k] / RANGE, self.first[k] * RANGE
            if self.amounts[k] > 0 or not only_broken:
                self.weights[k] = min(max(self.weights[k] * factor, floor), ceiling)
            room |= self.weights[k] > floor
        return room


def penalties_of(evaluator: object) -> Penalties:
    """Return the penalties that an evaluator keeps; with no constraints if it keeps none."""
    kept = getattr(evaluator, "_penalties", None)
    return kept if isinstance(kept, Penalties) else Penalties(0)
