"""The change in transport cost when one endsystem moves, as one dot product."""

import numpy as np

from son_meta.native import FloatMatrix, Indices, Ints, compiled
from son_meta.overlay.search.arrays import InstanceArrays

_LANES = 8
_DELTAS_PER_MOVE = 4
"""With more deltas than this for each move, updating all rows at once beats the log."""
_MOST_SURPLUS = 200
_REPLAY_COST = 2
"""How many endsystems can be counted afresh in the time that it takes to replay one move."""


@compiled
class Traffic:
    """The demand between each endsystem and each provider's endsystems, for dense demand.

    A move changes two cells in every row. While moves are frequent, each row catches up from a log
    only when it is next read, and is in the processor's cache anyway.
    """

    arrays: InstanceArrays
    table: FloatMatrix
    """From i to the endsystems now on p; then, if routes are directed, from them to i."""
    prices: FloatMatrix
    """Row p: the price of each column of `table` for an endsystem on p."""
    moves: int
    seen: Ints
    """How many of the moves each row reflects."""
    movers: Indices
    olds: Indices
    news: Indices
    """The log: a ring of the latest moves, each an endsystem and two providers."""
    mask: int
    delta_surplus: int
    """Rises with each delta and falls with each move. Above 0, moves update all rows at once."""

    def __init__(self, arrays: InstanceArrays) -> None:
        size, providers = arrays.attachment.shape
        prices = np.hstack([arrays.route, arrays.back]) if arrays.directed else arrays.route
        width = -(-prices.shape[1] // _LANES) * _LANES if arrays.dense else 0
        self.arrays, self.seen = arrays, np.zeros(size, np.int64)
        self.table, self.prices = _aligned(size, width), _aligned(providers, width)
        self.prices[:, : prices.shape[1]] = prices[:, :width]
        self.mask = 2 ** size.bit_length() - 1
        self.movers, self.olds, self.news = np.zeros((3, self.mask + 1), np.uint32)

    @compiled(inline=True)
    def forget(self) -> None:
        self.moves += len(self.seen)

    @compiled(inline=True)
    def move(self, i: int, old: int, new: int) -> None:
        self.delta_surplus = max(
            -_MOST_SURPLUS, min(self.delta_surplus, _MOST_SURPLUS) - _DELTAS_PER_MOVE
        )
        if self.delta_surplus > 0 and not self.arrays.directed:
            # A row that is behind still comes out right: it replays the other moves, or recounts.
            table, demand = self.table, self.arrays.demand[i]
            for k in range(len(demand)):
                table[k, np.uint32(old)] -= demand[k]
                table[k, np.uint32(new)] += demand[k]
        else:
            entry = self.moves & self.mask
            self.movers[entry], self.olds[entry], self.news[entry] = i, old, new
            self.moves += 1

    @compiled(inline=True, reorder=True)
    def change(self, design: Ints, i: int, old: int, new: int) -> float:
        row, behind = np.uint32(i), self.moves - self.seen[np.uint32(i)]
        traffic, total = self.table[row], 0.0
        self.delta_surplus += 1
        if behind > 0:
            self.seen[row] = self.moves
            if _REPLAY_COST * behind < len(design):
                self._replay(i, behind)
            else:
                self._recount(design, i)
        before, after = self.prices[np.uint32(old)], self.prices[np.uint32(new)]
        for p in range(len(traffic)):
            total += traffic[p] * (after[p] - before[p])
        return total

    @compiled(inline=True)
    def _replay(self, i: int, behind: int) -> None:
        arrays, mask, row = self.arrays, self.mask, np.uint32(i)
        traffic, demand, directed = self.table[row], arrays.demand, arrays.directed
        movers, olds, news = self.movers, self.olds, self.news
        entry, end = (self.moves - behind) & mask, self.moves & mask
        while entry != end:
            place = np.uint32(entry)
            k, old, new = movers[place], olds[place], news[place]
            entry = (entry + 1) & mask
            if directed:
                traffic[len(self.prices) + old] -= demand[k, row]
                traffic[len(self.prices) + new] += demand[k, row]
            shifted = demand[row, k] if directed else demand[k, row]
            traffic[old] -= shifted
            traffic[new] += shifted

    def _recount(self, design: Ints, i: int) -> None:
        traffic, demand = self.table[i], self.arrays.demand
        traffic.fill(0.0)
        for k in range(len(design)):
            traffic[np.uint32(design[k])] += demand[i, k]
        for k in range(len(design) if self.arrays.directed else 0):
            traffic[len(self.prices) + design[k]] += demand[k, i]


def _aligned(rows: int, width: int) -> FloatMatrix:
    """Return zeros whose rows start on cache lines, so that no vector load spans two."""
    room = np.zeros(rows * width + _LANES)
    first = -room.ctypes.data // room.itemsize % _LANES
    return room[first : first + rows * width].reshape(rows, width)
