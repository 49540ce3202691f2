"""Who is attached where, and what that leaves of capacities and the provider limit."""

import math

import numpy as np

from son_meta.native import Floats, Ints, compiled
from son_meta.overlay.search.arrays import InstanceArrays


@compiled
class Occupancy:
    """A design, complete or not, with its load on each provider."""

    arrays: InstanceArrays
    design: Ints
    """Each endsystem's provider, or -1."""
    load: Floats
    members: Ints
    opened: Ints
    """The first `used` entries are the providers that have members, in any order."""
    rank: Ints
    """The place in `opened` of each provider that has members."""
    used: int

    def __init__(self, arrays: InstanceArrays) -> None:
        size, providers = arrays.attachment.shape
        self.arrays, self.design = arrays, np.full(size, -1)
        self.load = np.zeros(providers)
        self.members, self.opened, self.rank = np.zeros((3, providers), np.int64)

    def clear(self) -> None:
        self.design.fill(-1)
        self.load.fill(0.0)
        self.members.fill(0)
        self.used = 0

    def copy_from(self, other: "Occupancy") -> None:
        """Copy a design, with `opened` in ascending order, so that no trace of its past is left."""
        design, source = self.design, other.design
        for i in range(len(design)):
            design[i] = source[i]
        self.used = 0
        for p in range(len(self.load)):
            self.load[p], self.members[p] = other.load[p], other.members[p]
            if other.members[p] > 0:
                self._open(p)

    def attach(self, i: int, new: int) -> None:
        """Move an endsystem to a provider, or to -1, whatever the limits say."""
        old, self.design[i] = self.design[i], new
        if old >= 0:
            self.load[old] -= self.arrays.sent[i]
            self.members[old] -= 1
            if self.members[old] == 0:
                self.load[old], self.used = 0.0, self.used - 1
                last, place = self.opened[self.used], self.rank[old]
                self.opened[place], self.rank[last] = last, place
        if new >= 0:
            self.load[new] += self.arrays.sent[i]
            self.members[new] += 1
            if self.members[new] == 1:
                self._open(new)

    @compiled(inline=True)
    def _open(self, provider: int) -> None:
        self.opened[self.used], self.rank[provider] = provider, self.used
        self.used += 1

    @compiled(inline=True)
    def fits(self, i: int, provider: int) -> bool:
        return self.load[provider] + self.arrays.sent[i] <= self.arrays.capacity[provider]

    @compiled(inline=True)
    def fee_change(self, i: int, new: int) -> float:
        """Return the change in fees if i moves; infinity if that breaks a limit."""
        arrays, old = self.arrays, self.design[i]
        opens, closes = self.members[new] == 0, old >= 0 and self.members[old] == 1
        if not self.fits(i, new) or (opens and not closes and self.used >= arrays.limit):
            return math.inf
        return (arrays.fee[new] if opens else 0.0) - (arrays.fee[old] if closes else 0.0)

    def add_fee_changes(self, i: int, costs: Floats) -> None:
        """Add `fee_change` for every provider, in a loop that vectorises."""
        arrays, old, load, members = self.arrays, self.design[i], self.load, self.members
        closes = old >= 0 and members[old] == 1
        refund, sent, fee = arrays.fee[old] if closes else 0.0, arrays.sent[i], arrays.fee
        barrier = math.inf if self.used >= arrays.limit and not closes else 0.0
        capacity = arrays.capacity
        for p in range(len(costs)):
            entry = fee[p] + barrier
            excess = 0.0 if load[p] + sent <= capacity[p] else math.inf
            costs[p] += (entry if members[p] == 0 else 0.0) + excess - refund

    def fees(self) -> float:
        """Return the fees of the providers in use; infinity if a limit is broken."""
        total = 0.0 if self.used <= self.arrays.limit else math.inf
        for p in self.opened[: self.used]:
            total += self.arrays.fee[p] if self.load[p] <= self.arrays.capacity[p] else math.inf
        return total
