"""The evaluator of an order or of lists: whole solutions, built by insertion."""

import math

import numpy as np

from son_meta.model.engine.arranging import Arranging
from son_meta.model.engine.derived import NO_PLAN
from son_meta.model.engine.kit import Kit
from son_meta.model.engine.totals import NOBODY
from son_meta.native import Bools, Floats, Ints, compiled
from son_meta.search.ledger import copy_into
from son_meta.search.random import Random

ADJACENT, NEAR = 0.6, 12
"""The share of related items that are adjacent. The others come from so many of the nearest."""


@compiled
class SequencesEvaluator(Arranging):
    wish: Ints
    following: Ints
    """The first item that wishes to follow each item, or to begin each list."""
    order: Ints
    kept: Bools
    """For each item and each list, whether a child has it from its first parent."""
    rebuilding: bool

    def __init__(self, kit: Kit) -> None:
        super().__init__(kit)
        self.wish, self.order = np.zeros((2, len(self.solution)), np.int64)
        self.following, self.kept = np.zeros(self.choices, np.int64), np.zeros(kit.longest, bool)

    def load(self, solution: Ints) -> None:
        copy_into(self.wish, solution)
        self._link()
        valid = self.rows.length[self.rows.pool] == 0 and not self._unpinned()
        if not valid:
            self._settle_anywhere()
        self._finish()
        if not valid:
            copy_into(self.solution, self.wish)
            self.valid = False

    def randomise(self, rng: Random) -> None:
        rows, order = self.rows, self.order
        lists = int(math.sqrt(rows.size)) + 1 if rows.alike else rows.pool
        last = rows.listed
        for item in range(rows.size):
            order[item] = item
        for row in range(lists):
            last[row] = rows.size + (0 if rows.alike else row)
        rng.shuffle(order)
        for item in order:
            row = self.pins[item] if self.pins[item] >= 0 and not rows.single else rng.below(lists)
            self.wish[item], last[row] = last[row], item
        self._link()
        self._finish()

    def recombine(self, first: Ints, second: Ints, rng: Random) -> None:
        """Keep a stretch or some lists of the first parent, and the rest in the second's order."""
        rows, kept, child = self.rows, self.kept, self.flat[: self.rows.size]
        copy_into(self.wish, first)
        self._link()
        whole = rows.length[rows.pool] == 0
        start = rng.below(rows.size)
        end, share = start + 1 + rng.below(rows.size - start), rng.uniform()
        for row in range(rows.pool + 1):
            kept[rows.size + row] = row != rows.pool and not rows.single and rng.uniform() < share
        for item in range(rows.size):
            inside = start < rows.place[item] <= end and rows.home[item] == 0
            kept[item] = inside if rows.single else kept[rows.size + rows.home[item]]
            self.order[item] = rows.at(0, item + 1)
        copy_into(self.wish, second)
        self._link()
        if rows.single and whole and rows.length[0] == rows.size:
            self._cross_orders(start, end, child)
        else:
            self._cross_lists(first, child)
        self.repair(child, rng)

    def repair(self, wish: Ints, rng: Random) -> None:
        copy_into(self.wish, wish)
        self._link()
        if self.rows.length[self.rows.pool]:
            self.rough = True
            self.score()
            self._insert_chains(rng)
            self.rough = False
        self._finish()

    def clear(self) -> None:
        for item in range(self.rows.size):
            self.wish[item] = -1
        self._link()
        self.score()

    def price(self, position: int, costs: Floats) -> None:
        rows, self.planner = self.rows, NO_PLAN
        for value in range(self.choices):
            costs[value] = math.inf
        if rows.home[position] != rows.pool:
            return
        # Into a solution that is nearly whole, an item goes next to one that is near it.
        nearby = self.rebuilding and 0 < 2 * self.followers.shape[1] < rows.size
        for value in range(rows.size if nearby else 0, self.choices):
            self._price_at(position, value, costs)
        for rank in range(self.followers.shape[1] if nearby else 0):
            self._price_at(position, self.forerunners[position, rank], costs)
            self._price_at(position, self.solution[self.followers[position, rank]], costs)

    def _price_at(self, item: int, value: int, costs: Floats) -> None:
        if value >= 0 and costs[value] == math.inf and self._plan_insertion(item, value):
            costs[value] = self.delta()

    def place(self, position: int, value: int) -> None:
        if self.rows.home[position] == self.rows.pool and self._plan_insertion(position, value):
            self.reprice()
            self.commit()

    def withdrawal_delta(self, position: int) -> float:
        rows, self.planner, self.rebuilding = self.rows, NO_PLAN, True
        row, place, end = rows.home[position], rows.place[position], rows.length[rows.pool] + 1
        if self.pins[position] >= 0:
            return math.inf
        rows.plan_exchange(row, place, place + 1, False, rows.pool, end, end, False)
        delta = self.reprice()
        return math.nan if self.pinned and rows.single else delta  # Pinned items will have shifted.

    def complete(self, rng: Random) -> None:
        """Insert the free items, in random order."""
        for item in self._shuffled_pool(rng):
            self.place(item, self.cheapest(item, rng))
        if self._unpinned():
            self._finish()

    def related_to(self, position: int, rng: Random) -> int:
        """Return the item before or after another, or one that has a cheap step from it."""
        rows = self.rows
        if position >= 0:
            near, place = self.followers[position], rows.place[position] + 2 * rng.below(2) - 1
            row = rows.home[position]
            if row != rows.pool and 1 <= place <= rows.length[row] and rng.uniform() < ADJACENT:
                return rows.at(row, place)
            if len(near):
                return near[int(min(len(near), NEAR) * rng.uniform() ** 2)]
        return rng.below(rows.size)

    def _plan_insertion(self, item: int, value: int) -> bool:
        rows = self.rows
        if value < rows.size:
            row, place = rows.home[value], rows.place[value] + 1
        else:
            row, place = self._best_start(item) if rows.alike else value - rows.size, 1
        if row == rows.pool or not (rows.single or self.pins[item] < 0 or self.pins[item] == row):
            return False
        return self._plan_at(item, row, place)

    def _plan_at(self, item: int, row: int, place: int) -> bool:
        rows = self.rows
        source = rows.place[item]
        return rows.plan_exchange(rows.pool, source, source + 1, False, row, place, place, False)

    def _best_start(self, item: int) -> int:
        """Of lists that are alike, return the one that it costs least to begin with an item."""
        rows, best, least = self.rows, 0, math.inf
        for row in range(rows.pool):
            if rows.length[row] or row == rows.spare:
                self._plan_at(item, row, 1)
                delta = self.reprice()
                if delta < least:
                    best, least = row, delta
        return best

    def _link(self) -> None:
        """Lay out the chains of `wish` that begin a list; all other items are free."""
        rows, wish, following = self.rows, self.wish, self.following
        rows.forget()
        self.rebuilding = False
        for node in range(len(following)):
            following[node] = NOBODY
        for item in range(rows.size - 1, -1, -1):
            rows.home[item] = rows.pool
            if wish[item] >= 0:
                following[wish[item]] = item
        for row in range(rows.pool + 1):
            rows.length[row] = 0
        used = 0
        for head in range(rows.size):
            if wish[head] >= rows.size and (rows.alike or following[wish[head]] == head):
                row, item, used = used if rows.alike else wish[head] - rows.size, head, used + 1
                while item != NOBODY:
                    if rows.single or self.pins[item] < 0 or self.pins[item] == row:
                        rows.append(row, item)
                    item = following[item]
        for item in range(rows.size):
            if rows.home[item] == rows.pool:
                rows.append(rows.pool, item)
        rows.index_all()
        self.valid = True

    def _settle_anywhere(self) -> None:
        """An invalid vector costs infinity, but moves still need sound rows under them."""
        rows = self.rows
        for item in rows.items(rows.pool):
            rows.append(0 if rows.single else max(0, self.pins[item]), item)
        rows.length[rows.pool] = 0
        rows.index_all()

    def _insert_chains(self, rng: Random) -> None:
        """Insert the head of each loose chain where it adds least, and the rest behind it."""
        rows, wish, following = self.rows, self.wish, self.following
        for first in self._shuffled_pool(rng):
            item = first
            while rows.home[item] == rows.pool and 0 <= wish[item] < rows.size:
                before = wish[item]
                if following[before] != item or rows.home[before] != rows.pool or before == first:
                    break
                item = before
            before = NOBODY
            while item != NOBODY and rows.home[item] == rows.pool:
                if before != NOBODY:
                    self.place(item, before)
                if rows.home[item] == rows.pool:
                    self.place(item, self.cheapest(item, rng))
                before, item = item, following[item]

    def _shuffled_pool(self, rng: Random) -> Ints:
        rows = self.rows
        free = self.order[: rows.length[rows.pool]]
        copy_into(free, rows.rows[rows.pool, 1 : 1 + len(free)])
        rng.shuffle(free)
        return free

    def _unpinned(self) -> bool:
        """Whether an order has a pinned item out of its position."""
        for item in range(self.rows.size if self.pinned and self.rows.single else 0):
            if self.pins[item] >= 0 and self.pins[item] != self.rows.place[item] - 1:
                return True
        return False

    def _finish(self) -> None:
        """Move an order's pinned items to their positions, between the others; then score."""
        rows, order = self.rows, self.order
        if self._unpinned():
            for position in range(rows.size):
                order[position] = NOBODY
            for item in range(rows.size):
                if self.pins[item] >= 0:
                    order[self.pins[item]] = item
            position = 0
            for item in rows.items(0):
                if self.pins[item] < 0:
                    while order[position] != NOBODY:
                        position += 1
                    order[position] = item
            copy_into(rows.rows[0, 1 : 1 + rows.size], order)
            rows.index(0, 1, rows.size + 1)
        self.score()

    def _cross_orders(self, start: int, end: int, child: Ints) -> None:
        """Order crossover (Davis, 1985). `order` holds the first parent, the rows the second."""
        rows, order = self.rows, self.order
        # A cycle goes on from where the stretch ends; an open order keeps items near their places.
        place, position = (rows.place[order[end - 1]], end) if rows.cycle else (0, 0)
        for k in range(rows.size):
            item = rows.at(0, 1 + (place + k) % rows.size)
            if not self.kept[item]:
                position %= rows.size
                position = end % rows.size if position == start else position
                order[position], position = item, position + 1
        for position in range(rows.size):
            child[order[position]] = order[position - 1] if position else rows.size

    def _cross_lists(self, first: Ints, child: Ints) -> None:
        rows, kept = self.rows, self.kept
        for row in range(rows.pool + 1):
            taken = row == rows.pool or (kept[rows.size + row] and not rows.alike)
            before = self.before(row, 1)
            for item in rows.items(row):
                if kept[item]:
                    child[item] = first[item]
                else:
                    child[item], before = -1 if taken else before, item
