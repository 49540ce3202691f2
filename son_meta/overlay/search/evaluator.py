"""The incremental evaluator of overlay designs."""

import math

import numpy as np

from son_meta.native import Floats, Ints, compiled
from son_meta.overlay.data.validation import MOST_PAIRS
from son_meta.overlay.search.arrays import UNROUTABLE, InstanceArrays
from son_meta.overlay.search.builder import CHEAPEST, RANDOM, Builder
from son_meta.overlay.search.occupancy import Occupancy
from son_meta.overlay.search.price_table import PriceTable
from son_meta.overlay.search.recombination import Recombination
from son_meta.overlay.search.traffic import Traffic
from son_meta.search.evaluator import Evaluator
from son_meta.search.random import Random

_WALK_SWEEPS = 3
_NEVER = 2**61


@compiled
class OverlayEvaluator(Evaluator):
    """A design, in `solution`, with two operations on which neighbourhoods are built:
    `reassign_delta` and `reassign`."""

    _arrays: InstanceArrays
    _current: Occupancy
    _builder: Builder
    _recombination: Recombination
    _table: PriceTable
    _deltas_to_refresh: int
    """The deltas to work out in full before it pays to bring `_table` up to date. At 0, it is.

    A cold search makes thousands of deltas for each move, and reads them from the table.
    """
    _delay_per_move: int
    _longest_delay: int
    _traffic: Traffic
    _preferred: Ints
    _former: Ints
    """The provider of each withdrawn endsystem, where `_traffic` still has it; otherwise -1."""

    def __init__(self, arrays: InstanceArrays) -> None:
        size, self.choices = arrays.attachment.shape
        self._arrays, self._current = arrays, Occupancy(arrays)
        self._builder, self._table = Builder(arrays), PriceTable(arrays)
        self._recombination = Recombination(arrays)
        self.solution, self._preferred = self._current.design, np.zeros(size, np.int64)
        self._traffic, self._former = Traffic(arrays), np.full(size, -1)
        partners = len(arrays.partners) // size
        delay = 1 + (partners // 2 if arrays.dense else self.choices // 2)
        # An untouched table takes no memory. Scans leave one of this size alone too.
        wait = size * delay if arrays.attachment.size <= MOST_PAIRS else _NEVER
        self._deltas_to_refresh = self._longest_delay = wait
        self._delay_per_move = self._longest_delay if arrays.badly_scaled else delay

    @compiled(inline=True, reorder=True)
    def reassign_delta(self, endsystem: int, provider: int) -> float:
        """Return the change in cost if an endsystem moves; infinity if it may not, or is there."""
        fees = self._current.fee_change(endsystem, provider) if self._arrays.constrained else 0.0
        if provider == self.solution[np.uint32(endsystem)] or fees == math.inf:
            return math.inf
        return fees + self._change(endsystem, provider)

    @compiled(inline=True, reorder=True)
    def _change(self, endsystem: int, provider: int) -> float:
        """Return the change in access and transport cost alone."""
        i, new = np.uint32(endsystem), np.uint32(provider)
        arrays, old = self._arrays, np.uint32(self.solution[i])
        if self._deltas_to_refresh == 0:
            return self._table.prices[i, new] - self._table.prices[i, old]
        self._deltas_to_refresh -= 1
        if self._deltas_to_refresh == 0:
            self._table.update(self.solution, self._current.used)
        access = arrays.attachment[i, new] - arrays.attachment[i, old]
        if not arrays.dense:
            return access + arrays.transport_change(self.solution, endsystem, int(old), provider)
        return access + self._traffic.change(self.solution, int(i), int(old), int(new))

    def reassign(self, endsystem: int, provider: int) -> None:
        """Move an endsystem, whatever the limits say."""
        self._book(endsystem, self.solution[endsystem], provider)
        self._current.attach(endsystem, provider)

    @compiled(inline=True)
    def _book(self, endsystem: int, old: int, new: int) -> None:
        self._traffic.move(endsystem, old, new)
        self._deltas_to_refresh = min(
            self._deltas_to_refresh + self._delay_per_move, self._longest_delay
        )

    def revert_to(self, solution: Ints) -> None:
        design = self.solution
        for i in range(len(design)):
            if design[i] != solution[i]:
                self.reassign(i, solution[i])

    def load(self, solution: Ints) -> None:
        self._current.clear()
        self._traffic.forget()
        self._deltas_to_refresh = self._longest_delay
        for i in range(len(self.solution)):
            self._current.attach(i, solution[i])

    @compiled(reorder=True)
    def cost(self) -> float:
        arrays, design, total = self._arrays, self.solution, self._current.fees()
        for i in range(len(design)):
            route, transport = arrays.route[design[i]], 0.0
            for e in range(arrays.starts[i], arrays.starts[i + 1]):
                transport += arrays.outgoing[e] * route[design[arrays.partners[e]]]
            total += arrays.attachment[i, design[i]] + transport * (1.0 if arrays.directed else 0.5)
        return total if total < UNROUTABLE else math.inf

    def randomise(self, rng: Random) -> None:
        self._preferred.fill(-1)
        self._build(RANDOM, rng)

    def repair(self, wish: Ints, rng: Random) -> None:
        for i in range(len(wish)):
            self._preferred[i] = wish[i]
        self._build(CHEAPEST, rng)

    def recombine(self, first: Ints, second: Ints, rng: Random) -> None:
        self._recombination.cross(first, second, self._preferred, rng)
        self._build(CHEAPEST, rng)

    def _build(self, rule: int, rng: Random) -> None:
        preferred = self._preferred
        if self._builder.attempt(preferred, rule, rng):
            self.load(self._builder.built.design)
            return
        # Walk from the design that is known to be feasible, as far as the limits allow.
        self.load(self._arrays.feasible_fallback)
        for step in range(_WALK_SWEEPS * len(preferred)):
            i = step % len(preferred)
            provider = rng.below(self.choices) if rule == RANDOM else preferred[i]
            if provider >= 0 and self.reassign_delta(i, provider) < math.inf:
                self.reassign(i, provider)

    def clear(self) -> None:
        self._current.clear()

    def price(self, position: int, costs: Floats) -> None:
        self._table.fill(self.solution, position, costs)
        if self._arrays.constrained:
            self._current.add_fee_changes(position, costs)

    def place(self, position: int, value: int) -> None:
        former, self._former[position] = self._former[position], -1
        if former >= 0 and former != value:
            self._book(position, former, value)
        self._current.attach(position, value)

    def withdraw(self, position: int) -> float:
        delta, self._former[position] = self.withdrawal_delta(position), self.solution[position]
        self._current.attach(position, -1)
        return delta

    def withdrawal_delta(self, position: int) -> float:
        arrays, design, own = self._arrays, self.solution, self.solution[position]
        cost = arrays.attachment[position, own]
        for e in range(arrays.starts[position], arrays.starts[position + 1]):
            other = design[arrays.partners[e]]
            if other >= 0:
                cost += arrays.pair_cost(e, own, other)
        return -cost - (arrays.fee[own] if self._current.members[own] == 1 else 0.0)

    def related_to(self, position: int, rng: Random) -> int:
        """Return a partner where demand is sparse, or else an endsystem of the same provider."""
        arrays = self._arrays
        if position >= 0 and not arrays.dense and rng.below(2):
            first, partners = arrays.starts[position], arrays.starts[position + 1]
            if partners > first:
                return arrays.partners[first + rng.below(partners - first)]
        return super().related_to(position, rng)
