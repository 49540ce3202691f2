"""What a link costs at a load: truly, and as smoothed to guide a search."""

import math

from son_meta.native import compiled
from son_meta.overlay.circuits.backbone import ENDLESS, Backbone
from son_meta.overlay.data.tariffs import Buyer


@compiled
class Pricer:
    """A staircase is flat almost everywhere, so its true cost gives a search no direction.

    The guide adds a price for each volume, which spares room, and takes part of the fee off a step
    that is barely needed, which rewards emptying it. Neither ever enters a true cost.
    """

    backbone: Backbone
    buyer: Buyer
    slope: float
    """The added price, as a share of each link's `rate`."""
    discount: float
    """The share of a step's fee that is taken off at its very start."""
    ramp: float
    """The share of the step's room over which the discount fades."""

    def __init__(self, backbone: Backbone) -> None:
        self.backbone, self.buyer, self.ramp = backbone, Buyer(backbone.tariffs), 1.0

    @compiled(inline=True)
    def step(self, link: int, near: int, forward: int, back: int) -> int:
        """Return the step that holds these loads, looking outwards from the step `near`."""
        backbone = self.backbone
        need = forward + back if backbone.shared else max(forward, back)
        if need == 0:
            return backbone.step_starts[link]
        while backbone.step_room[near] < need:
            near += 1
        while backbone.step_room[near - 1] >= need:
            near -= 1
        return near

    def cost(self, link: int, step: int, forward: int, back: int) -> float:
        backbone = self.backbone
        if not backbone.stepped[link]:
            return self.buyer.cost(link, forward * backbone.grain, back * backbone.grain)
        cost = backbone.step_fee[step] + (forward * backbone.price[2 * link] if forward else 0.0)
        return cost + (back * backbone.price[2 * link + 1] if back else 0.0)

    @compiled(inline=True)
    def guide(self, link: int, step: int, forward: int, back: int) -> float:
        backbone = self.backbone
        if forward + back == 0:
            return 0.0
        added = self.slope * backbone.rate[link] * (forward + back)
        if not backbone.stepped[link]:
            return added + self.cost(link, step, forward, back)
        added += forward * backbone.price[2 * link] if forward else 0.0
        added += back * backbone.price[2 * link + 1] if back else 0.0
        fee, below = backbone.step_fee[step], backbone.step_room[step - 1]
        if backbone.shared:
            over = forward + back - below
        else:
            over = max(0, forward - below) + max(0, back - below)
        span = self.ramp * min(backbone.step_room[step] - below, ENDLESS >> 2)
        if over < span and fee < math.inf:
            fading = 1 - over / span
            fee -= self.discount * fading * fading * (fee - backbone.step_fee[step - 1])
        return fee + added
