"""Fees, capacities and the provider limit, as a Lagrangian relaxation of facility location."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.bounds.steps import STEP
from son_meta.overlay.data import CAPACITY_SLACK
from son_meta.overlay.search.arrays import InstanceArrays

PATIENCE = 10
DEFLECTION = 0.3
STEP_GROWTH, STEP_DECAY = 1.1, 0.6
"""The step size grows with each better bound, and decays after PATIENCE steps without one."""
LEAST_WEIGHT = 0.01
"""Of an average endsystem's, so that the bids of idle ones move too."""
LEVELLING_PASSES = 30
LEVELLING_TOLERANCE = 1.001


@compiled
class Location:
    """Each endsystem bids for being attached, instead of having to be attached exactly once.

    A provider's profit is the most that it can earn from the bids within its capacity, less its
    fee. The bound is the sum of the bids less the profits of the best providers.
    """

    costs: FloatMatrix
    """N×M cost of each endsystem on each provider, with its messages."""
    fee: Floats
    capacity: Floats
    sent: Floats
    weights: Floats
    """The scale of each endsystem's costs."""
    fewest: int
    most: int
    bids: Floats
    best_bids: Floats
    best: float
    direction: Floats
    step_size: float
    failures: int
    profit: Floats
    toll: Floats
    """Each provider's price for a unit of capacity."""
    ranking: Ints
    opened: int
    """So many providers, from the start of `ranking`, are in use."""
    priced: int
    work: int
    """Arithmetic operations since it was last reset."""

    def __init__(self, arrays: InstanceArrays, providers: Ints, ceiling: float) -> None:
        demand, total = (
            arrays.total_outgoing + arrays.total_incoming + arrays.sent,
            arrays.sent.sum(),
        )
        self.sent, self.most = arrays.sent, arrays.limit
        self.weights = demand / (demand.sum() or 1) + LEAST_WEIGHT / len(demand)
        self.fee = np.minimum(arrays.fee[providers], 2 * ceiling)
        self.capacity = np.minimum(arrays.capacity[providers], total) * (1 + CAPACITY_SLACK)
        self.fewest = 1 + (np.sort(self.capacity)[::-1].cumsum()[:-1] < total).sum()
        self.bids, self.best_bids, self.direction = np.zeros((3, len(demand)))
        self.profit, self.toll = np.zeros((2, len(providers)))
        self.ranking, self.step_size = np.arange(len(providers)), 1.0

    def ascend(self, iterations: int, upper: float) -> int:
        """Improve the bids for about a step's work, and return the iterations left."""
        while iterations and self.price():
            self._move_bids(self.open_best(), upper)
            iterations -= 1
        return iterations

    def price(self) -> bool:
        """Go on working out each provider's toll and profit. Return whether all are done."""
        while self.priced < len(self.costs) and self.work < STEP:
            p, self.priced = self.priced, self.priced + 1
            self.toll[p] = 0.0
            earned, load = self._earnings(p, 0.0, 0.0)
            if load > self.capacity[p]:
                self.toll[p] = self._clearing_toll(p)
                earned = self._earnings(p, self.toll[p], 0.0)[0] + self.toll[p] * self.capacity[p]
            self.profit[p] = earned - self.fee[p]
        return self.priced == len(self.costs)

    def open_best(self) -> float:
        """After pricing, open the most profitable providers, and return the bound of the bids."""
        profit, ranking, bound, self.priced = self.profit, self.ranking, 0.0, 0
        # The order changes little between calls, which suits an insertion sort.
        for rank in range(1, len(self.costs)):
            while rank and profit[ranking[rank]] > profit[ranking[rank - 1]]:
                ranking[rank], ranking[rank - 1] = ranking[rank - 1], ranking[rank]
                rank -= 1
        self.opened = 0
        for rank in range(min(self.most, len(self.costs))):
            if rank < self.fewest or profit[ranking[rank]] > 0:
                self.opened, bound = rank + 1, bound - profit[ranking[rank]]
        for bid in self.bids:
            bound += bid
        return bound

    def charge(self, p: int, threshold: float, charges: FloatMatrix) -> None:
        """Fill column p with what the provider can charge and keep its profit at `threshold`.

        What a closed provider has to spare goes to the endsystems that are nearest to wanting it.
        """
        costs, toll, level = self.costs[p], self.toll[p], 0.0
        budget = self._earnings(p, toll, 0.0)[0] + threshold - self.profit[p]
        if self.profit[p] < threshold:
            # Newton's method from above; the scale takes off what is left of its error.
            level = math.inf
            for i in range(len(costs)):
                margin = costs[i] + toll * self.sent[i] - self.bids[i]
                level = min(level, (budget + margin) / self.weights[i])
            for _ in range(LEVELLING_PASSES if level < math.inf else 0):
                earned, slope = 0.0, 0.0
                for i in range(len(costs)):
                    gain = self.bids[i] + level * self.weights[i] - costs[i] - toll * self.sent[i]
                    if gain > 0:
                        earned, slope = earned + gain, slope + self.weights[i]
                if earned <= budget * LEVELLING_TOLERANCE or slope == 0:
                    break
                level -= (earned - budget) / slope
        level = level if level < math.inf else 0.0
        earned = self._earnings(p, toll, level)[0]
        scale = budget / earned if level > 0 and earned > budget else 1.0
        for i in range(len(costs)):
            gain = self.bids[i] + level * self.weights[i] - costs[i] - toll * self.sent[i]
            charges[i, p] = toll * self.sent[i] + scale * max(gain, 0.0)

    def _move_bids(self, bound: float, upper: float) -> None:
        """Follow a deflected subgradient, with Polyak's step toward `upper`."""
        bids, direction = self.bids, self.direction
        self.failures += 1
        if bound > self.best:
            self.best, self.failures, self.step_size = (
                bound,
                0,
                min(1.0, STEP_GROWTH * self.step_size),
            )
            for i in range(len(bids)):
                self.best_bids[i] = bids[i]
        elif self.failures % PATIENCE == 0:
            self.step_size *= STEP_DECAY
        for i in range(len(bids)):
            direction[i] += DEFLECTION * (1 - direction[i])
        for rank in range(self.opened):
            self._discourage(self.ranking[rank])
        norm = 0.0
        for i in range(len(bids)):
            norm += self.weights[i] * direction[i] * direction[i]
        step = self.step_size * max(0.0, upper - self.best) / max(norm, LEAST_WEIGHT / len(bids))
        for i in range(len(bids)):
            bids[i] += step * self.weights[i] * direction[i]
        self.work += 4 * (self.opened + 4) * len(bids)

    @compiled(reorder=True)
    def _earnings(self, p: int, toll: float, level: float) -> tuple[float, float]:
        """Return what p earns above a toll if bids rise by `level`, and the load that brings."""
        costs, bids, sent, weights = self.costs[p], self.bids, self.sent, self.weights
        earned, load = 0.0, 0.0
        self.work += 2 * len(costs) + 100
        for i in range(len(costs)):
            size = sent[i]
            gain = bids[i] + level * weights[i] - costs[i] - toll * size
            earned += gain if gain > 0 else 0.0
            load += size if gain > 0 else 0.0
        return earned, load

    def _clearing_toll(self, p: int) -> float:
        """Return the least toll at which the bidders fit: the dual of a fractional knapsack."""
        low, high = 0.0, math.inf
        self.work += 4 * len(self.bids)
        for i in range(len(self.bids)):
            gain, size = self.bids[i] - self.costs[p, i], self.sent[i]
            if low * size < gain < high * size:
                toll = gain / size * (1 + 1e-13)
                if self._earnings(p, toll, 0.0)[1] > self.capacity[p]:
                    low = toll
                else:
                    high = toll
        return high if high < math.inf else low

    def _discourage(self, p: int) -> None:
        """Take the endsystems that p would serve out of the direction."""
        costs, toll = self.costs[p], self.toll[p]
        room = self.capacity[p] - self._earnings(p, toll, 0.0)[1] if toll > 0 else 0.0
        for i in range(len(costs)):
            gain, size = self.bids[i] - costs[i], self.sent[i]
            if gain > toll * size:
                self.direction[i] -= DEFLECTION
            elif room > 0 and gain > toll * size * (1 - 1e-9):
                self.direction[i] -= DEFLECTION * min(1.0, room / size)
                room -= size
