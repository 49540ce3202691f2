"""Independent truth for circuits and delays: enumeration of counts, paths and designs."""

import functools
import itertools
import math
from collections import Counter

import numpy as np

from son_meta.overlay import Instance, Offer


@functools.cache
def link_cost(offers, loads, prices, shared):
    """The least over every count of every offer. Loads are whole, and go unit by unit."""
    tops = [int(min(o.most, max(1, math.ceil(sum(loads) / o.size)))) for o in offers]
    least = math.inf
    for counts in itertools.product(*(range(top + 1) for top in tops)):
        cost = sum(count * offer.fee for count, offer in zip(counts, offers))
        room = [[count and count * o.size for count, o in zip(counts, offers)] for _ in loads]
        for way in sorted((0, 1), key=lambda way: -prices[way]):
            left = room[0 if shared else way]
            for _ in range(int(loads[way])):
                ways = [(o.price, k) for k, o in enumerate(offers) if left[k] >= 1]
                price, k = min([*ways, (prices[way], -1)])
                cost += price
                if k >= 0:
                    left[k] -= 1
        least = min(least, cost)
    return least


def routed_cost(instance, u, paths):
    """The cost of attachments and a path for each pair; infinite if a rule is broken."""
    demand, total = instance.demand.toarray(), 0.0
    load = np.bincount(u, demand.sum(axis=1), len(instance.providers))
    if len(set(u)) > (instance.max_providers or math.inf) or any(load > instance.provider_capacity):
        return math.inf
    for i, p in enumerate(u):
        offers = tuple(offer for offer in instance.access_offers if offer.link == (i, p))
        prices = instance.access[i, p], instance.egress[i, p]
        if not offers and sum(prices) == math.inf:
            return math.inf
        total += link_cost(offers, (demand[i].sum(), demand[:, i].sum()), prices, False)
    carried, passed = Counter(), set()
    for i, k in zip(*np.nonzero(demand)):
        path = [u[i]] if u[i] == u[k] else paths.get((u[i], u[k]))
        if path is None or delay(instance, i, k, path) > limit(instance, i, k):
            return math.inf
        passed.update(path)
        for hop in itertools.pairwise(path):
            carried[hop] += demand[i, k]
    for p, q in {tuple(sorted(hop)) for hop in carried}:
        offers = tuple(o for o in instance.transport_offers if sorted(o.link) == [p, q])
        prices = instance.transport[p, q], instance.transport[q, p]
        total += link_cost(offers, (carried[p, q], carried[q, p]), prices, instance.shared_circuits)
    total += sum(instance.provider_fee[p] for p in set(u))
    return total + sum(instance.relay_fee[p] for p in passed - set(u))


def delay(instance, i, k, path):
    access, transport = instance.access_delay, instance.transport_delay
    total = 0 if access is None else access[i, path[0]] + access[k, path[-1]]
    return total + (0 if transport is None else sum(transport[h] for h in itertools.pairwise(path)))


def limit(instance, i, k):
    usual = math.inf if instance.max_delay is None else instance.max_delay
    return instance.delay_limits.get((i, k), usual)


def stated_cost(instance, design):
    """The cost of a result or a design, from its words alone."""
    index = instance.providers.index
    paths = [[*map(index, path)] for path in design.routes]
    u = [index(design.assignment[site]) for site in instance.endsystems]
    return routed_cost(instance, u, {(path[0], path[-1]): path for path in paths})


def simple_paths(instance, p, q):
    sold = {frozenset(offer.link) for offer in instance.transport_offers}
    paths = [[p]]
    for path in paths:
        if path[-1] == q:
            yield path
            continue
        for hop in ((path[-1], r) for r in range(len(instance.providers)) if r not in path):
            if instance.transport[hop] < math.inf or frozenset(hop) in sold:
                paths.append([*path, hop[1]])


def best_along_any_routes(instance, u):
    pairs = sorted({(u[i], u[k]) for i, k in zip(*instance.demand.nonzero()) if u[i] != u[k]})
    choices = itertools.product(*([*simple_paths(instance, *pair)] for pair in pairs))
    costs = (routed_cost(instance, u, dict(zip(pairs, paths))) for paths in choices)
    return min(costs, default=math.inf)


def optimum(instance):
    """The least cost over every design and all its routes; infinite if none is feasible."""
    designs = itertools.product(range(len(instance.providers)), repeat=len(instance.endsystems))
    return min(best_along_any_routes(instance, u) for u in designs)


def mixed_offers(rng, link):
    """Some of: ports, flat rates, owned circuits, volume discounts, and limits on the count."""
    flat = rng.random() < 0.5
    return [
        Offer(
            link,
            fee=float(rng.choice([0, *rng.integers(1, 40, 4)])),
            size=float(rng.choice([2, 3, 5, 6, 10, math.inf])),
            price=1.0 if flat else float(rng.choice([0, 0, 1, 2.5, 4])),
            most=float(rng.choice([0, 1, 1, 2, math.inf, math.inf, math.inf])),
        )
        for _ in range(rng.integers(1, 4))
    ]


def tangled(seed, *, largest=(3, 4), demands=3, routed=True):
    """A tiny instance with all kinds of offer and limit mixed. It may be infeasible.

    Its numbers are whole, so that loads and delays often meet their limits exactly.
    """
    rng = np.random.default_rng(seed)
    m, n = (int(rng.integers(most - 1, most + 1)) for most in largest)

    def sometimes(chance=0.4):
        return rng.random() < chance

    def prices(shape, missing):
        return np.where(rng.random(shape) < missing, math.inf, rng.integers(0, 9, shape))

    demand = np.zeros((m, m))
    demand[rng.integers(m, size=demands), rng.integers(m, size=demands)] = rng.integers(
        1, 7, demands
    )
    links = [(i, p) for i in range(m) for p in range(n) if p == i % n or sometimes(0.15)]
    terms = {
        "access": prices((m, n), rng.choice([0.8, 1])),
        "egress": prices((m, n), 0.5) if sometimes(0.2) else None,
        "transport": prices((n, n), rng.choice([0.3, 0.7, 1]) if routed else 0.3),
        "access_offers": [offer for link in links for offer in mixed_offers(rng, link)],
        "provider_fee": rng.integers(0, 30, n) * sometimes(),
        "provider_capacity": rng.uniform(0.4, 1, n).round(1) * 10 if sometimes(0.2) else None,
        "max_providers": int(rng.integers(1, n + 1)) if sometimes(0.2) else None,
        "access_delay": rng.integers(0, 4, (m, n)) if sometimes(0.7) else None,
        "transport_delay": prices((n, n), 0.05) if sometimes(0.7) else None,
    }
    if routed:
        links = [link for link in itertools.combinations(range(n), 2) if sometimes(0.7)]
        terms |= {
            "transport_offers": [o for link in links for o in mixed_offers(rng, link[::-1])],
            "shared_circuits": sometimes(),
            "relay_fee": 1 + rng.integers(0, 9, n),
            "max_delay": int(rng.integers(3, 14)) if sometimes() else None,
            "delay_limits": {(0, 1): int(rng.integers(2, 14))} if sometimes(0.2) else {},
        }
    return Instance(
        endsystems=[f"E{i}" for i in range(m)],
        providers=[f"P{p}" for p in range(n)],
        demand=demand,
        name=f"tangled-{seed}",
        **terms,
    )
