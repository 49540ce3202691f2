"""Removing part of a solution and putting it back greedily: the step of large neighbourhood search.

An evaluator that can `withdraw` a position is kept up to date throughout, so the work is that of
the part removed. Any other is cleared, given back the part that stays, and repaired at the end.
"""

import enum
import math

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Floats, Ints, compiled, implements
from son_meta.search.ledger import Ledger, copy_into
from son_meta.search.random import Random

DRAWS = 4
"""The draws for each position asked for, as some are taken already."""
RIVALS = 4
"""A costly position is the costliest of so many."""


class Removal(enum.IntEnum):
    """How `Search.remove` chooses positions."""

    RANDOM = 0
    RELATED = 1
    COSTLIEST = 2


_RELATED, _COSTLIEST = int(Removal.RELATED), int(Removal.COSTLIEST)
_CONSTRUCTION = ("clear", "price", "place", "repair")
_REFUSAL = f"removing and rebuilding needs the operations {', '.join(_CONSTRUCTION)} of a problem"


@compiled
class Rebuilding:
    ledger: Ledger
    rng: Random
    possible: bool
    withdraws: bool
    removed: Ints
    count: int
    marks: Ints
    """The number of the last removal that chose each position."""
    removals: int
    former: Ints
    costs: Floats
    before: float
    change: float
    """The cost before the removal, and what has been added since; NaN if that is not known."""

    def __init__(self, ledger: Ledger, rng: Random) -> None:
        self.ledger, self.rng, self.change = ledger, rng, math.nan
        kind = type(ledger.evaluator)
        self.possible = all(implements(kind, name) for name in _CONSTRUCTION)
        # An inherited `withdraw` knows nothing of what a subclass adds to the cost.
        costed = next(base for base in kind.__mro__ if {"cost", "withdraw"} & vars(base).keys())
        self.withdraws = "withdraw" in vars(costed) and implements(kind, "withdraw")
        self.removed, self.marks, self.former = np.zeros((3, len(ledger.best)), np.int64)
        self.costs = np.empty(ledger.evaluator.choices)

    def remove(self, count: int, rule: int) -> None:
        if not self.possible:
            raise InputError(_REFUSAL)
        ledger = self.ledger
        if not (0 <= rule <= _COSTLIEST and count > 0 and ledger.cost < math.inf):
            raise ValueError("remove takes a count above 0 and a Removal, on a feasible solution")
        ledger.leave()
        # Without `withdraw`, the cost of a position shows only when it is free.
        in_pairs = rule == _COSTLIEST and not self.withdraws
        self._choose(2 * count if in_pairs else count, rule)
        self.before, ledger.cost = ledger.cost, math.inf
        if self.withdraws:
            self._withdraw()
        else:
            self._keep_the_rest(in_pairs)

    def _choose(self, count: int, rule: int) -> None:
        evaluator, rng = self.ledger.evaluator, self.rng
        self.count, self.removals = 0, self.removals + 1
        for _ in range(DRAWS * min(count, len(self.removed))):
            related = rule == _RELATED and self.count > 0
            position = evaluator.related_to(
                self.removed[rng.below(self.count)] if related else -1, rng
            )
            if rule == _COSTLIEST and self.withdraws:
                position = self._costliest(position)
            if not 0 <= position < len(self.marks):
                raise IndexError("the problem's `related_to` must return a position")
            if self.marks[position] != self.removals:
                self.marks[position], self.removed[self.count] = self.removals, position
                self.count += 1
                if self.count == count:
                    return

    def _costliest(self, chosen: int) -> int:
        evaluator, least = self.ledger.evaluator, math.inf
        for k in range(RIVALS):
            rival = evaluator.related_to(-1, self.rng) if k else chosen
            delta = evaluator.withdrawal_delta(rival)
            if delta < least:
                chosen, least = rival, delta
        self.ledger.spend(RIVALS)
        return chosen

    def _withdraw(self) -> None:
        chosen, self.count, self.change = self.count, 0, 0.0
        for k in range(chosen):
            delta = self.ledger.evaluator.withdraw(self.removed[k])
            if delta != math.inf:
                self.removed[self.count] = self.removed[k]
                self.count, self.change = self.count + 1, self.change + delta
        self.ledger.spend(max(1, chosen))

    def _keep_the_rest(self, in_pairs: bool) -> None:
        evaluator, former, removed = self.ledger.evaluator, self.former, self.removed
        copy_into(former, evaluator.solution)
        evaluator.clear()
        self.change = math.nan
        for position in range(len(former)):
            if self.marks[position] != self.removals:
                evaluator.place(position, former[position])
        if in_pairs:
            pairs = self.count // 2
            self.count -= pairs
            for k in range(pairs):
                dear, cheap = removed[k], removed[self.count + k]
                if self._price_of(dear, former[dear]) < self._price_of(cheap, former[cheap]):
                    dear, cheap = cheap, dear
                removed[k] = dear
                evaluator.place(cheap, former[cheap])
            self.ledger.spend(2 * pairs)

    def begin_from_nothing(self) -> None:
        for position in range(len(self.removed)):
            self.removed[position] = position
        self.count, self.change = len(self.removed), math.nan

    def price(self, position: int, costs: Floats) -> None:
        """Charge for the values that are on offer."""
        self.ledger.evaluator.price(position, costs)
        finite = 0
        for value in range(len(costs)):
            finite += costs[value] < math.inf
        self.ledger.spend(max(1, finite))

    def place(self, position: int, value: int) -> None:
        """Fill a position as an algorithm asks."""
        free = self.ledger.evaluator.solution[position] < 0
        self.change += self._price_of(position, value) if free else math.nan
        self.ledger.evaluator.place(position, value)

    def _price_of(self, position: int, value: int) -> float:
        self.ledger.evaluator.price(position, self.costs)
        return self.costs[value]

    def fill(self) -> bool:
        """Give each free position its cheapest value. Return whether the cost is then known."""
        ledger, evaluator, free = self.ledger, self.ledger.evaluator, self.removed[: self.count]
        self.rng.shuffle(free)
        for position in free:
            if evaluator.solution[position] < 0:
                value = self._cheapest(position) if ledger.in_budget() else -1
                self.change += self.costs[value] if value >= 0 else math.nan
                if value >= 0:
                    evaluator.place(position, value)
        change, self.change = self.change, math.nan
        if not math.isfinite(change):
            return False
        ledger.cost, ledger.steps = self.before, ledger.steps + self.count
        ledger.shift(change)
        return True

    def _cheapest(self, position: int) -> int:
        """Return a random one of the cheapest values; -1 if all are barred."""
        self.price(position, self.costs)
        costs, best, least, ties = self.costs, -1, 1e308, 0
        for value in range(len(costs)):
            if costs[value] <= least:
                ties, least = ties + 1 if costs[value] == least else 1, costs[value]
                best = value if ties == 1 or self.rng.below(ties) == 0 else best
        return best
