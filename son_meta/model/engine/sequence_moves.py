"""The moves on an order or on lists.

A row of each grid is an item. A column is a partner to bring it next to, with a way of doing so.
Where steps have costs, the partners are those with the cheapest steps, and the nearest are drawn
most: a granular neighbourhood (Toth and Vigo, 2003).
"""

import numpy as np

from son_meta.model.engine.formula import END, Formula
from son_meta.model.engine.planned import Own, Planned, Rebuilt
from son_meta.model.engine.sequences import SequencesEvaluator
from son_meta.native import Ints, compiled
from son_meta.search.evaluator import Move
from son_meta.search.random import Random

THIRD_CUTS = 6
LOCAL, REACH = 0.7, 0.25
"""In a schedule, an item seldom gains far from its place. So this share of the partners lies within
that share of the order, where a cost reads the whole order and no steps say what is near."""


class _Near(Planned):
    evaluator: SequencesEvaluator
    ways: int
    guided: bool
    ranks_all: bool
    local: bool

    def __init__(self, evaluator: SequencesEvaluator, ways: int) -> None:
        size, partners = evaluator.followers.shape
        super().__init__(evaluator, size, (partners or size) * ways)
        self.ways, self.guided, self.ranks_all = ways, partners > 0, partners > 20
        self.local = evaluator.rows.single and evaluator.wholes.parts > 0 and not self.guided

    def sample(self, rng: Random) -> Move:
        item = rng.below(self.rows)
        if self.local and rng.uniform() < LOCAL:
            reach = 1 + int(REACH * self.rows * rng.uniform() ** 2)
            row, place = self.find(item)
            place += reach if rng.below(2) else -reach
            if 1 <= place <= self.evaluator.rows.length[row]:
                return item, self.evaluator.rows.at(row, place) * self.ways + rng.below(self.ways)
        share = rng.uniform()
        if self.guided:
            share *= share * share if self.ranks_all else share
        return item, int(share * self.columns)

    @compiled(inline=True)
    def split(self, column: int) -> tuple[int, int]:
        """Return a partner's rank and a way. Short unsigned numbers divide quickest."""
        rank = int(np.int64(np.uint32(column) // np.uint32(self.ways)))
        return rank, column - rank * self.ways

    @compiled(inline=True)
    def find(self, item: int) -> tuple[int, int]:
        rows = self.evaluator.rows
        return rows.home[item], rows.place[item]

    @compiled(inline=True)
    def partner(self, item: int, rank: int, before: bool) -> tuple[int, int]:
        """Return the row and the place of an item to put this one after, or else before."""
        if not self.guided:
            return self.find(rank)
        near = self.evaluator.forerunners if before else self.evaluator.followers
        return self.find(near[item, rank])


@compiled
class Reverse(_Near):
    """Reverse a stretch (2-opt), or let two lists exchange their ends (2-opt*)."""

    def __init__(self, evaluator: SequencesEvaluator) -> None:
        super().__init__(evaluator, 2 if evaluator.rows.single else 4)

    @compiled(inline=True)
    def plan(self, row: int, column: int) -> bool:
        rows, (rank, way) = self.evaluator.rows, self.split(column)
        back = way & 1
        (r, p), (s, q) = self.find(row), self.partner(row, rank, back == 1)
        if r == s:
            planned = rows.plan_reversal(r, min(p, q) + 1 - back, max(p, q) + 1 - back)
        else:
            end, other_end, flip = rows.length[r] + 1, rows.length[s] + 1, way > 1
            a, b = (1, p) if way == 3 else (p + 1 - back, end)
            c, d = (1, q + 1) if way == 2 else (q + (way == 1), other_end)
            planned = rows.plan_exchange(r, a, b, flip, s, c, d, flip)
        return self.evaluator.allows(planned)


@compiled
class Insert(_Near):
    """Move an item; where steps have costs, a stretch of up to three, either way round (Or-opt)."""

    def __init__(self, evaluator: SequencesEvaluator) -> None:
        super().__init__(evaluator, 10 if evaluator.steps.layers else 2)

    @compiled(inline=True)
    def plan(self, row: int, column: int) -> bool:
        rows, (rank, way) = self.evaluator.rows, self.split(column)
        after, backward, length = way & 1, way >> 1 & 1, 1 + (way + 2 >> 2)
        (r, p), (s, q) = self.find(row), self.partner(row, rank, after == 1)
        a = p + 1 - length if backward else p
        if a < 1 or a + length > rows.length[r] + 1:
            return False
        flip, gap = length > 1 and after == backward, q + after
        return self.evaluator.allows(rows.plan_exchange(r, a, a + length, flip, s, gap, gap, False))


@compiled
class Swap(_Near):
    """Two items exchange places."""

    def __init__(self, evaluator: SequencesEvaluator) -> None:
        super().__init__(evaluator, 3 if evaluator.steps.layers else 1)

    @compiled(inline=True)
    def plan(self, row: int, column: int) -> bool:
        rows, (rank, way) = self.evaluator.rows, self.split(column)
        (r, p), (s, q) = self.find(row), self.partner(row, rank, way == 2)
        q += (way == 2) - (way == 1)
        if not 1 <= q <= rows.length[s]:
            return False
        return self.evaluator.allows(rows.plan_exchange(r, p, p + 1, False, s, q, q + 1, False))


@compiled
class Exchange(_Near):
    """Two stretches exchange places: adjacent ones in a list (3-opt), or short ones of two."""

    def __init__(self, evaluator: SequencesEvaluator) -> None:
        super().__init__(evaluator, min(THIRD_CUTS, evaluator.followers.shape[1] or THIRD_CUTS))

    @compiled(inline=True)
    def plan(self, row: int, column: int) -> bool:
        rows, (rank, way) = self.evaluator.rows, self.split(column)
        (r, p), (s, c) = self.find(row), self.partner(row, rank, False)
        a = p + 1
        if r != s:
            b, d = a + 1 + way % 3, c + 1 + way // 3
            if b > rows.length[r] + 1 or d > rows.length[s] + 1:
                return False
            return self.evaluator.allows(rows.plan_exchange(r, a, b, False, s, c, d, False))
        d = c + 1 + way
        if self.guided and a <= rows.length[r]:
            home, place = self.partner(rows.at(r, a), way, True)
            d = place + 1 if home == r else c
        # The three cuts must lie in this order round the row for the two cheap steps to be made.
        if (a < c) + (c < d) + (d < a) != 2 or d > rows.length[r] + 1:
            return False
        first, last = min(a, c, d), max(a, c, d)
        cut = a + c + d - first - last
        return self.evaluator.allows(rows.plan_exchange(r, first, cut, False, r, cut, last, False))


@compiled
class Split(Planned):
    """An item, alone or with all that follow it, goes to the front of another list or a new one."""

    evaluator: SequencesEvaluator

    def __init__(self, evaluator: SequencesEvaluator) -> None:
        size = len(evaluator.solution)
        super().__init__(evaluator, size, 2 * (evaluator.choices - size))

    @compiled(inline=True)
    def plan(self, row: int, column: int) -> bool:
        rows = self.evaluator.rows
        r, a, s = rows.home[row], rows.place[row], rows.spare if rows.alike else column >> 1
        b = rows.length[r] + 1 if column & 1 else a + 1
        if r == s or (rows.alike and b - a == rows.length[r]):
            return False
        return self.evaluator.allows(rows.plan_exchange(r, a, b, False, s, 1, 1, False))


@compiled
class Reinsert(Rebuilt):
    """Remove some related items, and insert each where it adds least."""

    evaluator: SequencesEvaluator


@compiled
class OwnRearrangement(Own):
    evaluator: SequencesEvaluator
    seen: Ints
    stamp: int

    def __init__(self, evaluator: SequencesEvaluator, formula: Formula) -> None:
        super().__init__(evaluator, formula)
        self.seen = np.zeros(len(evaluator.solution), np.int64)

    def plan(self, row: int, column: int) -> bool:
        evaluator, rows, found = self.evaluator, self.evaluator.rows, 0
        rows.forget()
        flat = self.formula.values[: rows.flatten(self.formula.values, True)]
        self.stated = self.formula.amount(row * self.columns + column, len(flat))
        self.stamp += 1
        for item in flat:
            if 0 <= item < rows.size and self.seen[item] != self.stamp:
                self.seen[item], found = self.stamp, found + 1
            elif item != END:
                self.formula.refuse()
        if found != rows.size:
            self.formula.refuse()
        return evaluator.allows(rows.plan_rewrite(flat))
