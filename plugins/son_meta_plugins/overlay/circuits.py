"""What `auto` runs where a design also chooses its routes."""

from typing import TYPE_CHECKING, cast

from son_meta import Algorithm, Search, hookimpl
from son_meta_plugins.algorithms.annealing import anneal
from son_meta_plugins.algorithms.cooperation import Meetings
from son_meta_plugins.overlay.bounding import SHARE, Bounding

if TYPE_CHECKING:
    from son_meta.overlay import Instance

FEWEST_LOADS = 20
"""Handing a design to the host costs `size` evaluations. A budget must pay for so many."""
PATIENCE_A_POSITION = 10_000
LEAST_PATIENCE, MOST_PATIENCE = 2e6, 1e8
"""With no budget, the search ends after this many evaluations with no gain worth the name."""
MOST_WORK = 6e8
GAIN = 1e-3
MOST_BOUND_SHARE = 0.8
"""The first job alone raises the bound, and gives it more of its work the more jobs there are."""


def auto(search: Search) -> None:
    """Ruin and recreate, annealed on a smoothed cost."""
    from son_meta.overlay import CircuitSearch

    search.report_bound(search.problem.quick_bound() or 0.0)
    if (search.budget.evaluations or MOST_WORK) < FEWEST_LOADS * search.size:
        anneal(search)
        return
    start = search.solution() if search.resumed else None
    inner = CircuitSearch(
        cast("Instance", search.problem), search.rng, start, refines=search.job % 2 == 1
    )
    patience = min(max(PATIENCE_A_POSITION * search.size, LEAST_PATIENCE), MOST_PATIENCE)
    gained_at, cost_at_gain = 0, inner.cost
    share, meetings = min(MOST_BOUND_SHARE, SHARE * max(1, search.jobs / 2)), Meetings(search)
    bounding = Bounding(search, share) if search.job == 0 else None
    while search.running():
        work = inner.improve((bounding or search).remaining())
        if inner.cost < search.best_cost * (1 - 1e-10):
            search.load(inner.solution())
        search.spend(work)
        if bounding:
            bounding.catch_up()
        if meetings.due():
            for designs, bound in meetings.hold((inner.news(), bounding and bounding.bound.value)):
                inner.adopt(designs)
                search.report_bound(bound or 0.0)
        if inner.cost < cost_at_gain * (1 - GAIN):
            gained_at, cost_at_gain = search.evaluations, inner.cost
        if not search.budget.limits_effort:
            left = min(gained_at + max(patience, gained_at), MOST_WORK) - search.evaluations
            if left < 0:
                return
            search.expect(left)


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("auto", auto, problem="circuits", stops_itself=True)]
