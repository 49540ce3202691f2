"""Putting lifted routes back, each on its cheapest path."""

import math

import numpy as np

from son_meta.native import Floats, Ints, compiled
from son_meta.overlay.circuits.trial import Trial
from son_meta.search.random import Random


@compiled
class Router:
    """A* on what a route would add to the guide, bent by the hints of the move at hand."""

    trial: Trial
    capped: int
    ceiling: int
    """A link that may not rise above a step, or -1, and that step."""
    barred: int
    """A provider that may not relay, or -1."""
    fare: Floats
    """The share of its fees that each link seems to cost."""
    _waiting: Ints
    _keys: Floats
    _cost: Floats
    _estimate: Floats
    _delay: Floats
    _hops: Ints
    _arc: Ints
    _state: Ints
    """For each provider: `_search` once it is reached, and one more once it is settled."""
    _search: int
    _frontier: Ints

    def __init__(self, trial: Trial) -> None:
        arrays, providers = trial.arrays, len(trial.arrays.fee)
        self.trial, self.fare = trial, np.ones(len(arrays.backbone.rate))
        self.capped = self.barred = -1
        self._waiting, self._keys = np.zeros(arrays.rows, np.int64), np.zeros(arrays.rows)
        self._cost, self._estimate, self._delay = np.zeros((3, providers))
        self._hops, self._arc, self._state, self._frontier = np.zeros((4, providers), np.int64)

    def recreate(self, most: float, disorder: float, lenient: bool, dice: Random) -> float:
        """Route all lifted rows, largest first, and return the whole trial's rise in the guide.

        A route never lowers the guide, so the work ends, with infinity, once the rise passes `most`
        or, unless it is `lenient`, once a row finds no path. `disorder` blurs the sizes.
        """
        trial, now, rows = self.trial, self.trial.now, self.trial.changes.rows
        rise, count = trial.rise(), 0
        if rise > most or rise == math.inf:
            return math.inf
        for k in range(rows.count):
            row = rows.items[k]
            if now.volume[row] > 0 and now.hops[row] == 0:
                self._waiting[count] = row
                blur = math.exp(disorder * dice.uniform()) if disorder > 0 else 1.0
                self._keys[count] = now.volume[row] * blur
                count += 1
        _sort(self._keys, self._waiting, count)
        for k in range(count):
            row = self._waiting[k]
            hops = self._find(row, most - rise)
            if hops > 0:
                rise += trial.lay(row, hops)
            if rise > most or (hops == 0 and not lenient):
                return math.inf
        return rise if lenient or now.stranded == 0 else math.inf

    def _find(self, row: int, most: float) -> int:
        """Put the cheapest path within the delay limit in the row's `arcs`; return its hops, or 0.

        A label that cannot arrive in time by the fastest way is dropped. That keeps one label a
        provider, and still finds a path in time whenever links with room allow the fastest.
        """
        trial, arrays, now = self.trial, self.trial.arrays, self.trial.now
        backbone = arrays.backbone
        cost, estimate, state, frontier = self._cost, self._estimate, self._state, self._frontier
        source, target, volume = trial.source[row], trial.target[row], now.volume[row]
        allowance = trial.allowance(row) if arrays.timed else math.inf
        prices, rates = backbone.least_price[target], backbone.least_rate[target]
        delays = backbone.least_delay[target]
        self._search += 2
        reached, size, work, slope = self._search, 1, 10, trial.pricer.slope
        frontier[0], state[source], cost[source] = source, reached, 0.0
        self._delay[source], self._hops[source] = 0.0, 0
        while size > 0:
            best = 0
            for k in range(1, size):
                best = k if estimate[frontier[k]] < estimate[frontier[best]] else best
            p, size = frontier[best], size - 1
            frontier[best], state[p] = frontier[size], reached + 1
            if p == target:
                break
            work += 2 + size // 2 + backbone.out_starts[p + 1] - backbone.out_starts[p]
            for k in range(backbone.out_starts[p], backbone.out_starts[p + 1]):
                arc = backbone.out_arcs[k]
                q, link = backbone.head[arc], arc >> 1
                if state[q] > reached:
                    continue
                ahead = volume * (prices[q] + slope * rates[q])
                worst = min(most - ahead, cost[q] if state[q] == reached else math.inf)
                floor = volume * (backbone.price[arc] + slope * backbone.rate[link])
                delay = self._delay[p] + backbone.delay[arc]
                if not cost[p] + floor <= worst or delay + delays[q] > allowance:
                    continue
                if q != target and (q == self.barred or self._hops[p] + 1 >= arrays.hops):
                    continue
                total = cost[p] + floor + self._fees(arc, volume, floor)
                if q != target and now.members[q] + now.passing[q] == 0:
                    total += arrays.relay_fee[q]
                work, hope = work + 2, total + ahead
                if total > worst or hope == math.inf or (state[q] == reached and total == worst):
                    continue
                if state[q] < reached:
                    frontier[size], state[q], size = q, reached, size + 1
                cost[q], estimate[q], self._arc[q] = total, hope, arc
                self._delay[q], self._hops[q] = delay, self._hops[p] + 1
                most = total if q == target else most
        trial.work += work
        if state[target] <= reached:
            return 0
        p = target
        for hop in range(self._hops[target] - 1, -1, -1):
            now.arcs[row, hop] = self._arc[p]
            p = backbone.head[self._arc[p] ^ 1]
        return self._hops[target]

    @compiled(inline=True)
    def _fees(self, arc: int, volume: int, floor: float) -> float:
        """Return what a volume seems to add to an arc's guide, beyond the least that it could."""
        now, pricer, link = self.trial.now, self.trial.pricer, arc >> 1
        forward = now.load[2 * link] + (0 if arc & 1 else volume)
        back = now.load[2 * link + 1] + (volume if arc & 1 else 0)
        step = pricer.step(link, now.step[link], forward, back)
        added = pricer.guide(link, step, forward, back) - now.guide[link] - floor
        if added == math.inf or (link == self.capped and step > self.ceiling):
            return math.inf
        return max(0.0, added) * self.fare[link]


@compiled
def _sort(keys: Floats, items: Ints, count: int) -> None:
    """Put the largest keys first. Shell's method compiles in a fraction of the time of NumPy's."""
    gap = count
    while gap > 1:
        gap = max(1, gap * 5 // 12)
        for k in range(gap, count):
            key, item, place = keys[k], items[k], k
            while place >= gap and keys[place - gap] < key:
                keys[place], items[place] = keys[place - gap], items[place - gap]
                place -= gap
            keys[place], items[place] = key, item
