"""The baseline design, which ignores transport."""

from typing import cast

import numpy as np

from son_meta import Algorithm, Search, hookimpl


def nearest(search: Search) -> None:
    """Attach each endsystem to its cheapest access, as far as the limits allow."""
    from son_meta.overlay import Instance

    instance = cast(Instance, search.problem)
    linear = np.isfinite(instance.access + instance.egress).any(axis=1)
    idle = (instance.sent + instance.received == 0) & linear
    cheapest = instance.attachment_cost.argmin(axis=1)
    cheapest[idle] = (instance.access[idle] + instance.egress[idle]).argmin(axis=1)
    search.repair(np.pad(cheapest, (0, search.size - len(cheapest)), constant_values=-1))


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("nearest", nearest, problem="overlay", also=["circuits"], constructs=True)]
