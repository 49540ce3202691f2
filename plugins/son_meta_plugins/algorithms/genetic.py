"""A steady-state genetic algorithm, memetic unless its local search is turned off."""

import math
from typing import Annotated

import numpy as np

from son_meta import Algorithm, Floats, IntMatrix, Ints, Param, Search, compiled, hookimpl
from son_meta_plugins.algorithms.descent import descend, noise

IDLE_GENERATIONS = 20
"""After this many without a better best member, all but the elite are drawn afresh."""
IMMIGRATION = 0.9
"""While the population has room, the chance that the next member is random and not bred."""


def evolve(
    search: Search,
    population: Annotated[
        int, Param("solutions kept", low=2, high=10_000, tune=(4, 200), log=True)
    ] = 30,
    tournament: Annotated[
        int, Param("members that compete to be a parent", low=1, high=100, tune=(1, 5))
    ] = 2,
    crossover: Annotated[float, Param("chance of two parents, not one", low=0, high=1)] = 0.8,
    mutation: Annotated[
        float, Param("most random moves in a child, over the size", low=0, high=10, tune=(0, 0.5))
    ] = 0.1,
    elite: Annotated[int, Param("best members that outlive a restart", low=0, tune=(0, 3))] = 1,
    diversity: Annotated[
        float,
        Param("share of positions in which members must differ", low=0, high=1, tune=(0, 0.3)),
    ] = 0.05,
    local_search: Annotated[bool, Param("descend from each child")] = True,
) -> None:
    """Genetic algorithm: breed from good solutions, and keep the population varied."""
    members, costs = np.zeros((population, search.size), np.int64), np.full(population, math.inf)
    rates = float(crossover), float(mutation), float(diversity)
    _breed(search, members, costs, tournament, elite, *rates, local_search)


@compiled
def _breed(
    search: Search,
    members: IntMatrix,
    costs: Floats,
    tournament: int,
    elite: int,
    crossover: float,
    mutation: float,
    diversity: float,
    local_search: bool,
) -> None:
    population, idle, rng = len(costs), 0, search.rng
    while search.running():
        if local_search:
            descend(search)
        idle = 0 if search.cost < _extremes(costs)[0] - noise(search.cost) else idle + 1
        _admit(members, costs, search.solution(), search.cost, diversity)
        if idle > IDLE_GENERATIONS * population * (1 if local_search else search.size):
            _keep_best(costs, min(elite, population - 1))
            idle = 0
        if _extremes(costs)[1] == math.inf and rng.uniform() < IMMIGRATION:
            search.randomise()
            continue
        first = members[_select(search, costs, tournament)]
        if rng.uniform() < crossover:
            search.recombine(first, members[_select(search, costs, tournament)])
        else:
            search.load(first)
        for _ in range(1 + int(rng.uniform() ** 2 * mutation * search.size) if mutation else 0):
            if search.running():
                search.apply(search.sample())


@compiled(inline=True)
def _extremes(costs: Floats) -> tuple[float, float]:
    """NumPy's `min` and `max` take a second to compile."""
    least = most = costs[0]
    for k in range(len(costs)):
        least, most = min(least, costs[k]), max(most, costs[k])
    return least, most


@compiled(inline=True)
def _select(search: Search, costs: Floats, tournament: int) -> int:
    winner, rounds = search.rng.below(len(costs)), 1
    while rounds < tournament or costs[winner] == math.inf:
        rival, rounds = search.rng.below(len(costs)), rounds + 1
        winner = rival if costs[rival] < costs[winner] else winner
    return winner


@compiled(inline=True)
def _admit(members: IntMatrix, costs: Floats, child: Ints, cost: float, diversity: float) -> None:
    """Replace the worst member; but a child close to a member competes only with that one."""
    victim, closest = 0, math.inf
    for k in range(len(costs)):
        victim = k if costs[k] > costs[victim] else victim
    for k in range(len(costs)):
        distance = 0
        for i in range(len(child)):
            distance += members[k, i] != child[i]
        if costs[k] < math.inf and distance <= diversity * len(child) and distance < closest:
            victim, closest = k, distance
    if cost <= costs[victim]:
        costs[victim] = cost
        for i in range(len(child)):
            members[victim, i] = child[i]


@compiled(inline=True)
def _keep_best(costs: Floats, count: int) -> None:
    """Free the places of all other members."""
    ranks = np.zeros(len(costs), np.int64)
    for k in range(len(costs)):
        for other in range(len(costs)):
            ranks[k] += (costs[other], other) < (costs[k], k)
    for k in range(len(costs)):
        costs[k] = costs[k] if ranks[k] < count else math.inf


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("ga", evolve, needs=["recombine"])]
