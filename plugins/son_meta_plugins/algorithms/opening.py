"""Which values a construction should use, where using one has a price or their number a limit.

Filling one position at a time cannot see that a value will serve many. So the values are chosen
first, by the add heuristic of facility location with its shift step (Kuehn and Hamburger, 1963).
All that it knows comes from prices in an empty or nearly empty solution.
"""

import math
from typing import NamedTuple

import numpy as np

from son_meta import FloatMatrix, Floats, Ints, Search, compiled

MOST_PRICES = 2_000_000
"""Beyond this, a sample of the positions stands for all."""
BUDGET_SHARE = 0.25
ROUNDING = 1e-9
SHIFTS = 10


class Openings(NamedTuple):
    positions: Ints
    prices: FloatMatrix
    """Of each of those positions on each value, less the set-up, times as many as it stands for."""
    set_ups: Floats
    """What the first position on a value pays, and later ones do not."""
    limit: int

    def choose(self, search: Search, randomness: float) -> None:
        """In an empty solution, put one position on each value that is worth using."""
        opened: list[int] = []
        # A choice is lost unless some budget is left to put positions on it.
        halfway = (1 + search.progress()) / 2
        while len(opened) < self.limit and search.running() and search.progress() < halfway:
            value, saving = self._best_addition(search, opened, randomness)
            if saving <= 0 and opened:
                break
            opened.append(value)
        for _ in range(0 if randomness else SHIFTS):
            before = sorted(opened)
            for _ in before:
                if search.running() and search.progress() < halfway:
                    value, saving = self._best_addition(search, opened[1:], 0.0)
                    opened = opened[1:] + [value] * (saving > 0 or len(opened) == 1)
            if sorted(opened) == before:
                break
        self._occupy(search, opened)

    def _best_addition(
        self, search: Search, opened: list[int], randomness: float
    ) -> tuple[int, float]:
        prices = self.prices
        served = prices[:, opened].min(axis=1, initial=prices.max())
        savings = np.maximum(0, served[:, None] - prices).sum(axis=0) - self.set_ups
        savings[opened] = -math.inf
        search.spend(search.choices)
        best = savings.max()
        ties = np.flatnonzero(savings >= best - randomness * abs(best))
        return int(ties[search.rng.below(len(ties)) if randomness else 0]), float(best)

    def _occupy(self, search: Search, opened: list[int]) -> None:
        prices, costs = self.prices[:, opened], np.empty(search.choices)
        free = np.ones(len(prices), bool)
        for k, value in enumerate(opened):
            elsewhere = np.delete(prices, k, axis=1).min(axis=1, initial=prices.max())
            row = int(np.argmin(np.where(free, prices[:, k] - elsewhere, math.inf)))
            if free[row] and search.running():
                search.price(self.positions[row], costs)
                if costs[value] < math.inf:
                    search.place(self.positions[row], value)
                    free[row] = False


def survey(search: Search) -> Openings | None:
    """Return what opening values costs; None if it costs nothing, or the budget is too small."""
    room = min(MOST_PRICES, BUDGET_SHARE * search.remaining()) / search.choices
    stride = math.ceil(search.size / max(1, room))
    if room < 2 * min(search.size, search.choices):
        return None
    positions = np.arange(0, search.size, stride)
    prices, set_ups = np.full((len(positions), search.choices), math.inf), np.zeros(search.choices)
    limit = _probe(search, positions, prices, set_ups)
    usable = np.isfinite(prices)
    if usable.any(axis=0).sum() < 2 or (limit == search.choices and not set_ups.any()):
        return None
    prices = stride * (prices - set_ups)
    # Reaching one more position outweighs any saving.
    finite = prices[usable]
    prices[~usable] = finite.max() + len(prices) * np.ptp(finite) + set_ups.sum() + 1
    rows = usable.any(axis=1)
    return Openings(positions[rows], prices[rows], set_ups, limit)


@compiled
def _probe(search: Search, positions: Ints, prices: FloatMatrix, set_ups: Floats) -> int:
    """Fill in the prices and the set-ups, and return the most values that can be in use."""
    costs, taken = np.zeros(search.choices), np.zeros(search.choices)
    search.clear()
    for row in range(len(positions)):
        if _affordable(search):
            search.price(positions[row], prices[row])
    for value in range(search.choices):
        first, second = _two_cheapest(prices, value)
        if second >= 0 and _affordable(search):
            search.place(positions[first], value)
            search.price(positions[second], costs)
            fall = prices[second, value] - costs[value]
            set_ups[value] = fall if fall > ROUNDING * abs(prices[second, value]) else 0.0
            search.clear()
    used = 0
    for row in range(len(positions)):
        chosen, barred = -1, 0
        if used < search.choices and _affordable(search):
            search.price(positions[row], costs)
            for value in range(search.choices):
                if not taken[value] and prices[row, value] < math.inf:
                    chosen, barred = value if costs[value] < math.inf else chosen, barred + 1
        if chosen >= 0:
            search.place(positions[row], chosen)
            taken[chosen], used = 1.0, used + 1
        elif barred:
            return used
    return search.choices


@compiled(inline=True)
def _affordable(search: Search) -> bool:
    return search.running() and search.progress() < 2 * BUDGET_SHARE


@compiled(inline=True)
def _two_cheapest(prices: FloatMatrix, value: int) -> tuple[int, int]:
    first, second, least, next_least = -1, -1, math.inf, math.inf
    for row in range(len(prices)):
        if prices[row, value] < least:
            first, second, least, next_least = row, first, prices[row, value], least
        elif prices[row, value] < next_least:
            second, next_least = row, prices[row, value]
    return first, second
