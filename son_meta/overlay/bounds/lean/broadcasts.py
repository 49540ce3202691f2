"""Each endsystem tells all its partners the same, so the messages take M×N singles."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Floats, compiled
from son_meta.overlay.bounds.lean.envelope import Envelope
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.singles import SingleMatrix


@compiled
class Broadcasts:
    """The messages of `Potentials`, renewed all at once, so that one pass also gives their bound.

    Rows below M are the outward potentials; if routes are directed, the inward ones follow.
    """

    arrays: InstanceArrays
    envelope: Envelope
    heard: SingleMatrix
    told: SingleMatrix
    """What will be heard in the next round."""
    silent: bool
    """In the first round, nothing is heard."""
    backward: bool

    def __init__(self, arrays: InstanceArrays, envelope: Envelope) -> None:
        self.arrays, self.envelope, self.silent = arrays, envelope, True
        shape = len(arrays.sent) * (1 + arrays.directed), len(arrays.route)
        self.heard, self.told = np.zeros(shape, np.float32), np.zeros(shape, np.float32)

    @compiled(reorder=True)
    def visit(self, first: int, block: FloatMatrix) -> None:
        """Add to some endsystems' rows all that they get and pay, and note what they will tell."""
        arrays, longest = self.arrays, 0
        inward = len(arrays.sent) * arrays.directed
        for i in range(first, first + len(block)):
            longest = max(longest, arrays.starts[i + 1] - arrays.starts[i])
        # Under dense demand the rows have much the same partners, which thus stay in the cache.
        for rank in range(0, 0 if self.silent else longest, 4):
            for row in range(len(block)):
                e, end = arrays.starts[first + row] + rank, arrays.starts[first + row + 1]
                if e < end:
                    self._hear(block[row], e, end, arrays.outgoing, inward)
                    if arrays.directed:
                        self._hear(block[row], e, end, arrays.incoming, 0)
        for row in range(len(block)):
            self._tell(first + row, first + row + inward, block[row])

    @compiled(inline=True)
    def _hear(self, belief: Floats, e: int, end: int, demand: Floats, offset: int) -> None:
        """Add the potentials of up to four partners."""
        partners, heard, half = self.arrays.partners, self.heard, 0.5 * self.envelope.cap
        e1, e2, e3 = min(e + 1, end - 1), min(e + 2, end - 1), min(e + 3, end - 1)
        r0, r1 = heard[offset + partners[e]], heard[offset + partners[e1]]
        r2, r3 = heard[offset + partners[e2]], heard[offset + partners[e3]]
        d0, d1, d2, d3 = (
            demand[e],
            demand[e1] * (e1 > e),
            demand[e2] * (e2 > e1),
            demand[e3] * (e3 > e2),
        )
        total = d0 + d1 + d2 + d3
        if total > 0:
            w0, w1 = np.float32(d0 / total), np.float32(d1 / total)
            w2, w3 = np.float32(d2 / total), np.float32(d3 / total)
            for p in range(len(belief)):
                belief[p] += half * total * (w0 * r0[p] + w1 * r1[p] + w2 * r2[p] + w3 * r3[p])
        self.envelope.work += len(belief) // 2 + (0 if self.arrays.dense else 2 * len(belief)) + 60

    @compiled(inline=True)
    def _tell(self, outward: int, inward: int, belief: Floats) -> None:
        arrays, envelope, costs = self.arrays, self.envelope, self.envelope.costs
        sends = 0.5 * envelope.cap * arrays.total_outgoing[outward]
        gets = 0.5 * envelope.cap * arrays.total_incoming[outward]
        out, into, lowest = self.heard[outward], self.heard[inward], math.inf
        for p in range(len(belief)):
            belief[p] -= sends * out[p] + gets * into[p]
            lowest = belief[p] if belief[p] < lowest else lowest
        for side in range(1 + arrays.directed if sends + gets > 0 else 0):
            before, told = (into, self.told[inward]) if side else (out, self.told[outward])
            for p in range(len(belief)):
                costs[p] = abs(before[p] + (belief[p] - lowest) / (sends + gets))
            envelope.solve(1.0 - side)
            for p in range(len(belief)):
                told[p] = envelope.least[p]
        envelope.work += 8 * len(belief)
