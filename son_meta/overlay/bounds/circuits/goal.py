"""How high a bound must rise to prove the best known cost."""

import math

import numpy as np

from son_meta.overlay.data import OverlayData

TIGHT, FINE = 1e-10, 0.1
"""A bound within both this share and this amount of a cost proves it."""
_EXACT = 2.0**36
"""Below this, rounding is far less than _CLEARANCE of a whole number."""
_CLEARANCE = 1e-3


class Goal:
    def __init__(self, data: OverlayData) -> None:
        self._unit = _cost_unit(data)
        self.upper = self.enough = math.inf
        """The best known cost, and a bound at which a domain holds nothing better."""

    def lower_to(self, upper: float) -> None:
        if upper < self.upper:
            self.upper, self.enough = upper, upper - min(TIGHT * upper, FINE)
            if self._unit and upper < _EXACT:
                below = self.rounded(upper) - self._unit
                self.enough = min(self.enough, below + _CLEARANCE * self._unit)

    def rounded(self, bound: float) -> float:
        """Return the least cost that a design can have, if none is below a bound."""
        if self._unit and bound < _EXACT:
            return math.ceil(bound / self._unit - _CLEARANCE / 2) * self._unit
        return bound


def _cost_unit(data: OverlayData) -> float:
    """Return a whole number of which every design's cost is a multiple, or else 0."""
    offers = np.array([offer[1:4] for offer in data.transport_offers], float).reshape(-1, 3)
    prices = np.concatenate([offers[:, 2], data.transport[np.isfinite(data.transport)]])
    amounts = np.concatenate([data.demand.data, offers[np.isfinite(offers[:, 1]), 1]])
    access = data.attachment_cost[np.isfinite(data.attachment_cost)]
    costs = np.concatenate([access, data.provider_fee, data.relay_fee, offers[:, 0], prices])
    if (costs % 1).any() or costs.max() >= _EXACT or (prices.any() and (amounts % 1).any()):
        return 0.0
    return float(np.gcd.reduce(costs.astype(np.int64)))
