"""The baseline design, which ignores transport."""

from typing import cast

from son_meta import Algorithm, Search, hookimpl


def nearest(search: Search) -> None:
    """Attach each endsystem to its cheapest access, as far as the limits allow."""
    from son_meta.overlay import Instance

    instance = cast(Instance, search.problem)
    idle = instance.sent + instance.received == 0
    cheapest = instance.attachment_cost.argmin(axis=1)
    cheapest[idle] = (instance.access[idle] + instance.egress[idle]).argmin(axis=1)
    search.repair(cheapest)


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("nearest", nearest, problem="overlay", constructs=True)]
