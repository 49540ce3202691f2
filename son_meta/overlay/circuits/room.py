"""What the room on links rules out, whichever routes are chosen."""

import numpy as np

from son_meta.errors import InfeasibleError
from son_meta.native import Bools
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData


def check_room(data: OverlayData, usable: Bools) -> None:
    """Refuse an instance in which a provider's links cannot carry what must leave or reach it."""
    size, flows = len(data.providers), data.demand.tocoo()
    priced = np.isfinite(data.transport) & ~np.eye(size, dtype=bool)
    room = np.where((priced | priced.T).any(axis=1), np.inf, 0.0)
    for offer in data.transport_offers:
        room[list(offer.link)] += offer.most and offer.most * offer.size
    home, bound = usable.argmax(axis=1), usable.sum(axis=1) == 1
    leaving, arriving = (
        np.bincount(home[own], flows.data * (bound[own] & ~usable[other, home[own]]), size)
        for own, other in ((flows.row, flows.col), (flows.col, flows.row))
    )
    need = leaving + arriving if data.shared_circuits else np.maximum(leaving, arriving)
    for p in np.flatnonzero(need > room * (1 + CAPACITY_SLACK)):
        raise InfeasibleError(
            f"proven impossible: traffic of {need[p]:g} must cross the links of "
            f"{data.providers[p]!r}, but they have room for {room[p]:g}",
            proven=True,
        )
