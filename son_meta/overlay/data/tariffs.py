"""The cheapest mix of circuits that carries a link's load."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.data.offers import Offer

SLACK = 1e-11
"""A load or a delay may pass its limit by this share, so that rounding in a sum costs nothing."""
UNLIMITED = 1e200
"""The size of a circuit that has none. It is finite so that no circuits, times it, carry 0."""
_MOST_EXCHANGED = 1000


class Purchase(NamedTuple):
    """What to buy on one link. Pairs of numbers are for its two directions."""

    cost: float
    """Infinite if the link cannot carry the load."""
    circuits: tuple[tuple[Offer, int, tuple[float, float]], ...]
    """Each offer that is bought, how many times, and what those circuits carry."""
    metered: tuple[float, float]
    """What is carried at the link's own price per unit."""


@compiled
class Tariffs:
    """The offers on some links. Each link's are in the order in which circuits fill up."""

    starts: Ints
    fee: Floats
    size: Floats
    price: Floats
    most: Floats
    unit: FloatMatrix
    """Each link's own price per unit in each direction, or infinity."""
    shared: bool
    later_rate: Floats
    """The least that a unit costs on a full circuit of the link's later offers."""
    later_room: Floats
    """All that those offers can carry."""

    def __init__(
        self, offers: Sequence[Offer], links: Ints, unit: FloatMatrix, shared: bool
    ) -> None:
        """`links` gives each offer's row in `unit`."""
        terms = np.array([(o.fee, o.size, o.price, o.most) for o in offers], float).reshape(-1, 4)
        fee, size, price, most = terms.T
        most, size = np.where(size == np.inf, np.minimum(most, 1), most), size.clip(max=UNLIMITED)
        order = np.lexsort((-size, fee / size, price, links))
        self.order = order[most[order] > 0]
        self.fee, self.size = fee[self.order], size[self.order]
        self.price, self.most = price[self.order], most[self.order].astype(float)
        self.starts = np.searchsorted(links[self.order], np.arange(len(unit) + 1))
        self.unit, self.shared = unit, shared
        self.later_rate, self.later_room = np.zeros((2, len(self.order)))
        self._prepare()

    def _prepare(self) -> None:
        for link in range(len(self.unit)):
            rate, room = math.inf, 0.0
            for k in range(self.starts[link + 1] - 1, self.starts[link] - 1, -1):
                # So many circuits that an earlier offer replaces them for no more are never needed.
                for j in range(self.starts[link], k):
                    as_cheap = self.fee[j] / self.size[j] <= self.fee[k] / self.size[k]
                    if as_cheap and self.most[j] == math.inf:
                        for count in range(1, int(min(self.most[k], _MOST_EXCHANGED)) + 1):
                            needed = np.ceil(count * self.size[k] / self.size[j])
                            if needed * self.fee[j] <= count * self.fee[k]:
                                self.most[k] = count - 1
                                break
                self.later_rate[k], self.later_room[k] = rate, room
                rate = min(rate, self.fee[k] / self.size[k] + self.price[k])
                room += self.most[k] * self.size[k]


