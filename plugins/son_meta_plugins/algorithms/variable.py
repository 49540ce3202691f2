"""General variable neighbourhood search (Mladenović and Hansen, 1997)."""

from typing import Annotated

from son_meta import Algorithm, Param, Search, compiled, hookimpl
from son_meta_plugins.algorithms.descent import descend, kick, noise


@compiled
def variable_neighbourhood_search(
    search: Search,
    k_max: Annotated[
        int, Param("most random moves in a shake", low=1, tune=(2, 200), log=True)
    ] = 30,
    restart: Annotated[
        int, Param("fruitless rounds before a fresh start", low=1, tune=(1, 200), log=True)
    ] = 10,
) -> None:
    """Variable neighbourhood search: shake ever harder, until a descent finds something better."""
    while search.running():
        search.focus(-1)
        descend(search)
        k, rounds = 1, 0
        while rounds < restart and search.running():
            search.save()
            before = search.cost
            search.focus(search.rng.below(search.neighbourhoods))
            kick(search, k)
            _descend_in_turn(search)
            if search.cost < before - noise(before):
                k, rounds = 1, 0
            else:
                k, rounds = k % k_max + 1, rounds + k // k_max
            if search.cost > before + noise(before):
                search.restore()
        if search.running():
            search.randomise()


@compiled
def _descend_in_turn(search: Search) -> None:
    """Descend in each neighbourhood by itself, until none of them gains."""
    neighbourhood, exhausted = 0, 0
    while exhausted < search.neighbourhoods and search.running():
        before = search.cost
        search.focus(neighbourhood)
        descend(search)
        exhausted = 1 if search.cost < before - noise(before) else exhausted + 1
        neighbourhood = (neighbourhood + 1) % search.neighbourhoods


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("vns", variable_neighbourhood_search)]
