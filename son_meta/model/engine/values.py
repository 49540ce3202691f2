"""The evaluator of a value for each item."""

import math

import numpy as np

from son_meta.model.engine.derived import NO_PLAN, Derived
from son_meta.model.engine.kit import Kit
from son_meta.model.engine.totals import NOBODY
from son_meta.native import Floats, Ints, compiled
from son_meta.search.ledger import copy_into
from son_meta.search.random import Random

SUSPECTS = 8


@compiled
class ValuesEvaluator(Derived):
    filled: Ints
    """The last value of each item, since a part of the whole solution knows no free ones."""
    draft: Ints
    order: Ints
    movable: Ints
    """The items that are not pinned; or all, so that there is something to draw."""
    blames: bool
    """Some constraint is stated by items or terms."""
    quick: bool
    """Tables and single totals hold every part, so small moves are priced with no plan."""

    def __init__(self, kit: Kit) -> None:
        super().__init__(kit, len(kit.shape._values))
        self.filled, self.draft, self.order = np.zeros((3, len(self.solution)), np.int64)
        self.movable = np.flatnonzero((self.pins < 0) | (self.pins >= 0).all())
        self.blames = any(part.channel for part in kit.of("item", "term"))
        several = any(len(part.weights) > 1 for part in kit.of("total"))
        self.quick = not (len(self.terms.terms) or self.wholes.parts or several)

    def load(self, solution: Ints) -> None:
        self._take(solution)
        self._score()

    def randomise(self, rng: Random) -> None:
        for item in range(len(self.draft)):
            self.draft[item] = rng.below(self.choices) if self.pins[item] < 0 else self.pins[item]
        self.load(self.draft)

    def recombine(self, first: Ints, second: Ints, rng: Random) -> None:
        """Uniform crossover."""
        for item in range(len(self.draft)):
            self.draft[item] = second[item] if rng.below(2) else first[item]
        self.repair(self.draft, rng)

    def repair(self, wish: Ints, rng: Random) -> None:
        for item in range(len(wish)):
            self.draft[item] = wish[item] if self.pins[item] < 0 else self.pins[item]
        self._take(self.draft)
        self.rough = True
        self.add_up()
        self.complete(rng)
        self.rough = False
        self._score()

    def clear(self) -> None:
        for item in range(len(self.draft)):
            self.draft[item], self.filled[item] = -1, max(0, self.pins[item])
        self.load(self.draft)

    def price(self, position: int, costs: Floats) -> None:
        self.planner = NO_PLAN
        for value in range(self.choices):
            costs[value] = math.inf
            if self.pins[position] < 0 or self.pins[position] == value:
                self.plan(position, value)
                costs[value] = self.reprice()

    def place(self, position: int, value: int) -> None:
        self.plan(position, value)
        self.reprice()
        self.commit()

    def withdrawal_delta(self, position: int) -> float:
        if self.pins[position] >= 0:
            return math.inf
        self.planner = NO_PLAN
        self.plan(position, self.changes.free)
        return self.reprice()

    def revert_to(self, solution: Ints) -> None:
        self.changes.reset()
        for item in range(len(solution)):
            self.changes.stage(item, solution[item])
        self.reprice()
        self.commit()

    def complete(self, rng: Random) -> None:
        """Place the free items, in random order."""
        count = 0
        for item in range(len(self.solution)):
            self.order[count] = item
            count += self.solution[item] < 0
        free = self.order[:count]
        rng.shuffle(free)
        for item in free:
            self.place(item, self.cheapest(item, rng))

    def related_to(self, position: int, rng: Random) -> int:
        if position < 0:
            return self.movable[rng.below(len(self.movable))]
        if len(self.gains.pairs) + len(self.terms.terms):
            return self.partner(position, rng)
        return super().related_to(position, rng) if rng.below(2) else rng.below(len(self.solution))

    def partner(self, item: int, rng: Random) -> int:
        """Return an item that shares a term with another; any item if none does."""
        gains, terms = self.gains, self.terms
        pairs = gains.starts[item + 1] - gains.starts[item]
        others = terms.starts[item + 1] - terms.starts[item]
        if pairs + others:
            k = rng.below(pairs + others)
            if k < pairs:
                return gains.pairs[gains.starts[item] + k, 0]
            term = terms.terms[terms.readers[terms.starts[item] + k - pairs]]
            partner = terms.scopes[term[2] + rng.below(term[3] - term[2])]
            if partner != item:
                return partner
        return rng.below(len(self.solution))

    def culprit(self, item: int, rng: Random) -> int:
        """Return an item of a broken term, if a few draws find one; or else the item given."""
        gains, terms, size = self.gains, self.terms, len(self.solution)
        for _ in range(SUSPECTS):
            if len(terms.terms):
                term = rng.below(len(terms.terms))
                row = terms.terms[term]
                if terms.amounts[term] > 0 and terms.formulas[row[0]].channel and row[3] > row[2]:
                    return terms.scopes[row[2] + rng.below(row[3] - row[2])]
            suspect = rng.below(size)
            for layer in range(gains.layers):
                own = gains.table[layer * size + suspect, self.changes.values[suspect]]
                if own > 0 and gains.channels[layer]:
                    return suspect
        return item

    @compiled(inline=True)
    def draw(self, rng: Random) -> int:
        """Return an item to move: while constraints are broken, often one that is to blame."""
        item = self.movable[rng.below(len(self.movable))]
        if self.blames and self._penalties.violation() > 0 and rng.below(2):
            return self.culprit(item, rng)
        return item

    @compiled(inline=True)
    def trade(self, item: int, old: int, other: int, new: int) -> float:
        """Return the delta if an item goes from one value to another, and any other comes back."""
        # The first of each goes by itself, since the compiler readies any loop for many rounds.
        delta = self._by_table(0, item, old, other, new) if self.gains.layers else 0.0
        if self.totals.parts:
            delta += self._by_total(0, item, old, other, new)
        if max(self.gains.layers, self.totals.parts) > 1:
            delta += self._by_the_rest(item, old, other, new)
        return delta

    def _by_the_rest(self, item: int, old: int, other: int, new: int) -> float:
        delta = 0.0
        for k in range(1, max(self.gains.layers, self.totals.parts)):
            if k < self.gains.layers:
                delta += self._by_table(k, item, old, other, new)
            if k < self.totals.parts:
                delta += self._by_total(k, item, old, other, new)
        return delta

    @compiled(inline=True)
    def _by_table(self, layer: int, item: int, old: int, other: int, new: int) -> float:
        gains = self.gains
        row = gains.table[layer * gains.size + item]
        change = row[new] - row[old]
        if other != NOBODY:
            row = gains.table[layer * gains.size + other]
            change += row[old] - row[new]
        return self._penalties.weights[gains.channels[layer]] * change

    @compiled(inline=True)
    def _by_total(self, part: int, item: int, old: int, other: int, new: int) -> float:
        totals = self.totals
        change = totals.swapped(part, old, item, other) + totals.swapped(part, new, other, item)
        return self._penalties.weights[totals.formulas[part].channel] * change

    @compiled(inline=True)
    def plan(self, item: int, value: int) -> None:
        self.changes.reset()
        self.changes.stage(item, value)

    @compiled(inline=True)
    def delta(self) -> float:
        self.price_values()
        if self.wholes.parts and not self.rough:
            self._price_wholes()
        return self.priced()

    def reprice(self) -> float:
        return self.delta()

    def commit(self) -> None:
        changes = self.changes
        for k in range(changes.count):
            item = changes.items[k]
            if changes.trial[item] == changes.free:
                self.solution[item] = -1
            else:
                self.solution[item] = self.filled[item] = changes.trial[item]
        self.commit_values()

    def placements(self) -> tuple[int, int, int, int]:
        changes = self.changes
        first, last = changes.items[0], changes.items[changes.count - 1]
        return first, changes.trial[first], last, changes.trial[last]

    def add_up(self) -> None:
        self.add_up_values()

    def _price_wholes(self) -> None:
        changes = self.changes
        copy_into(self.draft, self.filled)
        for item in changes.items[: changes.count]:
            if changes.trial[item] != changes.free:
                self.draft[item] = changes.trial[item]
        self.wholes.price(0, self.draft, changes.amounts)

    def _take(self, solution: Ints) -> None:
        changes = self.changes
        changes.count, self.valid = 0, True
        for item in range(len(solution)):
            self.solution[item] = value = solution[item]
            changes.values[item] = changes.trial[item] = changes.free if value < 0 else value
            if value >= 0:
                self.filled[item] = value
                self.valid &= self.pins[item] < 0 or self.pins[item] == value

    def _score(self) -> None:
        if self.wholes.parts:
            self.wholes.price(0, self.filled, self.changes.amounts)
            self.wholes.commit(0)
        self.add_up()
