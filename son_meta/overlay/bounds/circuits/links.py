"""The relaxation's problem on each link: which level to buy, and which commodities to carry."""

import math

import numpy as np

from son_meta.native import Bools, Floats, Ints, compiled
from son_meta.overlay.bounds.circuits.commodities import Commodities
from son_meta.overlay.bounds.circuits.knapsack import Knapsack
from son_meta.overlay.bounds.circuits.levels import Levels
from son_meta.overlay.bounds.circuits.multipliers import Multipliers


@compiled
class Links:
    """A link earns the rise in potential of what it carries, and pays its level's fee."""

    levels: Levels
    flows: Commodities
    lowest: Ints
    highest: Ints
    """The levels that each link may take, both included."""
    barred: Bools
    """By arc and real commodity; empty if none is barred."""
    chosen: Ints
    size: float
    """The sum of the earnings and fees, which bounds the rounding."""
    work: int
    _forth: Knapsack
    _back: Knapsack
    _earned: Floats
    _earners: Ints

    def __init__(self, levels: Levels, flows: Commodities) -> None:
        self.levels, self.flows = levels, flows
        self.lowest, self.highest = levels.starts[:-1].copy(), levels.starts[1:] - 1
        self.barred, self.chosen = np.zeros(0, bool), self.lowest.copy()
        self._forth, self._back = Knapsack(2 * flows.real), Knapsack(flows.real)
        self._earned, self._earners = np.zeros(flows.count), np.zeros(flows.count + 1, int)

    def solve(self, at: Multipliers, slope: Multipliers, spare: float) -> float:
        """Return the least cost of all links, and add their part of the subgradient to `slope`.

        Levels at the ends of a range that cost over `spare` more than the best are ruled out.
        """
        levels, total = self.levels, 0.0
        self.size = 0.0
        for link in range(len(self.chosen)):
            closed = self.chosen[link] = levels.starts[link]
            if self.highest[link] == closed:
                continue
            self._forth.empty()
            self._back.empty()
            sure = self._offer(at, 2 * link, self._forth)
            sure += self._offer(at, 2 * link + 1, self._forth if levels.shared else self._back)
            forth, back = self._branch_gain(at, 2 * link), self._branch_gain(at, 2 * link + 1)
            sure += max(0.0, forth, back)
            most, least = sure + self._forth.all_worth + self._back.all_worth, math.inf
            for level in range(self.lowest[link], self.highest[link] + 1):
                if levels.fee[level] - most >= least:
                    break
                cost = 0.0 if level == closed else self._fill(level) - sure
                if cost < least:
                    least, self.chosen[link] = cost, level
            if spare < math.inf:
                self._narrow(link, sure, least + spare)
            total += least
            self.size += most + levels.fee[self.chosen[link]]
            if self.chosen[link] > closed:
                self._fill(self.chosen[link])
                self._carry(slope, link, self._forth)
                self._carry(slope, link, self._back)
                if max(forth, back) > 0:
                    self._branch(at, slope, 2 * link + (1 if back > forth else 0))
            self.work += 150 + 3 * self.flows.count + 16 * (self._forth.count + self._back.count)
        return total

    def _offer(self, at: Multipliers, arc: int, sack: Knapsack) -> float:
        """Put what earns anything on an arc in a sack; return what it earns with no circuit."""
        levels, flows, earned, earners = self.levels, self.flows, self._earned, self._earners
        price, overage, delay = levels.price[arc], levels.overage[arc], levels.delay[arc]
        if price == math.inf:
            return 0.0
        start, end = at.potential[levels.head[arc ^ 1]], at.potential[levels.head[arc]]
        passage, late, real = at.passage[levels.head[arc]], at.lateness, flows.real
        volume, pace, barred, count, sure = flows.volume, flows.pace, self.barred, 0, 0.0
        for k in range(real):
            earned[k] = (
                end[k] - start[k] - passage[k] - price * volume[k] - late[k] * pace[k] * delay
            )
        for k in range(real):
            earners[count] = k
            count += earned[k] > 0
        for k in earners[:count]:
            if len(barred) == 0 or not barred[arc * real + k]:
                worth = earned[k] / volume[k]
                sure += max(0.0, worth - overage) * volume[k]
                sack.add(2 * k + (arc & 1), min(worth, overage), volume[k])
        return sure

    def _branch_gain(self, at: Multipliers, arc: int) -> float:
        """Return what an arc earns as a branch of the tree."""
        p, q = self.levels.head[arc ^ 1], self.levels.head[arc]
        real, gain = self.flows.real, -at.parent[q]
        start, end, passage = at.potential[p, real:], at.potential[q, real:], at.passage[q, real:]
        for k in range(len(start)):
            gain += max(0.0, end[k] - start[k] - passage[k])
        return gain

    def _fill(self, level: int) -> float:
        """Return a level's fee, less what its room earns."""
        levels, cost = self.levels, self.levels.fee[level]
        self._forth.filled = self._back.filled = 0.0
        for tier in range(levels.tier_starts[level], levels.tier_starts[level + 1]):
            cost -= self._forth.pack(levels.tier_room[tier], levels.tier_price[tier])
            cost -= self._back.pack(levels.tier_room[tier], levels.tier_price[tier])
            self.work += 60
        return cost

    def _narrow(self, link: int, sure: float, most: float) -> None:
        closed = self.levels.starts[link]
        while self.lowest[link] < self.chosen[link]:
            if (
                0.0 if self.lowest[link] == closed else self._fill(self.lowest[link]) - sure
            ) <= most:
                break
            self.lowest[link] += 1
        while self.highest[link] > self.chosen[link]:
            if self._fill(self.highest[link]) - sure <= most:
                break
            self.highest[link] -= 1

    def _carry(self, slope: Multipliers, link: int, sack: Knapsack) -> None:
        levels = self.levels
        for rank in range(sack.count):
            item, share = sack.ranked(rank)
            k, arc = sack.label[item] >> 1, 2 * link + (sack.label[item] & 1)
            share = 1.0 if sack.worth[item] >= levels.overage[arc] else share
            slope.potential[levels.head[arc ^ 1], k] += share
            slope.potential[levels.head[arc], k] -= share
            slope.passage[levels.head[arc], k] += share
            slope.lateness[k] += share * self.flows.pace[k] * levels.delay[arc]

    def _branch(self, at: Multipliers, slope: Multipliers, arc: int) -> None:
        p, q = self.levels.head[arc ^ 1], self.levels.head[arc]
        slope.parent[q] += 1
        for k in range(self.flows.real, self.flows.count):
            if at.potential[q, k] - at.potential[p, k] - at.passage[q, k] > 0:
                slope.potential[p, k] += 1
                slope.potential[q, k] -= 1
                slope.passage[q, k] += 1
