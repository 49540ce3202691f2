"""The moves on a value for each item."""

import math

import numpy as np

from son_meta.model.engine.planned import Own, Planned, Rebuilt
from son_meta.model.engine.totals import NOBODY
from son_meta.model.engine.values import ValuesEvaluator
from son_meta.native import IntMatrix, compiled
from son_meta.search.evaluator import Move
from son_meta.search.ledger import copy_into
from son_meta.search.random import Random

MANY_CHOICES = 12
"""From here on, half of the values drawn lean toward those that are cheap for the item alone."""


@compiled
class Change(Planned):
    """One item takes another value."""

    evaluator: ValuesEvaluator
    ranked: IntMatrix
    tabulated: bool
    """The table of gains holds the whole cost."""

    def __init__(self, evaluator: ValuesEvaluator) -> None:
        super().__init__(evaluator, len(evaluator.solution), evaluator.choices)
        gains, self.ranked = evaluator.gains, np.zeros((0, 0), np.int64)
        others = len(evaluator.terms.terms) + evaluator.totals.parts + evaluator.wholes.parts
        self.tabulated = gains.channels.tolist() == [0] and not others
        if evaluator.choices >= MANY_CHOICES and 0 in gains.channels:
            own = gains.base.reshape(gains.layers, gains.size, -1)[gains.channels == 0][0, :, :-1]
            if np.ptp(own, axis=1).all():
                self.ranked = np.argsort(own, axis=1, kind="stable")

    def sample(self, rng: Random) -> Move:
        item, choices = self.evaluator.draw(rng), self.columns
        current = self.evaluator.solution[item]
        if choices == 2:
            return item, 1 - current
        if len(self.ranked) and rng.below(2):
            return item, self.ranked[item, int(choices * rng.uniform() ** 3)]
        value = rng.below(choices - 1)
        return item, min(value + (value >= current), choices - 1)

    def delta(self, move: Move) -> float:
        evaluator, item = self.evaluator, move[0]
        if not evaluator.quick:
            return self.priced(move)
        old, new = evaluator.solution[item], move[1]
        if old == new or evaluator.pins[item] >= 0:
            return math.inf
        if self.tabulated:
            return evaluator.gains.table[item, new] - evaluator.gains.table[item, old]
        return evaluator.trade(item, old, NOBODY, new)

    @compiled(inline=True)
    def plan(self, row: int, column: int) -> bool:
        evaluator = self.evaluator
        evaluator.plan(row, column)
        return evaluator.changes.count > 0 and evaluator.pins[row] < 0


@compiled
class Swap(Planned):
    """Two items exchange values. Half of those drawn share a term."""

    evaluator: ValuesEvaluator
    has_terms: bool

    def __init__(self, evaluator: ValuesEvaluator) -> None:
        super().__init__(evaluator, len(evaluator.solution), len(evaluator.solution))
        self.has_terms = len(evaluator.terms.terms) + len(evaluator.gains.pairs) > 0

    def sample(self, rng: Random) -> Move:
        item, movable = self.evaluator.draw(rng), self.evaluator.movable
        if self.has_terms and rng.below(2):
            other = self.evaluator.partner(item, rng)
        else:
            other = movable[rng.below(len(movable))]
        return min(item, other), max(item, other)

    def delta(self, move: Move) -> float:
        evaluator, (item, other) = self.evaluator, move
        if self.has_terms or not evaluator.quick:
            return self.priced(move)
        first, second = evaluator.solution[item], evaluator.solution[other]
        if item > other or first == second or max(evaluator.pins[item], evaluator.pins[other]) >= 0:
            return math.inf
        return evaluator.trade(item, first, other, second)

    @compiled(inline=True)
    def plan(self, row: int, column: int) -> bool:
        evaluator = self.evaluator
        first, second = evaluator.solution[row], evaluator.solution[column]
        if row > column or first == second or max(evaluator.pins[row], evaluator.pins[column]) >= 0:
            return False
        evaluator.plan(row, second)
        evaluator.changes.stage(column, first)
        return True


@compiled
class Reassign(Rebuilt):
    """Some related items lose their values, and each takes the one that adds least."""

    evaluator: ValuesEvaluator


@compiled
class OwnChange(Own):
    evaluator: ValuesEvaluator

    def plan(self, row: int, column: int) -> bool:
        evaluator = self.evaluator
        moved, allowed = self.formula.values, True
        copy_into(moved, evaluator.solution)
        self.stated = self.formula.amount(row * self.columns + column, len(moved))
        evaluator.changes.reset()
        for item in range(len(moved)):
            if moved[item] != evaluator.solution[item]:
                if not 0 <= moved[item] < evaluator.choices:
                    self.formula.refuse()
                evaluator.changes.stage(item, moved[item])
                allowed &= evaluator.pins[item] < 0
        return allowed and evaluator.changes.count > 0
