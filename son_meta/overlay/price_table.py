"""The table from which a scan reads every delta."""

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.model import Model, add_scaled


@compiled
class PriceTable:
    """The cost of each endsystem on each provider, with all others staying where they are.

    It catches up with the design only when asked, so algorithms that never scan pay nothing.
    """

    model: Model
    prices: FloatMatrix
    design: Ints
    """The design that `prices` reflects."""
    change: Floats

    def __init__(self, model: Model) -> None:
        self.model, self.prices = model, np.empty(model.attachment.shape)
        self.design, self.change = np.full(len(self.prices), -1), np.zeros(len(model.route))

    def update(self, design: Ints) -> None:
        model, moved = self.model, 0
        for i in range(len(design)):
            moved += design[i] != self.design[i]
        # Adding and then removing the price of a missing route would wipe out the real prices.
        rebuild = moved == len(design) or (moved > 0 and model.gaps)
        for i in range(len(design)):
            old, new = self.design[i], design[i]
            self.design[i] = new
            if rebuild:
                model.prices(design, i, self.prices[i])
            elif old != new and model.directed:
                self._spread(i, model.incoming, model.back[old], model.back[new])
                self._spread(i, model.outgoing, model.route[old], model.route[new])
            elif old != new:
                self._spread(i, model.outgoing, model.route[old], model.route[new])

    def _spread(self, i: int, demand: Floats, before: Floats, after: Floats) -> None:
        model, change = self.model, self.change
        for p in range(len(change)):
            change[p] = after[p] - before[p]
        for e in range(model.starts[i], model.starts[i + 1]):
            add_scaled(self.prices[model.partners[e]], demand[e], change)
