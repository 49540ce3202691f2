"""How `auto` searches an overlay that has no fees or limits.

Good designs gather around one well-placed provider, and small moves cannot change which. So every
provider seeds a start, and the best starts are refined by mild heat, tabu search and
alpha-expansion.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from son_meta import Floats, Search, compiled
from son_meta_plugins.overlay.auto.pool import Pool

SEED_PAIRS = 30_000_000
"""Large instances try fewer providers as seeds, so that seeds times M·N stays below this."""
REFINED = 6


def gathering_steps(pool: Pool) -> Iterator[bool]:
    search = pool.search
    search.use("gather")
    hubs = np.argsort(_price_each(search), kind="stable")
    for hub in hubs[: max(4, SEED_PAIRS // (search.size * search.choices))].tolist():
        search.use("gather")
        search.apply((0, 0, hub))
        pool.settle()
        yield False
    for member in pool.members[:REFINED]:
        search.load(member.design)
        pool.anneal("nearby", 0.05, 5)
        _finish(pool)
        yield False
    for step in itertools.count():
        _vary(pool)
        _finish(pool)
        yield step >= REFINED


def _vary(pool: Pool) -> None:
    """Move to a child, a kicked member, a start around any provider, or a reheated member."""
    search, draw = pool.search, pool.search.rng.uniform()
    if draw < 0.2:
        search.recombine(pool.pick(), pool.pick())
    elif draw < 0.3:
        search.load(pool.pick())
        search.use("nearby")
        for _ in range(int(pool.between(3, 30))):
            search.apply(search.sample())
        pool.walk()
    elif draw < 0.45:
        search.use("gather")
        search.apply(search.sample())
        pool.anneal("nearby", pool.between(0.04, 0.25), 10)
    else:
        search.load(pool.pick())
        pool.anneal("nearby", pool.between(0.03, 0.3), pool.between(2, 25))


def _finish(pool: Pool) -> None:
    """Take the current design as far down as it goes, then share its better parts with others."""
    search = pool.search
    pool.descend()
    if search.cost < 1.002 * search.best_cost and pool.is_new():
        pool.walk()
        search.use("expand")
        _expand(search)
    design = search.solution()
    relative = pool.closest(design)
    pool.settle()
    for other in (relative, pool.members[0].design):
        search.recombine(design, other)
        pool.settle()


@compiled
def _price_each(search: Search) -> Floats:
    deltas = np.zeros(search.choices)
    for provider in range(search.choices):
        if search.running():
            deltas[provider] = search.delta((0, 0, provider))
    return deltas


@compiled
def _expand(search: Search) -> None:
    """Try each provider's move in turn, until a whole round brings nothing."""
    idle, provider = 0, search.rng.below(search.choices)
    while idle < search.choices and search.running():
        provider, idle = (provider + 1) % search.choices, idle + 1
        if search.delta((0, 0, provider)) < -1e-11 * search.cost:
            search.apply((0, 0, provider))
            idle = 0
