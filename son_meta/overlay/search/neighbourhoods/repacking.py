"""A move through designs that break capacities, for when tight ones wall in every other move."""

import math

import numpy as np

from son_meta.native import FloatMatrix, Ints, compiled
from son_meta.overlay.search.evaluator import OverlayEvaluator
from son_meta.overlay.search.neighbourhoods.draft import Planned
from son_meta.overlay.search.neighbourhoods.location import exchange, sample_relocation
from son_meta.search.evaluator import Move
from son_meta.search.ledger import copy_into
from son_meta.search.random import Random

_SEEDS = 2**20
_LARGEST = 1_500_000
"""Past this size, a move could take more than some tens of milliseconds, and is not made."""
_MOST_RELATIVE_LOSS = 0.005
"""A change of providers that loses this share of the cost even without capacities is dropped."""
_CLOSE_ONLY, _SAME_PROVIDERS, _OPEN_ONLY = 0.05, 0.35, 0.45
"""Cumulative chances of each change of providers. The rest goes to relocations."""
_DISPLACE_ALONE, _DISPLACE_WITH_CHANGE = 0.8, 0.3
"""The chance of displacing a large sender, with the same providers and with others."""
_WORK_AN_ENDSYSTEM = 200
_FIRST_HEAT = 0.2
"""The first temperature, as a share of the typical regret."""
_HOPELESS = 15
"""A move that costs this many temperatures is refused without a draw."""
_ROUNDS = 100
_STEPS_AN_ENDSYSTEM = 4
_COOLING = 0.95
_PRICE_STEP = 1.15


