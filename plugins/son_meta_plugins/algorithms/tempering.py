"""Parallel tempering, or replica exchange (Hukushima and Nemoto, 1996)."""

from typing import Annotated

import numpy as np

from son_meta import Algorithm, Floats, Param, Search, compiled, hookimpl
from son_meta_plugins.algorithms.annealing import accepts, hold
from son_meta_plugins.algorithms.descent import descend
from son_meta_plugins.algorithms.fitted_annealing import FittedAnnealing

SURVEY, LAST_DESCENT = 0.05, 0.02
"""The shares of the budget for finding the temperatures, and for polishing the best solution."""
LEAST_SWEEP = 200


def tempering(
    search: Search,
    replicas: Annotated[
        int, Param("working solutions", low=2, high=1000, tune=(2, 32), log=True)
    ] = 6,
    heat: Annotated[
        float,
        Param("factor on the hottest temperature", low=0, exclusive=True, tune=(0.2, 5), log=True),
    ] = 1.0,
    sweep: Annotated[
        float,
        Param("evaluations between exchanges, over the size", low=0, tune=(1, 200), log=True),
    ] = 20.0,
) -> None:
    """Parallel tempering: search at several temperatures at once, and let solutions trade them."""
    scale = FittedAnnealing()
    scale.survey(search, SURVEY)
    temperatures = np.geomspace(min(scale.cold, heat * scale.hot), heat * scale.hot, replicas)
    _exchange(search, temperatures, max(LEAST_SWEEP, int(min(sweep * search.size, 2**53))))
    if search.running():
        search.load(search.best_solution())
        descend(search)


@compiled
def _exchange(search: Search, temperatures: Floats, sweep: int) -> None:
    replica_at, costs = np.arange(len(temperatures)), np.empty(len(temperatures))
    while search.running() and search.progress() < 1 - LAST_DESCENT:
        for level in range(len(temperatures)):
            if search.running():
                search.switch(replica_at[level])
                hold(search, temperatures[level], sweep)
            costs[level] = search.cost
        for colder in range(search.rng.below(2), len(temperatures) - 1, 2):
            gap = 1 / temperatures[colder] - 1 / temperatures[colder + 1]
            if accepts(gap * (costs[colder + 1] - costs[colder]), 1.0, search.rng):
                first, second = replica_at[colder], replica_at[colder + 1]
                replica_at[colder], replica_at[colder + 1] = second, first


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("tempering", tempering)]
