"""Parts that read a whole solution or a whole list, and so are computed in full."""

import numpy as np

from son_meta.model.engine.formula import Formula
from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.search.ledger import copy_into


@compiled
class Wholes:
    """The amounts of some parts, for each of several units: the solution, or each list."""

    parts: int
    formulas: tuple[Formula, ...]
    amounts: FloatMatrix
    pending: FloatMatrix
    constraints_only: bool

    def __init__(self, formulas: list[Formula], units: int) -> None:
        self.parts, self.formulas = len(formulas), tuple(formulas)
        self.amounts, self.pending = np.zeros((2, units, self.parts))

    def price(self, unit: int, values: Ints, changes: Floats) -> None:
        for part in range(self.parts):
            formula, amount = self.formulas[part], 0.0
            if len(values) and (formula.channel or not self.constraints_only):
                copy_into(formula.values[: len(values)], values)
                amount = formula.amount(unit, len(values))
            self.pending[unit, part] = amount
            changes[formula.channel] += amount - self.amounts[unit, part]

    def commit(self, unit: int) -> None:
        for part in range(self.parts):
            self.amounts[unit, part] = self.pending[unit, part]

    def add_to(self, amounts: Floats) -> None:
        for unit in range(len(self.amounts)):
            for part in range(self.parts):
                amounts[self.formulas[part].channel] += self.amounts[unit, part]
