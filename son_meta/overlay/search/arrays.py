"""An instance in the form that compiled code reads. It is built once and shared by all runs."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph, csr_array, diags_array

from son_meta.native import FloatMatrix, Floats, Indices, IntMatrix, Ints, compiled
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.data.blocks import row_blocks

NO_ROUTE = 1e300
"""The price of a missing route. It is finite so that no demand, times it, is zero."""
UNROUTABLE = 1e230
"""A sum above this holds a missing route: real prices and bandwidths are limited to 1e100."""
_WIDEST_RANGE = 1e6
_EXACT_SUMS = 2.0**53
_SUMMED_AT_ONCE = 50_000
_GATHER_COST = 8
"""How many terms of a contiguous dot product take the time of one gathered term."""


@compiled
class InstanceArrays:
    """Cost = Σ attachment[i, u(i)] + transport between partners + fees."""

    attachment: FloatMatrix
    """What endsystem i pays for access and egress on provider p; infinite if it cannot use p."""
    option_starts: Ints
    options: Indices
    """Each endsystem's usable providers, cheapest attachment first."""
    owners: Indices
    """The endsystem of each entry of `options`."""
    route: FloatMatrix
    back: FloatMatrix
    """The transpose of `route`."""
    directed: bool
    missing_routes: bool
    """Whether some route is missing."""
    badly_scaled: bool
    """Whether some routes, such as missing ones, cost so much more than the usual that adding and
    then removing them would wipe the others out of a running sum."""
    starts: Ints
    partners: Indices
    """The endsystems with which each one has demand, in either direction."""
    outgoing: Floats
    """Demand to that partner. Unless routes are directed, it includes the demand from it."""
    incoming: Floats
    dense: bool
    demand: FloatMatrix
    """If dense, `outgoing` as an M×M matrix."""
    total_outgoing: Floats
    total_incoming: Floats
    sent: Floats
    capacity: Floats
    fee: Floats
    limit: int
    capacitated: bool
    constrained: bool
    """Whether there is a fee, a capacity or a provider limit."""
    order: Ints
    """For placing endsystems: partners together under missing routes, else largest first."""
    group: Ints
    """Under missing routes, each endsystem's connected component of the demand; otherwise 0."""
    feasible_fallback: Ints
    """A feasible design, to fall back on where one is hard to build. Empty until it is found."""

    def __init__(self, instance: OverlayData, attachment: FloatMatrix) -> None:
        size, providers = attachment.shape
        self.attachment, counts = attachment, np.isfinite(attachment).sum(axis=1)
        self.option_starts = np.concatenate([[0], np.cumsum(counts)])
        self.options = np.empty(counts.sum(), np.uint32)
        for rows in row_blocks(attachment):
            ranked = _ranked(attachment[rows])
            ranked = ranked[np.arange(providers) < counts[rows, None]]
            self.options[self.option_starts[rows.start] :][: len(ranked)] = ranked
        self.owners = np.repeat(np.arange(size, dtype=np.uint32), counts)

        self.missing_routes = not instance._is_connected
        route = instance.route_cost
        if self.missing_routes:
            route = np.minimum(route, NO_ROUTE)
        usual = np.median(route.min(axis=1, where=route > 0, initial=NO_ROUTE))
        self.badly_scaled = self.missing_routes or route.max() / _WIDEST_RANGE > usual
        # Summing a path from its two ends can differ in the last digit.
        back = route.T.copy()
        apart = (abs(route[rows] - back[rows]) > 1e-14 * back[rows] for rows in row_blocks(route))
        self.directed = any(map(np.any, apart))
        self.route = route if self.directed else np.minimum(route, back, out=back)
        self.back = back

        pairs, fro = _both_ways(instance.demand)
        self.starts, self.partners = pairs.indptr, pairs.indices
        totals = _row_sums(pairs, fro)
        self.total_outgoing = totals.real + (0 if self.directed else totals.imag)
        self.total_incoming = totals.imag * self.directed
        if not self.directed:
            pairs.data, fro = np.add(pairs.data, fro, out=fro), np.zeros(pairs.nnz)
        self.outgoing, self.incoming = pairs.data, fro
        self.dense = (
            _GATHER_COST * pairs.nnz >= size * max(size, providers) and not self.badly_scaled
        )
        self.demand = pairs.toarray() if self.dense else np.zeros((0, 0))

        self.sent, self.fee = instance.sent, instance.provider_fee
        # Half of the slack is kept for the drift of running loads, but whole numbers have none.
        self.capacity = instance.provider_capacity * (1 + CAPACITY_SLACK / 2)
        if self.sent.sum() < _EXACT_SUMS and not (self.sent % 1).any():
            whole = np.floor(instance.provider_capacity * (1 + CAPACITY_SLACK))
            self.capacity = np.maximum(self.capacity, whole)
        self.limit = min(instance.max_providers or providers, providers)
        self.capacitated = bool((self.capacity < self.sent.sum()).any())
        self.constrained = self.capacitated or bool(self.fee.any()) or self.limit < providers

        self.order, self.group = np.argsort(-self.sent, kind="stable"), np.zeros(size, np.int64)
        if self.missing_routes:
            self.order = csgraph.reverse_cuthill_mckee(pairs, symmetric_mode=True)[::-1]
            self.group = csgraph.connected_components(pairs, directed=False)[1]
        self.feasible_fallback = np.zeros(0, np.int64)

    def reaches_partners(self, design: Ints, i: int, provider: int) -> bool:
        """Whether routes join a provider to those of i's partners. Partners at -1 are left out."""
        for e in range(self.starts[i], self.starts[i + 1]):
            other = design[self.partners[e]]
            if other >= 0 and self.outgoing[e] > 0 and self.route[provider, other] == NO_ROUTE:
                return False
            if other >= 0 and self.incoming[e] > 0 and self.back[provider, other] == NO_ROUTE:
                return False
        return True

    @compiled(reorder=True)
    def transport_change(self, design: Ints, i: int, old: int, new: int) -> float:
        """Return what i's demand costs with i on `new`, less its cost on `old`."""
        first, last, total = self.starts[i], self.starts[i + 1], 0.0
        partners, demand = self.partners[first:last], self.outgoing[first:last]
        before, after = self.route[old], self.route[new]
        for e in range(len(partners)):
            p = np.uint32(design[partners[e]])
            total += demand[e] * (after[p] - before[p])
        if self.directed:
            demand, before, after = self.incoming[first:last], self.back[old], self.back[new]
            for e in range(len(partners)):
                p = np.uint32(design[partners[e]])
                total += demand[e] * (after[p] - before[p])
        return total if total < UNROUTABLE else math.inf

    @compiled(inline=True)
    def pair_cost(self, e: int, own: int, other: int) -> float:
        """Return the cost of entry e of `partners`, with its two ends on these providers."""
        cost = self.outgoing[e] * self.route[own, other]
        return cost + self.incoming[e] * self.back[own, other] if self.directed else cost

    @compiled(reorder=True)
    def share_of_change(self, i: int, before: Ints, after: Ints) -> float:
        """Return the change in the transport cost of i's demand, for an i that moves.

        A pair that moves at both ends counts half, so that the shares add up to the whole.
        """
        old, new, total = before[i], after[i], 0.0
        for e in range(self.starts[i], self.starts[i + 1]):
            k = self.partners[e]
            change = self.pair_cost(e, new, after[k]) - self.pair_cost(e, old, before[k])
            total += change if after[k] == before[k] else 0.5 * change
        return total

    @compiled(inline=True)
    def may_gain(self, i: int, old: int, new: int) -> bool:
        """Whether moving i could pay. Routes obey the triangle inequality, which caps the gain."""
        saving = self.total_outgoing[i] * self.route[old, new]
        saving += self.total_incoming[i] * self.back[old, new]
        return self.attachment[i, new] - self.attachment[i, old] < saving

    def demand_between(self, i: int, k: int) -> float:
        """Return the demand both ways between two endsystems."""
        if self.dense:
            return self.demand[i, k] + (self.demand[k, i] if self.directed else 0.0)
        low, high = self.starts[i], self.starts[i + 1]
        while low < high:
            middle = (low + high) >> 1
            if self.partners[middle] == k:
                return self.outgoing[middle] + self.incoming[middle]
            low, high = (middle + 1, high) if self.partners[middle] < k else (low, middle)
        return 0.0

    @compiled(inline=True)
    def cheap_option(self, i: int, uniform: float) -> int:
        """Turn a uniform number into one of i's providers: half fall in the cheapest eighth."""
        first, count = self.option_starts[i], self.option_starts[i + 1] - self.option_starts[i]
        return int(self.options[first + int(count * uniform * uniform * uniform)])


