"""What circuits cost and how long they take, by distance, where no data says so.

The fees are Equinix's monthly ones of July 2026, in euros, between Paris and Frankfurt. That of
the smallest access port is extrapolated from them.
"""

from collections.abc import Mapping

import numpy as np

from son_meta.native import Floats, Ints
from son_meta.overlay.data.offers import Offer

TRANSPORT_FEES: Mapping[float, float] = {1: 455, 10: 1122, 100: 5648}
"""By size, in Gbit/s."""
ACCESS_FEES: Mapping[float, float] = {0.1: 185, 1: 455, 10: 1122}
QUOTED_KM = 480
KM_PER_MS = 200
"""The speed of light in fibre."""


def circuits_on(
    links: tuple[Ints, Ints],
    km: Floats,
    fees: Mapping[float, float],
    gigabit: float,
    markup: Floats | float,
) -> list[Offer]:
    """Offer each size on each link. Half of a quoted fee is fixed, and half grows with length.

    `gigabit` is the bandwidth that stands for 1 Gbit/s.
    """
    sizes = [float(f"{size * gigabit:.12g}") for size in fees]
    factors = markup * (1 + km / QUOTED_KM) / 2
    prices = np.outer(factors, list(fees.values())).tolist()
    return [
        Offer(link, float(f"{fee:.6g}"), size)
        for link, row in zip(zip(links[0].tolist(), links[1].tolist()), prices)
        for size, fee in zip(sizes, row)
    ]
