"""A complete search for a feasible design, by bin completion.

It fills one provider after another, smallest first, with each set of endsystems that leaves no
more than the others can hold. Every comparison gives way by more than its sums can be off, so it
misses no design, and those that it offers must still be checked.
"""

import numpy as np

from son_meta.native import FloatMatrix, Floats, IntMatrix, Ints, compiled
from son_meta.overlay.data import CAPACITY_SLACK, OverlayData
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.overlay.search.feasibility.obstacles import summing_error

_SLICE = 2_000_000
"""The steps between two looks at the clock."""


@compiled
class Backtracking:
    """A bin is a provider's place in the order of filling."""

    arrays: InstanceArrays
    design: Ints
    exhausted: bool
    """Whether every design has been offered."""
    providers: Ints
    capacity: Floats
    """Of each bin."""
    room: Floats
    """room[k]: the capacity of the last k bins, which are the largest."""
    margin: float
    first_alike: int
    """The bins from this one on can stand in for each other."""
    order: Ints
    """The endsystems, largest first."""
    kind: Ints
    """Equal for endsystems that can stand in for each other."""
    last_bin: Ints
    candidates: IntMatrix
    counts: Ints
    """For each bin, the endsystems that were left when it was opened and can use it."""
    later_load: FloatMatrix
    """The load of a bin's candidates from each one on."""
    least_load: Floats
    """What a bin in use must hold, for the rest to fit in the bins after it."""
    used_before: Ints
    placed: int
    placed_before: Ints
    stack: IntMatrix
    loads: Floats
    """The bin and the candidate of each placement, and the bin's load before it."""
    bin: int
    cursor: int
    load: float
    steps: int

    def __init__(self, instance: OverlayData, arrays: InstanceArrays) -> None:
        (size, bins), sent, error = arrays.attachment.shape, arrays.sent, summing_error(instance)
        capacity = np.minimum(instance.provider_capacity * (1 + CAPACITY_SLACK), sent.sum())
        self.arrays, self.providers = arrays, np.argsort(capacity, kind="stable")
        self.capacity, self.margin = capacity[self.providers] * (1 + error), error * sent.sum()
        self.room = np.cumsum([0.0, *self.capacity[::-1]])
        usable = np.isfinite(arrays.attachment)[:, self.providers]
        self.last_bin = bins - 1 - usable[:, ::-1].argmax(axis=1)
        self.kind, self.first_alike = np.arange(size), bins
        if not arrays.missing_routes:
            kinds: dict[tuple[float, bytes], int] = {}
            keys = zip(sent.tolist(), map(np.ndarray.tobytes, usable))
            self.kind = np.array([kinds.setdefault(key, len(kinds)) for key in keys])
            alike = (usable == usable[:, -1:]).all(axis=0) & (self.capacity == self.capacity[-1])
            self.first_alike = np.flatnonzero(~alike).max(initial=-1) + 1
        self.order, self.design = np.lexsort((self.kind, -sent)), np.full(size, -1)
        self.candidates, self.later_load = np.zeros((bins, size), np.int64), np.zeros((bins, size))
        self.counts, self.used_before, self.placed_before = np.zeros((3, bins), np.int64)
        self.least_load, self.loads = np.zeros(bins), np.zeros(size)
        self.stack = np.zeros((size, 2), np.int64)
        self.exhausted = not self._open(0, 0)

    def advance(self) -> bool:
        """Search for some milliseconds, and return whether `design` is a new, complete one."""
        self.steps = 0
        while self.steps < _SLICE and not self.exhausted:
            self.steps += 1
            if self.placed == len(self.design) or not self._step():
                self._retreat()
            elif self.placed == len(self.design):
                return True
        return False

    @compiled(inline=True)
    def _step(self) -> bool:
        """Place or pass over the next candidate, or open the next bin. False is a dead end."""
        b, cursor, sent, count = self.bin, self.cursor, self.arrays.sent, self.counts[self.bin]
        in_use = self.placed > self.placed_before[b]
        if (
            cursor == count
            or self.load + sent[self.candidates[b, count - 1]] > self.capacity[b]
            or self.load + self.later_load[b, cursor] < self.least_load[b]
        ):
            enough = self.load >= self.least_load[b] if in_use else b < self.first_alike
            return enough and self._open(b + 1, self.used_before[b] + in_use)
        i = self.candidates[b, cursor]
        if self.load + sent[i] > self.capacity[b] or not self._reaches_partners(i):
            return self._pass_over()
        self.stack[self.placed, 0], self.stack[self.placed, 1] = b, cursor
        self.loads[self.placed], self.design[i] = self.load, self.providers[b]
        self.placed, self.cursor, self.load = self.placed + 1, cursor + 1, self.load + sent[i]
        return True

    @compiled(inline=True)
    def _reaches_partners(self, i: int) -> bool:
        arrays = self.arrays
        if not arrays.missing_routes:
            return True
        self.steps += arrays.starts[i + 1] - arrays.starts[i]
        return arrays.reaches_partners(self.design, i, self.providers[self.bin])

    @compiled(inline=True)
    def _pass_over(self) -> bool:
        """Leave the next candidate, and its like, to later bins. Return whether that is of use."""
        b, candidates = self.bin, self.candidates[self.bin]
        i = candidates[self.cursor]
        # Among bins that are alike, the first may as well take the largest endsystem.
        if self.last_bin[i] == b or (self.cursor == 0 and b >= self.first_alike):
            return False
        while self.cursor < self.counts[b] and self.kind[candidates[self.cursor]] == self.kind[i]:
            self.cursor += 1
        return True

    def _retreat(self) -> None:
        """Undo placements, up to the latest one that has an alternative."""
        while self.placed > 0:
            self.placed -= 1
            self.bin, self.cursor = self.stack[self.placed, 0], self.stack[self.placed, 1]
            self.load = self.loads[self.placed]
            self.design[self.candidates[self.bin, self.cursor]] = -1
            if self._pass_over():
                return
        self.exhausted = True

    def _open(self, b: int, used: int) -> bool:
        """Begin to fill a bin, unless what is left cannot fit in it and those after it."""
        arrays, count, left = self.arrays, 0, 0.0
        available = min(arrays.limit - used, len(self.providers) - b)
        if available == 0:
            return False
        self.steps += len(self.order)
        for i in self.order:
            if self.design[i] < 0:
                if self.last_bin[i] < b:
                    return False
                left += arrays.sent[i]
                if arrays.attachment[i, self.providers[b]] < np.inf:
                    self.candidates[b, count], count = i, count + 1
        later = 0.0
        for cursor in range(count - 1, -1, -1):
            later += arrays.sent[self.candidates[b, cursor]]
            self.later_load[b, cursor] = later
        self.least_load[b] = left - self.room[available - 1] - self.margin
        self.counts[b], self.used_before[b], self.placed_before[b] = count, used, self.placed
        self.bin, self.cursor, self.load = b, 0, 0.0
        return left - self.margin <= self.room[available]
