"""What a problem supplies. A solution is always a vector of integers of fixed length."""

import hashlib
import os
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Ints
from son_meta.search.evaluator import Evaluator, Neighbourhood

_THIS_PROCESS = os.urandom(16).hex()


class Problem:
    """One instance of a minimisation problem. It holds data, and no state of any run.

    Subclass this to supply an incremental evaluator; `SimpleProblem` needs only a full cost.
    """

    kind: ClassVar[str] = ""
    """The name of the problem, such as "overlay". Plugins refer to it."""
    name: str = "unnamed"
    """The name of this instance."""

    @property
    def _constraints(self) -> list[str]:
        """The names of the constraints that a search may break on its way."""
        return []

    @property
    def _sense(self) -> int:
        """The objective is the cost times this: -1 where the user maximises."""
        return 1

    def cost(self, solution: Ints) -> float:
        """Return the cost by the plain formula, or infinity if the solution is infeasible."""
        raise NotImplementedError

    def _assess(self, solution: Ints) -> tuple[float, dict[str, float]]:
        """Return the cost leaving out named constraints, and the violation of each of those."""
        return float(self.cost(solution)), {}

    def violation(self, solution: Ints) -> str | None:
        """Return, in words, why a solution is infeasible; None if it is feasible."""
        evaluator = self.evaluator()
        size, choices = len(evaluator.solution), evaluator.choices
        if len(solution) != size or not all(0 <= value < choices for value in solution):
            return f"a solution has {size} values, each from 0 to {choices - 1}"
        return None if self.cost(solution) < np.inf else "its cost is infinite"

    def evaluator(self) -> Evaluator:
        """Return fresh working state for one run."""
        raise NotImplementedError

    def _replica_of(self, evaluator: Evaluator) -> Evaluator:
        """Return an evaluator for one more working solution in the same run."""
        return self.evaluator()

    def _find_first_solution(self, start: Ints | None, time_limit: float | None) -> float:
        """Where even one feasible solution takes a search, make it, and return its seconds."""
        return 0.0

    def _derived_state(self) -> dict[str, Any]:
        """Return the attributes that pickling leaves out, but that the jobs of a run can share."""
        return {}

    def neighbourhoods(self) -> Mapping[str, Callable[[Any], Neighbourhood]]:
        """Return the problem's own neighbourhoods by name, each made from the evaluator."""
        raise NotImplementedError

    def default_mix(self) -> Mapping[str, float]:
        """Return the weight of each neighbourhood that is used unless the user chooses."""
        return dict.fromkeys(self.neighbourhoods(), 1.0)

    def quick_bound(self) -> float | None:
        """Return a lower bound on the cost that takes next to no time, if there is one."""
        return None

    def assignment(self, solution: Ints) -> Any:
        """Return a solution in the problem's own words, as JSON values."""
        return [int(value) for value in solution]

    def solution(self, assignment: Any) -> Ints:
        """Return the vector for an assignment; the inverse of `assignment`."""
        if not isinstance(assignment, list | tuple | np.ndarray) or not all(
            isinstance(value, int | np.integer) and abs(int(value)) < 2**63 for value in assignment
        ):
            raise InputError("the assignment must be a list of whole numbers")
        return np.array(assignment, dtype=np.int64)

    def _chosen_routes(self, solution: Ints) -> list[list[str]] | None:
        """Return the paths that a result must state beside its assignment, if any."""
        return None

    def _solution_along(self, assignment: Any, routes: Any) -> Ints:
        """Return the vector for an assignment and for what `_chosen_routes` gave."""
        return self.solution(assignment)

    def digest(self) -> str:
        """Return a hash of the data, by which stores tell instances apart."""
        from son_meta.native.fingerprint import data_identity
        from son_meta.native.walking import attributes

        state = {key: value for key, value in attributes(self).items() if key != "name"}
        data = data_identity(type(self).__qualname__, state)
        # Data that cannot be looked into is equal to no other.
        text = f"{_THIS_PROCESS} {id(self)}" if data.doubt else data.hash
        return hashlib.sha256(text.encode()).hexdigest()
