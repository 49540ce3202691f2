"""Adaptive large neighbourhood search (Ropke and Pisinger, 2006)."""

from typing import Annotated

import numpy as np

from son_meta import Algorithm, Floats, Param, Random, Search, compiled, hookimpl
from son_meta_plugins.algorithms.annealing import accepts
from son_meta_plugins.algorithms.descent import noise

NEEDS = ["clear", "price", "place", "repair"]
RULES = 3
"""The members of `Removal`: random, related and costliest."""
NEW_BEST, GAIN, ACCEPTED, FLOOR = 33.0, 9.0, 3.0, 0.3
"""The scores of a rule's outcomes. No weight falls below the last."""
COOLING, MEMORY = 0.02, 0.01
"""The last temperature over the first, and the weight of one loss in the typical loss."""
FIRST_STEPS, GROWTH = 70.0, 1.2
"""The steps of the first anneal for each position. Each later one starts afresh, and is longer."""


@compiled
def adaptive_large_neighbourhood_search(
    search: Search,
    most: Annotated[
        int, Param("most positions removed at once", low=1, tune=(4, 100), log=True)
    ] = 20,
    heat: Annotated[
        float, Param("first temperature, over a typical loss", low=0, tune=(0.02, 3), log=True)
    ] = 0.5,
    reaction: Annotated[
        float, Param("how fast weights follow scores", low=0, high=1, tune=(1e-4, 0.1), log=True)
    ] = 0.005,
) -> None:
    """Adaptive large neighbourhood search: remove part of the solution, and rebuild it greedily."""
    weights, steps = np.full(RULES, GAIN), FIRST_STEPS * search.size
    search.save()
    given = search.cost
    search.clear()
    search.rebuild()
    if search.cost > given:
        search.restore()
    while search.running():
        _anneal(search, weights, int(steps), min(most, search.size), heat, reaction)
        if search.running():
            search.clear()
            search.rebuild()
        steps *= GROWTH


@compiled
def _anneal(
    search: Search, weights: Floats, steps: int, most: int, heat: float, reaction: float
) -> None:
    """Cool over so many steps, or over the rest of the budget if that is shorter."""
    began, typical_loss, losses = search.progress(), 0.0, 0
    for step in range(steps):
        if not search.running():
            return
        search.save()
        before, record, rule = search.cost, search.best_cost, _roulette(weights, search.rng)
        search.remove(1 + search.rng.below(most), rule)
        search.rebuild()
        delta, score = search.cost - before, FLOOR
        if delta > noise(before):
            losses += 1
            typical_loss += max(MEMORY, 1 / losses) * (delta - typical_loss)
        done = max(step / steps, (search.progress() - began) / max(1 - began, 1e-9))
        if not accepts(delta, heat * typical_loss * COOLING**done, search.rng):
            search.restore()
        elif abs(delta) > noise(before):
            score = NEW_BEST if search.best_cost < record else GAIN if delta < 0 else ACCEPTED
        weights[rule] += reaction * (score - weights[rule])


@compiled
def _roulette(weights: Floats, rng: Random) -> int:
    share, chosen = rng.uniform() * weights.sum(), 0
    while chosen < len(weights) - 1 and share >= weights[chosen]:
        share, chosen = share - weights[chosen], chosen + 1
    return chosen


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("alns", adaptive_large_neighbourhood_search, needs=NEEDS)]
