"""How `auto` searches an overlay that has no fees or limits.

Good designs gather around one well-placed provider, and small moves cannot change which. So every
provider seeds a start, and the best starts are refined by mild heat, tabu search and
alpha-expansion.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from son_meta import Floats, Search, compiled
from son_meta_plugins.overlay.auto.pool import ROUNDING, Pool

SEED_PAIRS = 30_000_000
"""Large instances try fewer providers as seeds, so that seeds times M·N stays below this."""
FEWEST_SEEDS = 4
REFINED = 6
"""So many of the best starts are refined, and so many variations come before the bound."""
CHILD, KICK, NEW_START = 0.2, 0.3, 0.45
"""Cumulative chances of each way to vary the pool. The rest goes to reheating a member."""
KICK_MOVES = (3, 30)
SEED_HEAT, SEED_SWEEPS = 0.05, 5
NEW_START_HEAT, NEW_START_SWEEPS = (0.04, 0.25), 10
REHEAT, REHEAT_SWEEPS = (0.03, 0.3), (2, 25)
"""A pair is a range to draw from."""
PROMISING = 1.002
"""Only designs within this factor of the best get a tabu walk and alpha-expansion."""


def gathering_steps(pool: Pool) -> Iterator[bool]:
    search = pool.search
    search.use("gather")
    hubs = np.argsort(_price_each(search), kind="stable")
    seeds = max(FEWEST_SEEDS, SEED_PAIRS // (search.size * search.choices))
    for hub in hubs[search.job :: search.jobs][:seeds].tolist():
        search.use("gather")
        search.apply(_move_toward(hub))
        pool.settle()
        yield False
    for member in pool.members[:REFINED]:
        search.load(member.design)
        pool.anneal("nearby", heat=SEED_HEAT, sweeps=SEED_SWEEPS)
        _finish(pool)
        yield False
    for step in itertools.count():
        _vary(pool)
        _finish(pool)
        yield step >= REFINED


def _vary(pool: Pool) -> None:
    """Move to a child, a kicked member, a start around any provider, or a reheated member."""
    search, draw = pool.search, pool.search.rng.uniform()
    if draw < CHILD:
        search.recombine(pool.pick(), pool.pick())
    elif draw < KICK:
        search.load(pool.pick())
        search.use("nearby")
        for _ in range(int(pool.between(*KICK_MOVES))):
            search.apply(search.sample())
        pool.walk()
    elif draw < NEW_START:
        search.use("gather")
        search.apply(search.sample())
        pool.anneal("nearby", heat=pool.between(*NEW_START_HEAT), sweeps=NEW_START_SWEEPS)
    else:
        search.load(pool.pick())
        pool.anneal("nearby", heat=pool.between(*REHEAT), sweeps=pool.between(*REHEAT_SWEEPS))


def _finish(pool: Pool) -> None:
    """Take the current design as far down as it goes, then share its better parts with others."""
    search = pool.search
    pool.descend()
    if search.cost < PROMISING * search.best_cost and pool.is_new():
        pool.walk()
        search.use("expand")
        _expand(search)
    design = search.solution()
    relative = pool.closest(design)
    pool.settle()
    for other in (relative, pool.members[0].design):
        search.recombine(design, other)
        pool.settle()


@compiled(inline=True)
def _move_toward(provider: int) -> tuple[int, int, int]:
    """Return a provider's move in `gather` or `expand`, whichever is alone in use."""
    neighbourhood, group = 0, 0
    return neighbourhood, group, provider


@compiled
def _price_each(search: Search) -> Floats:
    deltas = np.zeros(search.choices)
    for provider in range(search.choices):
        if search.running():
            deltas[provider] = search.delta(_move_toward(provider))
    return deltas


@compiled
def _expand(search: Search) -> None:
    """Try each provider's move in turn, until a whole round brings nothing."""
    idle, provider = 0, search.rng.below(search.choices)
    while idle < search.choices and search.running():
        provider, idle = (provider + 1) % search.choices, idle + 1
        if search.delta(_move_toward(provider)) < -ROUNDING * search.cost:
            search.apply(_move_toward(provider))
            idle = 0
