"""What the figure and the graph need of a design."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from son_meta.overlay.data import OverlayData
from son_meta.overlay.designs.circuits import Circuit
from son_meta.overlay.designs.delays import DemandDelay
from son_meta.overlay.designs.orders import Link, ProviderLoad


class Drawable(NamedTuple):
    """Its fields are those of `Design`."""

    instance: OverlayData
    cost: float
    assignment: Mapping[str, str]
    links: Sequence[Link]
    providers: Sequence[ProviderLoad]
    relays: Sequence[str]
    circuits: Sequence[Circuit]
    routes: list[list[str]] | None
    worst_delays: Callable[[int | None], Sequence[DemandDelay]]
