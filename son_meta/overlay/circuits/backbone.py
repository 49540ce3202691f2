"""The transport links in the form that compiled code reads."""

import math
from itertools import pairwise

import numpy as np
from scipy.sparse import csgraph, csr_array

from son_meta.native import Bools, FloatMatrix, Floats, IntMatrix, Ints, compiled
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.tariffs import SLACK, Buyer, Tariffs

ENDLESS = 2**62
"""A volume above all the demand."""
_ALIKE = 0.01
"""Steps whose fees for a volume differ by less than this share are equally good value."""
_MOST_STEPS = 2_000_000
"""In all staircases together. A link with more than its share is priced offer by offer."""


@compiled
class Backbone:
    """Link l has the arcs 2l, from its lower provider to its higher, and 2l + 1 back.

    Bandwidth is counted in whole volumes of `grain`, so that adding and removing traffic leaves no
    rounding behind to tip a full circuit over.
    """

    grain: float
    head: Ints
    """The provider at which each arc ends."""
    arc: IntMatrix
    """From row to column, or -1."""
    out_starts: Ints
    out_arcs: Ints
    """The arcs that can carry traffic, by the provider that they leave."""
    shared: bool
    tariffs: Tariffs
    stepped: Bools
    """Whether a link costs a fee from its staircase and one price for each volume."""
    step_starts: Ints
    step_room: Ints
    step_fee: Floats
    """Each staircase starts at no room for no fee, and ends above all the demand."""
    step_trend: Floats
    """The fee at the end of each step, along lines between the steps of ever better value."""
    price: Floats
    """The least that one more volume costs on each arc."""
    rate: Floats
    """For each link, the fees that a volume bears at a typical load."""
    delay: Floats
    least_price: FloatMatrix
    least_rate: FloatMatrix
    least_delay: FloatMatrix
    """Over all paths to the row from the column."""

    def __init__(self, data: OverlayData) -> None:
        size, total = len(data.providers), float(data.demand.sum()) or 1.0
        self.grain = math.ldexp(1.0, max(-1000, math.frexp(total)[1] - 60))
        offers = data.transport_offers
        sold = np.sort(np.array([offer.link for offer in offers], np.int64).reshape(-1, 2))
        linked = np.isfinite(data.transport)
        linked[sold[:, 0], sold[:, 1]] = True
        ends = np.argwhere(np.triu(linked | linked.T, 1))
        tail, self.head = ends.ravel(), ends[:, ::-1].ravel()
        self.arc = np.full((size, size), -1)
        self.arc[tail, self.head] = np.arange(len(tail))
        unit, self.shared = data.transport[tail, self.head].reshape(-1, 2), data.shared_circuits
        self.tariffs = Tariffs(offers, self.arc[sold[:, 0], sold[:, 1]] // 2, unit, self.shared)

        owner = np.repeat(np.arange(len(ends)), np.diff(self.tariffs.starts))
        low, high = np.full(len(ends), np.inf), np.zeros(len(ends))
        np.minimum.at(low, owner, self.tariffs.price)
        np.maximum.at(high, owner, self.tariffs.price)
        self.price = np.minimum(unit, low[:, None]).ravel() * self.grain
        usable = np.flatnonzero(np.isfinite(self.price))
        self.out_arcs = usable[np.argsort(tail[usable], kind="stable")]
        self.out_starts = np.searchsorted(tail[self.out_arcs], np.arange(size + 1))
        self.stepped = (low == np.inf) | ((low == high) & np.isinf(unit).all(axis=1))
        self._build_steps(total, min(data.demand.nnz, size * size))

        delays = data.transport_delay
        self.delay = np.zeros(len(tail)) if delays is None else delays[tail, self.head]
        self.longest = 1
        """The most hops on a path that is shortest in one of the three senses."""
        self.least_price = self._shortest(self.price)
        self.least_rate = self._shortest(self.rate.repeat(2))
        self.least_delay = self._shortest(self.delay)

    def _build_steps(self, total: float, pairs: int) -> None:
        links, offered = len(self.stepped), np.diff(self.tariffs.starts) > 0
        self.step_starts, self.rate = np.zeros(links + 1, np.int64), np.zeros(links)
        self.step_room = np.empty(_MOST_STEPS + 3 * links, np.int64)
        self.step_fee = np.empty(len(self.step_room))
        share = 3 + _MOST_STEPS // max(1, int(offered.sum()))
        self._climb(Buyer(self.tariffs), total, total / max(1.0, math.sqrt(pairs) / 2), share)
        used = self.step_starts[-1]
        self.step_room, self.step_fee = self.step_room[:used].copy(), self.step_fee[:used].copy()
        self.step_trend = self.step_fee.copy()
        for first, last in pairwise(self.step_starts.tolist()):
            if last - first > 3:
                _level(self.step_room[first:last], self.step_trend[first:last])
        # Room that is already paid for is still worth sparing.
        paid = self.rate[self.rate > 0]
        spare = 1e-6 * self.price[np.isfinite(self.price)].max(initial=0.0) or 1e-9 / ENDLESS
        self.rate = np.maximum(self.rate, 0.1 * np.median(paid) if len(paid) else spare)
        self.rate[~offered] = spare

    @compiled
    def _climb(self, buyer: Buyer, total: float, typical: float, share: int) -> None:
        tariffs, last = self.tariffs, 0
        for link in range(len(self.stepped)):
            start, first = last, tariffs.starts[link]
            offers, load, room = tariffs.starts[link + 1] - first, typical, 0.0
            price = min(self.price[2 * link], self.price[2 * link + 1]) / self.grain
            if offers > 0:
                load = min(
                    load, tariffs.later_room[first] + tariffs.most[first] * tariffs.size[first]
                )
                cost = min(buyer.cost(link, load, 0.0), buyer.cost(link, 0.0, load))
                self.rate[link] = max(0.0, cost / max(load, self.grain) - price) * self.grain
            self.step_room[last], self.step_fee[last] = 0, 0.0
            while self.step_room[last] < ENDLESS:
                fee, load = 0.0, max(room * (1 + 4 * SLACK), self.grain)
                room = 0.0
                if offers == 0 or not self.stepped[link] or last - start + 2 >= share:
                    self.stepped[link], last, room = (
                        self.stepped[link] and offers == 0,
                        start,
                        math.inf,
                    )
                elif buyer.cost(link, load, 0.0) == math.inf:
                    fee = room = math.inf
                else:
                    for k in range(offers):
                        fee += buyer.chosen[k] * tariffs.fee[first + k]
                        room += buyer.chosen[k] * tariffs.size[first + k]
                last += 1 if last == start or fee > self.step_fee[last] else 0
                self.step_fee[last] = fee
                volume = room * (1 + SLACK) / self.grain
                self.step_room[last] = ENDLESS if room > 2 * total else int(volume)
            last += 1
            self.step_starts[link + 1] = last

    def _shortest(self, lengths: Floats) -> FloatMatrix:
        size, arcs = len(self.arc), self.out_arcs[np.isfinite(lengths[self.out_arcs])]
        graph = csr_array((lengths[arcs], (self.head[arcs], self.head[arcs ^ 1])), (size, size))
        least, previous = csgraph.dijkstra(graph, return_predecessors=True)
        if lengths[arcs].any():
            hops, rows = (previous >= 0).astype(np.int32), np.arange(size)[:, None]
            previous = np.where(previous < 0, rows, previous)
            while (previous != rows).any():
                hops, previous = hops + hops[rows, previous], previous[rows, previous]
            self.longest = max(self.longest, int(hops.max()))
        return least


def _level(room: Ints, fee: Floats) -> None:
    """Replace the fees of the steps that are worse value than an earlier one."""
    rate = fee[1:] / room[1:]
    better = rate <= np.minimum.accumulate(rate) * (1 + _ALIKE)
    better[1:-1] &= ~(better[2:] & (rate[1:-1] > rate[2:] * (1 + _ALIKE)))
    corners = np.flatnonzero(np.concatenate([[True], better]))
    inside = slice(corners[-1])
    fee[inside] = np.interp(room[inside], room[corners], fee[corners])
