"""The baseline design, which ignores transport."""

from typing import cast

import numpy as np

from son_meta import Algorithm, Search, hookimpl


def nearest(search: Search) -> None:
    """Attach each endsystem to its cheapest access, as far as the limits allow."""
    from son_meta.overlay import Instance

    instance = cast(Instance, search.problem)
    idle = instance.sent + instance.received == 0
    cheapest = instance.attachment_cost.argmin(axis=1)
    prices = instance.access[idle] + instance.egress[idle]
    cheapest[idle] = np.lexsort((prices, instance.attachment_cost[idle]))[:, 0]
    search.repair(np.pad(cheapest, (0, search.size - len(cheapest)), constant_values=-1))


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("nearest", nearest, problem="overlay", also=["circuits"], constructs=True)]
