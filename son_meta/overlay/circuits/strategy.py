"""The best search known for designs with routes, in short steps."""

import math
from collections.abc import Iterator

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Ints
from son_meta.overlay.circuits.annealer import Annealer
from son_meta.overlay.circuits.arrays import CircuitArrays
from son_meta.overlay.circuits.feasibility import arrays_of, pinned_arrays
from son_meta.overlay.data import OverlayData
from son_meta.search.random import Random

STEPS_AN_EVALUATION = 10
"""An evaluation stands for about 50 ns, as in the linear search."""
_SLICE = 300_000
_LEVELS = 30
_ROUTING_A_ROUTE, _MOST_ROUTING = 20_000, 30_000_000
"""The evaluations that go into the routes for given attachments."""


class CircuitSearch:
    """A search of an instance that chooses routes. Each call of `improve` may lower `cost`."""

    def __init__(self, instance: OverlayData, rng: Random, start: Ints | None = None) -> None:
        if not instance.chooses_routes:
            raise InputError(f"{instance.name} has no routes to choose: least-cost paths are best")
        self._begin(arrays_of(instance), rng, start)

    def _begin(self, arrays: CircuitArrays, rng: Random, start: Ints | None) -> None:
        self._annealer, self._rng, self._left = Annealer(arrays), rng, math.inf
        self._annealer.load(arrays.feasible_fallback if start is None else start)
        self._best, self.cost = self._annealer.best.copy(), self._annealer.best_cost
        self._steps = self._search()

    def solution(self) -> Ints:
        """Return the best design so far."""
        return self._best.copy()

    def improve(self, remaining: float = math.inf) -> int:
        """Work for some milliseconds, and return how many evaluations that is worth."""
        annealer, began = self._annealer, self._annealer.trial.work
        self._left = remaining * STEPS_AN_EVALUATION
        next(self._steps)
        if annealer.best_cost < self.cost:
            self._best, self.cost = annealer.best.copy(), annealer.best_cost
        return 1 + (annealer.trial.work - began) // STEPS_AN_EVALUATION

    def _search(self) -> Iterator[None]:
        annealer = self._annealer
        work = 1000.0 * (annealer.trial.arrays.rows + 1)
        while True:
            links = np.count_nonzero(annealer.trial.kept.guide)
            scale = self.cost / (1 + links + len(annealer.trial.arrays.movable))
            for share in np.geomspace(1, 1 / 30, _LEVELS).tolist():
                annealer.trial.smooth(0.3 * share, 0.0, 1.0)
                end = annealer.trial.work + min(work, self._left) / _LEVELS
                while annealer.trial.work <= end:
                    steps = int(min(_SLICE, 1 + end - annealer.trial.work))
                    annealer.hold(0.2 * scale * share, steps, self._rng)
                    yield
            work *= 2


def with_good_routes(data: OverlayData, attachments: Ints) -> Ints:
    """Return a design with these attachments and good routes; the same one every time."""
    search = CircuitSearch.__new__(CircuitSearch)
    search._begin(pinned_arrays(data, attachments), Random(0), None)
    left = min(_ROUTING_A_ROUTE * np.count_nonzero(search._annealer.trial.kept.hops), _MOST_ROUTING)
    while left > 0:
        left -= search.improve(left)
    return search.solution()
