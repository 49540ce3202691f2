"""The messages of `Chains` over each endsystem's own links, for where those are few."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from son_meta.native import FloatMatrix, Floats, Indices, Ints, compiled
from son_meta.native.annotations import ArraySpec
from son_meta.overlay.bounds.lean.envelope import Envelope
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.singles import Singles

Codes = Annotated[NDArray[np.uint16], ArraySpec("uint16", 1)]
_TOP = 65_535
_PARTNER, _ENTRY = 300, 2
"""The work of fetching a partner's message from memory, and of one pair of links."""


@compiled
class LinkChains:
    """One message for each pair of partners, with an entry for each option of its receiver.

    If the sender pays paid[p], the receiver gets at most the least of paid[p] + route[p, q]. That
    is worked out in the units of `Envelope`, where the sums that matter lie from -1 to 2, so its
    error covers them too. What is stored is rounded down.
    """

    arrays: InstanceArrays
    envelope: Envelope
    codes: Codes
    place: Indices
    """Where in `codes` the message of each entry of `arrays.partners` begins."""
    backward: bool
    belief: Floats
    excess: Floats
    paid: Singles
    least: Singles
    fetched: int

    def __init__(self, arrays: InstanceArrays, envelope: Envelope) -> None:
        self.arrays, self.envelope = arrays, envelope
        self.place = np.zeros(len(arrays.partners), np.uint32)
        self.codes = np.zeros(_lay_out(arrays, self.place, arrays.starts.copy()), np.uint16)
        self.belief, self.excess = np.zeros((2, len(arrays.route)))
        self.paid, self.least = np.zeros((2, len(arrays.route)), np.float32)

    def visit(self, first: int, block: FloatMatrix) -> None:
        """Renew what some endsystems send on, and add to their rows all that they get and pay."""
        arrays, belief = self.arrays, self.belief
        for row in range(len(block)):
            row = len(block) - 1 - row if self.backward else row
            i = first + row
            own = arrays.options[arrays.option_starts[i] : arrays.option_starts[i + 1]]
            for a in range(len(own)):
                belief[a] = block[row, own[a]]
            self._fetch(i)
            self._visit(i, own)
            for a in range(len(own)):
                block[row, own[a]] = belief[a]

    @compiled(inline=True)
    def _fetch(self, i: int) -> None:
        """Touch what a visit will read, in a loop so short that its cache misses overlap."""
        arrays, codes, total = self.arrays, self.codes, 0
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            k = arrays.partners[e]
            first, last = arrays.option_starts[k], arrays.option_starts[k + 1]
            total += int(codes[self.place[e]]) + int(
                arrays.options[first] + arrays.options[last - 1]
            )
        self.fetched = total

    @compiled(inline=True)
    def _visit(self, i: int, own: Indices) -> None:
        arrays, belief, excess, cap = self.arrays, self.belief, self.excess, self.envelope.cap
        first, last, behind, ahead = arrays.starts[i], arrays.starts[i + 1], 0.0, 0.0
        for a in range(len(own)):
            excess[a] = 0.0
        for e in range(first, last):
            demand, code = self._demand(e), self.codes[self.place[e] :]
            onward = (arrays.partners[e] > i) != self.backward
            ahead, behind = ahead + demand * onward, behind + demand * (not onward)
            target, step = excess if onward else belief, demand * cap / _TOP
            for a in range(len(own)):
                target[a] += step * code[a]
        self.envelope.work += _PARTNER * (1 + last - first) // 2
        if ahead == 0:
            return
        lowest = math.inf
        for a in range(len(own)):
            excess[a] += belief[a]
            lowest = min(lowest, excess[a])
        for a in range(len(own)):
            excess[a] = min((excess[a] - lowest) / max(ahead, behind) / cap, 2.0)
        for e in range(first, last):
            if (arrays.partners[e] > i) != self.backward:
                self._send(e, own)

    @compiled(inline=True)
    def _send(self, e: int, own: Indices) -> None:
        arrays, envelope, paid, least = self.arrays, self.envelope, self.paid, self.least
        k, code, demand = arrays.partners[e], self.codes[self.place[e] :], self._demand(e)
        theirs = arrays.options[arrays.option_starts[k] : arrays.option_starts[k + 1]]
        there = np.float32(arrays.outgoing[e] / demand)
        for b in range(len(theirs)):
            least[b] = 1.0
        for a in range(len(own)):
            paid[a] = self.excess[a] - code[a] * (1 / _TOP)
            price, route, back = paid[a], envelope.route[own[a]], envelope.back[own[a]]
            for b in range(len(theirs)):
                way = route[theirs[b]]
                if arrays.directed:
                    way = there * way + (np.float32(1) - there) * back[theirs[b]]
                least[b] = price + way if price + way < least[b] else least[b]
        lowest = np.float32(1)
        for b in range(len(theirs)):
            lowest = least[b] if least[b] < lowest else lowest
        for b in range(len(theirs)):
            code[b] = np.int32(min(least[b] - lowest, np.float32(1)) * np.float32(_TOP))
        for a in range(len(own)):
            self.belief[a] -= demand * envelope.cap * (np.float64(paid[a]) - lowest)
        envelope.work += _PARTNER + _ENTRY * len(own) * len(theirs)

    @compiled(inline=True)
    def _demand(self, e: int) -> float:
        arrays = self.arrays
        return arrays.outgoing[e] + (arrays.incoming[e] if arrays.directed else 0.0)


@compiled
def _lay_out(arrays: InstanceArrays, place: Indices, cursor: Ints) -> int:
    """Give each pair room for the options of either end, and return the room that all take."""
    room, starts = 0, arrays.option_starts
    for i in range(len(arrays.sent)):
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            k = arrays.partners[e]
            if k > i:  # Partners are in ascending order, so k meets its earlier ones in turn.
                place[e] = place[cursor[k]] = room
                cursor[k] += 1
                room += max(starts[i + 1] - starts[i], starts[k + 1] - starts[k])
    return room
