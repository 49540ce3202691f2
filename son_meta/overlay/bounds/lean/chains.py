"""Sequential tree-reweighted message passing (Kolmogorov, 2006), in a byte for each entry."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from son_meta.native import FloatMatrix, Floats, Indices, Ints, compiled
from son_meta.native.annotations import ArraySpec
from son_meta.overlay.bounds.lean.envelope import Envelope
from son_meta.overlay.search.arrays import InstanceArrays

ByteMatrix = Annotated[NDArray[np.uint8], ArraySpec("uint8", 2)]
_TOP = 255


@compiled
class Chains:
    """One message for each pair of partners. It points at the one that is visited next.

    The sender pays a message in full, and the receiver gets it rounded down, so rounding can only
    lower the bound. What is stored is its square root, which keeps small prices fine.
    """

    arrays: InstanceArrays
    envelope: Envelope
    codes: ByteMatrix
    pair: Indices
    """The row of `codes` for each entry of `arrays.partners`."""
    backward: bool
    excess: Floats

    def __init__(self, arrays: InstanceArrays, envelope: Envelope) -> None:
        self.arrays, self.envelope = arrays, envelope
        self.codes = np.zeros((len(arrays.partners) // 2, len(arrays.route)), np.uint8)
        self.pair, self.excess = (
            np.zeros(len(arrays.partners), np.uint32),
            np.zeros(len(arrays.route)),
        )
        _number_pairs(arrays, self.pair, arrays.starts.copy())

    def visit(self, first: int, block: FloatMatrix) -> None:
        """Renew what some endsystems send on, and add to their rows all that they get and pay."""
        for row in range(len(block)):
            row = len(block) - 1 - row if self.backward else row
            self._visit(first + row, block[row])

    @compiled(reorder=True)
    def _visit(self, i: int, belief: Floats) -> None:
        arrays, envelope, excess, codes = self.arrays, self.envelope, self.excess, self.codes
        first, last, step = arrays.starts[i], arrays.starts[i + 1], envelope.cap / _TOP**2
        behind, ahead = 0.0, 0.0
        for p in range(len(belief)):
            excess[p] = 0.0
        for e in range(first, last):
            demand, code = arrays.outgoing[e] + arrays.incoming[e], codes[self.pair[e]]
            if (arrays.partners[e] > i) != self.backward:
                ahead += demand
                _add(excess, demand * step, code)
            else:
                behind += demand
                _add(belief, demand * step, code)
        envelope.work += (last - first + 4) * (len(belief) // 2 + 100)
        if ahead == 0:
            return
        lowest = math.inf
        for p in range(len(belief)):
            excess[p] += belief[p]
            lowest = excess[p] if excess[p] < lowest else lowest
        scale = 1 / (max(ahead, behind) * envelope.cap)
        for p in range(len(belief)):
            excess[p] = 1 + (excess[p] - lowest) * scale
        for e in range(first, last):
            if (arrays.partners[e] > i) != self.backward:
                self._send(e, belief)

    @compiled(inline=True)
    def _send(self, e: int, belief: Floats) -> None:
        arrays, envelope, excess, code = (
            self.arrays,
            self.envelope,
            self.excess,
            self.codes[self.pair[e]],
        )
        costs, least, demand = (
            envelope.costs,
            envelope.least,
            arrays.outgoing[e] + arrays.incoming[e],
        )
        for p in range(len(code)):
            level = np.float32(code[p])
            costs[p] = abs(np.float32(excess[p]) - level * level * np.float32(1 / _TOP**2))
        envelope.solve(arrays.outgoing[e] / demand)
        price = demand * envelope.cap
        for p in range(len(code)):
            belief[p] -= price * least[p]
        for p in range(len(code)):
            code[p] = np.int32(np.sqrt(least[p]) * np.float32(_TOP))


@compiled(inline=True)
def _add(target: Floats, factor: float, code: NDArray[np.uint8]) -> None:
    for p in range(len(target)):
        level = np.float64(code[p])
        target[p] += factor * (level * level)


@compiled
def _number_pairs(arrays: InstanceArrays, pair: Indices, cursor: Ints) -> None:
    """Partners are in ascending order, so each endsystem meets its earlier ones in turn."""
    count = 0
    for i in range(len(arrays.sent)):
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            k = arrays.partners[e]
            if k > i:
                pair[e] = pair[cursor[k]] = count
                cursor[k], count = cursor[k] + 1, count + 1
