"""What the failure of one provider or one transport link would do to the demand."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import coo_array, csgraph

from son_meta.native import Bools, FloatMatrix, Ints
from son_meta.overlay.designs.drawable import Drawable


class Failure(NamedTuple):
    """The loss of one provider, or of all that is bought between two."""

    kind: Literal["provider", "transport"]
    providers: tuple[str, ...]
    """The provider, or the two ends of the link."""
    interrupted: float
    """The demand whose route uses it."""
    cut_off: float
    """The part of that with no other path over the links bought, whatever their room or delay."""


def failures(design: Drawable) -> Iterator[Failure]:
    names = [used.provider for used in design.providers]
    index = {name: p for p, name in enumerate(names)}
    demand, carried = _between(design, index), defaultdict[tuple[int, int], float](float)
    for link in design.links:
        if link.kind == "transport":
            p, q = sorted((index[link.source], index[link.target]))
            carried[p, q] += link.bandwidth
    usable = _usable(design, index, [*carried])
    tails, heads = np.nonzero(usable)
    # Most links of a dense backbone have a detour of two, and need no search.
    detour = ~usable | (usable.astype(np.float32) @ usable.astype(np.float32) > 0)

    def cut_off(failed: Bools) -> float:
        return _unreachable(demand, tails[~failed], heads[~failed])

    for p, used in enumerate(design.providers):
        own = float(demand[p].sum() + demand[:, p].sum() - demand[p, p])
        lost = float(demand[p, p]) + cut_off((tails == p) | (heads == p))
        yield _failure("provider", (used.provider,), own + used.relayed, lost)
    for (p, q), bandwidth in carried.items():
        lost = 0.0
        if not (detour[p, q] and detour[q, p]):
            lost = cut_off((np.minimum(tails, heads) == p) & (np.maximum(tails, heads) == q))
        yield _failure("transport", (names[p], names[q]), bandwidth, lost)


def _failure(
    kind: Literal["provider", "transport"], names: tuple[str, ...], interrupted: float, lost: float
) -> Failure:
    # The two sums may add the same terms in different orders.
    return Failure(kind, names, interrupted, min(lost, interrupted))


def _between(design: Drawable, index: dict[str, int]) -> FloatMatrix:
    """Return the demand between the endsystems of each two providers in use."""
    home = np.array([index[design.assignment[site]] for site in design.instance.endsystems])
    flows = design.instance.demand.tocoo()
    return coo_array((flows.data, (home[flows.row], home[flows.col])), (len(index),) * 2).toarray()


def _usable(design: Drawable, index: dict[str, int], links: list[tuple[int, int]]) -> Bools:
    """A link that is bought can carry traffic in each direction in which it is sold."""
    own = [p for p, name in enumerate(design.instance.providers) if name in index]
    bought = np.zeros((len(index), len(index)), bool)
    for p, q in links:
        bought[p, q] = bought[q, p] = True
    usable = bought & np.isfinite(design.instance.transport[np.ix_(own, own)])
    for circuit in design.circuits:
        if circuit.kind == "transport":
            p, q = index[circuit.source], index[circuit.target]
            usable[p, q] = usable[q, p] = True
    return usable


def _unreachable(demand: FloatMatrix, tails: Ints, heads: Ints) -> float:
    """Return the demand that has no path along these arcs."""
    arcs = coo_array((np.ones(len(tails)), (tails, heads)), demand.shape)
    count, part = csgraph.connected_components(arcs, connection="strong")
    if count == 1:
        return 0.0
    between = coo_array((arcs.data, (part[tails], part[heads])), (count, count))
    apart = np.isinf(csgraph.shortest_path(between.tocsr(), method="D", unweighted=True))
    # Within the largest part nothing is lost, which spares most of the matrix.
    largest = np.bincount(part).argmax()
    rest, main = np.flatnonzero(part != largest), part == largest
    leaving = demand[rest].sum(where=apart[np.ix_(part[rest], part)])
    entering = demand[np.ix_(main, rest)].sum(where=apart[largest, part[rest]])
    return float(leaving + entering)
