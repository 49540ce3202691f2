"""Pricing and making rearrangements of an order or of lists."""

import numpy as np

from son_meta.model.engine.derived import NO_PLAN, Derived
from son_meta.model.engine.kit import Kit
from son_meta.model.engine.nearness import neighbours
from son_meta.model.engine.rows import EXCHANGE, REWRITE, Rows
from son_meta.model.engine.steps import Steps
from son_meta.model.engine.wholes import Wholes
from son_meta.model.statement.shapes import Sequences
from son_meta.native import IntMatrix, Ints, compiled


class Arranging(Derived):
    rows: Rows
    steps: Steps
    lists: Wholes
    followers: IntMatrix
    forerunners: IntMatrix
    """The items that it is cheapest to put after and before each; none if there are no steps."""
    only_steps: bool
    """The whole cost is one sum of steps."""
    quick: bool
    """It is that and single totals of lists, which a move shifts by the sums of two stretches."""
    reads_values: bool
    pinned: bool
    pins_before: Ints
    """In an order, how many of the places before each are pinned."""
    flat: Ints

    def __init__(self, kit: Kit) -> None:
        shape, size = kit.shape, kit.shape._size
        assert isinstance(shape, Sequences)
        formulas = [kit.bind(part, 1) for part in kit.of("step")]
        original = kit.original
        self.steps = Steps(formulas, size, shape._lists, shape._depot, original and original.steps)
        kit.calls_python &= not len(self.steps.table)
        self.lists = kit.wholes("list", shape._lists)
        super().__init__(kit, size + shape._starts)
        self.rows, self.flat = Rows(shape, self.solution), np.zeros(kit.longest, np.int64)
        others = kit.of("solution", "list", "item", "term")
        if original:
            self.followers, self.forerunners = original.followers, original.forerunners
        else:
            self.followers, self.forerunners = neighbours(self.steps, keep_all=bool(others))
        self.reads_values = bool(kit.of("item", "term", "total"))
        plain = not others and [formula.channel for formula in formulas] == [0]
        self.only_steps = plain and not self.reads_values
        single_totals = all(len(part.weights) == 1 for part in kit.of("total"))
        self.quick = plain and single_totals and not self.rows.single
        self.pinned = bool((self.pins >= 0).any())
        self.pins_before = np.cumsum(np.bincount(self.pins[self.pins >= 0] + 2, minlength=size + 2))

    @compiled(inline=True)
    def delta(self) -> float:
        if not self.only_steps:
            return self._quick_delta() if self.quick else self.reprice()
        self.changes.amounts[0] = delta = self.steps.delta(0, self.rows)
        return delta

    def _quick_delta(self) -> float:
        """Price a plan without staging it, so that the few which are made are priced again."""
        rows, totals = self.rows, self.totals
        if rows.kind == REWRITE or max(rows.r, rows.s) == rows.pool:
            return self.reprice()
        self.planner, delta = NO_PLAN, self.steps.delta(0, rows)
        for part in range(totals.parts if rows.r != rows.s else 0):
            change = self._refilled(part, rows.r, rows.a, rows.b, rows.s, rows.c, rows.d)
            change += self._refilled(part, rows.s, rows.c, rows.d, rows.r, rows.a, rows.b)
            delta += self._penalties.weights[totals.formulas[part].channel] * change
        return delta

    @compiled(inline=True)
    def _refilled(self, part: int, r: int, a: int, b: int, s: int, c: int, d: int) -> float:
        """Return the change in a part of row r's total, if a stretch of s replaces one of it."""
        rows, totals, gain = self.rows, self.totals, 0
        if totals.skips_empty and b - a == rows.length[r] and c == d:
            return -totals.amounts[r, part]
        while a < b:  # Not a `for`, which would be vectorised for long stretches.
            gain, a = gain - totals.weight(part, rows.at(r, a), r), a + 1
        while c < d:
            gain, c = gain + totals.weight(part, rows.at(s, c), r), c + 1
        return totals.shifted(part, r, gain)

    def reprice(self) -> float:
        rows, changes, steps = self.rows, self.changes, self.steps
        changes.reset()
        if self.reads_values:
            if rows.single or rows.kind == REWRITE:
                self._stage_drafts()
            elif rows.r != rows.s:
                for place in range(rows.a, rows.b):
                    changes.stage(rows.at(rows.r, place), rows.s)
                for place in range(rows.c, rows.d):
                    changes.stage(rows.at(rows.s, place), rows.r)
        self.price_values()
        for layer in range(steps.layers):
            changes.amounts[steps.formulas[layer].channel] += steps.delta(layer, rows)
        if self.lists.parts or (self.wholes.parts and not self.rough):
            self._price_wholes()
        return self.priced()

    def commit(self) -> None:
        rows = self.rows
        rows.commit()
        for k in range(rows.committed):
            self.steps.stale[rows.changed[k]] = True
            if self.lists.parts and rows.changed[k] != rows.pool:
                self.lists.commit(rows.changed[k])
        self.commit_values()

    def placements(self) -> tuple[int, int, int, int]:
        """Return the first item that follows something new, and another."""
        rows = self.rows
        if rows.kind == REWRITE:
            return -1, -1, -1, -1
        r, a, b, s, c, d = rows.r, rows.a, rows.b, rows.s, rows.c, rows.d
        if rows.kind != EXCHANGE:
            item, other = rows.at(r, b - 1), rows.at(r, a)
            if b <= rows.length[r]:
                return item, self.before(r, a), rows.at(r, b), other
            return item, self.before(r, a), other, rows.at(r, a + 1)
        first = rows.at(r, b - 1 if rows.flip_first else a)
        head, tail = rows.at(s, c), rows.at(s, d - 1)
        if rows.flip_second:
            head, tail = tail, head
        before = tail if r == s and b == c else self.before(s, c)
        if a == b:
            return head, self.before(r, a), head, self.before(r, a)
        return (
            (first, before, first, before) if c == d else (head, self.before(r, a), first, before)
        )

    @compiled(inline=True)
    def before(self, row: int, place: int) -> int:
        """Return what an item at a place follows, as the vector has it."""
        rows = self.rows
        return rows.at(row, place - 1) if place > 1 else rows.size + (0 if rows.alike else row)

    @compiled(inline=True)
    def allows(self, planned: bool) -> bool:
        return planned and (not self.pinned or self._keeps_pins())

    def add_up(self) -> None:
        rows, changes = self.rows, self.changes
        changes.count = 0
        for item in range(rows.size):
            value = self._value(rows.home[item], rows.place[item])
            changes.values[item] = changes.trial[item] = value
        self.add_up_values()
        if self.steps.layers:
            self.steps.load(rows, self._penalties.amounts)
        if self.lists.parts:
            self.lists.add_to(self._penalties.amounts)

    def score(self) -> None:
        """Compute every amount of the rows as they stand."""
        rows = self.rows
        for row in range(rows.pool if self.lists.parts else 0):
            self.lists.price(row, rows.items(row), self.changes.amounts)
            self.lists.commit(row)
        if self.wholes.parts and not self.rough:
            self.wholes.price(0, self.flat[: rows.flatten(self.flat, False)], self.changes.amounts)
            self.wholes.commit(0)
        self.add_up()

    @compiled(inline=True)
    def _value(self, row: int, place: int) -> int:
        if row == self.rows.pool:
            return self.changes.free
        return place - 1 if self.rows.single else row

    def _stage_drafts(self) -> None:
        rows = self.rows
        rows.draft()
        for row in rows.changed[: rows.count]:
            for place in range(rows.spans[row, 0], rows.spans[row, 1]):
                self.changes.stage(rows.drafts[row, place], self._value(row, place))

    def _price_wholes(self) -> None:
        rows, amounts = self.rows, self.changes.amounts
        rows.draft_in_full()
        for row in rows.changed[: rows.count if self.lists.parts else 0]:
            if row != rows.pool:
                self.lists.price(row, rows.items(row), amounts)
        if self.wholes.parts and not self.rough:
            self.wholes.price(0, self.flat[: rows.flatten(self.flat, False)], amounts)

    def _keeps_pins(self) -> bool:
        rows = self.rows
        within = rows.kind != REWRITE and rows.r == rows.s
        if within and (not rows.single or self.pins_before[rows.d] == self.pins_before[rows.a]):
            return True
        rows.draft()
        for row in rows.changed[: rows.count]:
            for place in range(rows.spans[row, 0], rows.spans[row, 1]):
                pin = self.pins[rows.drafts[row, place]]
                if pin >= 0 and pin != self._value(row, place):
                    return False
        return True
