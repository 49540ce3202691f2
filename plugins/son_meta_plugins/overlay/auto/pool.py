"""The good designs that `auto` keeps, and the ways in which it refines one."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from son_meta import Ints, Search
from son_meta_plugins.algorithms.annealing import hold
from son_meta_plugins.algorithms.descent import descend
from son_meta_plugins.algorithms.tabu import phase

LARGE = 1000
"""Sweeps of a heat bath search an overlay with so many endsystems."""
SIZE = 12
VALLEY = 0.06
"""Designs that differ in at most this share of the endsystems lie in one valley."""
LEVELS = 20
LAST_HEAT = 0.05
"""Annealing cools over LEVELS temperatures, to this share of the first."""
SCAN_SPEED = 20
"""How many evaluations of a scan take the time of one in annealing."""
WALK_PAIRS = 1_000_000
"""A tabu walk ends after scanning this many moves in vain."""
WALK_PATIENCE = 2.0
WALK_TENURE = (0.1, 1.0)
"""Both as tabu search's parameters of those names."""
GAIN = 1e-5
"""A share of the cost that is worth waiting for."""
TIE = 1e-10
"""Members whose costs differ by less than this share are equally good."""
ROUNDING = 1e-11
"""A move that gains less than this share of the cost is no improvement."""


class Member(NamedTuple):
    cost: float
    design: Ints


class Pool:
    """The best local optima met so far."""

    def __init__(self, search: Search) -> None:
        mix = search.problem.default_mix()
        self.search = search
        self.constrained, self.capacitated = "relocate" in mix, "swap" in mix
        self.large = search.size >= LARGE
        self.small_moves = "reassign,swap" if self.capacitated else "reassign"
        self.large_moves = "relocate=6,open,close" + (",trade=2" if self.capacitated else "")
        self.opening = False
        """Whether the first anneals are under way. They show their gain only as they end."""
        self.members: list[Member] = []
        self.idle = 0
        """How many designs have settled since the best member did."""
        self.work_at_gain, self._cost_at_gain, self._discount = 0.0, math.inf, 0.0
        self._asked: set[int] = set()

    @property
    def work(self) -> float:
        """The evaluations so far, with the quick ones of scans weighed by their time."""
        return self.search.evaluations - self._discount

    def is_new(self) -> bool:
        """Whether the current design is asked about for the first time."""
        key = hash(tuple(self.search.solution().tolist()))
        new = key not in self._asked
        self._asked.add(key)
        return new

    def pick(self) -> Ints:
        """Return a member, more often a good one."""
        return self.members[int(len(self.members) * self.search.rng.uniform() ** 2)].design

    def descend(self) -> None:
        with self._scanning():
            descend(self.search)

    def walk(self) -> None:
        """Move to the best design that a short tabu search meets."""
        search = self.search
        banned = np.zeros(search.size * search.choices, np.int64)
        patience = min(WALK_PATIENCE, WALK_PAIRS / len(banned) / search.size)
        with self._scanning():
            search.load(phase(search, banned, 0, self.between(*WALK_TENURE), patience)[0])

    @contextmanager
    def _scanning(self) -> Iterator[None]:
        self.search.use(self.small_moves)
        before = self.search.evaluations
        yield
        self._discount += (self.search.evaluations - before) * (1 - 1 / SCAN_SPEED)

    def weigh(self, evaluations: int, work: float) -> None:
        """Count some evaluations that were charged as so much work."""
        self._discount += evaluations - work

    def take_note(self) -> None:
        """Remember when the current design was found, if it is a gain worth the name."""
        if self.search.cost < self._cost_at_gain * (1 - GAIN):
            self.work_at_gain, self._cost_at_gain = self.work, self.search.cost

    def settle(self) -> None:
        """Descend from the current design, and keep the outcome if it is among the best."""
        if self.large:  # Sweeps do the descending there, and need only the best design.
            self.take_note()
            return
        self.descend()
        self.take_note()
        cost = self.search.cost
        leads = not self.members or cost < self.members[0].cost * (1 - TIE)
        self.idle = 0 if leads else self.idle + 1
        design = self.search.solution()
        rivals = [member.cost for member in self.members if self._alike(member.design, design)]
        if cost < min(rivals, default=math.inf):
            others = [member for member in self.members if not self._alike(member.design, design)]
            self.members = sorted([*others, Member(cost, design)], key=lambda m: m.cost)[:SIZE]

    def closest(self, design: Ints) -> Ints:
        return min((member.design for member in self.members), key=lambda d: (d != design).sum())

    def _alike(self, first: Ints, second: Ints) -> bool:
        """Whether two designs lie in one valley, of which the pool keeps only the best."""
        if self.constrained:
            return set(first.tolist()) == set(second.tolist())
        return bool(np.count_nonzero(first != second) <= VALLEY * len(first))

    def anneal(self, mix: str, *, heat: float, sweeps: float) -> None:
        """Cool from `heat`, a share of what an endsystem costs on average; `sweeps` a level."""
        search = self.search
        search.use(mix)
        first = heat * search.best_cost / search.size
        for temperature in (first * np.geomspace(1, LAST_HEAT, LEVELS)).tolist():
            hold(search, temperature, int(sweeps * search.size))

    def between(self, low: float, high: float) -> float:
        """Return a random number, uniform on a logarithmic scale."""
        return low * (high / low) ** self.search.rng.uniform()
