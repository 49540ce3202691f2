"""Tiny and degenerate instances, all feasible, on which the conformance suite tries plugins."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from son_meta.overlay.data.offers import Offer
from son_meta.overlay.generate import generate
from son_meta.overlay.instance import Instance


def samples() -> Iterator[Instance]:
    plain = generate(6, 4, seed=1)
    yield plain.replace(name="plain")
    yield generate(1, 3).replace(name="one endsystem", demand=[[4.0]])
    yield generate(4, 1).replace(name="one provider")
    yield generate(6, 4, edge_probability=0.4, access_share=0.5).replace(name="missing links")
    for name, changes in _variations(plain).items():
        yield plain.replace(name=name, **changes)


def circuit_samples() -> Iterator[Instance]:
    plain = generate(6, 4, seed=1)
    size, ring = float(plain.sent.mean()), [(p, (p + 1) % 4) for p in range(4)]
    ports = [Offer(link, 300 * k + 10 * link[0], k * k * size) for link in ring for k in (1, 2)]
    yield plain.replace(name="ports", transport=None, transport_offers=ports, relay_fee=[50] * 4)
    yield plain.replace(
        name="owned circuits, overage and limits",
        transport_offers=[Offer(link, size=size, most=1) for link in ring],
        shared_circuits=True,
        max_providers=3,
        transport_delay=np.ones((4, 4)),
        max_delay=1,
    )
    yield generate(4, 1).replace(name="one provider and no routes", max_delay=0)


def _variations(plain: Instance) -> dict[str, dict[str, Any]]:
    site_side, provider_side = np.arange(6) // 3, np.arange(4) // 2
    uphill = np.triu(np.ones((4, 4)))
    return {
        "zero demand": {"demand": np.zeros((6, 6))},
        "flat prices": {"access": np.ones((6, 4)), "transport": np.zeros((4, 4))},
        "two pieces": {
            "transport": np.where(provider_side[:, None] == provider_side, 7.0, np.inf),
            "demand": plain.demand.toarray() * (site_side[:, None] == site_side),
        },
        "directed prices": {
            "transport": plain.transport * (0.2 + uphill),
            "egress": plain.access[::-1],
            "demand": plain.demand.toarray() + 5 * np.eye(6),
        },
        "fees": {"transport": plain.transport / 10, "provider_fee": [900, 1500, 400, 1100]},
        "capacities": {"provider_capacity": np.full(4, 0.4 * plain.sent.sum())},
        "provider limit": {"transport": plain.transport / 10, "max_providers": 2},
    }
