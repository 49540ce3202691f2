"""What it costs to attach each endsystem to each provider, and attachments given by name."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from son_meta.errors import InputError, suggestion
from son_meta.native import FloatMatrix, Floats, Ints
from son_meta.overlay.data import tariffs
from son_meta.overlay.data.blocks import row_blocks
from son_meta.overlay.data.links import Prices
from son_meta.overlay.data.offers import Offer


def costs(
    access: Prices, egress: Prices, sent: Floats, received: Floats, offers: Sequence[Offer]
) -> FloatMatrix:
    """Return `OverlayData.attachment_cost`."""
    cost = np.empty(access.shape)
    for rows in row_blocks(cost):
        with np.errstate(invalid="ignore"):
            part = sent[rows, None] * access[rows]
            part += received[rows, None] * egress[rows]
        cost[rows] = np.where(np.isnan(part), np.inf, part)
    if offers:
        # An endsystem's load does not depend on the design, so each link has one cost.
        cells = np.ravel_multi_index(np.transpose([o.link for o in offers]), cost.shape)
        cells, links = np.unique(cells, return_inverse=True)
        i, p = np.unravel_index(cells, cost.shape)
        loads = np.column_stack([sent[i], received[i]])
        prices = np.column_stack([access[i, p], egress[i, p]])
        cost[i, p] = tariffs.cheapest(offers, links, loads, prices)
    return cost


def indices(assignment: Any, endsystems: Sequence[str], providers: Sequence[str]) -> Ints:
    """Return each endsystem's provider by number, or say what is wrong with the names."""
    if not isinstance(assignment, Mapping):
        raise InputError("the assignment must map each endsystem's name to a provider's")
    sites, index = set(endsystems), {name: p for p, name in enumerate(providers)}
    for site, provider in assignment.items():
        if site not in sites:
            raise InputError(f"unknown endsystem {site!r}{suggestion(str(site), sites)}")
        if not isinstance(provider, str) or provider not in index:
            hint = suggestion(str(provider), index)
            raise InputError(f"{site!r} is attached to unknown provider {provider!r}{hint}")
    for site in endsystems:
        if site not in assignment:
            raise InputError(f"endsystem {site!r} is attached to no provider")
    return np.array([index[assignment[site]] for site in endsystems], dtype=np.int64)
