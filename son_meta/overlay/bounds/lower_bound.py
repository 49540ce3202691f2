"""A lower bound that improves in short steps, by the method that suits the instance."""

import math

import numpy as np

from son_meta.native import Bools, Ints, clock
from son_meta.overlay.bounds.circuits.existence import find_first_routes
from son_meta.overlay.bounds.circuits.stepper import CircuitBound
from son_meta.overlay.bounds.stepper import LinearBound
from son_meta.overlay.circuits.feasibility import arrays_of as circuit_arrays_of
from son_meta.overlay.circuits.strategy import CircuitSearch
from son_meta.overlay.data import OverlayData
from son_meta.overlay.search.feasibility import arrays_of, find_first_design
from son_meta.search.random import Random

SEARCH_RATIO = 0.25
"""With circuits and no known design, a search gets this much work for each unit of the bound's."""


class LowerBound:
    """A cost that no feasible design is below. Each call of `improve` may raise it."""

    def __init__(self, instance: OverlayData) -> None:
        self._method: CircuitBound | LinearBound
        if instance.chooses_routes:
            usable = np.isfinite(circuit_arrays_of(instance).attachment)
            self._method = CircuitBound(instance, usable)
        else:
            self._method = LinearBound(instance)

    @property
    def value(self) -> float:
        """The bound, with rounding allowed for."""
        return self._method.value

    @property
    def converged(self) -> bool:
        """Whether more steps are unlikely to gain much soon, until a cheaper design is known.

        Later steps branch, which raises the bound ever more slowly, up to a proof.
        """
        return self._method.converged

    @property
    def exhausted(self) -> bool:
        """Whether the bound meets the best design, or can go no further within its memory."""
        return self._method.exhausted

    def improve(self, upper: float) -> int:
        """Work for some milliseconds, and return how many evaluations that is worth.

        `upper` is the cost of the best known design, or infinity. The same calls always give the
        same results.
        """
        return self._method.improve(upper)

    def design(self) -> Ints:
        """Return the best design that branching found, or else the relaxation's suggestion.

        A suggestion may be infeasible. It has -1 in the place of any routes.
        """
        return self._method.design()

    def choices(self) -> Bools:
        """Return an M×N mask that allows every design that costs no more than the best known."""
        return self._method.choices()


def bound_within(instance: OverlayData, seconds: float, upper: float) -> float:
    """Step a bound until it can go no further or the time is up, and learn from its designs."""
    if instance.chooses_routes:
        return _circuit_bound_within(instance, seconds, upper)
    seconds -= find_first_design(instance, time_limit=seconds)
    bound, design = LowerBound(instance), arrays_of(instance).feasible_fallback
    best = min(instance.cost(design), upper)
    deadline = clock.now() + seconds
    while not bound.exhausted and clock.now() < deadline:
        bound.improve(best)
        if not np.array_equal(design, design := bound.design()):
            best = min(best, instance.cost(design))
    return bound.value


def _circuit_bound_within(instance: OverlayData, seconds: float, upper: float) -> float:
    seconds -= find_first_routes(instance, None, seconds)
    deadline, owed = clock.now() + seconds, 0.0
    search = CircuitSearch(instance, Random(0)) if upper == math.inf else None
    bound = LowerBound(instance)
    while not bound.converged and clock.now() < deadline:
        if search and owed > 0:
            owed -= search.improve()
        else:
            owed += SEARCH_RATIO * bound.improve(search.cost if search else upper)
    return bound.value
