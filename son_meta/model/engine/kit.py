"""Binding a model's parts, and handing each to the keeper that suits its form."""

import numpy as np

from son_meta.model.engine.binding import bind
from son_meta.model.engine.formula import Formula, Interpreted
from son_meta.model.engine.gains import Gains, Tabulator
from son_meta.model.engine.terms import Group, Terms
from son_meta.model.engine.totals import Totals
from son_meta.model.engine.wholes import Wholes
from son_meta.model.statement.parts import Part
from son_meta.model.statement.shapes import Shape, Values


class Kit:
    def __init__(self, shape: Shape, parts: list[Part]) -> None:
        self.shape, self.parts = shape, parts
        self.longest = shape._size + (0 if isinstance(shape, Values) else len(shape._values) + 1)
        """The length of a whole solution, with the marks that end its lists."""
        self.calls_python = False

    def of(self, *forms: str) -> list[Part]:
        return [part for part in self.parts if part.per in forms]

    def bind(self, part: Part, longest: int, column: int = 0) -> Formula:
        formula = bind(part, self.shape, column, longest)
        self.calls_python |= isinstance(formula, Interpreted)
        return formula

    def terms(self) -> tuple[Gains, Terms]:
        size, groups = self.shape._size, []
        # In a sequence, one move changes too many values for a table of pairs to keep up.
        tabulator = Tabulator(size, len(self.shape._values), isinstance(self.shape, Values))
        for part in self.of("item", "term"):
            own = np.arange(size + 1), np.arange(size)
            starts, scopes = own if part.per == "item" else (part.starts, part.scopes)
            formula = self.bind(part, np.diff(starts).max(initial=1))
            taken = tabulator.take(part, formula, starts, scopes)
            groups.append(Group(formula, np.flatnonzero(~taken), starts, scopes))
        return Gains(tabulator), Terms(groups, size)

    def totals(self) -> Totals:
        parts, formulas, alike = self.of("total"), [], getattr(self.shape, "_alike", False)
        columns = [np.ones(self.shape._size, np.int64)] if alike and parts else []
        for part in parts:
            longest = 1 + sum(len(other.weights) for other in parts)
            formulas.append(self.bind(part, longest, len(columns)))
            columns += part.weights
        return Totals(formulas, columns, len(self.shape._values), alike)

    def wholes(self, form: str, units: int) -> Wholes:
        return Wholes(
            [self.bind(part, self.longest) for part in self.of(form)], units, self.longest
        )
