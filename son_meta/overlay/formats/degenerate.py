"""Warnings about lawful data that leaves nothing to choose, and so is seldom what was meant."""

import numpy as np

from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.blocks import row_blocks
from son_meta.overlay.data.links import Prices


def with_warnings(data: OverlayData) -> OverlayData:
    """Add the warnings to the notes of data that was just read."""
    several = len(data.providers) > 1
    # The diagonal is 0.
    linked = np.count_nonzero(np.isfinite(data.transport)) > len(data.providers)
    unlinked = several and not linked and not data.transport_offers
    free_transport = not (_is_priced(data.transport) or data.transport_offers)
    free_egress = _is_priced(data._access) and not _is_priced(data._egress)
    limited = data.max_delay is not None or bool(data.delay_limits)
    timed = any(d is not None and d.any() for d in (data.access_delay, data.transport_delay))
    findings = (
        (limited and not timed, "no link has a delay, so a limit on delay has no effect"),
        (not data.demand.nnz, "there is no demand, so no design carries any traffic"),
        (not (_is_priced(data._access) or data.access_offers), "every access price is 0"),
        (
            free_egress and not data.access_offers,
            "every price from a provider back to an endsystem is 0",
        ),
        (several and not unlinked and free_transport, "every transport price is 0"),
        (unlinked, "there are no links between providers, so partners must share one provider"),
    )
    warnings = (f"Warning: {finding}." for found, finding in findings if found)
    # In place, as a copy of a large instance would be checked all over again.
    vars(data)["notes"] = tuple(dict.fromkeys([*data.notes, *warnings]))
    return data


def _is_priced(prices: Prices) -> bool:
    return any(((prices[rows] > 0) & (prices[rows] < np.inf)).any() for rows in row_blocks(prices))
