"""The best search known for designs with routes, in short steps."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from son_meta.errors import InputError
from son_meta.native import Ints
from son_meta.overlay.circuits.annealer import Annealer
from son_meta.overlay.circuits.arrays import CircuitArrays
from son_meta.overlay.circuits.feasibility import arrays_of, pinned_arrays
from son_meta.overlay.circuits.schedule import Schedule, typical_change
from son_meta.overlay.data import OverlayData
from son_meta.overlay.search.pausing import pausing
from son_meta.search.random import Random

STEPS_AN_EVALUATION = 10
"""An evaluation takes about as long as in the linear search."""
_SLICE = 300_000
_LEVELS = 24
_FIRST_WORK, _SUITABLE_WORK = 2000, 15_000
"""The steps of an anneal: at first, for each route and endsystem; later, for their number^1.5."""
_GROWTH, _RUNS_A_DOUBLING = 3, 10
"""An anneal's length over all the work before it: times the first, and later over the second."""
_FRESH, _REHEAT = 0.4, (0.35, 0.85)
"""The chance that an anneal starts hot, and otherwise the range of its first warmth."""
_POOL = 8
_IDLE_BEFORE_RESTARTS, _RESTART = 3, 0.45
"""After so many anneals in vain, the chance that one starts from the first design instead."""
_REFINING_WORK, _REFINING_HEAT = 0.08, (0.25, 0.75)
"""A refining anneal's share of the suitable length, and the range of its first warmth."""
_ROUTING_A_ROUTE, _MOST_ROUTING = 20_000, 30_000_000
"""The evaluations that go into the routes for given attachments."""


class _Member(NamedTuple):
    cost: float
    design: Ints
    links: bytes


