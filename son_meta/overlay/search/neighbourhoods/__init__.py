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


def default_mix(arrays: InstanceArrays) -> dict[str, float]:
    """Return the paper's move, with those that get past what blocks it in this instance.

    A large move takes about as long as M small ones, so its weight falls with M.
    """
    mix = {"reassign": float(max(10, len(arrays.sent)))}
    if arrays.capacitated:
        mix |= {"swap": mix["reassign"] / 2, "trade": 0.5}
    if arrays.constrained:
        mix |= {"relocate": 2.0, "open": 0.3, "close": 0.3}
    if arrays.missing_routes:
        mix["gather"] = 0.3
    return mix
