"""The relaxation's problem at each provider: whether to use it, and whom to attach."""

import math

import numpy as np

from son_meta.native import Bools, FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.bounds.circuits.commodities import Commodities
from son_meta.overlay.bounds.circuits.knapsack import Knapsack
from son_meta.overlay.bounds.circuits.multipliers import Multipliers
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData

UNUSED, RELAY, OPEN = range(3)
"""The roles of a provider. An open one has endsystems."""


@compiled
class Sites:
    """An option attaches one endsystem to one provider. Options are listed by provider."""

    flows: Commodities
    starts: Ints
    endsystem: Ints
    cost: Floats
    delay: Floats
    sent: Floats
    capacity: Floats
    fees: FloatMatrix
    most_open: int
    allowed: Bools
    """For each option."""
    bound_to: Bools
    """For each endsystem, whether it has only one option."""
    roles: Bools
    """For each provider, the three roles that it may take."""
    taken: Floats
    role: Ints
    size: float
    work: int
    _reduced: Floats
    _costs: FloatMatrix
    _first_member: Floats
    """The part of the cost of being open that comes from needing at least one endsystem."""
    _sack: Knapsack

    def __init__(self, data: OverlayData, usable: Bools, flows: Commodities) -> None:
        self.provider, endsystem = usable.T.nonzero()
        size, cells = len(data.providers), (endsystem, self.provider)
        self.flows, self.endsystem = flows, endsystem.copy()
        self.starts = np.searchsorted(self.provider, np.arange(size + 1))
        self.cost, self.sent = data.attachment_cost[cells], data.sent
        delay = np.zeros(len(endsystem)) if data.access_delay is None else data.access_delay[cells]
        self.delay = np.where(delay < np.inf, delay, 0)
        self.capacity = data.provider_capacity * (1 + 2 * CAPACITY_SLACK)
        self.fees = np.column_stack([np.zeros(size), data.relay_fee, data.provider_fee])
        self.most_open = min(data.max_providers or size, size)
        self.allowed, self.roles = np.ones(len(endsystem), bool), np.ones(3 * size, bool)
        self.bound_to = usable.sum(axis=1) == 1
        self.taken, self._reduced = np.zeros((2, len(endsystem)))
        self.role, self._costs = np.zeros(size, int), np.zeros((size, 3))
        self._first_member, self._sack = np.zeros(size), Knapsack(len(usable))

    def solve(self, at: Multipliers, slope: Multipliers, spare: float) -> float:
        """Return the least cost of all providers, and add their part of the subgradient.

        Roles and options that cost over `spare` more than the best are ruled out.
        """
        costs, role, total = self._costs, self.role, 0.0
        self.size = 0.0
        for p in range(len(role)):
            credit = at.parent[p]
            for k in range(self.flows.count):
                credit += at.passage[p, k]
            for r in range(3):
                paid = self.fees[p, r] - (0.0 if r == UNUSED else credit)
                costs[p, r] = paid if self.roles[3 * p + r] else math.inf
            if costs[p, OPEN] < math.inf:
                costs[p, OPEN] += self._attach(at, p)
            role[p] = RELAY if costs[p, RELAY] < costs[p, UNUSED] else UNUSED
            role[p] = OPEN if costs[p, OPEN] < costs[p, role[p]] else role[p]
        toll = self._keep_to_limit()
        if toll == math.inf:
            return toll
        for p in range(len(role)):
            costs[p, OPEN] += toll
            total += costs[p, role[p]]
            self.size += toll + self.fees[p, role[p]]
            if spare < math.inf:
                self._narrow(p, costs[p, role[p]] + spare)
            self._record(slope, p)
        return total - toll * self.most_open

    def _attach(self, at: Multipliers, p: int) -> float:
        """Choose the endsystems of an open provider, and return their reduced cost."""
        flows, sack, potential, passage = self.flows, self._sack, at.potential[p], at.passage[p]
        total, room, best = 0.0, self.capacity[p], -1
        sack.empty()
        for o in range(self.starts[p], self.starts[p + 1]):
            self.taken[o] = 0.0
            if not self.allowed[o]:
                continue
            i = self.endsystem[o]
            cost = self.cost[o] - at.attached[i] + (at.parent[p] if i == flows.root else 0.0)
            for term in range(flows.starts[i], flows.starts[i + 1]):
                k, share = flows.commodity[term], flows.share[term]
                cost += max(share, 0.0) * passage[k] - share * potential[k]
                if self.delay[o] > 0:
                    cost += abs(share) * at.lateness[k] * flows.pace[k] * self.delay[o]
            self.work += 15 + 3 * (flows.starts[i + 1] - flows.starts[i])
            self._reduced[o] = cost
            self.size += self.cost[o] + abs(cost) if self.bound_to[i] or cost < 0 else 0.0
            if self.bound_to[i] or (cost < 0 and (room == math.inf or self.sent[i] == 0)):
                self.taken[o], total, room = 1.0, total + cost, room - self.sent[i]
            elif cost < 0:
                sack.add(o, -cost / self.sent[i], self.sent[i])
            if (
                best < 0
                or self.bound_to[i]
                or (self.taken[best] == 0 and cost < self._reduced[best])
            ):
                best = o
        if best < 0 or room < 0:
            return math.inf
        sack.filled = self._first_member[p] = 0.0
        total -= sack.pack(room, 0.0)
        for rank in range(sack.count):
            item, share = sack.ranked(rank)
            self.taken[sack.label[item]] = share
        if self.taken[best] == 0 and self._reduced[best] >= 0:
            self.taken[best], self._first_member[p] = 1.0, self._reduced[best]
        return total + self._first_member[p]

    def _keep_to_limit(self) -> float:
        """Close the providers that gain least; return a toll on opening that would do the same."""
        costs, role, toll, count = self._costs, self.role, 0.0, 0
        for p in range(len(role)):
            count += role[p] == OPEN
        for _ in range(count - self.most_open):
            weakest, toll = 0, math.inf
            for p in range(len(role)):
                if (
                    role[p] == OPEN
                    and min(costs[p, UNUSED], costs[p, RELAY]) - costs[p, OPEN] < toll
                ):
                    weakest, toll = p, min(costs[p, UNUSED], costs[p, RELAY]) - costs[p, OPEN]
            role[weakest] = RELAY if costs[weakest, RELAY] < costs[weakest, UNUSED] else UNUSED
            self.work += 2 * len(role)
        return toll

    def _narrow(self, p: int, most: float) -> None:
        for r in range(3):
            self.roles[3 * p + r] &= self._costs[p, r] <= most
        empty = self._costs[p, OPEN] - self._first_member[p]
        for o in range(self.starts[p], self.starts[p + 1]):
            if not self.bound_to[self.endsystem[o]]:
                self.allowed[o] &= empty + max(0.0, self._reduced[o]) <= most

    def _record(self, slope: Multipliers, p: int) -> None:
        flows, potential, passage = self.flows, slope.potential[p], slope.passage[p]
        if self.role[p] != UNUSED:
            slope.parent[p] -= 1
            for k in range(flows.count):
                passage[k] -= 1
        for o in range(self.starts[p], self.starts[p + 1]):
            i, taken = self.endsystem[o], self.taken[o] if self.role[p] == OPEN else 0.0
            self.taken[o] = taken
            if taken > 0:
                slope.attached[i] -= taken
                slope.parent[p] += taken if i == flows.root else 0.0
                for term in range(flows.starts[i], flows.starts[i + 1]):
                    k, share = flows.commodity[term], taken * flows.share[term]
                    potential[k] -= share
                    passage[k] += max(share, 0.0)
                    slope.lateness[k] += abs(share) * flows.pace[k] * self.delay[o]
