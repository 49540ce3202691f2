"""Running totals for each value or list, and the amounts that depend on them."""

import numpy as np

from son_meta.model.engine.changes import Changes
from son_meta.model.engine.formula import Formula
from son_meta.native import Bools, FloatMatrix, Floats, IntMatrix, Ints, compiled

NOBODY = -1


@compiled(inline=True)
class Totals:
    parts: int
    formulas: tuple[Formula, ...]
    firsts: Ints
    """Each part's first column."""
    weights: IntMatrix
    """Row item·width + value·stride holds what an item adds to each total."""
    width: int
    stride: int
    skips_empty: bool
    """Lists that are alike exist only while they hold something. The last column counts items."""
    sums: IntMatrix
    trial: IntMatrix
    amounts: FloatMatrix
    pending: FloatMatrix
    marked: Bools
    touched: Ints
    count: int

    def __init__(
        self, formulas: list[Formula], columns: list[Ints], choices: int, skips_empty: bool
    ) -> None:
        self.parts, self.formulas, self.skips_empty = len(formulas), tuple(formulas), skips_empty
        self.firsts = np.cumsum([0, *(len(formula.values) for formula in formulas)])
        self.stride = any(column.ndim == 2 for column in columns)
        self.width = choices if self.stride else 1
        spread = [np.broadcast_to(c.reshape(len(c), -1), (len(c), self.width)) for c in columns]
        self.weights = np.array([column.ravel() for column in spread], np.int64, ndmin=2).T
        self.sums, self.trial = np.zeros((2, choices, len(columns)), np.int64)
        self.amounts, self.pending = np.zeros((2, choices, self.parts))
        self.marked, self.touched = np.zeros(choices, bool), np.zeros(choices, np.int64)

    @compiled
    def load(self, changes: Changes, amounts: Floats) -> None:
        for value in range(changes.free):
            for column in range(self.sums.shape[1]):
                self.sums[value, column] = 0
        for item in range(len(changes.values)):
            value = changes.values[item]
            for column in range(self.sums.shape[1] if value != changes.free else 0):
                self.sums[value, column] += self._weights(item, value)[column]
        for value in range(changes.free):
            for part in range(self.parts):
                self.amounts[value, part] = self._amount(part, value, self.sums[value])
                amounts[self.formulas[part].channel] += self.amounts[value, part]

    def price(self, changes: Changes) -> None:
        self.count = 0
        for k in range(changes.count):
            item = changes.items[k]
            if changes.values[item] != changes.free:
                self._add(item, changes.values[item], -1)
            if changes.trial[item] != changes.free:
                self._add(item, changes.trial[item], 1)
        for part in range(self.parts):
            change = 0.0
            for k in range(self.count):
                value = self.touched[k]
                self.marked[value] = False
                amount = self._amount(part, value, self.trial[value])
                self.pending[value, part] = amount
                change += amount - self.amounts[value, part]
            changes.amounts[self.formulas[part].channel] += change

    def swapped(self, part: int, value: int, leaving: int, coming: int) -> float:
        """Return the change in a part of one total, if an item leaves a value and another comes."""
        gain = 0 if coming == NOBODY else self.weight(part, coming, value)
        loss = 0 if leaving == NOBODY else self.weight(part, leaving, value)
        return self.shifted(part, value, gain - loss)

    def shifted(self, part: int, value: int, gain: int) -> float:
        """Return the change in a part of one total, if that total grows."""
        formula = self.formulas[part]
        formula.values[0] = self.sums[value, part] + gain
        return formula.amount(value, 1) - self.amounts[value, part]

    def weight(self, part: int, item: int, value: int) -> int:
        return self._weights(item, value)[part]

    def commit(self) -> None:
        for k in range(self.count):
            value = self.touched[k]
            for column in range(self.sums.shape[1]):
                self.sums[value, column] = self.trial[value, column]
            for part in range(self.parts):
                self.amounts[value, part] = self.pending[value, part]

    def _weights(self, item: int, value: int) -> Ints:
        return self.weights[item * self.width + value * self.stride]

    def _add(self, item: int, value: int, sign: int) -> None:
        weights, trial, source = self._weights(item, value), self.trial[value], self.trial[value]
        if not self.marked[value]:
            self.marked[value], self.touched[self.count], source = True, value, self.sums[value]
            self.count += 1
        trial[0] = source[0] + sign * weights[0]
        column = 1
        while column < len(trial):  # Not a `for`, which would be vectorised for long rows.
            trial[column] = source[column] + sign * weights[column]
            column += 1

    def _amount(self, part: int, value: int, sums: Ints) -> float:
        if self.skips_empty and sums[len(sums) - 1] == 0:
            return 0.0
        formula, first, k = self.formulas[part], self.firsts[part], 0
        while k < len(formula.values):
            formula.values[k], k = sums[first + k], k + 1
        return formula.amount(value, k)
