"""What each endsystem would cost on each provider: the table from which scans read deltas."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.search.arrays import UNROUTABLE, InstanceArrays, add_scaled
from son_meta.search.ledger import copy_into

SLICE = 10_000_000
"""The products between two looks at the clock."""


@compiled
class PriceTable:
    """The cost of each endsystem on each provider, with all others staying where they are.

    It catches up with the design only when asked, so algorithms that never scan pay nothing.
    """

    arrays: InstanceArrays
    prices: FloatMatrix
    design: Ints
    """The design that `prices` reflects."""
    filled: int
    """The rows that are done, while the table is worked out afresh."""
    scratch: FloatMatrix

    def __init__(self, arrays: InstanceArrays) -> None:
        self.arrays, self.prices = arrays, np.empty(arrays.attachment.shape)
        self.design, self.scratch = np.full(len(self.prices), -1), np.zeros((2, len(arrays.route)))

    def update(self, design: Ints, used: int) -> None:
        """Catch up with a design that has `used` providers in use."""
        while self.advance(design, used):
            pass

    def advance(self, design: Ints, used: int) -> bool:
        """Do a slice of `update`, and return whether more may be left."""
        arrays, size, moved, entries = self.arrays, len(design), 0, 0
        for i in range(size):
            if design[i] != self.design[i]:
                moved, entries = moved + 1, entries + arrays.starts[i + 1] - arrays.starts[i]
        cheaper = moved == size or entries > size * (used + 2)
        if cheaper or (moved > 0 and (arrays.badly_scaled or self.filled < size)):
            copy_into(self.design, design)
            self.filled = moved = 0
        passes = 1 + SLICE // len(arrays.route)
        while self.filled < size and passes > 0:
            i, self.filled = self.filled, self.filled + 1
            self.fill(design, i, self.prices[i])
            passes -= 1 + min(used, arrays.starts[i + 1] - arrays.starts[i])
        for i in range(size if moved else 0):
            old, new = self.design[i], design[i]
            if old != new and passes > 0:
                self.design[i] = new
                if arrays.directed:
                    self._spread(i, arrays.incoming, arrays.back[old], arrays.back[new])
                self._spread(i, arrays.outgoing, arrays.route[old], arrays.route[new])
                passes -= arrays.starts[i + 1] - arrays.starts[i]
        return passes <= 0

    def fill(self, design: Ints, i: int, costs: Floats) -> None:
        """Work out one row afresh. Partners at -1 count for nothing."""
        arrays, outgoing, incoming = self.arrays, self.scratch[0], self.scratch[1]
        attachment = arrays.attachment[i]
        for p in range(len(costs)):
            costs[p], outgoing[p], incoming[p] = attachment[p], 0.0, 0.0
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            other = design[arrays.partners[e]]
            if other >= 0:
                outgoing[other] += arrays.outgoing[e]
                incoming[other] += arrays.incoming[e]
        for p in range(len(costs)):
            if outgoing[p] > 0:
                add_scaled(costs, outgoing[p], arrays.back[p])
            if incoming[p] > 0:
                add_scaled(costs, incoming[p], arrays.route[p])
        for p in range(len(costs) if arrays.missing_routes else 0):
            costs[p] = costs[p] if costs[p] < UNROUTABLE else math.inf

    def _spread(self, i: int, demand: Floats, before: Floats, after: Floats) -> None:
        arrays, change = self.arrays, self.scratch[0]
        for p in range(len(change)):
            change[p] = after[p] - before[p]
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            add_scaled(self.prices[arrays.partners[e]], demand[e], change)
