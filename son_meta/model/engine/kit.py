"""Binding a model's parts, and handing each to the keeper that suits its form."""

from typing import Any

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
    def __init__(self, shape: Shape, parts: list[Part], original: Any = None) -> None:
        self.shape, self.parts, self.original = shape, parts, original
        """For a replica, the evaluator whose penalties and tables of steps it shares."""
        self.longest = shape._size + (0 if isinstance(shape, Values) else len(shape._values) + 1)
        """The length of a whole solution, with the marks that end its lists."""
        self.calls_python = False

    def of(self, *forms: str) -> list[Part]:
        return [part for part in self.parts if part.per in forms]

    def bind(self, part: Part, longest: int) -> Formula:
        formula = bind(part, self.shape, longest)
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
        parts, shape = self.of("total"), self.shape
        formulas = [self.bind(part, len(part.weights)) for part in parts]
        columns = [weights for part in parts for weights in part.weights]
        if alike := getattr(shape, "_alike", False) and bool(parts):
            columns.append(np.ones(shape._size, np.int64))
        return Totals(formulas, columns, len(shape._values), alike)

    def wholes(self, form: str, units: int) -> Wholes:
        return Wholes([self.bind(part, self.longest) for part in self.of(form)], units)
