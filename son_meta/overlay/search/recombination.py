"""Which parent a child design follows, endsystem by endsystem."""

import numpy as np

from son_meta.native import Bools, Ints, compiled
from son_meta.overlay.search.arrays import InstanceArrays
from son_meta.search.random import Random

_SCATTER_CHANCE = 0.3


@compiled
class Recombination:
    """Writes a child that may still break limits."""

    arrays: InstanceArrays
    queue: Ints
    seen: Bools

    def __init__(self, arrays: InstanceArrays) -> None:
        self.arrays = arrays
        self.queue, self.seen = (
            np.zeros(len(arrays.sent), np.int64),
            np.zeros(len(arrays.sent), bool),
        )

    def cross(self, first: Ints, second: Ints, child: Ints, rng: Random) -> None:
        if self.arrays.constrained or not self._by_partition(first, second, child):
            self._by_region(first, second, child, rng)

    def _by_partition(self, first: Ints, second: Ints, child: Ints) -> bool:
        """Partition crossover. Return whether the child beats both parents.

        The endsystems on which the parents differ fall into groups with no demand between them,
        and each group can follow its cheaper parent whatever the others do.
        """
        from_first, from_second = False, False
        for i in range(len(child)):
            child[i], self.seen[i] = first[i], first[i] == second[i]
        for i in range(len(child)):
            if not self.seen[i]:
                size, change = self._explore(i, first, second)
                from_first, from_second = from_first or change > 0, from_second or change < 0
                for k in self.queue[: size if change < 0 else 0]:
                    child[k] = second[k]
        return from_first and from_second

    def _explore(self, start: int, first: Ints, second: Ints) -> tuple[int, float]:
        """Put one group in `queue`. Return its size, and what following `second` would add."""
        arrays, queue, done, size, change = self.arrays, self.queue, 0, 1, 0.0
        queue[0], self.seen[start] = start, True
        while done < size:
            i, done = queue[done], done + 1
            change += arrays.attachment[i, second[i]] - arrays.attachment[i, first[i]]
            change += arrays.share_of_change(i, first, second)
            for k in arrays.partners[arrays.starts[i] : arrays.starts[i + 1]]:
                if not self.seen[k]:
                    queue[size], self.seen[k], size = k, True, size + 1
        return size, change

    def _by_region(self, first: Ints, second: Ints, child: Ints, rng: Random) -> None:
        """Follow the second parent around one of its providers, and the first elsewhere.

        Providers near each other are chosen together, so a region is worth more than a scatter.
        Where the parents share their providers, a scatter is all that there is to exchange.
        """
        distance = self.arrays.route[second[rng.below(len(child))]]
        radius, scatter = distance[first[rng.below(len(child))]], rng.uniform() < _SCATTER_CHANCE
        for i in range(len(child)):
            near = min(distance[first[i]], distance[second[i]]) <= radius
            child[i] = second[i] if (rng.uniform() < 0.5 if scatter else near) else first[i]
