"""Construction by marginal cost, most regretted position first."""

import math
from typing import Annotated

import numpy as np

from son_meta import Algorithm, Floats, Ints, Param, Search, compiled, hookimpl
from son_meta_plugins.algorithms.opening import survey


def greedy(
    search: Search,
    randomness: Annotated[
        float,
        Param("spread of costs counted as ties; above 0, it repeats", low=0, high=1, tune=(0, 0.3)),
    ] = 0.0,
    window: Annotated[
        int, Param("free positions compared at each step", low=1, tune=(1, 200), log=True)
    ] = 100,
) -> None:
    """Greedy construction: fill the position that would lose most by waiting."""
    openings, costs = survey(search), np.empty(search.choices)
    while True:
        search.clear()
        if openings is not None:
            openings.choose(search, randomness)
        free = np.flatnonzero(search.solution() < 0)
        if randomness > 0:
            search.rng.shuffle(free)
        _construct(search, free, costs, randomness, window)
        if randomness == 0 or not search.running():
            return


@compiled
def _construct(search: Search, free: Ints, costs: Floats, randomness: float, window: int) -> None:
    for step in range(len(free)):
        if not search.running():
            break
        left = len(free) - step
        # A short budget narrows the window, so that the construction can still be finished.
        affordable = search.remaining() / (left * search.choices)
        chosen, value, most = step, -1, -1.0
        for k in range(step, step + max(1, int(min(window, left, affordable)))):
            search.price(free[k], costs)
            best, regret = _appraise(search, costs, randomness)
            if regret > most:
                chosen, value, most = k, best, regret
            if search.progress() >= 1:
                break
        free[step], free[chosen] = free[chosen], free[step]
        if value >= 0:
            search.place(free[step], value)
    search.repair(search.solution())


@compiled
def _appraise(search: Search, costs: Floats, randomness: float) -> tuple[int, float]:
    """Return a cheap value, and how much more the second cheapest costs than the cheapest."""
    best, least, second, dearest = -1, math.inf, math.inf, -math.inf
    for value in range(len(costs)):
        if costs[value] < math.inf:
            second, dearest = min(second, max(least, costs[value])), max(dearest, costs[value])
            if costs[value] < least:
                best, least = value, costs[value]
    if best < 0:
        return -1, 0.0
    if randomness > 0:
        ties = 0
        for value in range(len(costs)):
            if costs[value] <= least + randomness * (dearest - least):
                ties += 1
                best = value if search.rng.below(ties) == 0 else best
    return best, second - least


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    needs = ["clear", "price", "place", "repair"]
    return [Algorithm("greedy", greedy, needs=needs, constructs=True)]
