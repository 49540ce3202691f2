"""How `auto` searches a large overlay: by sweeps of a heat bath.

Slow cooling from a high heat usually finds the providers around which a good design gathers. It can
miss a group that only pays when cold, so starts around the likeliest hubs race against it.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from son_meta_plugins.overlay.auto.pool import Pool
from son_meta_plugins.overlay.auto.siting import NO_ROUTE, Siting
from son_meta_plugins.overlay.auto.sweeper import Steps, Sweeper

HOT, MILD = 1.0, 0.45
"""Heats that melt a design's hubs, and that keep them."""
QUICK_SWEEPS, MILD_SWEEPS, LONG_SWEEPS = 5, 20, 40
FIRST_SHARE, MOST_FIRST_SWEEPS = 0.45, 100
"""The first anneal from a high heat is longer than LONG_SWEEPS if this share of the budget is."""
GROWTH, MOST_GROWTH = 1.5, 12
"""Each round anneals for so much longer than the one before, up to that round."""
HUBS_A_RACE, RACE_GROWTH, MOST_RACE_GROWTH = 4, 2, 4
RACE = (MILD, MILD, 0.0)
MOST_HUBS, HUB_SAMPLE, HUB_PRICES = 200, 250, 20_000_000
FIRST_ROUNDS = 2
"""After so many, the design is good enough for the bound to have its full share."""
PROMISING = 1.004
"""Only a choice of providers within this factor of the best design is annealed."""
WIDEST_VISIT = 500_000
"""If a visit of all providers takes more products, sweeps keep to the providers in use."""
KICKS = 2
"""Variations of the best choice of providers, for each start around a hub."""


def sweeping_steps(pool: Pool) -> Iterator[bool]:
    sweeper = Sweeper(pool)
    instance = sweeper.instance
    limited = (instance.max_providers or pool.search.choices) < pool.search.choices
    rounds = _siting_rounds if limited or instance.provider_fee.any() else _plain_rounds
    for done, steps in enumerate(rounds(sweeper)):
        for _ in steps:
            pool.opening = done < FIRST_ROUNDS
            yield not pool.opening


def _plain_rounds(sweeper: Sweeper) -> Iterator[Steps]:
    yield _first_anneals(sweeper)
    hubs = itertools.cycle(_likely_hubs(sweeper))
    for done in itertools.count():
        racing = (
            0
            if sweeper.pool.capacitated
            else int(HUBS_A_RACE * RACE_GROWTH ** min(done, MOST_RACE_GROWTH))
        )
        yield _race(sweeper, list(itertools.islice(hubs, racing)), done)


def _first_anneals(sweeper: Sweeper) -> Steps:
    sweeper.bath.load(sweeper.search.best_solution())
    yield from sweeper.sweep(0.0)
    sweeper.score()
    yield from _reheat(sweeper, MILD, QUICK_SWEEPS)
    sweeps = min(FIRST_SHARE * sweeper.affordable(), MOST_FIRST_SWEEPS)
    yield from _reheat(sweeper, HOT, max(LONG_SWEEPS, int(sweeps)))


def _race(sweeper: Sweeper, hubs: list[int], done: int) -> Steps:
    """Anneal the best of some starts around hubs, and then the best design once more."""
    starts = []
    for hub in hubs if sweeper.affordable() > len(hubs) * (1 + len(RACE)) + MILD_SWEEPS else ():
        yield from _gather(sweeper, hub)
        yield from sweeper.sweep(*RACE)
        starts.append((sweeper.score(), sweeper.bath.solution()))
    if starts:
        sweeper.bath.load(min(starts, key=lambda start: start[0])[1])
        yield from _anneal(sweeper, MILD, MILD_SWEEPS)
    sweeps, left = LONG_SWEEPS * GROWTH ** min(done, MOST_GROWTH), sweeper.affordable()
    if left < 2 * sweeps + 2 * MILD_SWEEPS:  # Too little would be left for another round.
        yield from _reheat(sweeper, MILD, int(left))
    else:
        yield from _reheat(sweeper, HOT if done % 2 else MILD, int(sweeps))


