"""Whether any design exists, settled by branching where the search for one has failed."""

import numpy as np

from son_meta.errors import InfeasibleError
from son_meta.native import Ints, clock
from son_meta.overlay.bounds.circuits.stepper import CircuitBound
from son_meta.overlay.circuits.feasibility import adopt, arrays_of, layout_of
from son_meta.overlay.data import OverlayData

LEAST_SECONDS, USUAL_SECONDS = 1.0, 15.0


def find_first_routes(data: OverlayData, start: Ints | None, time_limit: float | None) -> float:
    """Make sure of a feasible design, or raise InfeasibleError. Return the seconds it took."""
    began, seconds = clock.now(), None if time_limit is None else max(LEAST_SECONDS, time_limit)
    try:
        arrays_of(data, start, seconds)
    except InfeasibleError as error:
        if error.proven:
            raise
        deadline = clock.now() + USUAL_SECONDS if seconds is None else began + seconds
        if clock.now() > deadline or (design := _any_design(data, deadline)) is None:
            raise
        adopt(data, design)
        return clock.now() - began
    # A quick construction is part of reading the instance, and leaves a short limit to the search.
    return max(0.0, clock.now() - began - LEAST_SECONDS)


def _any_design(data: OverlayData, deadline: float) -> Ints | None:
    """With everything free, a design costs 0, so a bound above 0 shows that there is none."""
    free = data.replace(
        access=np.where(np.isfinite(data.attachment_cost), 0, np.inf),
        egress=None,
        access_offers=(),
        transport=np.where(np.isfinite(data.transport), 0, np.inf),
        transport_offers=[offer._replace(fee=0.0, price=0.0) for offer in data.transport_offers],
        provider_fee=None,
        relay_fee=None,
    )
    bound = CircuitBound(free, np.isfinite(free.attachment_cost))
    while not bound.exhausted and clock.now() < deadline:
        bound.improve(1.0)
    if bound.value > 0:
        limits = ["the room on the links"]
        limits += ["the delay limits"] * bool(np.isfinite(data.demand_limits).any())
        limits += ["the capacities"] * bool(np.isfinite(data.provider_capacity).any())
        limits += ["the provider limit"] * (data.max_providers is not None)
        raise InfeasibleError(
            f"proven impossible: no design keeps within {' and '.join(limits)}", proven=True
        )
    return bound.tree.best_design(layout_of(data)) if bound.tree else None