class CircuitSearch:
    """A search of an instance that chooses routes. Each call of `improve` may lower `cost`."""

    _refines = False

    def __init__(
        self,
        instance: OverlayData,
        rng: Random,
        start: Ints | None = None,
        *,
        refines: bool = False,
    ) -> None:
        """One that `refines` soon leaves long anneals to another search, whose news it adopts."""
        if not instance.chooses_routes:
            raise InputError(f"{instance.name} has no routes to choose: least-cost paths are best")
        self._refines = refines
        self._begin(arrays_of(instance), rng, start)

    def _begin(self, arrays: CircuitArrays, rng: Random, start: Ints | None) -> None:
        self._annealer, self._rng, self._left = Annealer(arrays), rng, math.inf
        self._annealer.load(arrays.feasible_fallback if start is None else start)
        self._best, self.cost = self._annealer.best.copy(), self._annealer.best_cost
        self._pool: list[_Member] = []
        self._news: list[_Member] = []
        self._steps = self._search(resumed=start is not None)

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

    def news(self) -> list[Any]:
        """Return the good designs found since the last call, for another search to `adopt`."""
        news, self._news = self._news, []
        return news

    def adopt(self, news: list[Any]) -> None:
        """Let later anneals start from the `news` of another search of the same instance."""
        for member in news:
            self._merge(member)
            if member.cost < self.cost:
                self._best, self.cost = member.design, member.cost

    @pausing
    def _search(self, resumed: bool) -> Iterator[None]:
        """Anneal ever longer, up to a length that suits the instance; then also reheat the best."""
        annealer, rng, idle = self._annealer, self._rng, 0
        if resumed:
            self._admit()
        while True:
            if self._refines and self._pool and annealer.trial.work > self._suitable_length() / 2:
                yield from self._refine()
                continue
            work, fresh = self._next_length()
            warmth = 1.0 if fresh else _REHEAT[0] + (_REHEAT[1] - _REHEAT[0]) * rng.uniform()
            if idle >= _IDLE_BEFORE_RESTARTS and work < math.inf and rng.uniform() < _RESTART:
                annealer.load(annealer.trial.arrays.feasible_fallback)
            elif self._pool:
                annealer.load(self._pool[int(len(self._pool) * rng.uniform() ** 1.5)].design)
            schedule = Schedule.drawn(len(annealer.trial.arrays.movable) > 0, idle, rng)
            before = self.cost
            yield from self._anneal(schedule, warmth, work * warmth)
            idle = 0 if self.cost < before else idle + 1
            self._admit()

    @pausing
    def _refine(self) -> Iterator[None]:
        """Reheat a good design briefly. On the same providers, only a better outcome is kept."""
        annealer, rng, (low, high) = self._annealer, self._rng, _REFINING_HEAT
        parent = self._pool[int(len(self._pool) * rng.uniform() ** 3)]
        annealer.load(parent.design)
        schedule = Schedule.drawn(len(annealer.trial.arrays.movable) > 0, 0, rng)
        work = _REFINING_WORK * self._suitable_length()
        yield from self._anneal(schedule, low + (high - low) * rng.uniform(), work)
        if self._providers(annealer.best) != self._providers(parent.design):
            self._admit()
        elif annealer.best_cost < parent.cost:
            self._pool = [member for member in self._pool if member is not parent]
            self._admit()

    def _providers(self, design: Ints) -> set[int]:
        return set(design[: len(self._annealer.trial.arrays.sent)].tolist())

    def _parts(self) -> int:
        trial = self._annealer.trial
        return 1 + len(trial.arrays.movable) + int(np.count_nonzero(trial.kept.hops))

    def _suitable_length(self) -> float:
        return _SUITABLE_WORK * self._parts() ** 1.5

    def _next_length(self) -> tuple[float, bool]:
        """Return the steps of the next anneal, and whether it starts hot."""
        parts, suitable, done = self._parts(), self._suitable_length(), self._annealer.trial.work
        work = max(_FIRST_WORK * parts, min(_GROWTH * done, suitable), done / _RUNS_A_DOUBLING)
        # Rather than leave too little for a next anneal, this one takes all that is left.
        if self._pool and self._left < (2 if work >= suitable else 2 + _GROWTH) * work:
            return math.inf, self._left > done
        return work, work < suitable or self._rng.uniform() < _FRESH

    @pausing
    def _anneal(self, schedule: Schedule, warmth: float, work: float) -> Iterator[None]:
        """Cool from a warmth, within some work and within what is left, and end with a descent."""
        annealer, trial = self._annealer, self._annealer.trial
        scale = typical_change(trial)
        for level in range(_LEVELS, -1, -1):
            now = warmth * level / _LEVELS
            trial.smooth(*(schedule.guide(now) if level else (0.0, 0.0, 0.0)))
            temperature = scale * schedule.temperature(now) if level else 0.0
            began, spent = trial.work, 0
            while spent < (due := min(work / _LEVELS, (self._left + spent) / (level + 1.5))):
                annealer.hold(temperature, int(min(_SLICE, 1 + due - spent)), self._rng)
                spent = trial.work - began
                yield
            if level == _LEVELS * 3 // 4:
                annealer.restart()  # The outcome is to be this anneal's own, not its start.
        yield

    def _admit(self) -> None:
        """Add the last anneal's outcome to the pool, which keeps one design for a set of links."""
        annealer, design = self._annealer, self._annealer.best.copy()
        annealer.load(design)
        links = annealer.trial.kept.load.reshape(-1, 2).any(axis=1).tobytes()
        member = _Member(annealer.cost, design, links)
        self._merge(member)
        self._news = [m for m in (*self._news, member) if any(m is kept for kept in self._pool)]

    def _merge(self, member: _Member) -> None:
        members = sorted([*self._pool, member], key=lambda m: m.cost)
        # Refining makes many near copies, which would crowd out other choices of providers.
        seen = [self._providers(m.design) if self._refines else m.links for m in members]
        self._pool = [m for k, m in enumerate(members) if seen[k] not in seen[:k]][:_POOL]


def with_good_routes(data: OverlayData, attachments: Ints) -> Ints:
    """Return a design with these attachments and good routes; the same one every time."""
    search = CircuitSearch.__new__(CircuitSearch)
    search._begin(pinned_arrays(data, attachments), Random(0), None)
    routes = int(np.count_nonzero(search._annealer.trial.kept.hops))
    left = min(_ROUTING_A_ROUTE * routes, _MOST_ROUTING)
    while left > 0:
        left -= search.improve(left)
    return search.solution()
