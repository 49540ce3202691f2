"""Iterated local search (Lourenço, Martin and Stützle, 2003)."""

from typing import Annotated

from son_meta import Algorithm, Param, Search, compiled, hookimpl
from son_meta_plugins.algorithms.descent import descend, kick, noise


@compiled
def iterated_local_search(
    search: Search,
    strength: Annotated[
        int, Param("most random moves in a kick", low=1, tune=(2, 100), log=True)
    ] = 12,
    drift: Annotated[
        float, Param("chance of going on from a worse optimum", low=0, high=1, tune=(0, 0.2))
    ] = 0.01,
    restart: Annotated[
        int, Param("fruitless kicks before a fresh start", low=1, tune=(10, 5000), log=True)
    ] = 200,
) -> None:
    """Iterated local search: kick a local optimum, descend, and keep the better of the two."""
    while search.running():
        descend(search)
        record, failures = search.cost, 0
        while failures < restart and search.running():
            search.save()
            before = search.cost
            kick(search, 1 + search.rng.below(strength))
            descend(search)
            failures = 0 if search.cost < record - noise(record) else failures + 1
            record = min(record, search.cost)
            if search.cost > before + noise(before) and search.rng.uniform() >= drift:
                search.restore()
        if search.running():
            search.randomise()


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("ils", iterated_local_search)]
