"""A lower bound that improves in short steps."""

import math

import numpy as np

from son_meta.native import Bools, Ints, clock
from son_meta.overlay.bounds.relaxation import MATRICES, MEMORY, Relaxation
from son_meta.overlay.bounds.steps import OPERATIONS_PER_EVALUATION, STEP, Steps
from son_meta.overlay.instance import Instance
from son_meta.search.budget import Budget

TIGHT = 1e-10
RESCALING = 4
"""Rounding grows with the known cost, so the work starts anew when that falls by this factor."""
LEAST_ROUNDS = 30
NEGLIGIBLE = 0.02
WIDEST_GAP = 0.02
"""The last third of the rounds must close NEGLIGIBLE of the gap, counted as at most this wide."""


class LowerBound:
    """A cost that no feasible design is below. Each call of `improve` may raise it."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._model = instance, instance._model
        self._value, self._upper = instance.quick_bound(), math.inf
        self._relaxation: Relaxation | None = None
        self._steps: Steps = iter(())

    @property
    def value(self) -> float:
        """The bound, with rounding allowed for."""
        return min(self._value, self._upper)

    @property
    def converged(self) -> bool:
        """Whether more steps would gain next to nothing, until a cheaper design is known."""
        history = self._relaxation.history if self._relaxation else []
        if self._finished or len(history) < LEAST_ROUNDS:
            return self._finished
        gain = history[-1] - history[len(history) * 2 // 3]
        return gain <= NEGLIGIBLE * min(self._upper - self._value, WIDEST_GAP * self._value)

    def improve(self, upper: float) -> int:
        """Work for some milliseconds, and return how many evaluations that is worth.

        `upper` is the cost of the best known design, or infinity. The same calls always give the
        same results.
        """
        self._upper = min(self._upper, upper)
        if self._upper == math.inf:
            self._upper = self._instance.cost(self._model.anchor)
        if self._finished:
            return 1
        relaxation, work = self._relaxation, 0
        if relaxation is None or relaxation.ceiling > RESCALING * self._upper:
            self._relaxation = Relaxation(self._model, self._upper)
            self._steps = self._relaxation.steps()
            return len(self._model.sent) + min(len(self._model.partners), STEP // 10) // 2
        relaxation.upper, rounds = self._upper, len(relaxation.history)
        while work < STEP and len(relaxation.history) == rounds:
            work += next(self._steps, STEP)
        self._value = max(self._value, relaxation.value)
        return 1 + work // OPERATIONS_PER_EVALUATION

    def design(self) -> Ints:
        """Return the design that the relaxation suggests. It may be infeasible."""
        return (self._relaxation.design if self._relaxation else self._model.anchor).copy()

    def choices(self) -> Bools:
        """Return an M×N mask that allows every design that costs no more than the best known."""
        if self._relaxation is None:
            return np.isfinite(self._model.attachment)
        return self._relaxation.choices()

    @property
    def _finished(self) -> bool:
        too_large = MATRICES * self._model.attachment.size > MEMORY
        return too_large or self._upper - self._value <= TIGHT * self._value


def lower_bound(
    instance: Instance, *, time_limit: float = 2.0, upper: float | None = None
) -> float:
    """Return a cost that no feasible design is below.

    `upper`, the cost of a known design, makes the bound rise sooner and often further.
    """
    Budget(time_limit=time_limit)
    bound, design = LowerBound(instance), instance._model.anchor
    best = min(instance.cost(design), math.inf if upper is None else upper)
    deadline = clock.now() + time_limit
    while not bound.converged and clock.now() < deadline:
        bound.improve(best)
        if not np.array_equal(design, design := bound.design()):
            best = min(best, instance.cost(design))
    return bound.value
