"""What each endsystem would cost on each provider: the table from which scans read deltas."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.model import BLOCKED, Model, add_scaled


@compiled
class PriceTable:
    """The cost of each endsystem on each provider, with all others staying where they are.

    It catches up with the design only when asked, so algorithms that never scan pay nothing.
    """

    model: Model
    prices: FloatMatrix
    design: Ints
    """The design that `prices` reflects."""
    scratch: FloatMatrix

    def __init__(self, model: Model) -> None:
        self.model, self.prices = model, np.empty(model.attachment.shape)
        self.design, self.scratch = np.full(len(self.prices), -1), np.zeros((2, len(model.route)))

    def update(self, design: Ints, used: int) -> None:
        """Catch up with a design that has `used` providers in use."""
        model, moved, entries = self.model, 0, 0
        for i in range(len(design)):
            if design[i] != self.design[i]:
                moved, entries = moved + 1, entries + model.starts[i + 1] - model.starts[i]
        cheaper = moved == len(design) or entries > len(design) * (used + 2)
        rebuild = cheaper or (moved > 0 and model.lopsided)
        for i in range(len(design)):
            old, new = self.design[i], design[i]
            self.design[i] = new
            if rebuild:
                self.fill(design, i, self.prices[i])
            elif old != new and model.directed:
                self._spread(i, model.incoming, model.back[old], model.back[new])
                self._spread(i, model.outgoing, model.route[old], model.route[new])
            elif old != new:
                self._spread(i, model.outgoing, model.route[old], model.route[new])

    def fill(self, design: Ints, i: int, costs: Floats) -> None:
        """Work out one row afresh. Partners at -1 count for nothing."""
        model, outgoing, incoming = self.model, self.scratch[0], self.scratch[1]
        attachment = model.attachment[i]
        for p in range(len(costs)):
            costs[p], outgoing[p], incoming[p] = attachment[p], 0.0, 0.0
        for e in range(model.starts[i], model.starts[i + 1]):
            other = design[model.partners[e]]
            if other >= 0:
                outgoing[other] += model.outgoing[e]
                incoming[other] += model.incoming[e]
        for p in range(len(costs)):
            if outgoing[p] > 0:
                add_scaled(costs, outgoing[p], model.back[p])
            if incoming[p] > 0:
                add_scaled(costs, incoming[p], model.route[p])
        for p in range(len(costs) if model.gaps else 0):
            costs[p] = costs[p] if costs[p] < BLOCKED else math.inf

    def _spread(self, i: int, demand: Floats, before: Floats, after: Floats) -> None:
        model, change = self.model, self.scratch[0]
        for p in range(len(change)):
            change[p] = after[p] - before[p]
        for e in range(model.starts[i], model.starts[i + 1]):
            add_scaled(self.prices[model.partners[e]], demand[e], change)
