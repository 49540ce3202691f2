"""Moves that change who is attached where. Each leaves routes lifted, for `Router.recreate`."""

import math

from son_meta.native import compiled
from son_meta.overlay.circuits.ruins import Ruins
from son_meta.overlay.circuits.trial import Trial
from son_meta.search.random import Random

_DISPLACING_TRIES = 200


@compiled
class Moves:
    """Each returns whether it changed anything."""

    trial: Trial
    ruins: Ruins

    def __init__(self, ruins: Ruins) -> None:
        self.trial, self.ruins = ruins.trial, ruins

    def estimate(self, i: int, p: int, weight: float) -> float:
        """Guess what i costs on p, with `weight` on the circuits that its traffic would help fill.

        It is infinite only if a limit or a missing link certainly rules p out.
        """
        arrays, now = self.trial.arrays, self.trial.now
        backbone, cost, old = arrays.backbone, arrays.attachment[i, p], now.provider[i]
        if p != old:
            left = now.used - (1 if old >= 0 and now.members[old] == 1 else 0)
            crowded = now.members[p] == 0 and left >= arrays.most_providers
            if cost == math.inf or crowded or now.sent[p] + arrays.sent[i] > arrays.capacity[p]:
                return math.inf
        self.trial.work += 2 * (arrays.starts[i + 1] - arrays.starts[i])
        for e in range(arrays.starts[i], arrays.starts[i + 1]):
            other = now.provider[arrays.partner[e]]
            if other >= 0:
                way = (other, p) if arrays.sends[e] else (p, other)
                late = arrays.timed and backbone.least_delay[way] > arrays.allowance(i, e, p, other)
                if late or backbone.least_price[way] == math.inf:
                    return math.inf
                unit = backbone.least_price[way] + weight * backbone.least_rate[way]
                cost += arrays.volume[e] * unit
        return cost

    def shift(self, i: int, p: int) -> bool:
        """Move one endsystem."""
        trial = self.trial
        if p == trial.now.provider[i] or trial.arrays.attachment[i, p] == math.inf:
            return False
        trial.attach(i, p)
        return True

    def exchange(self, i: int, dice: Random) -> bool:
        """Move an endsystem to a provider in use, and one from there the other way if it can."""
        arrays, now = self.trial.arrays, self.trial.now
        old, new = now.provider[i], arrays.cheap_option(i, dice.uniform())
        if now.members[new] == 0 or new == old:
            return False
        for tried in range(_DISPLACING_TRIES):
            k = arrays.movable[dice.below(len(arrays.movable))]
            if now.provider[k] == new:
                back = arrays.attachment[k, old] < math.inf
                if back or tried > _DISPLACING_TRIES // 2:
                    self.trial.work += tried
                    other = old if back else arrays.cheap_option(k, dice.uniform())
                    return self.shift(k, other) and self.shift(i, new)
        self.trial.work += _DISPLACING_TRIES
        return False

    def relocate(self, p: int, dice: Random) -> bool:
        """Close a provider that is in use; or open one, perhaps in place of a rival."""
        arrays, now, weight = self.trial.arrays, self.trial.now, dice.uniform()
        if now.members[p] > 0:
            closed = self._close(p, weight, -1)
            if closed and dice.uniform() < 0.5:
                self.ruins.bypass(p, True, -1, dice)
            return closed
        rival, rivals = -1, 0
        for i in arrays.movable:
            if arrays.attachment[i, p] < math.inf:
                rivals += (
                    2 if arrays.attachment[i, p] < arrays.attachment[i, now.provider[i]] else 1
                )
                rival = now.provider[i] if rival < 0 or dice.below(rivals) < 2 else rival
        replacing = now.used >= arrays.most_providers or dice.uniform() < 0.5
        if rival < 0 or (replacing and not self._close(rival, weight, p)):
            return False
        for i in arrays.movable:
            possible = arrays.attachment[i, p] < math.inf and now.provider[i] != p
            if possible and self.estimate(i, p, weight) < self.estimate(i, now.provider[i], weight):
                self.trial.attach(i, p)
        self.trial.work += 3 * len(arrays.movable)
        if replacing and dice.uniform() < 0.7:
            self.ruins.bypass(rival, True, p, dice)
        return now.members[p] > 0

    def _close(self, closing: int, weight: float, opening: int) -> bool:
        arrays, now, sites = self.trial.arrays, self.trial.now, self.trial.changes.sites
        first = sites.count
        for i in range(len(now.provider)):
            if now.provider[i] == closing:
                self.trial.attach(i, -1)
        for place in range(first, sites.count):
            i, chosen, least = sites.items[place], -1, math.inf
            for k in range(arrays.option_starts[i], arrays.option_starts[i + 1]):
                p = arrays.options[k]
                if arrays.attachment[i, p] >= least:
                    break
                if p != closing:
                    # A new provider also needs links, for which its fee stands in a second time.
                    new = now.members[p] == 0 and p != opening
                    cost = self.estimate(i, p, weight)
                    cost = cost * (1 + weight) + 2 * arrays.fee[p] if new else cost
                    chosen, least = (p, cost) if cost < least else (chosen, least)
            if chosen < 0:
                return False
            self.trial.attach(i, chosen)
        return True

    def relieve(self, eager: bool) -> None:
        """Lift the routes whose new traffic overfills a link or, if `eager`, raises its fees."""
        trial, now, kept = self.trial, self.trial.now, self.trial.kept
        links, rows = trial.changes.links, trial.changes.rows
        trial.rise()
        for k in range(links.count):
            link = links.items[k]
            if now.guide[link] == math.inf or (eager and now.step[link] > kept.step[link]):
                trial.work += rows.count
                for place in range(rows.count):
                    row = rows.items[place]
                    if now.volume[row] > kept.volume[row] and now.crosses(row, link):
                        trial.lift(row)
