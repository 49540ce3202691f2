"""Best-first branch and bound on providers, circuits, attachments and routes."""

import heapq
import itertools
import math
from typing import NamedTuple

import numpy as np

from son_meta.errors import InfeasibleError
from son_meta.native import Floats, Ints
from son_meta.overlay.bounds.circuits.ascent import SLICE, Ascent
from son_meta.overlay.bounds.circuits.branching import split
from son_meta.overlay.bounds.circuits.domain import Domain, Rules
from son_meta.overlay.bounds.circuits.goal import Goal
from son_meta.overlay.bounds.steps import Steps
from son_meta.overlay.circuits.layout import Layout
from son_meta.overlay.data.routing import Routes, bill

MEMORY = 120_000_000
"""Bytes for the waiting nodes. Beyond that the search goes depth first."""
STRIDE, FRESHNESS, PATIENCE = 0.07, 0.1, 8
ROUNDS, MOST_BOUTS = 45, 10
PROMISING = 0.12
"""A node gets another bout of ROUNDS while the last closed this share of its gap."""
OVERSHOOT = 0.003
"""Steps aim so far above the best known cost, or they would shrink before they reached it."""
NODE_WORK = 400_000


class _Node(NamedTuple):
    bound: float
    age: int
    domain: Domain
    point: Floats
    """The multipliers of its parent."""


class Tree:
    def __init__(self, rules: Rules, ascent: Ascent, goal: Goal, bound: float) -> None:
        self._rules, self._ascent, self._goal = rules, ascent, goal
        self._ages, self._working = itertools.count(0, -1), math.inf
        root = _Node(bound, next(self._ages), rules.whole(), ascent.best.all.copy())
        self._heap, self._stack = [root], list[_Node]()
        size = 2000 + root.point.nbytes + root.domain.allowed.nbytes + 2 * root.domain.lowest.nbytes
        self._most = MEMORY // size
        self.found: tuple[float, Ints, Routes] | None = None
        """The cost, attachments and routes of the last design that beat the known one."""

    @property
    def value(self) -> float:
        """No design is below this, unless it is as good as the best known."""
        return min([self._working, *(node.bound for node in self._heap[:1] + self._stack[:1])])

    def best_design(self, layout: Layout) -> Ints | None:
        """Return the vector of the design found, if it is the best known and its routes fit."""
        if self.found is None or self.found[0] > self._goal.upper:
            return None
        _, u, routes = self.found
        fits = all(len(path) <= layout.hops + 1 for path in routes.values())
        return layout.encode(u, routes) if fits else None

    def steps(self) -> Steps:
        while self._heap or self._stack:
            node = self._stack.pop() if self._stack else heapq.heappop(self._heap)
            self._working = node.bound
            if node.bound < self._goal.enough:
                yield from self._visit(node)
            self._working = math.inf

    def _visit(self, node: _Node) -> Steps:
        rules, ascent, goal, domain = self._rules, self._ascent, self._goal, node.domain
        yield NODE_WORK
        if not self._promising(domain):
            return
        rules.impose(domain)
        ascent.best.all[:] = node.point
        ascent.begin(STRIDE, FRESHNESS, PATIENCE)
        yield NODE_WORK + rules.work
        for bout in range(1, MOST_BOUTS + 1):
            before = ascent.value
            while ascent.rounds < bout * ROUNDS and ascent.value < goal.enough:
                ascent.climb(goal.upper * (1 + OVERSHOOT), goal.enough, bout * ROUNDS, SLICE)
                self._working = max(self._working, ascent.value)
                yield ascent.take_work()
            if ascent.value >= goal.enough:
                return
            if bout > 1 and ascent.value - before < PROMISING * (goal.enough - before):
                break
        ascent.narrow(goal.enough)
        if not self._promising(domain):
            return
        children = split(rules, ascent, domain, goal.upper)
        if children is None:
            self._price(domain)
            return
        point, deep = ascent.best.all.copy(), bool(self._stack) or len(self._heap) > self._most
        for child in children:
            waiting = _Node(self._working, next(self._ages), child, point)
            if deep:
                self._stack.append(waiting)
            else:
                heapq.heappush(self._heap, waiting)
        yield NODE_WORK

    def _promising(self, domain: Domain) -> bool:
        if not self._rules.tighten(domain):
            return False
        return self._rules.floor(domain) < self._goal.enough

    def _price(self, domain: Domain) -> None:
        u = np.argmax(self._rules.mask(domain), axis=1)
        try:
            cost = bill(self._rules.data, u, domain.paths).cost
        except InfeasibleError:
            return
        if cost < self._goal.upper:
            self._goal.lower_to(cost)
            self.found = cost, u, domain.paths