@compiled
class Buyer:
    """Branch and bound on the number of circuits of each offer."""

    tariffs: Tariffs
    chosen: Floats
    """After `cost`, the count of each of the link's offers, in the order of `tariffs`."""
    _counts: Floats
    _least: float
    _link: int
    _first_price: float
    _second_price: float
    _first_slack: float
    _second_slack: float

    def __init__(self, tariffs: Tariffs) -> None:
        self.tariffs = tariffs
        self.chosen, self._counts = np.zeros((2, np.diff(tariffs.starts).max(initial=0)))

    def cost(self, link: int, forward: float, back: float) -> float:
        """Return the least that carries these loads; infinity if nothing does."""
        tariffs = self.tariffs
        one, other = tariffs.unit[link, 0], tariffs.unit[link, 1]
        # Shared room goes first to the dearer direction; otherwise the larger load sets the fees.
        if (other > one) if tariffs.shared else (back > forward):
            forward, back, one, other = back, forward, other, one
        self._first_price, self._second_price = one, other
        self._first_slack = SLACK * (forward + back if tariffs.shared else forward)
        self._second_slack = SLACK * (forward + back if tariffs.shared else back)
        self._link, self._least = link, math.inf
        self._branch(tariffs.starts[link], forward, back, 0.0)
        return self._least

    def costs(self, forward: Floats, back: Floats, costs: Floats) -> None:
        """Fill in `cost` for every link."""
        for link in range(len(costs)):
            costs[link] = self.cost(link, forward[link], back[link])

    def _branch(self, k: int, first: float, second: float, spent: float) -> None:
        tariffs = self.tariffs
        start = tariffs.starts[self._link]
        if k == tariffs.starts[self._link + 1] or first + second == 0:
            spent += _times(first, self._first_price) + _times(second, self._second_price)
            if spent < self._least:
                self._least = spent
                for j in range(len(self.chosen)):
                    self.chosen[j] = self._counts[j] if j < k - start else 0.0
            return
        need = first + second if tariffs.shared else max(first, second)
        low = 0.0
        high = top = min(tariffs.most[k], max(1.0, np.ceil(need / tariffs.size[k])))
        # The bound is convex in the count, so work outwards from its lowest point.
        while low < high:
            middle = np.floor((low + high) / 2)
            here = self._fill(k, middle, first, second)[3]
            if here == math.inf or self._fill(k, middle + 1, first, second)[3] < here:
                low = middle + 1
            else:
                high = middle
        for step in (-1.0, 1.0):
            count = low + max(step, 0.0)
            while 0 <= count <= top:
                one, other, paid, bound = self._fill(k, count, first, second)
                if spent + bound >= self._least * (1 - 1e-14):
                    break
                self._counts[k - start] = count
                self._branch(k + 1, one, other, spent + paid)
                count += step

    def _fill(
        self, k: int, count: float, first: float, second: float
    ) -> tuple[float, float, float, float]:
        """Return the loads left after some circuits, their cost, and a bound with the rest."""
        tariffs, one, other = self.tariffs, 0.0, 0.0
        room, price = count * tariffs.size[k], tariffs.price[k]
        if count > 0 and price < self._first_price:
            one = first if first <= room + self._first_slack else room
        if count > 0 and price < self._second_price:
            room -= one if tariffs.shared else 0.0
            other = second if second <= room + self._second_slack else max(room, 0.0)
        paid = count * tariffs.fee[k] + price * (one + other)
        first, second, rate = first - one, second - other, tariffs.later_rate[k]
        bound = paid + _times(first, min(rate, self._first_price))
        if tariffs.shared:
            bound += _times(second, min(rate, self._second_price))
            excess, outside = first + second, self._second_price
        else:
            later = tariffs.price[k + 1] if rate < math.inf else math.inf
            bound += _times(second, min(later, self._second_price))
            excess, outside = first, self._first_price
        if outside > rate:
            bound += _times(excess - tariffs.later_room[k] - self._first_slack, outside - rate)
        return first, second, paid, bound


@compiled(inline=True)
def _times(load: float, price: float) -> float:
    return load * price if load > 0 else 0.0


def cheapest(
    offers: Sequence[Offer], links: Ints, loads: FloatMatrix, prices: FloatMatrix
) -> Floats:
    """Return the cost of each link, a row of `loads` and `prices`. `links` has each offer's row."""
    costs = np.empty(len(loads))
    forward, back = np.ascontiguousarray(loads.T)
    Buyer(Tariffs(offers, links, prices, shared=False)).costs(forward, back, costs)
    return costs


def purchase(
    offers: Sequence[Offer],
    loads: tuple[float, float],
    prices: tuple[float, float],
    shared: bool = False,
) -> Purchase:
    """Return the cheapest way to carry a link's loads, given its own prices per unit."""
    left, circuits = [*map(float, loads)], []
    if not offers:
        cost = sum(load * price for load, price in zip(left, prices) if load)
        return Purchase(float(cost), (), (left[0], left[1]))
    tariffs = Tariffs(offers, np.zeros(len(offers), np.int64), np.array([prices], float), shared)
    buyer = Buyer(tariffs)
    cost = buyer.cost(0, left[0], left[1])
    for k, count in zip(tariffs.order, buyer.chosen.tolist()):
        if count and cost < math.inf:
            offer, carried = offers[k], [0.0, 0.0]
            for way in (1, 0) if prices[1] > prices[0] else (0, 1):
                room = count * offer.size - shared * sum(carried)
                slack = SLACK * (sum(loads) if shared else loads[way])
                if offer.price < prices[way]:
                    carried[way] = left[way] if left[way] <= room + slack else max(room, 0.0)
                    left[way] -= carried[way]
            circuits.append((offer, int(count), (carried[0], carried[1])))
    return Purchase(cost, tuple(circuits), (left[0], left[1]))
