"""The default algorithm, for a problem that brings no strategy of its own."""

from son_meta import Algorithm, Search, hookimpl
from son_meta_plugins.algorithms.annealing import anneal
from son_meta_plugins.algorithms.tabu import tabu


def auto(search: Search) -> None:
    """The best choice for most uses: the problem's own strategy, or else tabu or annealing."""
    if not search.budget.limits_effort:
        search.stop_when_stalled()
    (tabu if search.exhaustive else anneal)(search)


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("auto", auto, stops_itself=True)]
