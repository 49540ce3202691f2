"""The paper's Lemma 1, and a bound that needs no search."""

import numpy as np

from son_meta.native import Ints
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.blocks import row_blocks

_ROUNDING = 1e-12


def lemma_design(instance: OverlayData) -> Ints | None:
    """Return the design that Lemma 1 proves optimal, or None if its conditions fail.

    C1, the triangle inequality, holds because routes are least-cost paths. C2 says that using any
    provider p costs at least as much as using the cheapest one, v, and the route between them.
    Prices may be directed, so it is checked each way. Fees void the lemma; limits do if it breaks
    them. It says nothing of circuits or delay limits.
    """
    if not instance._access_is_linear or instance.chooses_routes:
        return None
    route, v = instance.route_cost, np.empty(len(instance.endsystems), np.int64)
    for rows in row_blocks(instance._access):
        access, egress = instance._access[rows], instance._egress[rows]
        prices = access + egress
        v[rows] = cheapest = prices.argmin(axis=1)
        for price, detour in ((access, route[cheapest]), (egress, route.T[cheapest])):
            direct = np.take_along_axis(price, cheapest[:, None], axis=1)
            if not ((price * (1 + _ROUNDING) >= direct + detour) | np.isinf(prices)).all():
                return None
    return None if instance.provider_fee.any() or instance.violation(v) else v


def lemma_applies(instance: OverlayData) -> bool:
    return lemma_design(instance) is not None


def quick_bound(instance: OverlayData) -> float:
    """Return Lemma 1's optimum, or else the cheapest attachments and the least fee."""
    design = lemma_design(instance)
    if design is not None:
        return instance.cost(design)
    return float(instance.attachment_cost.min(axis=1).sum() + instance.provider_fee.min())
