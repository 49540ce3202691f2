"""The MAX-MIN ant system (Stützle and Hoos, 2000) as a son-meta plugin."""

import math
from typing import Annotated

import numpy as np

from son_meta import Algorithm, FloatMatrix, Param, Search, compiled, hookimpl


@compiled
def ant_colony(
    search: Search,
    ants: Annotated[int, Param("solutions in a generation", low=1, tune=(2, 50), log=True)] = 8,
    evaporation: Annotated[float, Param("share of a trail lost", low=0, high=1)] = 0.2,
    greed: Annotated[float, Param("weight of prices beside trails", low=0, tune=(0, 10))] = 3.0,
) -> None:
    """Ant colony: build solutions by price and by trail, and let the best lay more trail."""
    trails, faintest = np.ones((search.size, search.choices)), 1 / (search.size * search.choices)
    while search.running():
        leader, least = search.solution(), math.inf
        for _ in range(ants):
            if search.running():
                walk(search, trails, greed)
                if search.cost < least:
                    leader, least = search.solution(), search.cost
        for position in range(search.size):
            for value in range(search.choices):
                laid = evaporation * (value == leader[position])
                left = (1 - evaporation) * trails[position, value]
                trails[position, value] = max(faintest, left + laid)


def walk(search: Search, trails: FloatMatrix, greed: float) -> None:
    """Fill the positions in random order, drawing each value by its trail and its price."""
    positions, costs = np.arange(search.size), np.empty(search.choices)
    search.rng.shuffle(positions)
    search.clear()
    for position in positions:
        if not search.running():
            break
        search.price(position, costs)
        least, spread, count = math.inf, 0.0, 0
        for cost in costs:
            if cost < math.inf:
                least, spread, count = min(least, cost), spread + cost, count + 1
        chosen, total, spread = -1, 0.0, spread / max(1, count) - least
        for value in range(search.choices):
            if costs[value] < math.inf:
                excess = (costs[value] - least) / spread if spread > 0 else 0.0
                appeal = trails[position, value] * math.exp(-greed * excess)
                total += appeal
                chosen = value if search.rng.uniform() * total <= appeal else chosen
        if chosen >= 0:
            search.place(position, chosen)
    search.rebuild()


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("ants", ant_colony, needs=["clear", "price", "place", "repair"])]
