"""Costs between neighbours in a row. A move changes only those at the places where it cuts."""

import numpy as np

from son_meta.model.engine.formula import Formula
from son_meta.model.engine.rows import REVERSAL, REWRITE, Rows
from son_meta.model.statement.scoring import DEPOT
from son_meta.native import Bools, FloatMatrix, Floats, Ints, compiled

MOST_CELLS = 40_000_000
SHORT = 4
"""A longer stretch is reversed by running sums."""


@compiled(inline=True)
class Steps:
    """One layer for each part. The depot is the node after the items."""

    layers: int
    formulas: tuple[Formula, ...]
    nodes: int
    depot: bool
    table: FloatMatrix
    """Row layer·nodes + node; empty if it would be too large."""
    symmetric: Bools
    lean: FloatMatrix
    """What reversing its row up to an item would add."""
    stale: Bools

    def __init__(
        self, formulas: list[Formula], size: int, lists: int, depot: bool, original: "Steps | None"
    ) -> None:
        self.layers, self.formulas = len(formulas), tuple(formulas)
        self.nodes, self.depot = size + 1, depot
        self.lean, self.stale = np.zeros((self.layers, size)), np.ones(lists + 1, bool)
        self.table, self.symmetric = np.zeros((0, 0)), np.ones(self.layers, bool)
        if original is not None:
            self.table, self.symmetric = original.table, original.symmetric
        elif 0 < self.layers * self.nodes**2 <= MOST_CELLS:
            table = np.empty((self.layers, self.nodes, self.nodes))
            for layer in range(self.layers):
                self.fill(layer, 0, False, table[layer])
            self.table = table.reshape(-1, self.nodes)

    @compiled
    def fill(self, layer: int, first: int, backward: bool, block: FloatMatrix) -> None:
        """Write the steps from some nodes to all, or from all to those."""
        for row in range(len(block)):
            for other in range(block.shape[1]):
                a, b = (other, first + row) if backward else (first + row, other)
                block[row, other] = self.step(layer, a, b)

    def step(self, layer: int, a: int, b: int) -> float:
        if len(self.table):
            return self.table[layer * self.nodes + a, b]
        return self._call(layer, a, b)

    @compiled
    def _call(self, layer: int, a: int, b: int) -> float:
        size = self.nodes - 1
        if a == b or (max(a, b) == size and not self.depot):
            return 0.0
        self.formulas[layer].values[0] = DEPOT if b == size else b
        return self.formulas[layer].amount(DEPOT if a == size else a, 1)

    @compiled
    def load(self, rows: Rows, amounts: Floats) -> None:
        for row in range(rows.pool):
            self.stale[row] = True
            for layer in range(self.layers if rows.length[row] else 0):
                total = self._along(layer, rows.rows[row], rows.length[row], rows.cycle)
                amounts[self.formulas[layer].channel] += total

    def delta(self, layer: int, rows: Rows) -> float:
        r, a, b, s, d = rows.r, rows.a, rows.b, rows.s, rows.d
        wraps = rows.cycle and (rows.length[0] < 3 or (r == s and d - a == rows.length[0]))
        if rows.kind == REWRITE or wraps:
            return self._by_drafts(layer, rows)
        if rows.kind == REVERSAL:
            before, after, (first, last) = rows.at(r, a - 1), rows.at(r, b), _ends(rows, r, a, b)
            made = self.step(layer, before, last) + self.step(layer, first, after)
            cut = self.step(layer, before, first) + self.step(layer, last, after)
            return made - cut + self._turn(layer, rows, r, a, b)
        return self._exchange(layer, rows)

    @compiled
    def _exchange(self, layer: int, rows: Rows) -> float:
        r, a, b, s, c, d = rows.r, rows.a, rows.b, rows.s, rows.c, rows.d
        (first, last), (head, tail), delta = _ends(rows, r, a, b), _ends(rows, s, c, d), 0.0
        if rows.flip_first:
            first, last, delta = last, first, self._turn(layer, rows, r, a, b)
        if rows.flip_second:
            head, tail, delta = tail, head, delta + self._turn(layer, rows, s, c, d)
        if r == s and b == c:
            before, after = rows.at(r, a - 1), rows.at(r, d)
            delta += self.step(layer, before, head) - self._into(layer, rows, r, a)
            delta += self.step(layer, tail, first) - self._into(layer, rows, r, b)
            return delta + self.step(layer, last, after) - self._into(layer, rows, r, d)
        if r != rows.pool:
            delta += self._splice(layer, rows, r, a, b, head, tail, c < d)
        if s != rows.pool:
            delta += self._splice(layer, rows, s, c, d, first, last, a < b)
        return delta

    def _splice(
        self, layer: int, rows: Rows, row: int, a: int, b: int, first: int, last: int, filled: bool
    ) -> float:
        """Return what it adds to put a stretch, or nothing, in the places a to b - 1."""
        before, after, cut = rows.at(row, a - 1), rows.at(row, b), self._into(layer, rows, row, a)
        if a < b:
            cut += self._into(layer, rows, row, b)
        if filled:
            return self.step(layer, before, first) + self.step(layer, last, after) - cut
        return self.step(layer, before, after) - cut

    def _into(self, layer: int, rows: Rows, row: int, place: int) -> float:
        return self.step(layer, rows.at(row, place - 1), rows.at(row, place))

    def _turn(self, layer: int, rows: Rows, row: int, a: int, b: int) -> float:
        """Return what it adds to take the steps inside a stretch the other way."""
        return 0.0 if self.symmetric[layer] or b - a < 2 else self._lean(layer, rows, row, a, b)

    @compiled
    def _lean(self, layer: int, rows: Rows, row: int, a: int, b: int) -> float:
        items, total = rows.rows[row], 0.0
        if b - a <= SHORT:
            for place in range(a + 1, b):
                total += self._skew(layer, items[place - 1], items[place])
            return total
        if self.stale[row]:
            for each in range(self.layers):
                total = self.lean[each, items[1]] = 0.0
                for place in range(2, rows.length[row] + 1):
                    total += self._skew(each, items[place - 1], items[place])
                    self.lean[each, items[place]] = total
            self.stale[row] = False
        return self.lean[layer, items[b - 1]] - self.lean[layer, items[a]]

    def _skew(self, layer: int, a: int, b: int) -> float:
        return self.step(layer, b, a) - self.step(layer, a, b)

    @compiled
    def _by_drafts(self, layer: int, rows: Rows) -> float:
        rows.draft_in_full()
        delta = 0.0
        for row in rows.changed[: rows.count]:
            if row != rows.pool:
                delta += self._along(layer, rows.drafts[row], rows.spans[row, 2], rows.cycle)
                delta -= self._along(layer, rows.rows[row], rows.length[row], rows.cycle)
        return delta

    @compiled
    def _along(self, layer: int, items: Ints, length: int, cycle: bool) -> float:
        total = 0.0
        for place in range(1 if cycle else 0, length + 1):
            total += self.step(layer, items[place], items[place + 1])
        return total


@compiled(inline=True)
def _ends(rows: Rows, row: int, a: int, b: int) -> tuple[int, int]:
    return rows.at(row, a), rows.at(row, b - 1)
