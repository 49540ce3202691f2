"""Robust tabu search (Taillard, 1991), iterated from perturbed copies of a good solution."""

import math
from typing import Annotated

import numpy as np

from son_meta import Algorithm, Floats, Ints, Param, Search, compiled, hookimpl
from son_meta_plugins.algorithms.descent import descend, noise

BLOCK = 16


@compiled
def tabu(
    search: Search,
    tenure: Annotated[
        float,
        Param("longest ban, over the solution's size", low=0, high=100, tune=(0.05, 3), log=True),
    ] = 0.5,
    patience: Annotated[
        float,
        Param("idle iterations before a kick, over the size", low=0, tune=(0.1, 100), log=True),
    ] = 2.0,
    kick: Annotated[
        float, Param("most random moves in a kick, over the size", low=0, high=10, tune=(0.02, 1))
    ] = 0.4,
    restart: Annotated[
        int, Param("fruitless kicks before a fresh start", low=1, tune=(2, 500), log=True)
    ] = 20,
) -> None:
    """Tabu search: make the best move that does not undo a recent one."""
    banned = np.zeros(search.size * search.choices, np.int64)
    base, base_cost, failures, clock = search.solution(), math.inf, 0, 0
    while search.running():
        if base_cost == math.inf:
            descend(search)  # From far away, one move a scan is a slow way down.
        found, cost, clock = phase(search, banned, clock, tenure, patience)
        failures = 0 if cost < base_cost - noise(cost) else failures + 1
        if cost <= base_cost:
            base, base_cost = found, cost
        if failures >= restart:
            search.randomise()
            base_cost = math.inf
        else:
            search.load(base)
            for _ in range(1 + search.rng.below(1 + int(kick * search.size))):
                if search.running():
                    search.apply(search.sample())


@compiled
def phase(
    search: Search, banned: Ints, clock: int, tenure: float, patience: float
) -> tuple[Ints, float, int]:
    """Search until patience ends. Return the best solution seen, its cost, and the clock."""
    current = best = search.solution()
    best_cost, improved = search.cost, clock
    while search.running() and clock - improved <= patience * search.size:
        clock += 1
        deltas = search.scan()
        index = _best_allowed(search, deltas, banned, clock, best_cost)
        if index < 0:
            continue
        search.apply(search.move(index))
        previous, current = current, search.solution()
        for position in range(search.size):
            if current[position] != previous[position]:
                ban = 2 + search.rng.below(2 + int(tenure * search.size))
                banned[position * search.choices + previous[position]] = clock + ban
        if search.cost < best_cost - noise(best_cost):
            best, best_cost, improved = current, search.cost, clock
    return best, best_cost, clock + int(tenure * search.size) + 4


@compiled(inline=True)
def _best_allowed(search: Search, deltas: Floats, banned: Ints, clock: int, record: float) -> int:
    """Return the best move that is not tabu, or that aspires by beating the record; else -1."""
    aspiring = record - search.cost - noise(record)
    chosen, least = -1, math.inf
    index = _next_below(deltas, 0, least)
    while index < len(deltas):
        i, value, k, other = search.placements(search.move(index))
        first, second = i * search.choices + value, k * search.choices + other
        if deltas[index] < aspiring or i < 0 or min(banned[first], banned[second]) <= clock:
            chosen, least = index, deltas[index]
        index = _next_below(deltas, index + 1, least)
    return chosen


@compiled(inline=True)
def _next_below(deltas: Floats, index: int, limit: float) -> int:
    """Few deltas are below the limit, and a count over a block vectorises where a search cannot."""
    while index + BLOCK <= len(deltas):
        block, below = deltas[index:], 0
        for k in range(BLOCK):
            below += block[k] < limit
        if below:
            break
        index += BLOCK
    while index < len(deltas) and not deltas[index] < limit:
        index += 1
    return index


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("tabu", tabu)]
