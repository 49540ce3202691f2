"""The circuits that a design orders, and the bandwidth that it buys by the unit beside them."""

import math
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from son_meta.native import Ints
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.routing import Bill, offers_by_link
from son_meta.overlay.data.tariffs import SLACK, Purchase, purchase
from son_meta.overlay.designs.orders import Link


class Circuit(NamedTuple):
    """The two-way circuits to order from one offer. It begins with the fields of a `Link`."""

    kind: Literal["access", "transport"]
    source: str
    """The endsystem, or the provider that the instance lists first."""
    target: str
    isp: str | None
    bandwidth: float
    """What they carry together from source to target."""
    price: float
    """For each unit carried, in either direction."""
    cost: float
    """count × fee + (bandwidth + back) × price."""
    count: int  # type: ignore[assignment]  # It hides the method of tuple.
    size: float | None
    """Of each circuit, unless it is unlimited."""
    fee: float
    """For each circuit."""
    back: float
    """What they carry together from target to source."""
    full: float | None
    """The share of their room in use: in the busier direction, or in both if they share it."""


class Order(NamedTuple):
    """All that is bought on one link."""

    circuits: list[Circuit]
    metered: list[Link]
    """What is bought by the unit."""
    links: list[Link]
    """The whole traffic in each direction, at its average price."""


def orders_along(instance: OverlayData, solution: Ints, bill: Bill) -> Iterator[Order]:
    """Yield the order on each link of a design with routes: access by endsystem, then transport."""
    offers, names = instance._cached(offers_by_link)[0], instance.providers
    for i, p in enumerate(solution.tolist()):
        site, isp = instance.endsystems[i], instance.access_isp.get((i, p))
        up = Link("access", site, names[p], isp, 0, float(instance.access[i, p]), 0)
        down = Link("egress", names[p], site, isp, 0, float(instance.egress[i, p]), 0)
        loads = instance.sent[i], instance.received[i]
        yield _order(purchase(offers.get((i, p), ()), loads, (up.price, down.price)), up, down)

    def arc(p: int, q: int) -> Link:
        isp, price = instance.transport_isp.get((p, q)), float(instance.transport[p, q])
        return Link("transport", names[p], names[q], isp, 0, price, 0)

    for (p, q), bought in bill.purchases.items():
        yield _order(bought, arc(p, q), arc(q, p), instance.shared_circuits)


def _order(bought: Purchase, out: Link, back: Link, shared: bool = False) -> Order:
    """`out` and `back` are the link's two directions, each with its own ISP and price."""
    order = Order([*_circuits(bought, out, back, shared)], [], [])
    for way, link in enumerate((out, back)):
        parts = []
        for circuit in order.circuits:
            if bandwidth := (circuit.bandwidth, circuit.back)[way]:
                price = circuit.cost / (circuit.bandwidth + circuit.back)
                parts.append(_carrying(link._replace(isp=circuit.isp), bandwidth, price))
        if bandwidth := bought.metered[way]:
            parts.append(_carrying(link, bandwidth, link.price))
            order.metered.append(parts[-1])
        if len(parts) > 1:
            bandwidth = math.fsum(part.bandwidth for part in parts)
            price = math.fsum(part.cost for part in parts) / bandwidth
            sellers = ", ".join(dict.fromkeys(part.isp for part in parts if part.isp))
            parts = [_carrying(link._replace(isp=sellers or None), bandwidth, price)]
        order.links.extend(parts)
    return order


def _circuits(bought: Purchase, out: Link, back: Link, shared: bool) -> Iterator[Circuit]:
    # Where a link has a price of its own, its ISP sells that, and not always the circuits.
    seller = (out.isp or back.isp) if min(out.price, back.price) == math.inf else None
    for offer, count, carried in bought.circuits:
        used, sized = sum(carried) if shared else max(carried), offer.size < math.inf
        if not used:
            continue
        if not offer.fee:  # Spare circuits would cost nothing, but nobody should order them.
            count = min(count, max(1, math.ceil(used / offer.size / (1 + SLACK))))
        yield Circuit(
            kind="transport" if out.kind == "transport" else "access",
            source=out.source,
            target=out.target,
            isp=offer.isp or seller,
            bandwidth=carried[0],
            price=offer.price,
            cost=count * offer.fee + sum(carried) * offer.price,
            count=count,
            size=offer.size if sized else None,
            fee=offer.fee,
            back=carried[1],
            full=min(1.0, used / (count * offer.size)) if sized else None,
        )


def _carrying(link: Link, bandwidth: float, price: float) -> Link:
    return link._replace(bandwidth=bandwidth, price=price, cost=bandwidth * price)


def by_link(circuits: Iterable[Circuit]) -> dict[tuple[str, str, str], list[Circuit]]:
    """Group circuits by their kind, source and target."""
    groups: dict[tuple[str, str, str], list[Circuit]] = {}
    for circuit in circuits:
        groups.setdefault(circuit[:3], []).append(circuit)
    return groups


def room(circuits: Iterable[Circuit]) -> float | None:
    """Return what a link's circuits can carry together, unless that is unlimited."""
    total = sum(circuit.count * (circuit.size or math.inf) for circuit in circuits)
    return total if total < math.inf else None


def fullness(circuits: list[Circuit]) -> float | None:
    """Return how full a link's circuits are together."""
    total = room(circuits)
    return total and sum((c.full or 0) * c.count * (c.size or 0) for c in circuits) / total


def in_words(circuit: Circuit) -> str:
    """Return the count and the size, as in "2 × 1,000"."""
    return f"{circuit.count:,} × " + (f"{circuit.size:,.10g}" if circuit.size else "unlimited")
