"""The mixes of circuits that are worth buying on each link."""

import itertools
import math
from collections.abc import Generator

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, compiled
from son_meta.overlay.circuits.backbone import Backbone
from son_meta.overlay.data import OverlayData
from son_meta.overlay.data.offers import Offer
from son_meta.overlay.data.tariffs import SLACK, Buyer, Tariffs

MOST_ON_A_LINK, MOST_IN_ALL = 512, 300_000
MOST_PRICES = 4
_LINKS_AT_ONCE = 8

_Stair = list[tuple[float, float]]
"""Rising pairs of a fee and the room that it buys."""
_Level = tuple[float, list[tuple[float, float]]]
_Packed = tuple[Ints, Floats, Ints, FloatMatrix]


@compiled
class Levels:
    """Each link's levels, by rising fee. The first stands for a link that carries nothing.

    Whatever a link carries, some level carries it for no more than the true cost. A level has
    tiers of room, at rising prices. Links and arcs are numbered as in `Backbone`.
    """

    starts: Ints
    fee: Floats
    tier_starts: Ints
    tier_room: Floats
    tier_price: Floats
    """Above the least price of the link's offers."""
    head: Ints
    price: Floats
    """The least that a unit costs on each arc."""
    overage: Floats
    """What a unit costs above that without any circuit."""
    delay: Floats
    shared: bool

    def __init__(self, data: OverlayData, parts: list[_Packed]) -> None:
        backbone = data._cached(Backbone)
        links, self.fee, depths, tiers = map(np.concatenate, zip(_packed([]), *parts))
        self.starts = np.concatenate([[0], np.cumsum(links)])
        self.tier_starts = np.concatenate([[0], np.cumsum(depths)])
        # Rounding lets a load pass its room, and so must a bound.
        self.tier_room = tiers[:, 0] * (1 + 10 * SLACK) + 2 * SLACK * data.demand.sum()
        self.tier_price = tiers[:, 1].copy()
        self.head, self.shared = backbone.head, data.shared_circuits
        tariffs, low = backbone.tariffs, np.full(len(links), np.inf)
        np.minimum.at(low, np.repeat(np.arange(len(links)), np.diff(tariffs.starts)), tariffs.price)
        self.price = np.minimum(tariffs.unit, low[:, None]).ravel()
        self.overage = tariffs.unit.ravel() - np.where(self.price < np.inf, self.price, 0)
        self.delay = np.where(backbone.delay < np.inf, backbone.delay, 0)
        typical = data.demand.sum() / math.sqrt(len(data.providers))
        costs, sold = np.empty(len(links)), links > 1
        Buyer(tariffs).costs(np.full(len(links), typical), np.zeros(len(links)), costs)
        sold &= (costs > 0) & (costs < np.inf)
        first = self.fee[self.starts[:-1][sold] + 1] / costs[sold]
        self.flatness = min(1.0, float(first.mean())) if sold.any() else 0.5
        """The share of a link's cost at a typical load that the least load would cost too."""


def levels_of(data: OverlayData) -> Generator[int, None, Levels]:
    """Build the levels, yielding the nanoseconds that each part is worth."""
    tariffs, total = data._cached(Backbone).tariffs, float(data.demand.sum())
    count, parts = len(tariffs.unit), list[_Packed]()
    most = max(8, min(MOST_ON_A_LINK, MOST_IN_ALL // max(1, count)))
    for first in range(0, count, _LINKS_AT_ONCE):
        batch = range(first, min(count, first + _LINKS_AT_ONCE))
        # Offers at one price differ in fees alone, so together they make one staircase.
        groups, offers, owners = dict[tuple[int, float], int](), [], []
        for link in batch:
            start, end = tariffs.starts[link : link + 2]
            for k, price in enumerate(_few(tariffs.price[start:end].tolist()), start):
                owners.append(groups.setdefault((link, price), len(groups)))
                offers.append(Offer((0, 1), tariffs.fee[k], tariffs.size[k], 0, tariffs.most[k]))
        unit = np.full((len(groups), 2), np.inf)
        buyer = Buyer(Tariffs(offers, np.array(owners, np.int64), unit, False))
        stairs: dict[int, dict[float, _Stair]] = {link: {} for link in batch}
        fees, rooms = np.zeros((2, most))
        for (link, price), group in groups.items():
            steps = _climb(buyer, group, total, fees, rooms)
            stairs[link][price] = list(zip(fees[:steps].tolist(), rooms[:steps].tolist()))
        links = [_mixes(stairs[link], tariffs.unit[link].min() < np.inf, most) for link in batch]
        parts.append(_packed(links))
        yield 300_000 + 3000 * sum(map(len, links))
    return Levels(data, parts)


def _few(prices: list[float]) -> list[float]:
    """Lower some of a link's rising prices, so that only those after the widest gaps are left."""
    gaps = sorted(range(1, len(prices)), key=lambda k: prices[k - 1] - prices[k])
    kept = {0, *gaps[: MOST_PRICES - 1]}
    return [*itertools.accumulate((p if k in kept else 0.0 for k, p in enumerate(prices)), max)]


def _packed(links: list[list[_Level]]) -> _Packed:
    """Return each link's count of levels, their fees, their counts of tiers, and the tiers."""
    levels = [level for link in links for level in link]
    return (
        np.array([len(link) for link in links], np.int64),
        np.array([fee for fee, _ in levels], float),
        np.array([len(tiers) for _, tiers in levels], np.int64),
        np.array([tier for _, tiers in levels for tier in tiers], float).reshape(-1, 2),
    )


@compiled
def _climb(buyer: Buyer, group: int, total: float, fees: Floats, rooms: Floats) -> int:
    """Fill in a staircase, and return its steps. If too few fit, each gets more room than sold."""
    tariffs, steps, room = buyer.tariffs, 0, 0.0
    first = tariffs.starts[group]
    while room < total:
        fee = buyer.cost(group, max(room * (1 + 4 * SLACK), 1e-300), 0.0)
        if fee == math.inf:
            break
        sold = 0.0
        for k in range(tariffs.starts[group + 1] - first):
            sold += buyer.chosen[k] * tariffs.size[first + k]
        if steps > 0:
            sold = max(sold, room * (total / room) ** (1 / (len(fees) - steps)))
        if steps == 0 or fee > fees[steps - 1]:
            fees[steps] = fee
            steps += 1
        room = rooms[steps - 1] = total if steps == len(fees) else min(sold, total)
    return steps


def _mixes(stairs: dict[float, _Stair], metered: bool, most: int) -> list[_Level]:
    """Return the levels that take one step, or none, from the staircase at each price."""
    prices = sorted(stairs)
    choices = [stairs[price] for price in prices]
    choices = [stair if stair and not stair[0][0] else [(0.0, 0.0), *stair] for stair in choices]
    while math.prod(map(len, choices)) > most + 1:
        _coarsen(max(reversed(choices), key=len))
    levels: list[_Level] = []
    for steps in itertools.product(*choices):
        tiers = [(room, price - prices[0]) for (_, room), price in zip(steps, prices) if room]
        if tiers or metered:
            levels.append((sum(fee for fee, _ in steps), tiers))
    return [(0.0, []), *sorted(levels, key=lambda level: level[0])]


def _coarsen(stair: _Stair) -> None:
    """Merge the steps that are nearest in fee, each pair into the lower fee and the larger room."""
    rise = [high / low if low else math.inf for (low, _), (high, _) in itertools.pairwise(stair)]
    for k in sorted(np.argsort(rise, kind="stable")[: 1 + len(stair) // 8], reverse=True):
        stair[k : k + 2] = [(stair[k][0], stair[k + 1][1])]
