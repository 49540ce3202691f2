"""One copy of a design with all that follows from it, and the record of how two copies differ."""

import numpy as np

from son_meta.native import Bools, Floats, IntMatrix, Ints, compiled
from son_meta.overlay.circuits.arrays import CircuitArrays


@compiled(inline=True)
class Marks:
    """A set of indices, in the order in which they were added."""

    items: Ints
    count: int
    marked: Bools

    def __init__(self, size: int) -> None:
        self.items, self.marked = np.zeros(size, np.int64), np.zeros(size, bool)

    def add(self, index: int) -> None:
        if not self.marked[index]:
            self.marked[index], self.items[self.count] = True, index
            self.count += 1

    @compiled
    def clear(self) -> None:
        for k in range(self.count):
            self.marked[self.items[k]] = False
        self.count = 0


@compiled
class Changes:
    """The parts of a plan that a trial has touched."""

    sites: Marks
    providers: Marks
    rows: Marks
    paths: Marks
    """Those of `rows` whose path may differ, and not only the traffic on it."""
    links: Marks

    def __init__(self, arrays: CircuitArrays) -> None:
        self.sites, self.providers = map(Marks, arrays.attachment.shape)
        self.rows, self.paths = Marks(arrays.rows), Marks(arrays.rows)
        self.links = Marks(len(arrays.backbone.rate))

    def clear(self) -> None:
        self.sites.clear()
        self.providers.clear()
        self.rows.clear()
        self.paths.clear()
        self.links.clear()


@compiled
class Plan:
    """A design, complete or not. It begins empty."""

    provider: Ints
    """Of each endsystem, or -1."""
    members: Ints
    sent: Ints
    passing: Ints
    """For each provider: its endsystems, what they send, and the routes that it relays."""
    used: int

    volume: Ints
    """The traffic of each row's pair of providers."""
    allowance: Floats
    """The most delay that its route may have; NaN until that is worked out again."""
    delay: Floats
    hops: Ints
    """0 while it has no route."""
    arcs: IntMatrix
    signature: Ints
    """One bit for each link of the route, by which most routes are ruled out at a glance."""
    stranded: int
    """The volume that has no route, or is too slow with both its ends on one provider."""

    load: Ints
    """On each arc."""
    step: Ints
    """Each link's place in its staircase."""
    guide: Floats
    """Each link's cost, as smoothed."""

    def __init__(self, arrays: CircuitArrays) -> None:
        (size, providers), links = arrays.attachment.shape, len(arrays.backbone.rate)
        self.provider = np.full(size, -1)
        self.members, self.sent, self.passing = np.zeros((3, providers), np.int64)
        self.volume, self.hops, self.signature = np.zeros((3, arrays.rows), np.int64)
        self.allowance, self.delay = np.full(arrays.rows, np.inf), np.zeros(arrays.rows)
        self.arcs = np.zeros((arrays.rows, arrays.hops), np.int64)
        self.load, self.guide = np.zeros(2 * links, np.int64), np.zeros(links)
        self.step = arrays.backbone.step_starts[:-1].copy()

    def take(self, other: "Plan", changes: Changes) -> None:
        """Become equal to a plan that differs only by `changes`."""
        self.used, self.stranded = other.used, other.stranded
        for k in range(changes.sites.count):
            i = changes.sites.items[k]
            self.provider[i] = other.provider[i]
        for k in range(changes.providers.count):
            p = changes.providers.items[k]
            self.members[p], self.sent[p] = other.members[p], other.sent[p]
            self.passing[p] = other.passing[p]
        for k in range(changes.rows.count):
            row = changes.rows.items[k]
            self.volume[row], self.allowance[row] = other.volume[row], other.allowance[row]
        for k in range(changes.paths.count):
            row = changes.paths.items[k]
            self.delay[row], self.hops[row] = other.delay[row], other.hops[row]
            self.signature[row] = other.signature[row]
            for hop in range(other.hops[row]):
                self.arcs[row, hop] = other.arcs[row, hop]
        for k in range(changes.links.count):
            link = changes.links.items[k]
            self.load[2 * link] = other.load[2 * link]
            self.load[2 * link + 1] = other.load[2 * link + 1]
            self.step[link], self.guide[link] = other.step[link], other.guide[link]

    @compiled(inline=True)
    def fee(self, arrays: CircuitArrays, p: int) -> float:
        if self.members[p] > 0:
            return arrays.fee[p]
        return arrays.relay_fee[p] if self.passing[p] > 0 else 0.0

    @compiled(inline=True)
    def crosses(self, row: int, link: int) -> bool:
        if self.signature[row] & bit(link):
            for hop in range(self.hops[row]):
                if self.arcs[row, hop] >> 1 == link:
                    return True
        return False


@compiled(inline=True)
def bit(link: int) -> int:
    return 1 << (link % 63)
