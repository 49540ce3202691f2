"""Ordered lists of items, and a planned rearrangement of them.

Items lie at the places 1 to `length` of a row. The places before and after them hold `size`, which
stands for the depot, or in a cycle the items at the other end. Free items lie in one more row, the
pool, so that removing and inserting are moves like any other.
"""

import numpy as np

from son_meta.model.engine.formula import END
from son_meta.model.statement.shapes import Order, Sequences
from son_meta.native import Bools, IntMatrix, Ints, compiled

REVERSAL, EXCHANGE, REWRITE = range(3)


@compiled(inline=True)
class Rows:
    size: int
    pool: int
    single: bool
    """It is an order: values are positions, and lists have no marks at their ends."""
    cycle: bool
    alike: bool
    solution: Ints
    rows: IntMatrix
    length: Ints
    home: Ints
    place: Ints
    spare: int
    """Where lists are alike, the first that is empty."""
    kind: int
    r: int
    a: int
    b: int
    s: int
    c: int
    d: int
    flip_first: bool
    flip_second: bool
    """The plan: places a to b - 1 of row r are reversed, or exchanged with c to d - 1 of row s."""
    drafts: IntMatrix
    spans: IntMatrix
    """For each row that changes: the places from and before which it does, and its new length."""
    changed: Ints
    count: int
    committed: int
    """How many rows the last commit changed."""
    drafted: Bools
    listed: Ints
    """The rows that `flatten` last wrote, in order."""

    def __init__(self, shape: Sequences, solution: Ints) -> None:
        self.size, self.pool, self.solution = shape._size, shape._lists, solution
        self.single, self.cycle, self.alike = isinstance(shape, Order), shape._cycle, shape._alike
        # The system gives memory only to the parts of these that are used.
        self.rows, self.drafts = np.zeros((2, self.pool + 1, self.size + 2), np.int64)
        self.length, self.changed, self.listed = np.zeros((3, self.pool + 1), np.int64)
        self.home, self.place = np.zeros((2, self.size), np.int64)
        self.spans = np.zeros((self.pool + 1, 3), np.int64)
        self.drafted = np.zeros(self.pool + 1, bool)

    def at(self, row: int, place: int) -> int:
        return self.rows[row, place]

    def plan_reversal(self, r: int, a: int, b: int) -> bool:
        self.kind, self.r, self.a, self.b, self.s, self.c, self.d = REVERSAL, r, a, b, r, b, b
        return b - a > 1

    def plan_exchange(
        self, r: int, a: int, b: int, flip_first: bool, s: int, c: int, d: int, flip_second: bool
    ) -> bool:
        if r == s and (c < a or (c == a and d < b)):
            a, b, flip_first, c, d, flip_second = c, d, flip_second, a, b, flip_first
        self.kind, self.r, self.a, self.b, self.s, self.c, self.d = EXCHANGE, r, a, b, s, c, d
        self.flip_first, self.flip_second = flip_first, flip_second
        if r == s and b >= c:
            return b == c and a < b and c < d
        return a < b or c < d

    @compiled
    def plan_rewrite(self, flat: Ints) -> bool:
        """Plan to become `flat`, a rearrangement of what `flatten` wrote."""
        self.forget()
        self.kind, start = REWRITE, 0
        for row in self.listed:
            if start >= len(flat):
                break
            end, same = start, True
            while end < len(flat) and flat[end] != END:
                self.drafts[row, 1 + end - start] = flat[end]
                same &= flat[end] == self.rows[row, 1 + end - start]
                end += 1
            if not same or end - start != self.length[row]:
                self._mark(row, 1, 1 + end - start, end - start)
            start = end + 1
        return self.count > 0

    @compiled
    def draft(self) -> None:
        """Write the part of each row that the plan changes."""
        if self.kind == REWRITE:
            return
        self.forget()
        r, a, b, s, c, d = self.r, self.a, self.b, self.s, self.c, self.d
        if self.kind == REVERSAL:
            self._mark(r, a, self._copy(r, a, r, a, b, True), self.length[r])
            return
        end = self._copy(r, a, s, c, d, self.flip_second)
        if r == s:
            end = self._copy(r, self._copy(r, end, r, b, c, False), r, a, b, self.flip_first)
            self._mark(r, a, end, self.length[r])
            return
        end = self._copy(r, end, r, b, self.length[r] + 1, False)
        self._mark(r, a, end, end - 1)
        end = self._copy(s, c, r, a, b, self.flip_first)
        end = self._copy(s, end, s, d, self.length[s] + 1, False)
        self._mark(s, c, end, end - 1)

    @compiled
    def draft_in_full(self) -> None:
        self.draft()
        for row in self.changed[: self.count]:
            start, end, length = self.spans[row, 0], self.spans[row, 1], self.spans[row, 2]
            self._copy(row, 1, row, 1, start, False)
            self._copy(row, end, row, end, length + 1, False)
            self._close(self.drafts[row], row, length)

    @compiled
    def commit(self) -> None:
        if self.kind != REWRITE and self.r == self.s:
            self.forget()
            self.changed[0], self.committed = self.r, 1
            if self.kind == REVERSAL:
                self._reverse()
            else:
                self._exchange_within()
            return
        self.draft()
        for row in self.changed[: self.count]:
            start, end, length = self.spans[row, 0], self.spans[row, 1], self.spans[row, 2]
            target, source = self.rows[row], self.drafts[row]
            for place in range(start, end):
                target[place] = source[place]
            self.length[row] = length
            self.index(row, start, min(end + 1, length + 1))
        self.committed = self.count
        self.forget()
        self.find_spare()

    @compiled
    def _reverse(self) -> None:
        items, places, solution = self.rows[self.r], self.place, self.solution
        low, high = self.a, self.b - 1
        while low < high:
            first, last = items[low], items[high]
            items[low], items[high] = last, first
            places[last], places[first] = low, high
            solution[last] = items[low - 1]
            solution[first] = items[low + 1]
            low, high = low + 1, high - 1
        # The middle, and the two ends, have followed items that were about to move.
        middle = (self.a + self.b - 1) // 2
        self.index(self.r, middle, min(middle + 3, self.b))
        self._join(self.a)
        self._join(self.b)

    @compiled
    def _exchange_within(self) -> None:
        """The items between the two stretches only shift, and follow what they did."""
        r, a, b, c, d = self.r, self.a, self.b, self.c, self.d
        items, drafts, places, shift = self.rows[r], self.drafts[r], self.place, (d - c) - (b - a)
        self._copy(r, a, r, c, d, self.flip_second)
        self._copy(r, c + shift, r, a, b, self.flip_first)
        source, target = items[b:c], items[b + shift : c + shift]
        for k in range(c - b if shift else 0):
            at = k if shift < 0 else c - b - 1 - k
            target[at] = item = source[at]
            places[item] = b + shift + at
        for start, end in ((a, b + shift), (c + shift, d)):
            for place in range(start, end):
                items[place] = drafts[place]
        self.index(r, a, min(b + shift, self.length[r]) + 1)
        self.index(r, c + shift, min(d, self.length[r]) + 1)

    def _join(self, place: int) -> None:
        if place <= self.length[self.r]:
            self.index(self.r, place, place + 1)

    @compiled
    def index(self, row: int, start: int, end: int) -> None:
        """Record where the items at some places lie, and what they follow."""
        items, home, places, solution = self.rows[row], self.home, self.place, self.solution
        before = items[start - 1] if start > 1 else self.size + (0 if self.alike else row)
        free = row == self.pool
        for place in range(start, end):
            item = items[place]
            home[item], places[item], solution[item] = row, place, -1 if free else before
            before = items[place]
        self._close(items, row, self.length[row])

    @compiled
    def index_all(self) -> None:
        for row in range(self.pool + 1):
            if self.length[row] or not self.alike:
                self.index(row, 1, self.length[row] + 1)
        self.find_spare()

    def append(self, row: int, item: int) -> None:
        """Add an item while rows are laid out afresh; `index_all` ends that."""
        self.length[row] += 1
        self.rows[row, self.length[row]], self.home[item] = item, row

    def find_spare(self) -> None:
        if self.alike:
            self.spare = 0
            while self.length[self.spare]:
                self.spare += 1
            self._close(self.rows[self.spare], self.spare, 0)

    @compiled
    def flatten(self, flat: Ints, with_spare: bool) -> int:
        """Write all lists as drafted, with the free items in the last; return the length used."""
        count = end = 0
        for row in range(self.pool):
            if not self.alike or len(self.items(row)):
                k, count = count, count + 1
                # Lists that are alike go by their first items, as in the plain formula.
                while self.alike and k and self.items(self.listed[k - 1])[0] > self.items(row)[0]:
                    self.listed[k], k = self.listed[k - 1], k - 1
                self.listed[k] = row
        if self.alike and (with_spare or len(self.items(self.pool))):
            self.listed[count], count = self.spare if with_spare else self.pool, count + 1
        for k in range(count):
            end = _append(flat, end, self.items(self.listed[k]))
            if k == count - 1 and not self.alike:
                end = _append(flat, end, self.items(self.pool))
            if not self.single:
                flat[end], end = END, end + 1
        return end

    def items(self, row: int) -> Ints:
        """Return a row's items: as drafted in full, if it is."""
        if self.drafted[row]:
            return self.drafts[row, 1 : 1 + self.spans[row, 2]]
        return self.rows[row, 1 : 1 + self.length[row]]

    def forget(self) -> None:
        for k in range(self.count):
            self.drafted[self.changed[k]] = False
        self.count = 0

    def _mark(self, row: int, start: int, end: int, length: int) -> None:
        self.spans[row, 0], self.spans[row, 1], self.spans[row, 2] = start, end, length
        self.changed[self.count], self.drafted[row] = row, True
        self.count += 1

    @compiled
    def _copy(self, row: int, at: int, source: int, start: int, end: int, flip: bool) -> int:
        target, items = self.drafts[row, at : at + end - start], self.rows[source, start:end]
        if flip:
            last = len(items) - 1
            for k in range(len(items)):
                target[k] = items[last - k]
        else:
            for k in range(len(items)):
                target[k] = items[k]
        return at + len(items)

    def _close(self, items: Ints, row: int, length: int) -> None:
        wraps = self.cycle and length > 0 and row != self.pool
        items[0] = items[length] if wraps else self.size
        items[length + 1] = items[1] if wraps else self.size


@compiled(inline=True)
def _append(flat: Ints, end: int, items: Ints) -> int:
    target = flat[end : end + len(items)]
    for k in range(len(items)):
        target[k] = items[k]
    return end + len(items)
