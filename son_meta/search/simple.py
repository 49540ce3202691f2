"""Problems in plain Python that have only a full cost and a move.

The algorithm still runs as machine code, and calls back once for each neighbour.
"""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from son_meta.errors import PluginError
from son_meta.native import Callback, Floats, Ints, call_back, compiled
from son_meta.search.evaluator import Evaluator, Move, Neighbourhood
from son_meta.search.ledger import copy_into
from son_meta.search.problem import Problem
from son_meta.search.random import Random, draw_ahead, for_python

_PROPOSE, _DRAW, _SCORE, _REFUSE = range(4)
"""What machine code asks of Python."""
_DRAWS_AHEAD = 3
"""The random numbers that a move usually needs. Machine code draws them far faster than Python."""


class SimpleProblem(Problem):
    """Define `initial`, `cost` and `neighbour`, in any Python.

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


@compiled
class _FullCost(Evaluator):
    current: float
    candidate: Ints
    scored: Floats
    """The candidate's cost, alone."""
    seed: int
    """Of the candidate, if it is a neighbour of the current solution; else -1."""
    stream: Random
    drawn: Ints
    python: int

    def __init__(self, problem: SimpleProblem) -> None:
        self.problem = problem
        self.solution = _vector("initial", problem.initial(Random(0)))
        self.choices = problem.choices or max(2, len(self.solution), int(self.solution.max()) + 1)
        self.candidate, self.scored, self.stream = self.solution.copy(), np.zeros(1), Random(0)
        self.drawn = np.zeros(_DRAWS_AHEAD, np.int64)
        self.seed, self._callback = -1, Callback(_server(problem, self))
        self.python, self._calls_python = self._callback.address, True

    def load(self, solution: Ints) -> None:
        copy_into(self.solution, solution)
        self.seed = -1
        call_back(self.python, _SCORE)
        self.current = self.scored[0]

    def cost(self) -> float:
        return self.current

    def randomise(self, rng: Random) -> None:
        self.stream._state = rng._state
        call_back(self.python, _DRAW)
        rng._state = self.stream._state
        self.load(self.candidate)

    @compiled(inline=True)
    def propose(self, seed: int) -> None:
        self.seed, self.stream._state = -1, seed
        draw_ahead(self.stream, self.drawn)
        call_back(self.python, _PROPOSE)
        least = most = 0
        for value in self.candidate:
            least, most = min(least, value), max(most, value)
        if least < 0 or most >= self.choices:
            call_back(self.python, _REFUSE)
        self.seed = seed


@compiled
class _Neighbours(Neighbourhood):
    """The problem's own random move.

    A move is the seed from which the problem draws its neighbour, so it can be made again.
    """

    evaluator: _FullCost

    def __init__(self, evaluator: _FullCost) -> None:
        self.evaluator, self.rows, self.columns = evaluator, 2**30, 2**30

    def delta(self, move: Move) -> float:
        self.evaluator.propose(move[0] * self.columns + move[1])
        return self.evaluator.scored[0] - self.evaluator.current

    def apply(self, move: Move) -> None:
        evaluator, seed = self.evaluator, move[0] * self.columns + move[1]
        if evaluator.seed != seed:
            evaluator.propose(seed)
        copy_into(evaluator.solution, evaluator.candidate)
        evaluator.current, evaluator.seed = evaluator.scored[0], -1


def _server(problem: SimpleProblem, evaluator: _FullCost) -> Callable[[int], None]:
    """Return the Python side of an evaluator. All that it needs is local, for speed."""
    solution, candidate, choices = evaluator.solution, evaluator.candidate, evaluator.choices
    rng, scored = evaluator.stream, ctypes.c_double.from_buffer(evaluator.scored.data)
    shape, dtype, drawn = solution.shape, solution.dtype, evaluator.drawn.tolist
    ahead: list[int] = []
    for_python(rng, ahead)
    neighbour, cost, array = problem.neighbour, problem.cost, np.ndarray

    def checked(method: str, returned: object) -> Ints:
        vector = _vector(method, returned)
        if vector.shape != shape or vector.min() < 0 or vector.max() >= choices:
            raise PluginError(
                f"the problem's `{method}` must return {len(solution)} values in range(choices), "
                f"where `choices` is {choices}, not {returned!r:.60}"
            )
        return vector

    def serve(request: int) -> None:
        if request == _PROPOSE:
            ahead[:] = drawn()
            moved: Any = neighbour(solution.copy(), rng)
            if type(moved) is not array or moved.dtype is not dtype or moved.shape != shape:
                moved = _vector("neighbour", moved)
                if moved.shape != shape:
                    checked("neighbour", moved.tolist())
            candidate[...] = moved
        elif request == _SCORE:
            moved = solution.copy()
        elif request == _DRAW:
            ahead.clear()
            candidate[...] = checked("initial", problem.initial(rng))
            return
        else:
            moved = checked("neighbour", candidate.tolist())
        try:
            returned = cost(moved)
        except Exception:
            if request == _PROPOSE:  # Machine code checks the range only afterwards.
                checked("neighbour", candidate.tolist())
            raise
        try:
            scored.value = float(returned)
        except (TypeError, ValueError):
            message = f"the problem's `cost` must return a number, not {returned!r:.60}"
            raise PluginError(message) from None

    return serve


def _vector(method: str, returned: object) -> Ints:
    try:
        vector = np.asarray(returned)
    except ValueError:
        vector = np.empty(0)
    if vector.ndim != 1 or not len(vector) or vector.dtype.kind not in "biu":
        raise PluginError(
            f"the problem's `{method}` must return a list of whole numbers, not {returned!r:.60}"
        )
    return vector.astype(np.int64)