def _siting_rounds(sweeper: Sweeper) -> Iterator[Steps]:
    siting, search = Siting(sweeper), sweeper.search
    rows = min(2 * sweeper.instance.demand.nnz / search.size, search.choices)
    wide = rows * search.choices > WIDEST_VISIT
    yield _thin_best(siting) if wide else _site(siting, None)
    for done, hub in enumerate(itertools.cycle(_likely_hubs(sweeper))):
        yield _kick(siting) if wide else _site(siting, hub)
        for _ in range(KICKS if done else 0):
            yield _kick(siting)
        if done.bit_count() == 1:
            yield _reheat(sweeper, MILD, MILD_SWEEPS * (1 + done))


def _site(siting: Siting, hub: int | None) -> Steps:
    """Choose providers afresh, from a design around a hub or else from an annealed one."""
    sweeper, search = siting.sweeper, siting.sweeper.search
    if hub is None or sweeper.pool.capacitated:
        sweeper.bath.load(search.best_solution())
        yield from sweeper.sweep(0.0)
        sweeper.score()
        sweeper.bath.load(sweeper.bath.solution(), np.arange(search.choices))
        yield from sweeper.anneal(HOT, QUICK_SWEEPS)
    else:
        yield from _gather(sweeper, hub)
    yield from siting.thin()
    yield from _finish(siting)


def _thin_best(siting: Siting) -> Steps:
    siting.sweeper.bath.load(siting.sweeper.search.best_solution())
    yield from siting.thin()
    yield from _finish(siting)


def _kick(siting: Siting) -> Steps:
    yield from siting.kick()
    yield from _finish(siting)


def _finish(siting: Siting) -> Steps:
    yield from siting.descend()
    sweeper = siting.sweeper
    if siting.cost < PROMISING * sweeper.search.best_cost and siting.is_new():
        sweeper.bath.load(siting.design)
        yield from _anneal(sweeper, MILD, MILD_SWEEPS)


def _reheat(sweeper: Sweeper, heat: float, sweeps: int) -> Steps:
    sweeper.bath.load(sweeper.search.best_solution())
    yield from _anneal(sweeper, heat, sweeps)


def _anneal(sweeper: Sweeper, heat: float, sweeps: int) -> Steps:
    """Anneal, and let the outcome and the best design exchange their better parts."""
    search, best = sweeper.search, sweeper.search.best_solution()
    yield from sweeper.anneal(heat, sweeps)
    sweeper.score()
    yield
    if not sweeper.pool.constrained:
        search.recombine(sweeper.bath.solution(), best)
        yield


def _gather(sweeper: Sweeper, hub: int) -> Steps:
    """Put every endsystem on a hub, from where each goes to its best provider."""
    search = sweeper.search
    sweeper.bath.load(np.full(search.size, hub), np.arange(search.choices))
    yield from sweeper.sweep(0.0)


def _likely_hubs(sweeper: Sweeper) -> list[int]:
    """Rank providers by what a sample of endsystems would pay with all their partners there."""
    instance, count = sweeper.instance, sweeper.search.choices
    sample, weights = sweeper.sample(min(HUB_SAMPLE, 1 + HUB_PRICES // MOST_HUBS // count))
    access = instance.attachment_cost[sample]
    sent, received = instance.sent[sample, None], instance.received[sample, None]
    nearest = np.bincount(access.argmin(axis=1), minlength=count)
    costs = {}
    for hub in np.argsort(-nearest, kind="stable")[:MOST_HUBS].tolist():
        there, back = np.minimum([instance.route_cost[:, hub], instance.route_cost[hub]], NO_ROUTE)
        costs[hub] = (weights * (access + sent * there + received * back).min(axis=1)).sum()
    sweeper.charge(len(costs) * access.size)
    return sorted(costs, key=costs.__getitem__)
