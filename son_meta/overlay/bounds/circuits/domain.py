"""A set of designs, as branching narrows it, and what follows from its limits."""

import math
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np

from son_meta.errors import InfeasibleError
from son_meta.native import Bools, FloatMatrix, Ints
from son_meta.overlay.bounds.circuits.ascent import Ascent
from son_meta.overlay.bounds.circuits.sites import OPEN, RELAY, UNUSED
from son_meta.overlay.circuits.backbone import Backbone
from son_meta.overlay.circuits.deadlines import timely_options
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.routing import Pair, traffic
from son_meta.overlay.data.tariffs import Buyer

_CELLS_AT_ONCE = 1_000_000


@dataclass
class Domain:
    allowed: Bools
    """For each option."""
    roles: Bools
    """N×3."""
    lowest: Ints
    highest: Ints
    paths: dict[Pair, tuple[int, ...]] = field(default_factory=dict)
    """How some routes begin. They are chosen only once all attachments are."""

    def copy(self) -> Self:
        return type(self)(**{name: part.copy() for name, part in vars(self).items()})


class Rules:
    """Deductions about domains. None of them loses a feasible design."""

    def __init__(self, data: OverlayData, ascent: Ascent) -> None:
        self.data, self.backbone = data, data._cached(Backbone)
        self.sites, self.links, self.levels = ascent.sites, ascent.links, ascent.links.levels
        self.closed, self.ends = self.levels.starts[:-1], self.levels.head.reshape(-1, 2)
        self.flows = ascent.links.flows
        self.timed = self.flows.single and bool(np.isfinite(self.flows.limit).any())
        cells = len(self.levels.head) * self.flows.real + data.access.size * len(data.providers)
        self.work = 10 * cells * self.timed + 100 * len(self.sites.endsystem)
        """About the nanoseconds that it takes to tighten and impose a domain."""
        self._buyer = Buyer(self.backbone.tariffs)

    def whole(self) -> Domain:
        """Return the domain of all designs."""
        roles = np.ones((len(self.data.providers), 3), bool)
        allowed = np.ones(len(self.sites.endsystem), bool)
        return Domain(allowed, roles, self.closed.copy(), self.levels.starts[1:] - 1)

    def mask(self, domain: Domain) -> Bools:
        """Return the M×N attachments of a domain."""
        mask = np.zeros(self.data.access.shape, bool)
        mask[self.sites.endsystem, self.sites.provider] = domain.allowed
        return mask

    def attachments(self, domain: Domain) -> Ints | None:
        """Return each endsystem's provider, if a tightened domain leaves no choice."""
        fixed = np.count_nonzero(domain.allowed) == len(self.data.endsystems)
        return self.mask(domain).argmax(axis=1) if fixed else None

    def tighten(self, domain: Domain) -> bool:
        """Draw the consequences of a domain's limits; return whether any design may be left."""
        sites, allowed, roles, before = self.sites, domain.allowed, domain.roles, -1
        provider, sent = sites.provider, sites.sent[sites.endsystem]
        roles[self.ends[domain.lowest > self.closed], UNUSED] = False
        while before != (before := int(allowed.sum() + roles.sum())):
            allowed &= roles[provider, OPEN]
            if self.timed:
                try:
                    mask = timely_options(self.data, self.backbone, self.mask(domain))
                except InfeasibleError:
                    return False
                allowed &= mask[sites.endsystem, provider]
            counts = np.bincount(sites.endsystem[allowed], minlength=len(sites.sent))
            forced = allowed & (counts[sites.endsystem] == 1)
            room = sites.capacity - np.bincount(provider[forced], sent[forced], len(roles))
            allowed &= forced | (sent <= room[provider])
            roles[provider[forced], :OPEN] = False
            roles[:, OPEN] &= np.bincount(provider[allowed], minlength=len(roles)) > 0
            opened = ~roles[:, :OPEN].any(axis=1)
            if not counts.all() or room.min() < 0 or opened.sum() > sites.most_open:
                return False
            if opened.sum() == sites.most_open:
                roles[:, OPEN] &= opened
        cut = (~roles[self.ends, RELAY] & ~roles[self.ends, OPEN]).any(axis=1)
        domain.highest[cut] = self.closed[cut]
        return bool(roles.any(axis=1).all() and (domain.lowest <= domain.highest).all())

    def impose(self, domain: Domain) -> None:
        """Confine the relaxation to a tightened domain. It narrows the domain's own arrays."""
        sites, links = self.sites, self.links
        sites.allowed, sites.roles = domain.allowed, domain.roles.reshape(-1)
        sites.bound_to = np.bincount(sites.endsystem[domain.allowed]) == 1
        links.lowest, links.highest = domain.lowest, domain.highest
        links.barred = self._barred(domain).ravel()

    def floor(self, domain: Domain) -> float:
        """Return the cost of what a tightened domain has settled. It is exact for one design."""
        sites, levels, u = self.sites, self.levels, self.attachments(domain)
        access = np.full(len(sites.sent), np.inf)
        np.minimum.at(access, sites.endsystem[domain.allowed], sites.cost[domain.allowed])
        fees = np.where(domain.roles, sites.fees, np.inf).min(axis=1)
        links, onwards, backbone = levels.fee[domain.lowest], [], self.backbone
        if u is not None:
            loads = np.zeros(len(levels.head))
            for (p, q), volume in traffic(self.data, u).items():
                path = domain.paths.get((p, q), (p,))
                loads[backbone.arc[path[:-1], path[1:]]] += volume
                onwards.append(volume * (backbone.least_price[q, path[-1]] / backbone.grain))
            for link in np.unique(np.flatnonzero(loads) // 2).tolist():
                load = loads[2 * link : 2 * link + 2]
                metered = load[load > 0] @ levels.price[2 * link : 2 * link + 2][load > 0]
                links[link] = max(links[link] + metered, self._buyer.cost(link, *load.tolist()))
        return math.fsum([*access.tolist(), *fees.tolist(), *links.tolist(), *onwards])

    def extensions(self, domain: Domain, u: Ints, pair: Pair) -> list[Domain]:
        """Return a domain for each next hop that a route can take in time."""
        backbone, flows, children = self.backbone, self.flows, []
        path, allowance = domain.paths.get(pair, pair[:1]), math.inf
        if self.timed:
            own, access = self._commodities(u, pair), self._access_delays(domain).min(axis=1)
            own = own[np.isfinite(flows.limit[own])]
            left = flows.limit[own] - access[flows.senders[own]] - access[flows.receivers[own]]
            allowance = left.min(initial=math.inf)
        delay = backbone.delay[backbone.arc[path[:-1], path[1:]]].sum()
        first, last = backbone.out_starts[path[-1] : path[-1] + 2]
        for arc in backbone.out_arcs[first:last].tolist():
            q, link = int(backbone.head[arc]), arc // 2
            soonest = delay + backbone.delay[arc] + backbone.least_delay[pair[1], q]
            if q not in path and domain.highest[link] > self.closed[link] and soonest <= allowance:
                children.append(child := domain.copy())
                child.paths[pair] = (*path, q)
                child.lowest[link] = max(child.lowest[link], self.closed[link] + 1)
        return children

    def _commodities(self, u: Ints, pair: Pair) -> Ints:
        flows = self.flows
        senders, receivers = flows.senders[: flows.real], flows.receivers[: flows.real]
        return np.flatnonzero((u[senders] == pair[0]) & (u[receivers] == pair[1]))

    def _access_delays(self, domain: Domain) -> FloatMatrix:
        known = self.data.access_delay
        return np.where(self.mask(domain), 0.0 if known is None else known, np.inf)

    def _barred(self, domain: Domain) -> Bools:
        """Return, by arc and demand, what would arrive late or would leave a chosen path."""
        if not (self.timed or domain.paths):
            return np.zeros(0, bool)
        backbone, flows, head = self.backbone, self.flows, self.levels.head
        tail, real = head[np.arange(len(head)) ^ 1], flows.real
        barred = np.zeros((len(head), real), bool)
        if self.timed:
            access = self._access_delays(domain)
            out, home = np.full((2, *access.T.shape), np.inf)
            for p in np.flatnonzero(np.isfinite(access).any(axis=0)):
                np.minimum(out, backbone.least_delay[:, p, None] + access[:, p], out=out)
                np.minimum(home, backbone.least_delay[p, :, None] + access[:, p], out=home)
            out, home = out[:, flows.senders[:real]], home[:, flows.receivers[:real]]
            batch = 1 + _CELLS_AT_ONCE // real
            for start in range(0, len(head), batch):
                arcs = slice(start, start + batch)
                least = out[tail[arcs]] + backbone.delay[arcs, None] + home[head[arcs]]
                barred[arcs] = least > flows.limit[:real]
        u = self.mask(domain).argmax(axis=1)
        for pair, path in domain.paths.items():
            left, reached = np.zeros((2, len(domain.roles)), bool)
            left[list(path if path[-1] == pair[1] else path[:-1])] = reached[list(path)] = True
            astray = left[tail] | reached[head]
            astray[[backbone.arc[hop] for hop in pairwise(path)]] = False
            barred[np.ix_(astray, self._commodities(u, pair))] = True
        return barred
