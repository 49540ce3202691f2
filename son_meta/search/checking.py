"""The checking mode: every delta is compared with the difference of two full costs."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from son_meta.errors import PluginError
from son_meta.native import FloatMatrix
from son_meta.search.evaluator import Evaluator, Move, Neighbourhood
from son_meta.search.penalties import penalties_of
from son_meta.search.problem import Problem
from son_meta.search.random import Random


class WrongDelta(PluginError):
    """A move changes the cost by something other than its delta."""


class Checked(Neighbourhood):
    """A neighbourhood that proves each delta by making the move on a second evaluator.

    The run's own evaluator is left alone, so that stale state in it shows as a wrong delta.
    """

    def __init__(
        self,
        name: str,
        make: Callable[[Any], Neighbourhood],
        problem: Problem,
        running: Callable[[], bool],
        evaluator: Evaluator,
    ) -> None:
        self._name, self._problem, self._running = name, problem, running
        self._evaluator, self._inner = evaluator, make(evaluator)
        self._spare = problem.evaluator()
        self._twin = make(self._spare)
        self.rows, self.columns = self._inner.rows, self._inner.columns
        self.effort = self._inner.effort

    def sample(self, rng: Random) -> Move:
        return self._inner.sample(rng)

    def placements(self, move: Move) -> tuple[int, int, int, int]:
        return self._inner.placements(move)

    def delta(self, move: Move) -> float:
        delta = self._inner.delta(move)
        self._verify(move, delta, "delta")
        return delta

    def apply(self, move: Move) -> None:
        before, delta = self._cost(self._evaluator), self._inner.delta(move)
        self._inner.apply(move)
        self._compare(move, delta, "delta", before, self._cost(self._evaluator))

    def scan(self, deltas: FloatMatrix) -> None:
        self._inner.scan(deltas)
        for row, column in np.argwhere(deltas != math.inf).tolist():
            if self._running():
                self._verify((row, column), deltas[row, column], "scan")
            else:
                deltas[row, column] = math.inf

    def _verify(self, move: Move, delta: float, source: str) -> None:
        if delta == math.inf:
            return
        self._spare.load(self._evaluator.solution)
        if self._twin.delta(move) != math.inf:
            self._twin.apply(move)
        self._compare(move, delta, source, self._cost(self._evaluator), self._cost(self._spare))

    def _compare(self, move: Move, delta: float, source: str, before: float, after: float) -> None:
        scale = max(abs(before), abs(after), abs(delta))
        if not (after < math.inf and abs(after - before - delta) <= 1e-9 * scale + 1e-9):
            raise WrongDelta(
                f"wrong delta in neighbourhood {self._name!r}: for move {tuple(map(int, move))}, "
                f"{source} gave {delta:.12g}, but the cost goes from {before:.12g} to "
                f"{after:.12g}, a change of {after - before:.12g}"
            )

    def _cost(self, evaluator: Evaluator) -> float:
        cost, violations = self._problem._assess(evaluator.solution.copy())
        return penalties_of(self._evaluator).priced(np.array([cost, *violations.values()]))
