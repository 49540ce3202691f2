"""The min-convolution with route costs, which is the inner loop of message passing."""

import math

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.search.arrays import InstanceArrays


@compiled
class Routes:
    """The route costs among the providers that are not ruled out."""

    route: FloatMatrix
    back: FloatMatrix
    directed: bool
    ceiling: float
    """No demand is priced above this. It keeps missing routes finite, and rounding small."""
    work: int
    """Arithmetic operations since it was last reset."""

    def __init__(self, arrays: InstanceArrays, ceiling: float) -> None:
        self.route, self.back = arrays.route, arrays.back
        self.directed, self.ceiling = arrays.directed, ceiling

    def envelope(self, costs: Floats, forth: float, back: float, least: Floats) -> float:
        """Set least[q] to the least costs[p] + forth·route[p, q] + back·route[q, p].

        The least of `costs` is taken off, and returned. Routes obey the triangle inequality, so a
        p that is undercut at q = p is undercut at every q.
        """
        count, best, lowest = len(self.route), 0, math.inf
        for p in range(count):
            least[p] = self.ceiling
        for p in range(count):
            if costs[p] < lowest:
                best, lowest = p, costs[p]
        self._lower(least, 0.0, best, forth, back)
        for p in range(count):
            if costs[p] - lowest < least[p]:
                self._lower(least, costs[p] - lowest, p, forth, back)
        self.work += 10 * (count + 16)
        return lowest

    @compiled(inline=True)
    def _lower(self, least: Floats, cost: float, p: int, forth: float, back: float) -> None:
        there, home = self.route[p], self.back[p]
        self.work += (1 + self.directed) * len(there) + 16
        if self.directed:
            for q in range(len(there)):
                offer = cost + forth * there[q] + back * home[q]
                least[q] = offer if offer < least[q] else least[q]
        else:
            for q in range(len(there)):
                offer = cost + (forth + back) * there[q]
                least[q] = offer if offer < least[q] else least[q]


@compiled(inline=True)
def compact(row: Floats, kept: Ints) -> None:
    """Move the entries at the rising indices `kept` to the front."""
    for p in range(len(kept)):
        row[p] = row[kept[p]]
