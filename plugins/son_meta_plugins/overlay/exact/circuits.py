"""What `exact` runs where a design also chooses its routes."""

import logging
from typing import TYPE_CHECKING, cast

from son_meta import Search
from son_meta_plugins.overlay.bounding import Bounding

if TYPE_CHECKING:
    from son_meta.overlay import Instance

BOUND_SHARE = 0.8
FIRST_REVIEW, LAST_REVIEW = 300_000_000, 15_000_000_000
"""With no budget, progress is reviewed at doubling evaluations, from some 15 s to ten minutes."""
LEAST_PROGRESS = 0.2
"""The share of the gap that must close from one review to the next."""


def prove_with_routes(search: Search) -> None:
    """Search and branch in turns, until the proof is done, the budget is gone or hope is."""
    from son_meta.overlay import CircuitSearch

    instance = cast("Instance", search.problem)
    search.report_bound(instance.quick_bound())
    inner = CircuitSearch(instance, search.rng, search.solution() if search.resumed else None)
    bounding, review, gap = Bounding(search, BOUND_SHARE, to_the_end=True), FIRST_REVIEW, 0.0
    while search.running():
        work = inner.improve(bounding.remaining())
        if inner.cost < search.best_cost * (1 - 1e-10):
            search.load(inner.solution())
        search.spend(work)
        bounding.catch_up()
        if search.evaluations > review and not search.budget.limits_effort:
            review, before, gap = 2 * review, gap, search.best_cost - bounding.bound.value
            if review > 2 * LAST_REVIEW or (before and gap > (1 - LEAST_PROGRESS) * before):
                break
    if search.running() or (bounding.done and bounding.bound.value < search.best_cost * (1 - 1e-9)):
        logging.getLogger("son_meta").warning(
            "Note: %s is too large for exact to prove. The optimum lies from %s to %s, the cost of "
            "the best design found",
            instance.name,
            f"{bounding.bound.value:,.2f}",
            f"{search.best_cost:,.2f}",
        )
