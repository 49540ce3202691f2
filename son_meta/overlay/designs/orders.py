"""What a design buys: the links with the bandwidth on each, and the providers with their loads."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from son_meta.native import FloatMatrix, Ints
from son_meta.overlay.data import OverlayData


class Link(NamedTuple):
    """Bandwidth in one direction of one link."""

    kind: Literal["access", "egress", "transport"]
    """Endsystem to provider, provider to endsystem, or provider to provider."""
    source: str
    target: str
    isp: str | None
    bandwidth: float
    price: float
    cost: float


class ProviderLoad(NamedTuple):
    """A provider that a design uses, to attach endsystems or only to relay."""

    provider: str
    endsystems: tuple[str, ...]
    load: float
    """The outgoing demand of its endsystems, which its capacity limits."""
    capacity: float | None
    relayed: float
    """The bandwidth that passes through it between two other providers."""
    fee: float


def transport_bandwidth(instance: OverlayData, solution: Ints) -> FloatMatrix:
    """Return the N×N bandwidth on each direct link when all demand takes least-cost routes."""
    carried = np.zeros_like(instance.transport)
    between = _between_providers(instance, solution)
    source, hop, bandwidth = between.row, between.col, between.data
    # Every route is walked back from its end, one hop a round.
    while len(source):
        previous = instance.previous_hop[source, hop]
        np.add.at(carried, (previous, hop), bandwidth)
        unfinished = previous != source
        source, hop, bandwidth = source[unfinished], previous[unfinished], bandwidth[unfinished]
    return carried


def links(instance: OverlayData, solution: Ints, carried: FloatMatrix) -> Iterator[Link]:
    """Yield the links that carry traffic: access and egress by endsystem, then transport."""
    cells = np.arange(len(solution)), solution
    prices = instance._access[cells].tolist(), instance._egress[cells].tolist()
    for i, (p, up, down) in enumerate(zip(solution.tolist(), *prices)):
        site, provider = instance.endsystems[i], instance.providers[p]
        isp = instance.access_isp.get((i, p))
        if sent := float(instance.sent[i]):
            yield Link("access", site, provider, isp, sent, up, sent * up)
        if received := float(instance.received[i]):
            yield Link("egress", provider, site, isp, received, down, received * down)
    for p, q in np.argwhere(carried).tolist():
        source, target = instance.providers[p], instance.providers[q]
        bandwidth, price = float(carried[p, q]), float(instance.transport[p, q])
        isp = instance.transport_isp.get((p, q))
        yield Link("transport", source, target, isp, bandwidth, price, bandwidth * price)


def loads(instance: OverlayData, solution: Ints, carried: FloatMatrix) -> Iterator[ProviderLoad]:
    """Yield the providers that have endsystems or carry traffic."""
    arriving = carried.sum(axis=0)
    relayed = arriving - _between_providers(instance, solution).sum(axis=0)
    # The two sums add the same terms in different orders.
    relayed[relayed <= 1e-12 * arriving] = 0
    for p in np.union1d(solution, np.flatnonzero(arriving)):
        attached, capacity = np.flatnonzero(solution == p), float(instance.provider_capacity[p])
        yield ProviderLoad(
            provider=instance.providers[p],
            endsystems=tuple(instance.endsystems[i] for i in attached),
            load=float(instance.sent[attached].sum()),
            capacity=capacity if np.isfinite(capacity) else None,
            relayed=float(relayed[p]),
            fee=float((instance.provider_fee if len(attached) else instance.relay_fee)[p]),
        )


def _between_providers(instance: OverlayData, solution: Ints) -> coo_array:
    """Return the demand from each provider to each other one."""
    flows, homes = instance.demand, solution.astype(np.int16)  # There can be millions of demands.
    source, target = np.repeat(homes, np.diff(flows.indptr)), homes[flows.indices]
    apart = source != target
    pairs = (source[apart], target[apart])
    return coo_array((flows.data[apart], pairs), shape=instance.transport.shape).tocsr().tocoo()
