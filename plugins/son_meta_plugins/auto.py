"""The default algorithm: the best known search for the problem, with a proof where one is near."""

from son_meta import Algorithm, Search, hookimpl
from son_meta_plugins.annealing import anneal
from son_meta_plugins.nearest import nearest
from son_meta_plugins.overlay_search import OverlaySearch


def auto(search: Search) -> None:
    """The best choice for most users: seeded starts, large moves, annealing and a lower bound."""
    if search.problem.kind != "overlay":
        anneal(search)
        return
    improve(search, 1.0)


def improve(search: Search, share: float) -> None:
    search.report_bound(search.problem.quick_bound() or 0.0)
    nearest(search)
    state = OverlaySearch(search)
    for _ in state.steps():
        if not search.running() or search.progress() >= share:
            break
        if (share < 1 or not search.budget.limits_effort) and state.stalled:
            break


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("auto", auto, stops_itself=True)]
