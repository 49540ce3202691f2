"""The rounds that raise the bound, and rule out choices that no optimal design makes."""

import math

import numpy as np

from son_meta.native import Bools, FloatMatrix
from son_meta.overlay.bounds.charges import Charges
from son_meta.overlay.bounds.pairs import PairMessages
from son_meta.overlay.bounds.potentials import SharedMessages
from son_meta.overlay.bounds.steps import PASS, Steps
from son_meta.overlay.model import Model

MEMORY = 45_000_000
"""The floats that all arrays together may hold."""
MATRICES = 9
"""At most so many M×N matrices are alive at once."""
MOST_PAIRS = 500_000
ROUNDING = 1e-11
"""The share of the ceiling that is taken off every bound. Sums drift by far less."""
ROUNDS_BETWEEN_PRUNING = 5
MOST_NARROWED = 1000
"""Copying the routes among more providers than this would take more than a step."""
CHARGED_MOMENTUM = 0.8
"""Charges change from round to round, so messages should remember less."""
ROUND_OVERHEAD = 100_000


class Relaxation:
    """Beliefs, M×N costs that stand in for the whole of a design's cost from below."""

    def __init__(self, model: Model, upper: float) -> None:
        self.upper = self.ceiling = upper
        self.value = 0.0
        self.history: list[float] = []
        """The value after each round."""
        self.design = model.anchor
        self._model, self._margin = model, ROUNDING * upper
        self._attachment = model.attachment
        """Infinite for a choice that is ruled out."""
        self._providers = np.arange(len(model.route))
        """The provider that each column stands for."""
        self._kept = self._providers
        """The columns of the last round that are still in use."""
        self._messages = _messages_that_fit(model, upper)
        self._charges = Charges(model, upper) if model.constrained else None

    def choices(self) -> Bools:
        allowed = np.zeros(self._model.attachment.shape, bool)
        allowed[:, self._providers] = np.isfinite(self._attachment)
        return allowed

    def steps(self) -> Steps:
        """Go on for ever, unless no design is as cheap as `upper`."""
        charges, streak, last = self._charges, 0, -math.inf
        beliefs = self._attachment.copy()
        while True:
            yield PASS * beliefs.size + ROUND_OVERHEAD
            if charges:
                yield from charges.revise(beliefs, self.upper)
                self.value = max(self.value, charges.bound - self._margin)
                self.design = self._providers[charges.design]
            if (len(self.history) + 1) % ROUNDS_BETWEEN_PRUNING == 0:
                yield from self._prune(beliefs)
                if self.value >= self.upper:
                    return
            beliefs = self._attachment + (charges.matrix if charges else 0.0)
            yield PASS * beliefs.size
            momentum = min(streak / (streak + 3), CHARGED_MOMENTUM if charges else 1)
            yield from self._messages.round(beliefs, self._kept, momentum)
            self._kept, cheapest = np.arange(len(self._providers)), beliefs.argmin(axis=1)
            bound = float(beliefs[np.arange(len(beliefs)), cheapest].sum() + self._offset)
            self.value = max(self.value, bound - self._margin)
            self.history.append(self.value)
            if not charges:
                self.design = self._providers[cheapest]
            streak, last = streak + 1 if bound >= last or charges else 0, bound

    @property
    def _offset(self) -> float:
        return self._charges.offset if self._charges else 0.0

    def _prune(self, beliefs: FloatMatrix) -> Steps:
        """Rule out each choice that would lift the bound above `upper`. It spoils `beliefs`."""
        least, one_pass = beliefs.min(axis=1, keepdims=True), PASS * beliefs.size
        beliefs -= least
        yield one_pass
        yield from self._messages.add_strain(beliefs)
        highest = self.upper + 2 * self._margin
        hopeless = beliefs > highest - self._offset - least.sum()
        if self._charges:
            hopeless |= self._charges.slack > highest - self._charges.bound
        if hopeless.all(axis=1).any():
            self.value = self.upper
            return
        yield one_pass
        self._attachment = np.where(hopeless, math.inf, self._attachment)
        yield one_pass
        kept = np.flatnonzero(~hopeless.all(axis=0))
        if len(kept) < min(len(self._providers), MOST_NARROWED):
            self._kept, self._providers = kept, self._providers[kept]
            self._attachment = self._attachment.take(kept, axis=1)
            yield one_pass
            routes, among = self._messages.routes, np.ix_(kept, kept)
            routes.route, routes.back = routes.route[among], routes.back[among]
            if self._charges:
                self._charges.narrow(kept, self._providers)
            yield one_pass


def _messages_that_fit(model: Model, ceiling: float) -> PairMessages | SharedMessages:
    pairs, room = len(model.partners) // 2, MEMORY - MATRICES * model.attachment.size
    entries = pairs * len(model.route)
    if pairs <= MOST_PAIRS and entries <= room:
        return PairMessages(model, ceiling, accelerated=2 * entries <= room)
    return SharedMessages(model, ceiling)
