"""A table of what each item would cost at each value, given the others' values.

It holds the terms of one item and of two, so their deltas are two look-ups, and their methods are
called only to fill tables.
"""

import dis
from typing import NamedTuple

import numpy as np

from son_meta.model.engine.changes import Changes
from son_meta.model.engine.formula import Formula, Interpreted
from son_meta.model.statement.parts import Part
from son_meta.native import Bools, FloatMatrix, Floats, IntMatrix, Ints, compiled

MOST_CELLS = 8_000_000
MOST_CALLS, MOST_PYTHON_CALLS = 100_000_000, 1_100_000
"""The calls of one method that its tables may take."""
SPREAD = 1e9
"""Amounts further apart would blur the smaller in a running sum."""
CHUNK = 1_000_000


def affordable(formula: Formula, calls: int) -> bool:
    return calls <= (MOST_PYTHON_CALLS if isinstance(formula, Interpreted) else MOST_CALLS)


class Pairs(NamedTuple):
    channel: int
    items: IntMatrix
    kinds: Ints
    """Which of the tables each pair has."""
    tables: Floats


class Tabulator:
    """Gathers the terms whose tables are affordable."""

    def __init__(self, size: int, choices: int, with_pairs: bool) -> None:
        self.size, self.choices, self._with_pairs = size, choices, with_pairs
        self.singles: dict[int, FloatMatrix] = {}
        self.pairs: list[Pairs] = []

    def take(self, part: Part, formula: Formula, starts: Ints, scopes: Ints) -> Bools:
        """Tabulate what it can of some terms, and return which those are."""
        lengths, taken = np.diff(starts), np.zeros(len(starts) - 1, bool)
        if self.size * self.choices > MOST_CELLS:
            return taken
        terms = np.flatnonzero(lengths == 1)
        if len(terms) and affordable(formula, len(terms) * self.choices):
            rows = np.empty((len(terms), self.choices))
            _fill(formula, terms, 1, self.choices, rows)
            np.add.at(self._layer(part.channel)[:, :-1], scopes[starts[terms]], rows)
            taken[terms] = True
        terms = np.flatnonzero(lengths == 2)
        terms = terms[scopes[starts[terms]] != scopes[starts[terms] + 1]]
        if len(terms) and self._with_pairs and (found := self._tables(part, formula, terms)):
            self._layer(part.channel)
            items = np.stack([scopes[starts[terms]], scopes[starts[terms] + 1]], axis=1)
            self.pairs.append(Pairs(part.channel, items, *found))
            taken[terms] = True
        return taken

    def _layer(self, channel: int) -> FloatMatrix:
        return self.singles.setdefault(channel, np.zeros((self.size, self.choices + 1)))

    def _tables(self, part: Part, formula: Formula, terms: Ints) -> tuple[Ints, Floats] | None:
        """Return the distinct tables of pairs, and which each pair has."""
        cells, asked = self.choices**2, terms if _reads_its_number(part) else terms[:1]
        if cells > MOST_CELLS or not affordable(formula, len(asked) * cells):
            return None
        known: dict[bytes, int] = {}
        kinds, step = [], max(1, CHUNK // cells)
        for start in range(0, len(asked), step):
            chunk = asked[start : start + step]
            rows = np.empty((len(chunk), cells))
            _fill(formula, chunk, 2, self.choices, rows)
            kinds += [known.setdefault(row.tobytes(), len(known)) for row in rows]
            if len(known) * cells > MOST_CELLS:
                return None
        tables = np.frombuffer(b"".join(known)).reshape(-1, self.choices, self.choices)
        sizes = np.abs(tables[tables != 0])
        if part.channel:  # A violation must come back to exactly zero.
            sound = np.array_equal(sizes, np.rint(sizes)) and sizes.max(initial=0) < SPREAD
        else:
            sound = sizes.max(initial=0) <= SPREAD * sizes.min(initial=np.inf)
        return (np.broadcast_to(kinds, len(terms)), tables) if sound else None


@compiled(inline=True)
class Gains:
    layers: int
    channels: Ints
    size: int
    base: FloatMatrix
    """Row layer·size + item: the terms of that item alone, at each value."""
    table: FloatMatrix
    """The same, with its pairs added."""
    starts: Ints
    pairs: IntMatrix
    """Each item's pairs, by partner: the partner, its row of `table`, and a block of `amounts`."""
    amounts: FloatMatrix
    """Square blocks, by the item's value and the partner's."""

    def __init__(self, found: Tabulator) -> None:
        self.layers, self.size, side = len(found.singles), found.size, found.choices + 1
        self.channels = np.array(list(found.singles), np.int64)
        self.base = np.concatenate([np.zeros((0, side)), *found.singles.values()])
        blocks, entries = [np.zeros((0, side))], [np.zeros((0, 4), np.int64)]
        for channel, items, kinds, tables in found.pairs:
            tables = np.pad(tables, ((0, 0), (0, 1), (0, 1)))
            layer = list(found.singles).index(channel)
            for (own, other), turned in ((items.T, tables), (items.T[::-1], tables.swapaxes(1, 2))):
                first = sum(map(len, blocks)) + kinds * side
                entries.append(np.stack([own, other, layer * self.size + other, first], axis=1))
                blocks.append(turned.reshape(-1, side))
        listed = np.concatenate(entries)
        listed = listed[np.lexsort((listed[:, 1], listed[:, 0]))]
        self.starts = np.searchsorted(listed[:, 0], np.arange(self.size + 1))
        self.pairs, self.amounts = listed[:, 1:], np.concatenate(blocks)
        self.table = self.base.copy()

    @compiled
    def load(self, values: Ints, amounts: Floats) -> None:
        for layer in range(self.layers):
            for item in range(self.size):
                row = layer * self.size + item
                amounts[self.channels[layer]] += self.base[row, values[item]]
                for value in range(self.base.shape[1] if len(self.pairs) else 0):
                    self.table[row, value] = self.base[row, value]
        for item in range(self.size):
            for k in range(self.starts[item], self.starts[item + 1]):
                other, row, first = self.pairs[k, 0], self.pairs[k, 1], self.pairs[k, 2]
                for value in range(self.table.shape[1]):
                    self.table[row, value] += self.amounts[first + values[item], value]
                if other < item:
                    channel = self.channels[row // self.size]
                    amounts[channel] += self.amounts[first + values[item], values[other]]

    def price(self, changes: Changes) -> None:
        for layer in range(self.layers):
            total = 0.0
            for k in range(changes.count):
                item = changes.items[k]
                row = self.table[layer * self.size + item]
                total += row[changes.trial[item]] - row[changes.values[item]]
            changes.amounts[self.channels[layer]] += total
        if changes.count > 1 and len(self.pairs):
            self._correct(changes)

    @compiled
    def _correct(self, changes: Changes) -> None:
        """Allow for pairs of which both items change."""
        values, trial = changes.values, changes.trial
        for k in range(changes.count):
            item = changes.items[k]
            start, end = self.starts[item], self.starts[item + 1]
            if changes.count == 2:
                partner = changes.items[1 - k]
                if partner > item:
                    continue
                start = self._first_with(start, end, partner)
                end = self._first_with(start, end, partner + 1)
            for j in range(start, end):
                other = self.pairs[j, 0]
                if other < item and trial[other] != values[other]:
                    old = self.amounts[self.pairs[j, 2] + values[item]]
                    new = self.amounts[self.pairs[j, 2] + trial[item]]
                    gain = new[trial[other]] - new[values[other]]
                    channel = self.channels[self.pairs[j, 1] // self.size]
                    changes.amounts[channel] += gain - old[trial[other]] + old[values[other]]

    def _first_with(self, start: int, end: int, partner: int) -> int:
        while start < end:
            middle = (start + end) >> 1
            start, end = (middle + 1, end) if self.pairs[middle, 0] < partner else (start, middle)
        return start

    @compiled
    def commit(self, changes: Changes) -> None:
        table, pairs, amounts, choices = self.table, self.pairs, self.amounts, changes.free
        for k in range(changes.count):
            item = changes.items[k]
            old, new = changes.values[item], changes.trial[item]
            for j in range(self.starts[item], self.starts[item + 1]):
                row = table[pairs[j, 1]]
                before = amounts[pairs[j, 2] + old]
                after = amounts[pairs[j, 2] + new]
                if choices == 2:
                    row[0], row[1] = (
                        row[0] + (after[0] - before[0]),
                        row[1] + (after[1] - before[1]),
                    )
                else:
                    for value in range(choices):
                        row[value] += after[value] - before[value]


def _reads_its_number(part: Part) -> bool:
    """Whether a method may use its first argument; if not, all its terms share one table."""
    code = getattr(part.method, "__code__", None)
    if code is None or code.co_argcount < 2 or {"locals", "vars", "eval"} & {*code.co_names}:
        return True
    name, operands = code.co_varnames[1], [step.argval for step in dis.get_instructions(code)]
    return any(name == x or (isinstance(x, tuple) and name in x) for x in operands)


@compiled
def _fill(formula: Formula, terms: Ints, count: int, choices: int, rows: FloatMatrix) -> None:
    """Fill a row for each term, with its amount at every combination of one or two values."""
    for k in range(len(terms)):
        cell = 0
        for first in range(choices):
            for second in range(choices if count == 2 else 1):
                formula.values[count - 1] = second
                formula.values[0] = first
                rows[k, cell] = formula.amount(terms[k], count)
                cell += 1
