"""Routes, and the plain cost of a design along them. It shares no code with any evaluator but
the choice of circuits on one link."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from son_meta.errors import InfeasibleError, InputError, suggestion
from son_meta.native import Floats, Ints
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.data.overlay_data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.data.tariffs import Purchase, purchase

Pair = tuple[int, int]
Routes = Mapping[Pair, Sequence[int]]
"""For each ordered pair of providers, the providers on its path, both ends included."""


class Bill(NamedTuple):
    """What a design with routes costs."""

    access: float
    transport: float
    fees: float
    """Of providers and relays."""
    loads: Mapping[Pair, float]
    """The bandwidth from provider to provider on each link that carries any."""
    purchases: Mapping[Pair, Purchase]
    """By link, with its lower provider first."""
    relays: list[int]

    @property
    def cost(self) -> float:
        return self.access + self.transport + self.fees


def bill(data: OverlayData, u: Ints, routes: Routes) -> Bill:
    """Price a design, or raise InfeasibleError with the first rule that it breaks."""
    if cause := data._bad_attachment(u):
        raise InfeasibleError(cause)
    names, loads = data.providers, defaultdict[Pair, float](float)
    for (p, q), bandwidth in traffic(data, u).items():
        if (p, q) not in routes:
            raise InfeasibleError(f"no route carries the traffic from {names[p]!r} to {names[q]!r}")
        if len(set(routes[p, q])) < len(routes[p, q]):
            raise InfeasibleError(f"the route from {names[p]!r} to {names[q]!r} has a loop")
        for hop in pairwise(routes[p, q]):
            loads[hop] += bandwidth
    offers, purchases = data._cached(offers_by_link)[1], {}
    for p, q in sorted({(min(hop), max(hop)) for hop in loads}):
        carried = loads.get((p, q), 0.0), loads.get((q, p), 0.0)
        prices = data.transport[p, q], data.transport[q, p]
        purchases[p, q] = purchase(offers.get((p, q), ()), carried, prices, data.shared_circuits)
        if purchases[p, q].cost == math.inf:
            raise InfeasibleError(
                f"no link between {names[p]!r} and {names[q]!r} can carry {carried[0]:g} one way "
                f"and {carried[1]:g} back"
            )
    if np.isfinite(limits := data.demand_limits).any():
        delay, flows, sites = delays(data, u, routes), data.demand.tocoo(), data.endsystems
        for e in np.flatnonzero(delay > limits * (1 + CAPACITY_SLACK)):
            raise InfeasibleError(
                f"the demand from {sites[flows.row[e]]!r} to {sites[flows.col[e]]!r} has a delay "
                f"of {delay[e]:.10g}, above its limit of {limits[e]:.10g}"
            )
    relays = sorted({p for _, p in loads} - set(u.tolist()))
    return Bill(
        access=math.fsum(data.attachment_cost[np.arange(len(u)), u]),
        transport=math.fsum(bought.cost for bought in purchases.values()),
        fees=math.fsum([*data.provider_fee[np.unique(u)], *data.relay_fee[relays]]),
        loads=dict(loads),
        purchases=purchases,
        relays=relays,
    )


def traffic(data: OverlayData, u: Ints) -> dict[Pair, float]:
    """Return the demand from provider to provider, for the pairs that have any, in order."""
    flows = data.demand.tocoo()
    pairs = coo_array((flows.data, (u[flows.row], u[flows.col])), data.transport.shape)
    pairs = pairs.tocsr().tocoo()
    entries = zip(pairs.row.tolist(), pairs.col.tolist(), pairs.data.tolist())
    return {(p, q): bandwidth for p, q, bandwidth in entries if p != q}


def delays(data: OverlayData, u: Ints, routes: Routes) -> Floats:
    """Return the delay of each entry of `demand.data`."""
    flows, between = data.demand.tocoo(), np.zeros(data.transport.shape)
    if data.transport_delay is not None:
        for pair, path in routes.items():
            between[pair] = data.transport_delay[path[:-1], path[1:]].sum()
    own = data.access_delay
    access = np.zeros(len(u)) if own is None else own[np.arange(len(u)), u]
    return access[flows.row] + between[u[flows.row], u[flows.col]] + access[flows.col]


def offers_by_link(data: OverlayData) -> tuple[dict[Pair, list[Offer]], dict[Pair, list[Offer]]]:
    """Return the access offers, and the transport offers with the lower provider first."""
    access, transport = defaultdict(list), defaultdict(list)
    for offer in data.access_offers:
        access[offer.link].append(offer)
    for offer in data.transport_offers:
        transport[min(offer.link), max(offer.link)].append(offer)
    return dict(access), dict(transport)


def least_cost_routes(data: OverlayData, u: Ints) -> Routes:
    """Return the routes of a design under linear transport prices, where paths exist."""
    return {pair: path for pair in traffic(data, u) if (path := data.route(*pair))}


def named_routes(data: OverlayData, routes: Routes) -> list[list[str]]:
    return [[data.providers[p] for p in routes[pair]] for pair in sorted(routes)]


def indexed_routes(data: OverlayData, u: Ints, named: Any) -> Routes:
    """Return routes given as lists of names. Those that the design has no traffic for are left."""
    if not isinstance(named, list | tuple):
        raise InputError("routes must be a list of paths, each a list of providers")
    index, routes = {name: p for p, name in enumerate(data.providers)}, dict[Pair, list[int]]()
    for place, names in enumerate(named):
        if not isinstance(names, list | tuple) or not names:
            raise InputError(f"routes[{place}] must be a list of providers")
        for name in names:
            if not isinstance(name, str) or name not in index:
                hint = suggestion(str(name), index)
                raise InputError(f"routes[{place}] has the unknown provider {name!r:.60}{hint}")
        path = [index[name] for name in names]
        if routes.setdefault((path[0], path[-1]), path) != path:
            raise InputError(
                f"routes[{place}] is a second route from {names[0]!r} to {names[-1]!r}"
            )
    return {pair: routes[pair] for pair in traffic(data, u) if pair in routes}
