"""The overlay `Problem`: the data, joined to the search on it and to its files."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from son_meta.errors import InfeasibleError, InputError
from son_meta.files import StrPath, write_text
from son_meta.host.loading import as_problem, load
from son_meta.native import Ints
from son_meta.overlay.bounds.circuits.existence import find_first_routes
from son_meta.overlay.circuits import neighbourhoods as circuit_moves
from son_meta.overlay.circuits import solutions
from son_meta.overlay.circuits.evaluator import CircuitEvaluator
from son_meta.overlay.circuits.feasibility import arrays_of as circuit_arrays_of
from son_meta.overlay.data import OverlayData, validation
from son_meta.overlay.data.blocks import row_blocks
from son_meta.overlay.data.lemma import quick_bound
from son_meta.overlay.data.routing import least_cost_routes, named_routes
from son_meta.overlay.formats import design_file, json_file
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.feasibility import arrays_of, find_first_design
from son_meta.overlay.search.neighbourhoods import NEIGHBOURHOODS, default_mix
from son_meta.search.evaluator import Evaluator, Neighbourhood
from son_meta.search.problem import Problem

CIRCUITS = "circuits"


class _Kind:
    """An instance that chooses routes has another evaluator, so to plugins it is another kind."""

    def __get__(self, instance: OverlayData | None, owner: type) -> str:
        return CIRCUITS if instance is not None and instance.chooses_routes else "overlay"


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Instance(OverlayData, Problem):
    """M endsystems, each to be attached to one of N providers.

    A missing link or capacity is given as None or infinity, and kept as infinity. `access` and
    `egress` may also be SciPy sparse matrices, whose stored entries are the links.
    """

    kind: ClassVar[Any] = _Kind()

    @classmethod
    def _of(cls, data: OverlayData) -> Self:
        """Return the problem on data that a format has read, with no copy and no second check."""
        instance = cls.__new__(cls)
        vars(instance).update(vars(data))
        return instance

    @staticmethod
    def load(source: StrPath, *, format: str | None = None, **options: Any) -> "Instance":
        """Read an instance as `son_meta.load` does, but refuse any other kind of problem."""
        return as_overlay(load(source, format=format, **options))

    def save(self, path: StrPath) -> None:
        """Write the instance as JSON."""
        write_text(path, json_file.to_json(self))

    def _find_first_solution(self, start: Ints | None, time_limit: float | None) -> float:
        find = find_first_routes if self.chooses_routes else find_first_design
        return find(self, start, time_limit)

    def _derived_state(self) -> dict[str, Any]:
        pickled = self.__getstate__()
        return {name: value for name, value in vars(self).items() if name not in pickled}

    def _shed_search(self) -> None:
        """Free the search's arrays if they are vast. They are made again if need be."""
        if len(self.endsystems) * len(self.providers) > validation.MOST_PAIRS:
            for name in ("attachment_cost", "_derived"):
                vars(self).pop(name, None)

    def evaluator(self) -> Evaluator:
        if self.chooses_routes:
            return CircuitEvaluator(circuit_arrays_of(self))
        return OverlayEvaluator(arrays_of(self))

    def neighbourhoods(self) -> Mapping[str, Callable[[Any], Neighbourhood]]:
        return circuit_moves.NEIGHBOURHOODS if self.chooses_routes else NEIGHBOURHOODS

    def default_mix(self) -> Mapping[str, float]:
        if self.chooses_routes:
            return circuit_moves.default_mix(circuit_arrays_of(self))
        return default_mix(arrays_of(self))

    def quick_bound(self) -> float:
        return self._cached(quick_bound)

    def nearest_providers(self) -> Ints:
        """Return each endsystem's cheapest attachment; if it has no demand, by price per unit."""
        cost, idle = self.attachment_cost, self.sent + self.received == 0
        nearest = cost.argmin(axis=1)
        for rows in row_blocks(cost):
            if (own := idle[rows]).any():
                prices = self._access[rows][own] + self._egress[rows][own]
                nearest[rows][own] = np.lexsort((prices, cost[rows][own]))[:, 0]
        return nearest

    def cost(self, solution: Ints) -> float:
        if not self.chooses_routes:
            return super().cost(solution)
        try:
            return solutions.billed(self, solution).cost
        except InfeasibleError:
            return math.inf

    def violation(self, solution: Ints) -> str | None:
        """Return, in words, the first rule that a design breaks; None if it is feasible."""
        if not self.chooses_routes:
            return super().violation(solution)
        try:
            solutions.billed(self, solution)
        except InfeasibleError as error:
            return str(error)
        return None

    def solution(self, assignment: Any) -> Ints:
        """Return the vector for an assignment, with good routes if it must choose some."""
        return self._solution_along(assignment, None)

    def _solution_along(self, assignment: Any, routes: Any) -> Ints:
        u = self._attachments(assignment)
        if not self.chooses_routes:
            return u
        try:
            return solutions.encoded(self, u, solutions.routes_for(self, u, routes))
        except InfeasibleError as error:
            raise InputError(f"it is not feasible for {self.name}: {error}") from error

    def _solution_in_table(self, path: str) -> Any:
        return None if json_file.accepts(path) else design_file.read(path, self)

    def _chosen_routes(self, solution: Ints) -> list[list[str]] | None:
        if self.chooses_routes:
            return named_routes(self, solutions.decoded(self, solution)[1])
        return named_routes(self, least_cost_routes(self, solution)) if self.lists_routes else None


def as_overlay(instance: Problem | StrPath) -> Instance:
    problem = as_problem(instance)
    if not isinstance(problem, Instance):
        raise InputError(f"{problem.name} is a {problem.kind} instance, but this needs an overlay")
    return problem