@compiled
class Repack(Planned):
    """Close or open a provider, or both, or neither; then anneal with overload at a price.

    The price rises while the design is overloaded and falls while it is not, so the search keeps
    crossing the border of the feasible. The move is to the best feasible design that it meets.
    A row holds a random seed and the provider to close; a column, the one to open; N is none.
    """

    rng: Random
    sites: Ints
    """The providers among which the annealing chooses."""
    site_count: int
    prices: FloatMatrix
    """Row p, for p in `sites`: the cost of each endsystem on p, the others staying as they are."""
    best: Ints

    def __init__(self, evaluator: OverlayEvaluator) -> None:
        super().__init__(evaluator)
        size, providers = self.arrays.attachment.shape
        self.rows, self.columns = _SEEDS * (providers + 1), providers + 1
        self.rng, self.prices = Random(0), np.empty((providers, size))
        self.sites, self.best = np.zeros(providers, np.int64), np.zeros(size, np.int64)
        self.effort *= _ROUNDS

    def sample(self, rng: Random) -> Move:
        old, new = sample_relocation(self.draft.evaluator._current, rng)
        draw, none = rng.uniform(), self.columns - 1
        old = none if _CLOSE_ONLY < draw < _OPEN_ONLY else old
        new = none if draw < _SAME_PROVIDERS else new
        return rng.below(_SEEDS) * self.columns + old, new

    def plan(self, move: Move) -> bool:
        arrays, trial, none = self.arrays, self.trial, self.columns - 1
        old, new = move[0] % self.columns, move[1]
        old, new = -1 if old == none else old, -1 if new == none else new
        room, self.site_count = 0.0, 0
        for p in range(none):
            if p == new or (trial.members[p] > 0 and p != old):
                self.sites[self.site_count] = p
                room, self.site_count = room + arrays.capacity[p], self.site_count + 1
        if (
            arrays.badly_scaled
            or (len(arrays.partners) + _WORK_AN_ENDSYSTEM * len(self.best)) * self.site_count
            > _LARGEST
        ):
            return False
        if room < arrays.sent.sum() or not exchange(trial, old, new, False):
            return False
        if old >= 0 or new >= 0:
            fees = (arrays.fee[new] if new >= 0 else 0.0) - (arrays.fee[old] if old >= 0 else 0.0)
            # Capacities only add to the cost, so providers that lose without them are hopeless.
            if fees + self.draft.link_delta() > _MOST_RELATIVE_LOSS * self.draft.evaluator.cost():
                return False
        self.rng._state = move[0]
        regret = self._tabulate()
        pinned = self._displace(_DISPLACE_ALONE if old == new else _DISPLACE_WITH_CHANGE)
        if not self._anneal(regret, pinned):
            return False
        for i in range(len(self.best)):
            trial.attach(i, self.best[i])
        return True

    def _tabulate(self) -> float:
        """Fill `prices`, and return what a typical endsystem loses on its second choice."""
        arrays, design, regrets = self.arrays, self.trial.design, 0.0
        for i in range(len(design)):
            least, second = math.inf, math.inf
            for p in self.sites[: self.site_count]:
                price = arrays.attachment[i, p] + arrays.transport_change(design, i, design[i], p)
                self.prices[p, i] = price
                least, second = min(least, price), min(second, max(least, price))
            regrets += second - least if second < math.inf else 0.0
        return regrets / len(design)

    def _displace(self, chance: float) -> int:
        """By this chance, move a large sender to another provider and return it; else -1.

        Annealing never makes room for such a move, which takes many small ones at once.
        """
        i = self.arrays.order[int(len(self.best) * self.rng.uniform() ** 4)]
        new = self.sites[self.rng.below(self.site_count)]
        if self.rng.uniform() >= chance or self.prices[new, i] == math.inf:
            return -1
        self._move(i, new)
        return i

    def _anneal(self, regret: float, pinned: int) -> bool:
        """Return whether a feasible design was met. The best is left in `best`."""
        arrays, trial, rng, size = self.arrays, self.trial, self.rng, len(self.best)
        temperature, price = _FIRST_HEAT * regret, regret * size / (arrays.sent.sum() + 1e-300)
        prices, cost, least = self.prices, 0.0, trial.fees()
        copy_into(self.best, trial.design)
        for _ in range(_ROUNDS):
            for _ in range(_STEPS_AN_ENDSYSTEM * size):
                i, k = rng.below(size), rng.below(size) if rng.uniform() < 0.5 else -1
                p = trial.design[i]
                q = trial.design[k] if k >= 0 else self.sites[rng.below(self.site_count)]
                if p == q or i == pinned or k == pinned >= 0:
                    continue
                shift, delta = arrays.sent[i], prices[q, i] - prices[p, i]
                if k >= 0:
                    shift -= arrays.sent[k]
                    delta += prices[p, k] - prices[q, k]
                charge = price * (self._overload(p, -shift) + self._overload(q, shift))
                if delta + charge > _HOPELESS * temperature:
                    continue
                if k >= 0:
                    delta += arrays.demand_between(i, k) * (arrays.route[p, q] + arrays.back[p, q])
                if delta + charge <= -temperature * math.log(1 - rng.uniform()):
                    self._move(i, q)
                    if k >= 0:
                        self._move(k, p)
                    cost += delta
                    if cost + trial.fees() < least:
                        least = cost + trial.fees()
                        copy_into(self.best, trial.design)
            price = price / _PRICE_STEP if trial.fees() < math.inf else price * _PRICE_STEP
            temperature *= _COOLING
        return least < math.inf

    @compiled(inline=True)
    def _overload(self, provider: int, shift: float) -> float:
        """Return the change in a provider's load above its capacity."""
        excess = self.trial.load[provider] - self.arrays.capacity[provider]
        return max(0.0, excess + shift) - max(0.0, excess)

    def _move(self, i: int, new: int) -> None:
        arrays, old = self.arrays, self.trial.design[i]
        self.trial.attach(i, new)
        first, last = arrays.starts[i], arrays.starts[i + 1]
        partners = arrays.partners[first:last]
        outgoing, incoming = arrays.outgoing[first:last], arrays.incoming[first:last]
        for p in self.sites[: self.site_count]:
            prices, away = self.prices[p], arrays.route[new, p] - arrays.route[old, p]
            toward = arrays.back[new, p] - arrays.back[old, p]
            for e in range(len(partners)):
                prices[partners[e]] += outgoing[e] * away + incoming[e] * toward
