"""Problems in plain Python that have only a full cost and a move."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from son_meta.errors import PluginError
from son_meta.native import Ints
from son_meta.search.evaluator import Evaluator, Move, Neighbourhood
from son_meta.search.problem import Problem
from son_meta.search.random import Random


class SimpleProblem(Problem):
    """Define `initial`, `cost` and `neighbour`; algorithms then run on it uncompiled.

    Draw all random numbers from the `rng` given. A solution's values are whole numbers in
    range(choices).
    """

    choices: int | None = None
    """By default, the length of a solution, or one more than its largest value."""

    def initial(self, rng: Random) -> Sequence[int] | Ints:
        """Return a random feasible solution."""
        raise NotImplementedError

    def neighbour(self, solution: Ints, rng: Random) -> Sequence[int] | Ints:
        """Return a solution one random move away. `solution` is a copy that may be changed."""
        raise NotImplementedError

    def evaluator(self) -> Evaluator:
        return _FullCost(self)

    def neighbourhoods(self) -> Mapping[str, Callable[[Any], Neighbourhood]]:
        return {"neighbour": _Neighbours}


class _FullCost(Evaluator):
    def __init__(self, problem: SimpleProblem) -> None:
        self.problem = problem
        self.solution = _vector("initial", problem.initial(Random(0)))
        self.choices = problem.choices or max(2, len(self.solution), int(self.solution.max()) + 1)
        self.current = self.cost()

    def load(self, solution: Ints) -> None:
        self.solution[:] = solution
        self.current = self.cost()

    def cost(self) -> float:
        return float(self.problem.cost(self.solution.copy()))

    def randomise(self, rng: Random) -> None:
        self.load(self.checked("initial", self.problem.initial(rng)))

    def checked(self, method: str, returned: object) -> Ints:
        solution, size = _vector(method, returned), len(self.solution)
        if len(solution) != size or solution.min() < 0 or solution.max() >= self.choices:
            raise PluginError(
                f"the problem's `{method}` must return {size} values in range(choices), where "
                f"`choices` is {self.choices}, not {returned!r:.60}"
            )
        return solution


class _Neighbours(Neighbourhood):
    """The problem's own random move.

    A move is the seed from which the problem draws its neighbour, so it can be made again.
    """

    rows, columns = 2**30, 2**30

    def __init__(self, evaluator: _FullCost) -> None:
        self.evaluator = evaluator

    def delta(self, move: Move) -> float:
        return float(self.evaluator.problem.cost(self._neighbour(move))) - self.evaluator.current

    def apply(self, move: Move) -> None:
        self.evaluator.load(self._neighbour(move))

    def _neighbour(self, move: Move) -> Ints:
        rng = Random(move[0] * self.columns + move[1])
        moved = self.evaluator.problem.neighbour(self.evaluator.solution.copy(), rng)
        return self.evaluator.checked("neighbour", moved)


def _vector(method: str, returned: object) -> Ints:
    vector = np.asarray(returned)
    if vector.ndim != 1 or not len(vector) or vector.dtype.kind not in "biu":
        raise PluginError(
            f"the problem's `{method}` must return a list of whole numbers, not {returned!r:.60}"
        )
    return vector.astype(np.int64)
