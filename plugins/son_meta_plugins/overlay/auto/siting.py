"""Which providers a large overlay uses, under fees or a provider limit.

Prices for a sample of endsystems rank the ways to open, close or exchange a provider, as in the
fast interchange of Whitaker (1983). They take the partners to stay, so sweeps test each change.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from son_meta import Ints
from son_meta_plugins.overlay.auto.sweeper import Steps, Sweeper

NO_ROUTE = 1e150
"""Stands for a missing link or route in sums."""
SAMPLE_PRICES, LEAST_SAMPLE = 600_000, 500
FOLLOWING = 0.7
"""Of the demand within a provider that is exchanged, the share that moves on at both ends."""
THINNING, CROWD = 0.25, 4
"""The share of the providers that may close between two sweeps; half, above CROWD limits."""
PATIENCE = 6
"""So many changes in a row may fail."""
NEAR = 1.002
"""A change that comes within this factor gets more sweeps, as the design before it had."""
MOST_KICK_MOVES = 3
NONE = -1


class Change(NamedTuple):
    estimate: float
    closed: int
    opened: int


class Siting:
    """Holds one design, and changes the providers that it uses."""

    def __init__(self, sweeper: Sweeper) -> None:
        self.sweeper, self._bath, self._search = sweeper, sweeper.bath, sweeper.search
        self.design, self.cost = self._search.best_solution(), self._search.best_cost
        self._instance = instance = sweeper.instance
        self._limit = instance.max_providers or self._search.choices
        self._asked: set[bytes] = set()

    def is_new(self) -> bool:
        """Whether the design's providers are asked about for the first time."""
        key = _used(self.design).tobytes()
        new = key not in self._asked
        self._asked.add(key)
        return new

    def thin(self) -> Steps:
        """Take over the bath's design, and close the providers that it misses least."""
        self.design, before = self._bath.solution(), math.inf
        while len(used := _used(self.design)) < before:
            closings = self._changes(only_closings=True)
            paying = sum(change.estimate < 0 for change in closings)
            count = min(max(paying, len(used) - self._limit), math.ceil(THINNING * len(used)))
            count = max(count, min(len(used) // 2, len(used) - CROWD * self._limit))
            offered, before = self._after(closings[:count]), len(used)
            if len(offered) < len(used):
                self._bath.load(self.design, offered)
                yield from self.sweeper.sweep(0.0)
                self.design = self._bath.solution()
        yield from self._adopt(self.design)

    def kick(self) -> Steps:
        """Take the best design, with some providers exchanged at random."""
        search, rng = self._search, self._search.rng
        self.design = search.best_solution()
        used = _used(self.design)
        changes = [
            Change(0.0, used[rng.below(len(used))], rng.below(search.choices))
            for _ in range(1 + rng.below(MOST_KICK_MOVES))
        ]
        self._bath.load(self.design, self._after(changes))
        yield from self.sweeper.sweep(0.0)
        yield from self._adopt(self._bath.solution())

    def descend(self) -> Steps:
        """Make changes that pay: many at once while that works, and then one at a time."""
        failed: set[tuple[int, int]] = set()
        batch, idle, changes = len(_used(self.design)) // 8, 0, self._changes()
        while idle < PATIENCE:
            tried = self._pick([c for c in changes if c[1:] not in failed], max(1, batch))
            if not tried:
                return
            self._bath.load(self.design, self._after(tried))
            yield from self.sweeper.sweep(0.0, 0.0)
            if self.cost <= (cost := self.sweeper.score()) < NEAR * self.cost:
                yield from self.sweeper.sweep(0.0, 0.0)
                cost = self.sweeper.score()
            if cost < self.cost:
                self.design, self.cost = self._bath.solution(), cost
                idle, changes = 0, self._changes()
            elif len(tried) > 1:
                batch = len(tried) // 2
            else:
                idle += 1
            failed |= {tried[0][1:]} if len(tried) == 1 else set()

    def _adopt(self, wish: Ints) -> Steps:
        """Take a feasible design close to this one, and let it settle."""
        self._search.repair(wish)
        self._bath.load(self._search.solution())
        yield from self.sweeper.sweep(0.0, 0.0)
        self.design, self.cost = self._bath.solution(), self.sweeper.score()

    def _pick(self, changes: list[Change], count: int) -> list[Change]:
        """Return the first change, and later ones that promise a gain and touch other providers."""
        picked: list[Change] = []
        touched, spare = set[int](), self._limit - len(_used(self.design))
        for change in changes:
            if len(picked) == count or (picked and change.estimate >= 0):
                break
            if touched.isdisjoint(change[1:]) and (change.closed != NONE or spare > 0):
                picked.append(change)
                touched |= set(change[1:]) - {NONE}
                spare -= change.closed == NONE
        return picked

    def _after(self, changes: list[Change]) -> Ints:
        """Return the providers after those changes that leave room for all the demand."""
        offered = set(_used(self.design).tolist())
        capacity, demand = self._instance.provider_capacity, self._instance.sent.sum()
        for _, closed, opened in changes:
            changed = (offered - {closed} | {opened}) - {NONE}
            if changed and capacity[list(changed)].sum() >= demand:
                offered = changed
        return np.array(sorted(offered))

    def _changes(self, only_closings: bool = False) -> list[Change]:
        """Return the closings, and the likeliest openings and exchanges, best first."""
        instance, design, used = self._instance, self.design, _used(self.design)
        count = max(LEAST_SAMPLE, SAMPLE_PRICES // self._search.choices)
        sample, weights = self.sweeper.sample(count)
        self._bath.load(design, used)
        prices = self._bath.prices(sample)
        self.sweeper.charge(int(np.isfinite(prices).sum()))
        prices = np.minimum(prices, NO_ROUTE) * weights[:, None]
        ranked = np.partition(np.c_[prices[:, used], NO_ROUTE * weights], 1, axis=1)
        first, second, home = ranked[:, :1], ranked[:, 1:2], used[prices[:, used].argmin(axis=1)]
        missed = np.bincount(home, (second - first).ravel(), self._search.choices)
        closing = missed - instance.provider_fee
        changes = [Change(float(closing[p]), p, NONE) for p in used.tolist()]
        if only_closings:
            return sorted(changes)

        opening = instance.provider_fee - np.maximum(first - prices, 0).sum(axis=0)
        opening[used] = math.inf
        changes += _best(opening, NONE, len(opening))
        flows = instance.demand[sample].tocoo()
        sender = design[sample[flows.row]]
        within = flows.data * weights[flows.row] * (sender == design[flows.col])
        inside = np.bincount(sender, within, len(opening))
        for p in used.tolist():
            own, fee = home == p, instance.provider_fee[p]
            loss = (np.clip(prices[own], first[own], second[own]) - first[own]).sum(axis=0)
            apart = instance.route_cost[p] + instance.route_cost[:, p]
            together = FOLLOWING * inside[p] * np.where(apart < math.inf, apart, 0)
            changes += _best(opening + np.maximum(loss - together, 0) - fee, p, PATIENCE)
        return sorted(changes)


def _best(estimates: np.ndarray, closed: int, count: int) -> Iterator[Change]:
    for opened in np.argsort(estimates, kind="stable")[:count].tolist():
        if estimates[opened] < math.inf:
            yield Change(float(estimates[opened]), closed, opened)


def _used(design: Ints) -> Ints:
    return np.flatnonzero(np.bincount(design))