@compiled(inline=True)
def add_scaled(target: Floats, factor: float, values: Floats) -> None:
    for p in range(len(target)):
        target[p] += factor * values[p]


def _ranked(costs: FloatMatrix) -> IntMatrix:
    """Return each row's stable order. Sorting plain words is several times faster than that."""
    # Costs are not negative, so their bits sort as they do. The last bits make way for the column.
    mask = (1 << costs.shape[1].bit_length()) - 1
    ranked = (costs + 0.0).view(np.int64) & ~mask | np.arange(costs.shape[1])
    ranked.sort(axis=1)
    ranked &= mask
    rising = costs.take(ranked + np.arange(0, costs.size, costs.shape[1])[:, None])
    wrong = (rising[:, 1:] < rising[:, :-1]).any(axis=1)
    ranked[wrong] = np.argsort(costs[wrong], axis=1, kind="stable")
    return ranked


def _both_ways(demand: csr_array) -> tuple[csr_array, Floats]:
    """Return the demand to each partner, which may be 0, and beside its entries that from it."""
    if (own := demand.diagonal()).any():
        demand = demand - diags_array(own, format="csr")  # Self-demand needs no transport.
    back = demand.T.tocsr()
    if np.array_equal(demand.indptr, back.indptr) and np.array_equal(demand.indices, back.indices):
        return csr_array((demand.data, back.indices, back.indptr), demand.shape), back.data
    both = demand + 1j * back
    to, fro = both.data.real.copy(), both.data.imag.copy()
    return csr_array((to, both.indices, both.indptr), demand.shape), fro


def _row_sums(pairs: csr_array, fro: Floats) -> NDArray[np.complex128]:
    """Return the demand to each endsystem's partners, and as imaginary parts that from them."""
    totals, filled = np.zeros(pairs.shape[0], complex), np.flatnonzero(np.diff(pairs.indptr))
    for rows in filter(len, np.array_split(filled, 1 + pairs.nnz // _SUMMED_AT_ONCE)):
        first, last = pairs.indptr[rows[0]], pairs.indptr[rows[-1] + 1]
        both = pairs.data[first:last] + 1j * fro[first:last]
        totals[rows] = np.add.reduceat(both, pairs.indptr[rows] - first)
    return totals
