"""The baseline design, which ignores transport."""

from typing import cast

import numpy as np

from son_meta import Algorithm, Search, hookimpl


def nearest(search: Search) -> None:
    """Attach each endsystem to its cheapest access, as far as the limits allow."""
    from son_meta.overlay import Instance

    cheapest = cast(Instance, search.problem).nearest_providers()
    search.repair(np.pad(cheapest, (0, search.size - len(cheapest)), constant_values=-1))


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("nearest", nearest, problem="overlay", also=["circuits"], constructs=True)]
