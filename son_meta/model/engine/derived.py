"""What the evaluators and the moves of all shapes share.

A move is first planned, then priced, and then, if it is accepted, committed with no second pricing.
"""

import math

import numpy as np

from son_meta.model.engine.changes import Changes
from son_meta.model.engine.gains import Gains
from son_meta.model.engine.kit import Kit
from son_meta.model.engine.terms import Terms
from son_meta.model.engine.totals import Totals
from son_meta.model.engine.wholes import Wholes
from son_meta.native import Floats, Ints, compiled
from son_meta.search.evaluator import Evaluator
from son_meta.search.penalties import Penalties
from son_meta.search.random import Random

NO_PLAN = -1


class Derived(Evaluator):
    """Keeps the parts that read items' values, and those that read the whole solution."""

    _penalties: Penalties
    changes: Changes
    gains: Gains
    terms: Terms
    totals: Totals
    wholes: Wholes
    rough: bool
    """Parts of the whole solution are left out, while a repair would call them too often."""
    pins: Ints
    costs: Floats
    valid: bool
    exact: bool
    """No move has been made since the amounts were summed in full."""
    planner: int
    cell: int
    """The neighbourhood and the move that are priced and ready to commit."""

    def __init__(self, kit: Kit, choices: int) -> None:
        size, channels = kit.shape._size, 1 + max(part.channel for part in kit.parts)
        self.solution, self.choices = np.zeros(size, np.int64), choices
        self._penalties = kit.original._penalties if kit.original else Penalties(channels - 1)
        self.changes = Changes(size, len(kit.shape._values), channels)
        self.gains, self.terms = kit.terms()
        self.totals, self.wholes = kit.totals(), kit.wholes("solution", 1)
        self.pins, self.costs, self.planner = kit.shape._pins, np.zeros(choices), NO_PLAN
        self._calls_python = kit.calls_python

    def cost(self) -> float:
        if not self.exact:
            self.add_up()
        return self._penalties.priced(self._penalties.amounts) if self.valid else math.inf

    def add_up(self) -> None:
        """Sum the amounts from scratch, but for those that were computed in full."""
        raise NotImplementedError

    def commit(self) -> None:
        """Make the move that was priced last."""
        raise NotImplementedError

    def withdraw(self, position: int) -> float:
        delta = self.withdrawal_delta(position)
        if delta != math.inf:
            self.commit()
        return delta

    def cheapest(self, item: int, rng: Random) -> int:
        """Return the value at which a free item adds least; a random one of those that tie."""
        self.price(item, self.costs)
        best, least, ties = 0, math.inf, 0
        for value in range(self.choices):
            cost = self.costs[value]
            if cost < least:
                best, least, ties = value, cost, 1
            elif cost == least < math.inf:
                ties += 1
                best = value if rng.below(ties) == 0 else best
        return best

    def add_up_values(self) -> None:
        changes, amounts = self.changes, self._penalties.amounts
        changes.reset()
        for channel in range(len(amounts)):
            amounts[channel] = 0.0
        if self.gains.layers:
            self.gains.load(changes.values, amounts)
        if len(self.terms.terms):
            self.terms.load(changes, amounts)
        if self.totals.parts:
            self.totals.load(changes, amounts)
        if self.wholes.parts:
            self.wholes.add_to(amounts)
        self.exact, self.planner = True, NO_PLAN

    @compiled(inline=True)
    def price_values(self) -> None:
        changes = self.changes
        changes.amounts[0] = 0.0
        channel = 1
        while channel < len(changes.amounts):  # A `for` would become a call to memset.
            changes.amounts[channel] *= 0.0
            channel += 1
        self.gains.price(changes)
        if len(self.terms.terms):
            self.terms.price(changes)
        if self.totals.parts:
            self.totals.price(changes)

    @compiled(inline=True)
    def commit_values(self) -> None:
        changes, amounts = self.changes, self._penalties.amounts
        for channel in range(len(amounts)):
            amounts[channel] += changes.amounts[channel]
        if len(self.gains.pairs):
            self.gains.commit(changes)
        if len(self.terms.terms):
            self.terms.commit()
        if self.totals.parts:
            self.totals.commit()
        if self.wholes.parts and not self.rough:
            self.wholes.commit(0)
        changes.commit()
        self.exact, self.planner = False, NO_PLAN

    @compiled(inline=True)
    def priced(self) -> float:
        return self._penalties.priced(self.changes.amounts)
