"""An instance with routes to choose, in the form that compiled code reads. Runs share it."""

import numpy as np

from son_meta.native import Bools, FloatMatrix, Floats, IntMatrix, Ints, compiled
from son_meta.overlay.circuits.backbone import ENDLESS, Backbone
from son_meta.overlay.circuits.layout import Layout
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.data.tariffs import SLACK


@compiled
class CircuitArrays:
    """Cost = Σ attachment[i, u(i)] + fees of providers and relays + Σ cost of each link's load."""

    backbone: Backbone
    attachment: FloatMatrix
    """What endsystem i pays for access and egress on provider p; infinite if it cannot use p."""
    option_starts: Ints
    options: Ints
    """Each endsystem's usable providers, cheapest attachment first."""
    movable: Ints
    """The endsystems that have a choice."""
    starts: Ints
    partner: Ints
    sends: Bools
    """Each endsystem's demands with others, and whether it is the sender of each."""
    volume: Ints
    limit: Floats
    """The delay limit of that demand."""
    timed: bool
    access_delay: FloatMatrix
    sent: Ints
    capacity: Ints
    fee: Floats
    relay_fee: Floats
    most_providers: int
    rows: int
    hops: int
    home: IntMatrix
    feasible_fallback: Ints
    """A feasible design, to fall back on where one is hard to build."""

    def __init__(
        self, data: OverlayData, backbone: Backbone, layout: Layout, attachment: FloatMatrix
    ) -> None:
        size, providers = attachment.shape
        usable, ranked = np.isfinite(attachment), np.argsort(attachment, axis=1, kind="stable")
        self.backbone, self.attachment = backbone, attachment
        self.option_starts = np.concatenate([[0], np.cumsum(usable.sum(axis=1))])
        self.options = ranked[np.take_along_axis(usable, ranked, axis=1)]
        self.movable = np.flatnonzero(usable.sum(axis=1) > 1)

        flows = data.demand.tocoo()
        volume = np.maximum(1, np.rint(flows.data / backbone.grain)).astype(np.int64)
        apart = np.flatnonzero(flows.row != flows.col)
        owner = np.concatenate([flows.row[apart], flows.col[apart]])
        order = np.argsort(owner, kind="stable")
        demand = np.tile(apart, 2)[order]
        self.starts = np.searchsorted(owner[order], np.arange(size + 1))
        self.partner = np.concatenate([flows.col[apart], flows.row[apart]])[order]
        self.sends, self.volume = order < len(apart), volume[demand]
        self.limit = data.demand_limits[demand] * (1 + SLACK)
        self.timed = bool(np.isfinite(self.limit).any())
        known = data.access_delay
        self.access_delay = np.zeros((size, providers)) if known is None else known

        self.sent = np.zeros(size, np.int64)
        np.add.at(self.sent, flows.row, volume)
        room = np.minimum(
            data.provider_capacity * (1 + CAPACITY_SLACK / 2), ENDLESS * backbone.grain
        )
        self.capacity = (room / backbone.grain).astype(np.int64)
        self.fee, self.relay_fee = data.provider_fee, data.relay_fee
        self.most_providers = min(data.max_providers or providers, providers)
        self.rows, self.hops, self.home = layout.rows, layout.hops, layout.home
        self.feasible_fallback = np.zeros(layout.size, np.int64)

    @compiled(inline=True)
    def allowance(self, i: int, e: int, own: int, other: int) -> float:
        """Return the delay that entry e of i's demands leaves for a route between providers."""
        if self.limit[e] == np.inf:
            return np.inf
        return self.limit[e] - (
            self.access_delay[i, own] + self.access_delay[self.partner[e], other]
        )

    @compiled(inline=True)
    def cheap_option(self, i: int, uniform: float) -> int:
        """Turn a uniform number into one of i's providers, more often a cheap one."""
        first, count = self.option_starts[i], self.option_starts[i + 1] - self.option_starts[i]
        share = uniform * uniform if count > 8 else uniform
        return self.options[first + int(count * share * share**0.5)]
