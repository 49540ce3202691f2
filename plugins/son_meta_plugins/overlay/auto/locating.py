"""How `auto` searches an overlay with fees or limits, where the choice of providers is the crux."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from son_meta import Search, compiled
from son_meta_plugins.algorithms.annealing import hold
from son_meta_plugins.overlay.auto.pool import GAIN, ROUNDING, Pool

FRESH_STARTS = 3
PATIENCE, PATIENCE_A_PROVIDER = 30, 3
"""An epoch ends after so many variations without a new best member."""
EPOCHS_BETWEEN_RETURNS = 3
IDLE_BEFORE_PROOF = 3
DIVE_KICKS = 6
"""The first design is kicked until so many kicks in a row gain nothing."""
NEW_START, CHILD, KICK = 0.1, 0.4, 0.6
"""Cumulative chances of each way to vary the pool. The rest goes to reheating a member."""
MOST_KICK_MOVES = 3
NEW_START_HEAT, REHEAT = 0.04, (0.004, 0.1)
"""A pair is a range to draw from."""
FEWEST_RELOCATIONS = 10
REPACKING_PATIENCE = 30
PROMISING = 1.01
"""Only designs within this factor of the best are polished by annealing."""
POLISH_HEAT, POLISH_SWEEPS = (0.01, 0.2), 5


def locating_steps(pool: Pool) -> Iterator[bool]:
    search = pool.search
    yield from _dive(pool)
    for epoch in itertools.count(1):
        for _ in range(FRESH_STARTS):
            _start_afresh(pool)
            _finish(pool)
            yield epoch > 1
        while pool.idle < PATIENCE + PATIENCE_A_PROVIDER * _providers_used(search):
            _vary(pool)
            _finish(pool)
            yield epoch > 1 or pool.idle >= IDLE_BEFORE_PROOF
        # The pool has sunk into one valley. Now and then, return to the best one so far.
        pool.members.clear()
        if epoch % EPOCHS_BETWEEN_RETURNS == 0:
            search.load(search.best_solution())
            pool.settle()


def _dive(pool: Pool) -> Iterator[bool]:
    """Reach a good design at once, for budgets too short to anneal the choice of providers."""
    search, idle = pool.search, 0
    search.repair(np.full(search.size, search.rng.below(search.choices)))
    while idle < DIVE_KICKS:
        record, before = search.best_cost, math.inf
        while search.cost < before * (1 - GAIN):
            before = search.cost
            _relocate(pool, heat=0.0)
        pool.settle()
        yield False
        idle = 0 if search.best_cost < record * (1 - GAIN) else idle + 1
        search.load(search.best_solution())
        _kick(pool)


def _kick(pool: Pool) -> None:
    search = pool.search
    search.use(pool.large_moves)
    for _ in range(1 + search.rng.below(MOST_KICK_MOVES)):
        search.apply(search.sample())


def _start_afresh(pool: Pool) -> None:
    search = pool.search
    search.repair(np.full(search.size, search.rng.below(search.choices)))
    _relocate(pool, heat=NEW_START_HEAT)


def _vary(pool: Pool) -> None:
    """Move to a fresh start, a child of two members, or a kicked or reheated member."""
    search, draw = pool.search, pool.search.rng.uniform()
    if draw < NEW_START:
        _start_afresh(pool)
    elif draw < CHILD:
        search.recombine(pool.pick(), pool.pick())
        _relocate(pool, heat=0.0)
    elif draw < KICK:
        search.load(pool.pick())
        _kick(pool)
    else:
        search.load(pool.pick())
        _relocate(pool, heat=pool.between(*REHEAT))


def _providers_used(search: Search) -> int:
    return len(set(search.solution().tolist()))


def _relocate(pool: Pool, *, heat: float) -> None:
    """Anneal the choice of providers from `heat`, a share of what one costs on average."""
    search = pool.search
    used = _providers_used(search)
    moves = FEWEST_RELOCATIONS + used * math.isqrt(search.choices)
    for share in (heat, heat / 2, heat / 4, heat / 8) if heat else ():
        pool.descend()
        search.use(pool.large_moves)
        hold(search, share * search.cost / used, moves * search.size)
    pool.descend()
    search.use(pool.large_moves)
    _climb(search, moves)


def _finish(pool: Pool) -> None:
    """Settle who attaches where, which the moves of providers do only greedily."""
    search = pool.search
    pool.settle()
    if pool.capacitated:
        search.use("repack")
        _climb(search, REPACKING_PATIENCE)
    if search.cost < PROMISING * search.best_cost:
        pool.anneal(pool.small_moves, heat=pool.between(*POLISH_HEAT), sweeps=POLISH_SWEEPS)
    pool.settle()


@compiled
def _climb(search: Search, patience: int) -> None:
    """Make random moves that improve, until so many in a row do not."""
    idle = 0
    while idle < patience and search.running():
        move, idle = search.sample(), idle + 1
        if search.delta(move) < -ROUNDING * search.cost:
            search.apply(move)
            idle = 0
