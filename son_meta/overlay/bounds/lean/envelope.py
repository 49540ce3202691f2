"""The min-convolution with route costs, in single precision and with a known error."""

import math

import numpy as np

from son_meta.native import Ints, compiled
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.singles import Bits, SingleMatrix, Singles, aligned, first_least

DEAREST = 32
"""No unit of demand is priced above this multiple of what one costs in all, on average."""
ERROR = 2.0**-19
"""Of `cap`: by how much a unit of demand's messages can be too high. See `Envelope`."""


@compiled
class Envelope:
    """Turns any costs into a message φ with φ[q] − φ[p] ≤ the route from p to q.

    That holds whichever of the costs are used, and however they were rounded, since routes obey the
    triangle inequality. So only the last sums can break it. In units of `cap` they lie from 0 to 1,
    where each rounding is below 2⁻²⁴, and a pair's messages take fewer than 32 of them.
    """

    cap: float
    route: SingleMatrix
    back: SingleMatrix
    directed: bool
    costs: Singles
    """The input. It may be infinite, but not everywhere."""
    bits: Bits
    least: Singles
    """The output."""
    batch: Ints
    work: int
    """Arithmetic operations since it was last reset, weighed by their time."""

    def __init__(self, arrays: InstanceArrays, upper: float) -> None:
        count, demand = len(arrays.route), demand_of(arrays)
        self.cap = min(arrays.route.max(), DEAREST * upper / (demand or 1)) or 1.0
        self.directed, self.route = arrays.directed, _in_units(arrays.route, self.cap)
        self.back = _in_units(arrays.back, self.cap) if arrays.directed else self.route
        self.costs, self.least = aligned(2, count)
        self.costs[count:], self.bits = math.inf, self.costs.view(np.int32)
        self.batch = np.zeros(4, np.int64)

    @compiled(reorder=True)
    def solve(self, forth: float) -> None:
        """Set least[q] to the least costs[p] + forth·route[p, q] + (1 − forth)·route[q, p].

        Costs must not be negative. The least of them is taken off, and `least` is at most 1.
        """
        costs, least, batch = self.costs, self.least, self.batch
        best = first_least(self.bits)
        lowest = costs[best]
        for p in range(len(costs)):
            costs[p] -= lowest
            least[p] = 1.0
        batch[0], waiting = best, 1
        self._lower(waiting, forth)
        waiting = 0
        # A provider that is undercut at its own place is undercut everywhere.
        for p in range(len(self.route)):
            batch[waiting] = p
            waiting += costs[p] < least[p]
            if waiting == len(batch):
                self._lower(waiting, forth)
                waiting = 0
        if waiting:
            self._lower(waiting, forth)
        self.work += 4 * len(costs) + 200

    @compiled(inline=True)
    def _lower(self, count: int, forth: float) -> None:
        """Lower `least` by the first providers of the batch, in one pass."""
        batch, costs, least, route = self.batch, self.costs, self.least, self.route
        p0, p1, p2, p3 = (
            batch[0],
            batch[min(1, count - 1)],
            batch[min(2, count - 1)],
            batch[count - 1],
        )
        c0, c1, c2, c3 = costs[p0], costs[p1], costs[p2], costs[p3]
        r0, r1, r2, r3 = route[p0], route[p1], route[p2], route[p3]
        self.work += (1 + self.directed) * len(least) // 2 + 60
        if self.directed:
            there, home, back = np.float32(forth), np.float32(1 - forth), self.back
            b0, b1, b2, b3 = back[p0], back[p1], back[p2], back[p3]
            for q in range(len(least)):
                one = _less(c0 + there * r0[q] + home * b0[q], c1 + there * r1[q] + home * b1[q])
                two = _less(c2 + there * r2[q] + home * b2[q], c3 + there * r3[q] + home * b3[q])
                least[q] = _less(_less(one, two), least[q])
        else:
            for q in range(len(least)):
                one, two = _less(c0 + r0[q], c1 + r1[q]), _less(c2 + r2[q], c3 + r3[q])
                least[q] = _less(_less(one, two), least[q])


@compiled(inline=True)
def _less(first: np.float32, second: np.float32) -> np.float32:
    """`min`, as the one instruction that ignores NaN."""
    return first if first < second else second


def demand_of(arrays: InstanceArrays) -> float:
    """Return the demand between different endsystems."""
    return float(arrays.total_outgoing.sum() + arrays.total_incoming.sum()) / 2


def _in_units(routes: np.ndarray, cap: float) -> SingleMatrix:
    rows = aligned(len(routes), len(routes))
    rows[:, : len(routes)] = np.minimum(routes, cap) / cap
    return rows
