"""Terms that have no table: a move calls again those that read an item which it changes."""

from typing import NamedTuple

import numpy as np

from son_meta.model.engine.changes import Changes
from son_meta.model.engine.formula import Formula
from son_meta.native import Floats, IntMatrix, Ints, compiled


class Group(NamedTuple):
    """Some of one part's terms."""

    formula: Formula
    numbers: Ints
    starts: Ints
    scopes: Ints


@compiled
class Terms:
    formulas: tuple[Formula, ...]
    terms: IntMatrix
    """For each: its formula, its number there, and where its items start and end in `scopes`."""
    scopes: Ints
    starts: Ints
    readers: Ints
    """The terms that read item i are readers[starts[i] : starts[i + 1]]."""
    amounts: Floats
    stamps: Ints
    stamp: int
    touched: Ints
    pending: Floats
    count: int

    def __init__(self, groups: list[Group], size: int) -> None:
        self.formulas = tuple(group.formula for group in groups)
        rows, offset = [np.zeros((0, 4), np.int64)], 0
        for k, (_, numbers, starts, scopes) in enumerate(groups):
            ends = offset + starts[numbers], offset + starts[numbers + 1]
            rows.append(np.stack([np.full(len(numbers), k), numbers, *ends], axis=1))
            offset += len(scopes)
        self.terms = np.concatenate(rows)
        self.scopes = np.concatenate([np.zeros(0, np.int64), *(group.scopes for group in groups)])
        lengths = self.terms[:, 3] - self.terms[:, 2]
        readers = np.repeat(np.arange(len(lengths)), lengths)
        cells = np.arange(len(readers)) + (self.terms[:, 3] - np.cumsum(lengths))[readers]
        order = np.argsort(self.scopes[cells], kind="stable")
        self.readers = readers[order]
        self.starts = np.searchsorted(self.scopes[cells][order], np.arange(size + 1))
        self.amounts, self.pending = np.zeros((2, len(lengths)))
        self.stamps, self.touched = np.zeros((2, len(lengths)), np.int64)

    def load(self, changes: Changes, amounts: Floats) -> None:
        for term in range(len(self.terms)):
            self.amounts[term] = self._amount(term, changes)
            amounts[self.formulas[self.terms[term, 0]].channel] += self.amounts[term]

    def price(self, changes: Changes) -> None:
        self.stamp, self.count = self.stamp + 1, 0
        for k in range(changes.count):
            item = changes.items[k]
            for j in range(self.starts[item], self.starts[item + 1]):
                term = self.readers[j]
                if self.stamps[term] != self.stamp:
                    self.stamps[term], amount = self.stamp, self._amount(term, changes)
                    if amount != self.amounts[term]:
                        channel = self.formulas[self.terms[term, 0]].channel
                        changes.amounts[channel] += amount - self.amounts[term]
                        self.touched[self.count], self.pending[self.count] = term, amount
                        self.count += 1

    def commit(self) -> None:
        for k in range(self.count):
            self.amounts[self.touched[k]] = self.pending[k]

    @compiled(inline=True)
    def _amount(self, term: int, changes: Changes) -> float:
        """A term counts only once all its items are placed."""
        row, trial, highest = self.terms[term], changes.trial, 0
        formula, start, count = self.formulas[row[0]], row[2], row[3] - row[2]
        values, scopes, k = formula.values, self.scopes, 0
        while k < count:
            values[k] = value = trial[scopes[start + k]]
            highest, k = max(highest, value), k + 1
        return 0.0 if highest == changes.free else formula.amount(row[1], count)
