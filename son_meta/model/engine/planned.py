"""Bases for the moves of every shape. A subclass declares `evaluator`, with its own type."""

import itertools
import math
from typing import TYPE_CHECKING, Any

from son_meta.model.engine.derived import NO_PLAN
from son_meta.model.engine.formula import Formula
from son_meta.native import Ints, compiled
from son_meta.search.evaluator import Move, Neighbourhood
from son_meta.search.ledger import copy_into
from son_meta.search.random import Random

SEEDS = 2**30
"""The side of a grid whose cells are the seeds of random moves."""
MOST_REMOVED = 12
_tags = itertools.count()


class Planned(Neighbourhood):
    """Moves that the evaluator prices and makes. A subclass only says what they are."""

    if TYPE_CHECKING:
        evaluator: Any
    tag: int

    def __init__(self, evaluator: Any, rows: int, columns: int) -> None:
        self.evaluator, self.rows, self.columns, self.tag = evaluator, rows, columns, next(_tags)

    def plan(self, row: int, column: int) -> bool:
        """Tell the evaluator what a move does; return False if it is no move."""
        raise NotImplementedError

    def delta(self, move: Move) -> float:
        return self._priced(move)

    def apply(self, move: Move) -> None:
        evaluator = self.evaluator
        if evaluator.planner != self.tag or evaluator.cell != move[0] * self.columns + move[1]:
            self.plan(move[0], move[1])
            evaluator.reprice()
        evaluator.commit()

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        self.evaluator.planner = NO_PLAN
        return self.evaluator.placements() if self.plan(move[0], move[1]) else (-1, -1, -1, -1)

    def priced(self, move: Move) -> float:
        return self._priced(move)

    @compiled(inline=True)
    def _priced(self, move: Move) -> float:
        evaluator = self.evaluator
        evaluator.planner = NO_PLAN
        if not self.plan(move[0], move[1]):
            return math.inf
        evaluator.planner, evaluator.cell = self.tag, move[0] * self.columns + move[1]
        return evaluator.delta()


class Own(Planned):
    """A user's move. Its cell is the seed from which it draws."""

    formula: Formula
    stated: float
    """The change in cost that it returned; NaN if it returned none."""

    def __init__(self, evaluator: Any, formula: Formula) -> None:
        super().__init__(evaluator, SEEDS, SEEDS)
        self.formula = formula

    def delta(self, move: Move) -> float:
        evaluator = self.evaluator
        evaluator.planner = NO_PLAN
        if not self.plan(move[0], move[1]):
            return math.inf
        if math.isnan(self.stated):
            evaluator.planner, evaluator.cell = self.tag, move[0] * self.columns + move[1]
            return evaluator.reprice()
        if len(evaluator.changes.amounts) > 1:
            evaluator.wholes.constraints_only = True
            evaluator.reprice()
            evaluator.wholes.constraints_only = False
        evaluator.changes.amounts[0] = self.stated
        return evaluator.priced()


class Rebuilt(Neighbourhood):
    """Remove an item and some related ones, and put each back where it adds least."""

    if TYPE_CHECKING:
        evaluator: Any
    rng: Random
    before: Ints
    after: Ints

    def __init__(self, evaluator: Any) -> None:
        self.evaluator, self.rng = evaluator, Random(0)
        self.before, self.after = evaluator.solution.copy(), evaluator.solution.copy()
        self.rows, self.columns = len(self.before), SEEDS
        self.effort = max(2, len(self.before) + MOST_REMOVED * evaluator.choices // 2)

    def delta(self, move: Move) -> float:
        evaluator = self.evaluator
        copy_into(self.before, evaluator.solution)
        cost = evaluator.cost()
        self.apply(move)
        copy_into(self.after, evaluator.solution)
        delta = evaluator.cost() - cost
        evaluator.load(self.before)
        for item in range(len(self.before)):
            if self.before[item] != self.after[item]:
                return delta
        return math.inf

    def apply(self, move: Move) -> None:
        evaluator, rng = self.evaluator, self.rng
        rng._state = move[0] * SEEDS + move[1]
        copy_into(self.after, evaluator.solution)
        evaluator.load(self.after)  # Ties must not depend on how the search came here.
        evaluator.withdraw(move[0])
        for _ in range(1 + rng.below(MOST_REMOVED - 1)):
            other = evaluator.related_to(move[0], rng)
            if evaluator.solution[other] >= 0:
                evaluator.withdraw(other)
        evaluator.complete(rng)
