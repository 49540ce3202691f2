"""Building feasible designs: random ones, and ones close to a wish."""

import math

import numpy as np

from son_meta.native import Bools, Floats, Ints, compiled
from son_meta.overlay.model import FAR, Model
from son_meta.overlay.occupancy import Occupancy
from son_meta.search.random import Random

CHEAPEST, RANDOM, TIGHTEST = range(3)
"""How to choose a provider for an endsystem whose wish cannot be met."""
_COVER_STEPS = 30


@compiled
class Builder:
    """Places endsystems one by one. The outcome is left in `built.design`."""

    model: Model
    built: Occupancy
    permitted: Bools
    """Under a provider limit, the providers chosen for this design."""
    score: Floats
    covers: Ints
    """How many permitted providers each endsystem can use."""

    def __init__(self, model: Model) -> None:
        size, providers = model.attachment.shape
        self.model, self.built = model, Occupancy(model)
        self.permitted, self.score = np.ones(providers, bool), np.zeros(providers)
        self.covers = np.zeros(size, np.int64)

    def attempt(self, wish: Ints, rule: int, rng: Random) -> bool:
        """Try once to build a feasible design, and return whether that worked."""
        model, built = self.model, self.built
        if model.limit < len(self.permitted):
            self._permit(wish, rule, rng)
            self._cover(rng)
        built.clear()
        # Wishes go first, except that under gaps only the model's order keeps partners in reach.
        for last_round in (model.gaps, True):
            for i in model.order:
                if built.design[i] >= 0:
                    continue
                if wish[i] >= 0 and self._admits(i, wish[i]):
                    built.attach(i, wish[i])
                elif last_round:
                    provider = self._choose(i, rule, rng)
                    if provider < 0:
                        return False
                    built.attach(i, provider)
        return True

    def _admits(self, i: int, provider: int) -> bool:
        model, design = self.model, self.built.design
        if not (self.permitted[provider] and model.attachment[i, provider] < math.inf):
            return False
        if model.gaps:
            for e in range(model.starts[i], model.starts[i + 1]):
                other = design[model.partners[e]]
                sends = other >= 0 and model.outgoing[e] > 0 and model.route[provider, other] == FAR
                gets = other >= 0 and model.incoming[e] > 0 and model.back[provider, other] == FAR
                if sends or gets:
                    return False
        return self.built.fits(i, provider)

    def _choose(self, i: int, rule: int, rng: Random) -> int:
        model = self.model
        options = model.options[model.option_starts[i] : model.option_starts[i + 1]]
        if rule == RANDOM:
            for _ in range(3):
                lucky = options[rng.below(len(options))]
                if self._admits(i, lucky):
                    return lucky
        chosen, least = -1, math.inf
        for p in options:
            if self._admits(i, p):
                if rule == CHEAPEST:
                    return p
                room = model.capacity[p] - self.built.load[p]
                rank = rng.uniform() if rule == RANDOM else room
                if chosen < 0 or rank < least:
                    chosen, least = p, rank
        return chosen

    def _permit(self, wish: Ints, rule: int, rng: Random) -> None:
        """Permit the providers that are most wished for, and others at random."""
        model, score = self.model, self.score
        for p in range(len(score)):
            self.permitted[p] = False
            room = min(model.capacity[p], FAR) if rule == TIGHTEST else 0.0
            score[p] = -(1 + rng.uniform()) / (1 + room)
        for i in range(len(wish)):
            if wish[i] >= 0:
                traffic = model.total_outgoing[i] + model.total_incoming[i]
                score[wish[i]] = max(0.0, score[wish[i]]) + traffic
        self.covers.fill(0)
        for _ in range(model.limit):
            self._toggle(self._best(False))

    def _cover(self, rng: Random) -> None:
        """Exchange permitted providers until each endsystem can use one, or patience ends."""
        model, covers = self.model, self.covers
        for _ in range(_COVER_STEPS):
            if covers.min() > 0:
                return
            self._count(0, 1.0, rng)
            added = self._best(False)
            self._toggle(added)
            self._count(1, -1.0, rng)
            self.score[added] -= len(model.order)
            self._toggle(self._best(True))

    def _count(self, covers: int, sign: float, rng: Random) -> None:
        """Score each provider by its endsystems that have so many permitted options."""
        model = self.model
        for p in range(len(self.score)):
            self.score[p] = 2 * rng.uniform()
        for i in range(len(self.covers)):
            if self.covers[i] == covers:
                for p in model.options[model.option_starts[i] : model.option_starts[i + 1]]:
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
            if self.model.attachment[i, provider] < math.inf:
                self.covers[i] += 1 if self.permitted[provider] else -1
