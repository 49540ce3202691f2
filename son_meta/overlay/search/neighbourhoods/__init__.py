"""The overlay's neighbourhoods, by name."""

from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.neighbourhoods.expansion import Expand
from son_meta.overlay.search.neighbourhoods.large import Gather, Merge, Trade
from son_meta.overlay.search.neighbourhoods.location import Close, Open, Relocate
from son_meta.overlay.search.neighbourhoods.repacking import Repack
from son_meta.overlay.search.neighbourhoods.small import Nearby, Reassign, Swap

NEIGHBOURHOODS = {
    "reassign": Reassign,
    "nearby": Nearby,
    "swap": Swap,
    "merge": Merge,
    "trade": Trade,
    "gather": Gather,
    "expand": Expand,
    "open": Open,
    "close": Close,
    "relocate": Relocate,
    "repack": Repack,
}
_LEAST_SMALL_WEIGHT = 10
_CAPACITY_MOVES = {"trade": 0.5}
_LOCATION_MOVES = {"relocate": 2.0, "open": 0.3, "close": 0.3}
_MISSING_ROUTE_MOVES = {"gather": 0.3}


def default_mix(arrays: InstanceArrays) -> dict[str, float]:
    """Return the paper's move, with those that get past what blocks it in this instance.

    A large move takes about as long as M small ones, so its weight falls with M.
    """
    mix = {"reassign": float(max(_LEAST_SMALL_WEIGHT, len(arrays.sent)))}
    if arrays.capacitated:
        mix |= {"swap": mix["reassign"] / 2} | _CAPACITY_MOVES
    if arrays.constrained:
        mix |= _LOCATION_MOVES
    if arrays.badly_scaled:
        mix |= _MISSING_ROUTE_MOVES
    return mix
