"""The least-cost paths between all providers."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph, csr_array

from son_meta.native import FloatMatrix, Floats, IntMatrix, Ints, compiled
from son_meta.reading import progress

MANY_PROVIDERS = 600
"""With fewer, SciPy is done before the code here would be compiled."""
_NO_HOP = -9999
"""As SciPy marks it."""
_PIVOTS, _SOURCES = 16, 32
"""So many at a time stay in the processor's cache."""
_MOST_SWEEPS = 200


def shortest_paths(prices: FloatMatrix) -> tuple[FloatMatrix, Any]:
    """Return the cost of each path and its last hop: SciPy's, to the last digit and tie."""
    size, linked = len(prices), np.isfinite(prices)
    is_dense = 4 * np.count_nonzero(linked) >= size * size
    with progress.step("Finding the cheapest routes"):
        if is_dense and size >= MANY_PROVIDERS:
            return _floyd_warshall(prices)
        # Stated entry by entry, links that cost nothing are kept.
        ends = np.array(np.divmod(np.flatnonzero(linked), size), np.int32)
        graph = csr_array((prices[linked], tuple(ends)), prices.shape)
        if is_dense:
            return csgraph.floyd_warshall(graph, return_predecessors=True)
        if size < MANY_PROVIDERS:
            return csgraph.dijkstra(graph, return_predecessors=True)
        return _from_many_sources(graph)


def _from_many_sources(graph: csr_array) -> tuple[FloatMatrix, Any]:
    """Bellman-Ford, vectorised over sources, until a graph proves to need Dijkstra's method."""
    size, entering = graph.shape[0], graph.tocsc()
    links = entering.indptr.astype(np.int64), entering.indices.astype(np.int64), entering.data
    order = csgraph.reverse_cuthill_mckee(graph).astype(np.int64)
    cost, hops, suits = np.empty(graph.shape), np.empty(graph.shape, np.int32), True
    for first in range(0, size, _SOURCES):
        progress.reached(first / size)
        sources = order[first : first + _SOURCES]
        to = np.full((size, len(sources)), np.inf)
        to[sources, np.arange(len(sources))] = 0.0
        last = np.full(to.shape, _NO_HOP)
        suits = suits and _settle(*links, order, to, np.zeros(size, np.int64))
        suits = suits and _find_hops(*links, to, last, np.empty(len(sources)))
        cost[sources], hops[sources] = (
            (to.T, last.T) if suits else csgraph.dijkstra(graph, True, sources, True)
        )
    return cost, hops


@compiled
def _settle(
    starts: Ints, tails: Ints, prices: Floats, order: Ints, to: FloatMatrix, changed: Ints
) -> bool:
    """Lower the cost to each provider from each source. Return whether a few sweeps did it."""
    for sweep in range(1, _MOST_SWEEPS):
        is_settled = True
        for place in range(len(order)):
            head = order[place if sweep % 2 else -1 - place]
            for e in range(starts[head], starts[head + 1]):
                tail, price, gains = tails[e], prices[e], 0
                if tail != head and changed[tail] >= sweep - 1:
                    for s in range(to.shape[1]):
                        known, offered = to[head, s], to[tail, s] + price
                        gains += offered < known
                        to[head, s] = min(known, offered)
                if gains:
                    changed[head], is_settled = sweep, False
        if is_settled:
            return True
    return False


@compiled
def _find_hops(
    starts: Ints, tails: Ints, prices: Floats, to: FloatMatrix, last: IntMatrix, nearest: Floats
) -> bool:
    """Take the last hop that Dijkstra's method meets first: from the nearest, highest provider.

    Return False if a hop adds nothing to the cost, as the order is then not so plain.
    """
    free = 0
    for head in range(len(to)):
        for s in range(len(nearest)):
            nearest[s] = np.inf
        for e in range(starts[head], starts[head + 1]):
            tail, price = tails[e], prices[e]
            for s in range(len(nearest) if tail != head else 0):
                before = to[tail, s]
                is_tight = (before + price == to[head, s]) & (before < np.inf)
                free += is_tight & (before == to[head, s])
                is_first = is_tight & (before <= nearest[s])
                nearest[s] = before if is_first else nearest[s]
                last[head, s] = tail if is_first else last[head, s]
    return not free


def _floyd_warshall(prices: FloatMatrix) -> tuple[FloatMatrix, Any]:
    """Take each row through several pivots while it is in the cache.

    Each pivot's row is kept as it stood at its turn, so every sum is that of the plain method.
    """
    size, cost = len(prices), prices.copy()
    hops = np.where(np.isfinite(cost), np.arange(size, dtype=np.int32)[:, None], _NO_HOP)
    np.fill_diagonal(hops, _NO_HOP)
    for first in range(0, size, _PIVOTS):
        progress.reached(first / size)
        via, via_hops = cost[first : first + _PIVOTS].copy(), hops[first : first + _PIVOTS].copy()
        for k in range(1, len(via)):
            _relax(via[k : k + 1], via_hops[k : k + 1], via[:k], via_hops, first)
        _relax(cost, hops, via, via_hops, first)
    return cost, hops


@compiled
def _relax(cost: FloatMatrix, hops: Any, via: FloatMatrix, via_hops: Any, first: int) -> None:
    """Let each row pass through the providers from `first` on, whose own rows are `via`."""
    for i in range(len(cost)):
        for k in range(len(via)):
            there = cost[i, first + k]
            if there < np.inf:
                for j in range(cost.shape[1]):
                    if there + via[k, j] < cost[i, j]:
                        cost[i, j], hops[i, j] = there + via[k, j], via_hops[k, j]
