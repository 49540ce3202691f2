"""What a design saves over a baseline."""

from typing import Any, NamedTuple

from son_meta.native import Floats
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.designs.delays import worst
from son_meta.wording import counted


class Reattachment(NamedTuple):
    """An endsystem whose provider differs between two designs."""

    endsystem: str
    before: str
    after: str


class Saving(NamedTuple):
    """How much less a design costs than a baseline. It is negative if the design costs more."""

    over: str
    """The baseline: "nearest" or "current"."""
    baseline_cost: float
    amount: float
    share: float | None
    """The amount as a fraction of the baseline's cost, unless that is zero."""
    moves: tuple[Reattachment, ...]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"moves": [move._asdict() for move in self.moves]}


def notes_on_current(
    instance: OverlayData, routes_found: bool, routes_added: int, delays: Floats
) -> list[str]:
    """Return what qualifies a saving over the current design, given the delays of its demands."""
    notes = ["the current design gave no routes, so a short search chose them"] * routes_found
    if routes_added:
        lacked = counted(routes_added, "route")
        notes.append(f"the current design lacked {lacked} that the demand needs, added here")
    if len(delays) and (late := (delays > instance.demand_limits * (1 + CAPACITY_SLACK)).sum()):
        demand = next(worst(instance, delays, 1))
        takes = "has no known delay" if demand.delay is None else f"takes {demand.delay:,.10g} ms"
        notes.append(
            f"the current design misses the delay limit of {counted(int(late), 'demand')}: "
            f"{demand.source!r} to {demand.target!r} {takes}, against {demand.limit:,.10g}"
        )
    return notes
