"""What delay limits rule out, whichever routes are chosen."""

import numpy as np

from son_meta.errors import InfeasibleError
from son_meta.native import Bools, FloatMatrix, Floats, Ints
from son_meta.overlay.circuits.backbone import Backbone
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData

_CELLS_AT_ONCE = 2_000_000


def timely_options(data: OverlayData, backbone: Backbone, usable: Bools) -> Bools:
    """Return the M×N attachments from which every demand could still arrive in time."""
    flows, limited = data.demand.tocoo(), np.isfinite(data.demand_limits)
    senders, receivers, limits = flows.row[limited], flows.col[limited], data.demand_limits[limited]
    first_pass, sites = True, data.endsystems
    while limited.any():
        access = np.where(usable, 0 if data.access_delay is None else data.access_delay, np.inf)
        onwards, least = _in_time(access, backbone.least_delay, senders, receivers, limits)
        late = np.flatnonzero(least > limits * (1 + CAPACITY_SLACK))
        if first_pass and len(late):
            e = late[(least - limits)[late].argmax()]
            others = f" (nor can {len(late) - 1:,} more)" if len(late) > 1 else ""
            best = f"its least delay is {least[e]:.10g}"
            raise InfeasibleError(
                f"proven impossible: the demand from {sites[senders[e]]!r} to "
                f"{sites[receivers[e]]!r} cannot meet its delay limit of {limits[e]:.10g}{others}: "
                f"{best if least[e] < np.inf else 'every path has a link with no known delay'}",
                proven=True,
            )
        back = _in_time(access, backbone.least_delay.T, receivers, senders, limits)[0]
        kept = usable & onwards & back
        for i in np.flatnonzero(~kept.any(axis=1)):
            raise InfeasibleError(
                f"proven impossible: each demand could meet its delay limit alone, but together "
                f"they leave no provider for {sites[i]!r}",
                proven=True,
            )
        if (kept == usable).all():
            break
        usable, first_pass = kept, False
    return usable


def least_delays(data: OverlayData) -> Floats:
    """Return the least delay that each entry of `demand.data` could have, were it alone."""
    flows, own = data.demand.tocoo(), 0 if data.access_delay is None else data.access_delay
    access, none = np.where(np.isfinite(data.attachment_cost), own, np.inf), flows.data * np.inf
    return _in_time(access, data._cached(Backbone).least_delay, flows.row, flows.col, none)[1]


def _in_time(
    access: FloatMatrix, towards: FloatMatrix, ends: Ints, others: Ints, limits: Floats
) -> tuple[Bools, Floats]:
    """Return the providers that suit each end of some demands, and each demand's least delay."""
    reach = np.full(access.shape, np.inf)
    for q, column in enumerate(access.T):
        near = np.flatnonzero(np.isfinite(column))
        reach[near] = np.minimum(reach[near], column[near, None] + towards[q])
    suits, least = np.ones(access.shape, bool), np.empty(len(ends))
    batch = 1 + _CELLS_AT_ONCE // access.shape[1]
    for start in range(0, len(ends), batch):
        part = slice(start, start + batch)
        i, k = ends[part], others[part]
        delay = access[i] + np.where((i == k)[:, None], access[i], reach[k])
        least[part] = delay.min(axis=1)
        demands, providers = np.nonzero(delay > limits[part, None] * (1 + CAPACITY_SLACK))
        suits[i[demands], providers] = False
    return suits, least
