"""How `auto` searches an overlay: a pool of good designs, each refined by large moves and heat."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, cast

import numpy as np

from son_meta import Ints, Search, compiled
from son_meta_plugins.annealing import hold
from son_meta_plugins.descent import descend

if TYPE_CHECKING:
    from son_meta.overlay import Instance

POOL = 12
LEVELS = 20
SEED_PAIRS = 30_000_000
"""Large instances try fewer providers as seeds, so that seeds times M·N stays below this."""
SCAN_SPEED = 10
"""How many evaluations of a descent take the time of one in annealing."""
LOG = None


class OverlaySearch:
    def __init__(self, search: Search) -> None:
        instance = cast("Instance", search.problem)
        self.search, self.rng = search, search.rng
        self.pool: list[tuple[float, Ints]] = []
        self.pairs = search.size * search.choices
        mix = instance.default_mix()
        self.located, self.capacitated = "relocate" in mix, "swap" in mix
        self.small = "reassign,swap" if self.capacitated else "reassign"
        self.idle = 0
        self.op = ""

    @property
    def stalled(self) -> bool:
        return self.idle > 60

    def steps(self) -> Iterator[None]:
        search = self.search
        self.heat = search.typical_delta()
        self._settle()
        if not self.located:
            yield from self._seed()
            for _, design in self.pool[:8]:
                self.op = "refine"
                search.load(design)
                self._anneal(0.1, 1)
                self._settle(True)
                yield
        while True:
            best = search.best_cost
            self._located_step() if self.located else self._plain_step()
            self.idle = 0 if search.best_cost < best else self.idle + 1
            yield

    def _seed(self) -> Iterator[None]:
        search = self.search
        search.use("gather")
        hubs = np.argsort([search.delta((0, 0, hub)) for hub in range(search.choices)])
        for hub in hubs[: max(4, SEED_PAIRS // self.pairs)].tolist():
            self.op = "seed"
            search.use("gather")
            search.apply((0, 0, hub))
            self._settle()
            yield

    def _plain_step(self) -> None:
        search, draw = self.search, self.rng.uniform()
        if draw < 0.2:
            self.op = "cross"
            search.recombine(self._parent(), self._parent())
        elif draw < 0.35:
            self.op = "gather"
            search.use("gather")
            search.apply(search.sample())
            self._anneal(self._between(0.05, 0.3), 1)
        else:
            search.load(self._parent())
            t = self._between(0.03, 0.6)
            self.op = f"heat{t:.2f}"
            self._anneal(t, self._between(1, 8))
        self._settle(True)
        if len(self.pool) > 1:
            self.op += "+fuse"
            search.recombine(search.solution(), self.pool[0][1])
            self._settle()

    def _located_step(self) -> None:
        search, draw = self.search, self.rng.uniform()
        if len(self.pool) < 3 or draw < 0.15:
            self.op = "fresh"
            search.repair(np.full(search.size, self.rng.below(search.choices)))
            self._relocate(0.2)
        elif draw < 0.35:
            self.op = "cross"
            search.recombine(self._parent(), self._parent())
            self._relocate(0.01)
        elif draw < 0.6:
            self.op = "kick"
            search.load(self._parent())
            search.use("relocate=4,open,close")
            for _ in range(1 + self.rng.below(3)):
                search.apply(search.sample())
        else:
            search.load(self._parent())
            t = self._between(0.02, 0.5)
            self.op = f"loc{t:.2f}"
            self._relocate(t)
        self._settle()
        if search.cost < 1.03 * search.best_cost or self.capacitated:
            self.op += "+heat"
            self._anneal(self._between(0.01, 0.3), 1)
            self._settle()

    def _relocate(self, heat: float) -> None:
        search = self.search
        used = len(np.unique(search.solution()))
        moves = 10 + used * math.isqrt(search.choices)
        for t in np.geomspace(heat, 0.005, 5).tolist():
            search.use(self.small)
            descend(search)
            search.use("relocate=4,open,close")
            hold(search, t * 0.2 * search.cost / used, moves * search.size, math.inf)

    def _anneal(self, heat: float, length: float) -> None:
        self.search.use(
            ("reassign=2,swap" if self.capacitated else "reassign") if self.located else "nearby"
        )
        for t in np.geomspace(heat, heat / 20, LEVELS).tolist():
            hold(self.search, t * self.heat, int(length * 10 * self.search.size), math.inf)

    def _settle(self, expand: bool = False) -> None:
        search = self.search
        search.use(self.small)
        descend(search)
        if expand and not self._known(search.cost):
            search.use("expand")
            _sweep(search)
        if LOG is not None and (not self.pool or search.cost < self.pool[0][0] * (1 - 1e-10)):
            LOG.append((self.op, search.cost))
        if not self._known(search.cost):
            self.pool.append((search.cost, search.solution()))
            self.pool.sort(key=lambda member: member[0])
            del self.pool[POOL:]

    def _known(self, cost: float) -> bool:
        return any(math.isclose(cost, other, rel_tol=1e-10) for other, _ in self.pool)

    def _parent(self) -> Ints:
        return self.pool[int(len(self.pool) * self.rng.uniform() ** 2)][1]

    def _between(self, low: float, high: float) -> float:
        return low * (high / low) ** self.rng.uniform()


@compiled
def _sweep(search: Search) -> None:
    """Try each provider's move in turn, until a whole round brings nothing."""
    idle, provider = 0, search.rng.below(search.choices)
    while idle < search.choices and search.running():
        provider, idle = (provider + 1) % search.choices, idle + 1
        if search.delta((0, 0, provider)) < -1e-11 * search.cost:
            search.apply((0, 0, provider))
            idle = 0
