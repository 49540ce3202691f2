"""What a link costs at a load: truly, and as smoothed to guide a search."""

from son_meta.native import compiled
from son_meta.overlay.circuits.backbone import ENDLESS, Backbone
from son_meta.overlay.data.tariffs import Buyer


@compiled
class Pricer:
    """A staircase is flat almost everywhere, so its true cost gives a search no direction.

    The guide adds a price for each volume, which spares room; ramps up to each step, which rewards
    emptying one that is barely needed; and leans toward the staircase's trend, which lets traffic
    cross the dear steps between two sizes of port. None of these ever enters a true cost.
    """

    backbone: Backbone
    buyer: Buyer
    slope: float
    """The added price, as a share of each link's `rate`."""
    blend: float
    """The weight of the staircase's trend, against the staircase itself."""
    ramp: float
    """The share of a step's room over which its fee comes in; 0 for at once."""

    def __init__(self, backbone: Backbone) -> None:
        self.backbone, self.buyer = backbone, Buyer(backbone.tariffs)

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
        fee, below, room = (
            backbone.step_fee[step],
            backbone.step_room[step - 1],
            backbone.step_room[step],
        )
        if room == ENDLESS:
            return fee + added
        need = forward + back if backbone.shared else max(forward, back)
        over = need - below + (0 if backbone.shared else max(0, min(forward, back) - below))
        span = self.ramp * (room - below)
        if over < span:
            fee -= (1 - over / span) * (fee - backbone.step_fee[step - 1])
        if self.blend > 0:
            low, high = backbone.step_trend[step - 1], backbone.step_trend[step]
            low = low if below > 0 else 0.5 * high
            fee += self.blend * (low + (high - low) * (need - below) / (room - below) - fee)
        return fee + added
