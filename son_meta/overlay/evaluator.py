"""The incremental evaluator of overlay designs."""

import math

import numpy as np

from son_meta.native import Floats, Ints, compiled
from son_meta.overlay.builder import CHEAPEST, RANDOM, Builder
from son_meta.overlay.model import BLOCKED, Model
from son_meta.overlay.occupancy import Occupancy
from son_meta.overlay.price_table import PriceTable
from son_meta.overlay.recombination import Recombination
from son_meta.overlay.traffic import Traffic
from son_meta.search.evaluator import Evaluator
from son_meta.search.random import Random


@compiled
class OverlayEvaluator(Evaluator):
    """A design, in `solution`, with two operations on which neighbourhoods are built:
    `reassign_delta` and `reassign`."""

    _model: Model
    _current: Occupancy
    _builder: Builder
    _recombination: Recombination
    _table: PriceTable
    _debt: int
    """The deltas to work out in full before it pays to bring `_table` up to date. At 0, it is.

    A cold search makes thousands of deltas for each move, and reads them from the table.
    """
    _move_debt: int
    _most_debt: int
    _traffic: Traffic
    _wish: Ints

    def __init__(self, model: Model) -> None:
        size, self.choices = model.attachment.shape
        self._model, self._current = model, Occupancy(model)
        self._builder, self._table = Builder(model), PriceTable(model)
        self._recombination = Recombination(model)
        self.solution, self._wish = self._current.design, np.zeros(size, np.int64)
        self._traffic = Traffic(model)
        partners = len(model.partners) // size
        move_debt = 1 + (partners // 2 if model.dense else self.choices // 2)
        self._debt = self._most_debt = size * move_debt
        self._move_debt = self._most_debt if model.lopsided else move_debt

    @compiled(inline=True, reorder=True)
    def reassign_delta(self, endsystem: int, provider: int) -> float:
        """Return the change in cost if an endsystem moves; infinity if it may not, or is there."""
        fees = self._current.fee_change(endsystem, provider) if self._model.constrained else 0.0
        if provider == self.solution[np.uint32(endsystem)] or fees == math.inf:
            return math.inf
        return fees + self._change(endsystem, provider)

    @compiled(inline=True, reorder=True)
    def _change(self, endsystem: int, provider: int) -> float:
        """Return the change in access and transport cost alone."""
        i, new = np.uint32(endsystem), np.uint32(provider)
        model, old = self._model, np.uint32(self.solution[i])
        if self._debt == 0:
            return self._table.prices[i, new] - self._table.prices[i, old]
        self._debt -= 1
        if self._debt == 0:
            self._table.update(self.solution, self._current.used)
        access = model.attachment[i, new] - model.attachment[i, old]
        if not model.dense:
            return access + model.transport_change(self.solution, endsystem, int(old), provider)
        return access + self._traffic.change(self.solution, int(i), int(old), int(new))

    def reassign(self, endsystem: int, provider: int) -> None:
        """Move an endsystem, whatever the limits say."""
        self._traffic.move(endsystem, self.solution[endsystem], provider)
        self._current.attach(endsystem, provider)
        self._debt = min(self._debt + self._move_debt, self._most_debt)

    def load(self, solution: Ints) -> None:
        self._current.clear()
        self._traffic.forget()
        self._debt = self._most_debt
        for i in range(len(self.solution)):
            self._current.attach(i, solution[i])

    @compiled(reorder=True)
    def cost(self) -> float:
        model, design, total = self._model, self.solution, self._current.fees()
        for i in range(len(design)):
            route, transport = model.route[design[i]], 0.0
            for e in range(model.starts[i], model.starts[i + 1]):
                transport += model.outgoing[e] * route[design[model.partners[e]]]
            total += model.attachment[i, design[i]] + transport * (1.0 if model.directed else 0.5)
        return total if total < BLOCKED else math.inf

    def randomise(self, rng: Random) -> None:
        self._wish.fill(-1)
        self._build(RANDOM, rng)

    def repair(self, wish: Ints, rng: Random) -> None:
        for i in range(len(wish)):
            self._wish[i] = wish[i]
        self._build(CHEAPEST, rng)

    def recombine(self, first: Ints, second: Ints, rng: Random) -> None:
        self._recombination.cross(first, second, self._wish, rng)
        self._build(CHEAPEST, rng)

    def _build(self, rule: int, rng: Random) -> None:
        wish = self._wish
        if self._builder.attempt(wish, rule, rng):
            self.load(self._builder.built.design)
            return
        # Walk from the design that is known to be feasible, as far as the limits allow.
        self.load(self._model.anchor)
        for step in range(3 * len(wish)):
            i = step % len(wish)
            provider = rng.below(self.choices) if rule == RANDOM else wish[i]
            if provider >= 0 and self.reassign_delta(i, provider) < math.inf:
                self.reassign(i, provider)

    def clear(self) -> None:
        self._current.clear()

    def price(self, position: int, costs: Floats) -> None:
        self._table.fill(self.solution, position, costs)
        if self._model.constrained:
            self._current.add_fee_changes(position, costs)

    def place(self, position: int, value: int) -> None:
        self._current.attach(position, value)
