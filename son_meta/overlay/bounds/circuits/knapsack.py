"""The continuous knapsack, for many sizes of one sack."""

import numpy as np

from son_meta.native import Floats, Ints, compiled

_WIDEST = 12 << 52
"""Twelve octaves, in the bits of a float. Items that are worth still less share one bucket."""


@compiled
class Knapsack:
    """Items that can be taken in part. They are sorted only once some room is too small for all."""

    count: int
    label: Ints
    worth: Floats
    """Of a unit of each item; not negative."""
    volume: Floats
    all_volume: float
    all_worth: float
    filled: float
    """The volume that `pack` has taken."""
    _bits: Ints
    _sorted: bool
    _order: Ints
    _buckets: Ints
    _volume_before: Floats
    _worth_before: Floats

    def __init__(self, most: int) -> None:
        self.label, self._order, self._buckets = np.zeros((3, most + 2), np.int64)
        self.worth, self.volume, self._volume_before, self._worth_before = np.zeros((4, most + 1))
        self._bits = self.worth.view(np.int64)

    @compiled(inline=True)
    def empty(self) -> None:
        self.count, self.all_volume, self.all_worth, self._sorted = 0, 0.0, 0.0, False

    @compiled(inline=True)
    def add(self, label: int, worth: float, volume: float) -> None:
        self.label[self.count], self.worth[self.count] = label, worth
        self.volume[self.count] = volume
        self.count += 1
        self.all_volume += volume
        self.all_worth += worth * volume

    def pack(self, room: float, price: float) -> float:
        """Fill more room with the best of what is left and worth a price; return the gain."""
        start = self.filled
        if start == 0 and price == 0 and room >= self.all_volume:
            self.filled = self.all_volume
            return self.all_worth
        if start >= self.all_volume:
            return 0.0
        if not self._sorted:
            self._sort()
        low, high = 0, self.count
        while low < high and price > 0:
            middle = (low + high) // 2
            if self.worth[self._order[middle]] > price:
                low = middle + 1
            else:
                high = middle
        self.filled = max(start, min(start + room, self._volume_before[high]))
        return self._worth_of(self.filled) - self._worth_of(start) - price * (self.filled - start)

    @compiled(inline=True)
    def ranked(self, rank: int) -> tuple[int, float]:
        """Return an item, and the share of it that is packed."""
        if not self._sorted:
            return rank, 1.0 if self.filled > 0 else 0.0
        item = self._order[rank]
        left = self.filled - self._volume_before[rank]
        return item, 0.0 if left <= 0 else min(1.0, left / self.volume[item])

    def _worth_of(self, volume: float) -> float:
        low, high = 0, self.count
        while low < high:
            middle = (low + high + 1) // 2
            if self._volume_before[middle] <= volume:
                low = middle
            else:
                high = middle - 1
        part = self.worth[self._order[low]] if low < self.count else 0.0
        return self._worth_before[low] + part * (volume - self._volume_before[low])

    def _sort(self) -> None:
        """Spread the items over buckets by their leading bits, then Shell-sort each bucket."""
        count, bits, order, buckets = self.count, self._bits, self._order, self._buckets
        top, bottom, shift = bits[0], bits[0], 0
        for item in range(count):
            top, bottom = max(top, bits[item]), min(bottom, bits[item])
            buckets[item + 1] = 0
        span = min(top - bottom, _WIDEST)
        while span >> shift >= count:
            shift += 1
        buckets[0] = 0
        for item in range(count):
            buckets[1 + (min(top - bits[item], span) >> shift)] += 1
        for bucket in range(count):
            buckets[bucket + 1] += buckets[bucket]
        for item in range(count):
            bucket = min(top - bits[item], span) >> shift
            order[buckets[bucket]] = item
            buckets[bucket] += 1
        start = 0
        for bucket in range(count):
            end = buckets[bucket]
            gap = end - start
            while gap > 1:
                gap = gap // 3 if gap > 8 else 1
                for rank in range(start + gap, end):
                    item, place = order[rank], rank
                    while place - gap >= start and bits[order[place - gap]] < bits[item]:
                        order[place] = order[place - gap]
                        place -= gap
                    order[place] = item
            start = end
        volume = worth = 0.0
        for rank in range(count):
            volume += self.volume[order[rank]]
            worth += self.volume[order[rank]] * self.worth[order[rank]]
            self._volume_before[rank + 1], self._worth_before[rank + 1] = volume, worth
        self._sorted = True
