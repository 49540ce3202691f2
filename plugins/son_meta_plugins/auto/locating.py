"""How `auto` searches an overlay with fees or limits, where the choice of providers is the crux."""

import math
from collections.abc import Iterator

import numpy as np

from son_meta import Search, compiled
from son_meta_plugins.annealing import hold
from son_meta_plugins.auto.pool import Pool

LOCATION = "relocate=6,open,close"
FIRST_STARTS = 3


def locating_steps(pool: Pool) -> Iterator[bool]:
    search, step = pool.search, 0
    while True:
        draw, step = search.rng.uniform(), step + 1
        if step <= FIRST_STARTS or draw < 0.1:
            pool.op = "fresh"
            search.repair(np.full(search.size, search.rng.below(search.choices)))
            _relocate(pool, 0.04)
        elif draw < 0.35:
            pool.op = "cross"
            search.recombine(pool.pick(), pool.pick())
            _relocate(pool, 0.0)
        elif draw < 0.6:
            pool.op = "kick"
            search.load(pool.pick())
            search.use(LOCATION)
            for _ in range(1 + search.rng.below(3)):
                search.apply(search.sample())
        else:
            search.load(pool.pick())
            heat = pool.between(0.004, 0.1)
            pool.op = f"loc{heat:.3f}"
            _relocate(pool, heat)
        _finish(pool)
        yield step >= FIRST_STARTS


def _relocate(pool: Pool, heat: float) -> None:
    """Anneal the choice of providers from `heat`, a share of what one costs on average."""
    search = pool.search
    used = len(np.unique(search.solution()))
    moves = 10 + used * math.isqrt(search.choices)
    for share in (heat, heat / 2, heat / 4, heat / 8) if heat else ():
        pool.descend()
        search.use(LOCATION)
        hold(search, share * search.cost / used, moves * search.size, math.inf)
    pool.descend()
    search.use(LOCATION)
    _climb(search, moves)


def _finish(pool: Pool) -> None:
    search = pool.search
    pool.settle()
    if pool.capacitated:
        pool.op += "+repack"
        search.use("repack")
        _climb(search, 30)
    elif search.cost < 1.01 * search.best_cost:
        pool.op += "+heat"
        pool.anneal("reassign", pool.between(0.01, 0.2), 5)
    pool.settle()


@compiled
def _climb(search: Search, patience: int) -> None:
    """Make random moves that improve, until so many in a row do not."""
    idle = 0
    while idle < patience and search.running():
        move, idle = search.sample(), idle + 1
        if search.delta(move) < -1e-11 * search.cost:
            search.apply(move)
            idle = 0
