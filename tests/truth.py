"""Independent truth for tests: the plain formula, brute force, and awkward small instances."""

import itertools
import math

import numpy as np

from son_meta.overlay import Instance


def routes(instance):
    cost = np.array(instance.transport)
    for via in range(len(cost)):
        cost = np.minimum(cost, cost[:, [via]] + cost[[via], :])
    return cost


def plain_costs(instance, designs):
    """Eq. (2) with fees for each row of `designs`; infinite where one is infeasible."""
    designs, route = np.atleast_2d(designs), routes(instance)
    demand, rows = instance.demand.toarray(), np.arange(designs.shape[1])
    up, down = instance.access[rows, designs], instance.egress[rows, designs]
    total = np.where(np.isfinite(up + down).all(axis=1), 0.0, math.inf)
    for i, k in zip(*np.nonzero(demand)):
        total += demand[i, k] * (up[:, i] + route[designs[:, i], designs[:, k]] + down[:, k])
    attached = designs[:, :, None] == np.arange(len(instance.providers))
    used, load = attached.any(axis=1), demand.sum(axis=1) @ attached
    total += used @ instance.provider_fee
    total[used.sum(axis=1) > (instance.max_providers or math.inf)] = math.inf
    total[(load > instance.provider_capacity * (1 + 1e-10)).any(axis=1)] = math.inf
    return total


def plain_cost(instance, design):
    return float(plain_costs(instance, np.array(design))[0])


def optimum(instance):
    """The least cost over every design; infinite if none is feasible."""
    providers, size = range(len(instance.providers)), len(instance.endsystems)
    return float(plain_costs(instance, [*itertools.product(providers, repeat=size)]).min())


def awkward(seed, *, constrained=True, largest=(6, 4)):
    """A small instance with some of: directed prices, missing and free links, pieces, egress,
    self-demand, sparse demand, and, if constrained, fees, capacities and a provider limit.
    It may be infeasible."""
    rng = np.random.default_rng(seed)
    m, n = (int(rng.integers(1, most + 1)) for most in largest)

    def sometimes(chance=0.5):
        return rng.random() < chance

    def prices(shape, missing):
        values = rng.uniform(0, 20, shape).round(2) * (rng.random(shape) > 0.1)
        return np.where(rng.random(shape) < missing, math.inf, values)

    access = prices((m, n), rng.choice([0, 0.3]))
    egress = prices((m, n), rng.choice([0, 0.1])) if sometimes() else access
    for i, p in enumerate(rng.integers(n, size=m)):
        access[i, p], egress[i, p] = min(access[i, p], 20), min(egress[i, p], 20)
    transport = prices((n, n), rng.choice([0, 0.3, 0.7]))
    if sometimes():
        transport = np.triu(transport) + np.triu(transport, 1).T
    demand = rng.uniform(0, 9, (m, m)).round(1) * (rng.random((m, m)) < rng.choice([0.2, 0.6, 1]))
    limits = {}
    if constrained and sometimes(0.4):
        limits["provider_fee"] = rng.uniform(0, 300, n).round()
    if constrained and sometimes(0.4):
        limits["provider_capacity"] = (rng.uniform(0.2, 1, n) * demand.sum()).round(1)
    if constrained and sometimes(0.4):
        limits["max_providers"] = int(rng.integers(1, n + 1))
    return Instance(
        endsystems=[f"E{i}" for i in range(m)],
        providers=[f"P{p}" for p in range(n)],
        access=access,
        egress=egress,
        transport=transport,
        demand=demand,
        name=f"awkward-{seed}",
        **limits,
    )


def tight(seed, largest=(7, 4)):
    """An awkward instance with large demands, whose capacities are those that one design needs.
    In a third of them some capacity is then moved or removed, which may leave no design."""
    instance, rng = awkward(seed, largest=largest), np.random.default_rng([seed, 1])
    m, n = instance.access.shape
    base = 10.0 ** rng.choice([0, 6, 8, 10, 13])
    sent = rng.choice([base, 0]) + rng.integers(0, rng.choice([3, 100, base + 2]), m)
    sent = sent * rng.choice([1, 1, 0.1])
    demand = np.zeros((m, m))
    demand[np.arange(m), rng.integers(m, size=m)] = sent
    home = (rng.random((m, n)) + np.isfinite(instance.access + instance.egress)).argmax(axis=1)
    capacity = np.bincount(home, sent, n)
    if rng.random() < 1 / 3:
        capacity = np.maximum(0, capacity + rng.integers(-2, 3, n))
    return instance.replace(demand=demand, provider_capacity=capacity)


def wide(seed):
    """An instance whose demands, and sometimes prices and fees, span many powers of ten."""
    rng = np.random.default_rng(seed)
    m, n = 6, 4

    def scattered(shape, spans):
        return 10 ** rng.uniform(0, rng.choice(spans), shape)

    demand = scattered((m, m), [4, 8, 10, 14]) * (rng.random((m, m)) < 0.8)
    room = max(1.2 * demand.sum(axis=1).max(), demand.sum() / 2)
    return Instance(
        endsystems=[f"E{i}" for i in range(m)],
        providers=[f"P{p}" for p in range(n)],
        access=scattered((m, n), [1, 1, 9]),
        transport=scattered((n, n), [1, 1, 9, 18]),
        demand=demand,
        provider_fee=scattered(n, [1, 12]),
        provider_capacity=np.full(n, rng.choice([room, room, math.inf])),
        max_providers=int(rng.integers(2, 5)),
    )
