"""Random hub location: sites on a map, each of which may also serve as a provider."""

from typing import Any, Literal

import numpy as np

Constraint = Literal["limit", "fees", "capacity"]

SIDE = 100
ACCESS, TRANSPORT, EGRESS = 3.0, 0.75, 2.0
"""Prices for a unit over a unit of distance, in the proportions of the Australia Post data."""
HUB_SHARE = 0.1
"""Of the providers: as many as a limit allows, and about as many as fees make it worth opening."""
FEE_SHARE = 0.3
"""Of what the endsystems of one such hub pay to send their traffic to it."""
SPREAD = (0.7, 1.3)
"""Of fees, and of capacities, round their typical values."""


def hubs_on_a_map(
    rng: np.random.Generator, endsystems: int, providers: int, constraint: Constraint
) -> dict[str, Any]:
    """Return an instance's arguments. A capacity comes with fees, or it would not bind."""
    from scipy.spatial.distance import cdist

    points = rng.random((max(endsystems, providers), 2)) * SIDE
    distance = cdist(points, points[:providers]).round(2)
    sizes = rng.lognormal(sigma=0.7, size=endsystems)
    demand = (np.outer(sizes, sizes) * rng.lognormal(sigma=0.5, size=(endsystems,) * 2)).round(2)
    np.fill_diagonal(demand, 0)
    hubs = max(1, round(HUB_SHARE * providers))
    found: dict[str, Any] = {
        "access": ACCESS * distance[:endsystems],
        "egress": EGRESS * distance[:endsystems],
        "transport": TRANSPORT * distance[:providers],
        "demand": demand,
    }
    if constraint == "limit":
        return found | {"max_providers": hubs}
    load, reach = demand.sum() / hubs, SIDE / np.sqrt(hubs)
    fees, capacities = rng.uniform(*SPREAD, (2, providers))
    found["provider_fee"] = (FEE_SHARE * ACCESS * reach * load * fees).round()
    if constraint == "capacity":
        # With this much at least, the emptiest provider always has room for one more endsystem.
        least = demand.sum() / providers + demand.sum(axis=1).max()
        found["provider_capacity"] = np.ceil(np.maximum(load * capacities, least))
    return found
