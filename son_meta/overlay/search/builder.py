"""Building feasible designs: random ones, and ones close to a preferred design."""

import math

import numpy as np

from son_meta.native import Bools, Floats, Ints, compiled
from son_meta.overlay.search.arrays import NO_ROUTE, InstanceArrays
from son_meta.overlay.search.occupancy import Occupancy
from son_meta.search.random import Random

CHEAPEST, RANDOM, TIGHTEST = range(3)
"""How to choose a provider for an endsystem that cannot have its preferred one."""
_COVER_STEPS = 30
_BLIND_DRAWS = 3
"""A random provider is drawn so many times before all are tried."""


@compiled
class Builder:
    """Places endsystems one by one. The outcome is left in `built.design`."""

    arrays: InstanceArrays
    built: Occupancy
    permitted: Bools
    """Under a provider limit, the providers chosen for this design."""
    score: Floats
    covers: Ints
    """How many permitted providers each endsystem can use."""

    def __init__(self, arrays: InstanceArrays) -> None:
        size, providers = arrays.attachment.shape
        self.arrays, self.built = arrays, Occupancy(arrays)
        self.permitted, self.score = np.ones(providers, bool), np.zeros(providers)
        self.covers = np.zeros(size, np.int64)

    def attempt(self, preferred: Ints, rule: int, rng: Random) -> bool:
        """Try once to build a feasible design, and return whether that worked."""
        arrays, built = self.arrays, self.built
        if arrays.limit < len(self.permitted):
            self._permit(preferred, rule, rng)
            self._cover(rng)
        built.clear()
        # Preferences go first, except that only `order` keeps partners clear of missing routes.
        for last_round in (arrays.missing_routes, True):
            for i in arrays.order:
                if built.design[i] >= 0:
                    continue
                if preferred[i] >= 0 and self._admits(i, preferred[i]):
                    built.attach(i, preferred[i])
                elif last_round:
                    provider = self._choose(i, rule, rng)
                    if provider < 0:
                        return False
                    built.attach(i, provider)
        return True

    def _admits(self, i: int, provider: int) -> bool:
        arrays = self.arrays
        if not (self.permitted[provider] and arrays.attachment[i, provider] < math.inf):
            return False
        if arrays.missing_routes and not arrays.reaches_partners(self.built.design, i, provider):
            return False
        return self.built.fits(i, provider)

    def _choose(self, i: int, rule: int, rng: Random) -> int:
        arrays = self.arrays
        options = arrays.options[arrays.option_starts[i] : arrays.option_starts[i + 1]]
        if rule == RANDOM:
            for _ in range(_BLIND_DRAWS):
                drawn = options[rng.below(len(options))]
                if self._admits(i, drawn):
                    return drawn
        chosen, least = -1, math.inf
        for p in options:
            if self._admits(i, p):
                if rule == CHEAPEST:
                    return p
                room = arrays.capacity[p] - self.built.load[p]
                rank = rng.uniform() if rule == RANDOM else room
                if chosen < 0 or rank < least:
                    chosen, least = p, rank
        return chosen

    def _permit(self, preferred: Ints, rule: int, rng: Random) -> None:
        """Permit the providers that are most preferred, and others at random."""
        arrays, score = self.arrays, self.score
        for p in range(len(score)):
            self.permitted[p] = False
            room = min(arrays.capacity[p], NO_ROUTE) if rule == TIGHTEST else 0.0
            score[p] = -(1 + rng.uniform()) / (1 + room)
        for i in range(len(preferred)):
            if preferred[i] >= 0:
                traffic = arrays.total_outgoing[i] + arrays.total_incoming[i]
                score[preferred[i]] = max(0.0, score[preferred[i]]) + traffic
        self.covers.fill(0)
        for _ in range(arrays.limit):
            self._toggle(self._best(False))

    def _cover(self, rng: Random) -> None:
        """Exchange permitted providers until each endsystem can use one, or patience ends."""
        arrays, covers = self.arrays, self.covers
        for _ in range(_COVER_STEPS):
            uncovered = 0
            for i in range(len(covers)):
                uncovered += covers[i] == 0
            if not uncovered:
                return
            self._count(0, 1.0, rng)
            added = self._best(False)
            self._toggle(added)
            self._count(1, -1.0, rng)
            self.score[added] -= len(arrays.order)
            self._toggle(self._best(True))

    def _count(self, covers: int, sign: float, rng: Random) -> None:
        """Score each provider by its endsystems that have so many permitted options."""
        arrays = self.arrays
        for p in range(len(self.score)):
            self.score[p] = 2 * rng.uniform()
        for i in range(len(self.covers)):
            if self.covers[i] == covers:
                for p in arrays.options[arrays.option_starts[i] : arrays.option_starts[i + 1]]:
                    self.score[p] += sign

    def _best(self, permitted: bool) -> int:
        best = -1
        for p in range(len(self.score)):
            if self.permitted[p] == permitted and (best < 0 or self.score[p] > self.score[best]):
                best = p
        return best

    def _toggle(self, provider: int) -> None:
        self.permitted[provider] = not self.permitted[provider]
        for i in range(len(self.covers)):
            if self.arrays.attachment[i, provider] < math.inf:
                self.covers[i] += 1 if self.permitted[provider] else -1
