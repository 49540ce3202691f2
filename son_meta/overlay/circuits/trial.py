"""A design that can be changed on trial, priced, and then kept or dropped."""

import math

import numpy as np

from son_meta.native import IntMatrix, Ints, compiled
from son_meta.overlay.circuits.arrays import CircuitArrays
from son_meta.overlay.circuits.plan import Changes, Marks, Plan, bit
from son_meta.overlay.circuits.pricer import Pricer


@compiled
class Trial:
    """Changes are made on `now`. Keeping or dropping them copies only what they touched.

    Removal and reinsertion are separate steps, for endsystems (`attach`) and for routes (`lift`
    and `lay`), and any number of each can be combined before the result is priced.
    """

    arrays: CircuitArrays
    pricer: Pricer
    now: Plan
    kept: Plan
    changes: Changes
    row: IntMatrix
    """Of each pair of providers that has traffic in either plan; otherwise -1."""
    source: Ints
    target: Ints
    """The pair of each row. The source of a free row is -1."""
    work: int
    """A count of elementary steps, by which effort is measured without a clock."""
    _unwritten_sites: Marks
    _unwritten_rows: Marks

    def __init__(self, arrays: CircuitArrays) -> None:
        self.arrays, self.pricer, self.changes = arrays, Pricer(arrays.backbone), Changes(arrays)
        self.now, self.kept = Plan(arrays), Plan(arrays)
        self.row = np.full(arrays.home.shape, -1)
        self.source, self.target = np.full((2, arrays.rows), -1)
        self._unwritten_sites, self._unwritten_rows = Marks(len(arrays.sent)), Marks(arrays.rows)

    def attach(self, i: int, new: int) -> None:
        """Move an endsystem to a provider, or to -1, whatever the limits say.

        Its traffic follows the routes that exist. A route that is too slow for it is lifted.
        """
        arrays, now, old = self.arrays, self.now, self.now.provider[i]
        self.changes.sites.add(i)
        now.provider[i] = new
        for own, sign in ((new, 1), (old, -1)):
            if own < 0:
                continue
            self.changes.providers.add(own)
            now.used -= now.members[own] > 0
            now.members[own] += sign
            now.used += now.members[own] > 0
            now.sent[own] += sign * arrays.sent[i]
            for e in range(arrays.starts[i], arrays.starts[i + 1]):
                other = now.provider[arrays.partner[e]]
                if other < 0:
                    continue
                allowance = arrays.allowance(i, e, own, other) if arrays.timed else math.inf
                if other == own:
                    now.stranded += sign * arrays.volume[e] if allowance < 0 else 0
                    continue
                p, q = (own, other) if arrays.sends[e] else (other, own)
                row = self.row[p, q]
                if row < 0:
                    row = self.claim(arrays.home[p, q], p, q)
                self.changes.rows.add(row)
                if allowance < math.inf:
                    if allowance <= now.allowance[row]:
                        now.allowance[row] = allowance if sign > 0 else math.nan
                    if sign > 0 and now.delay[row] > allowance:
                        self.lift(row)
                now.volume[row] += sign * arrays.volume[e]
                self._carry(row, sign * arrays.volume[e])
                if now.volume[row] == 0:
                    self.lift(row)
                    now.allowance[row] = math.inf
                    self._release(row)
            self.work += 6 * (arrays.starts[i + 1] - arrays.starts[i])

    def claim(self, row: int, p: int, q: int) -> int:
        """Give a pair of providers the first free row from `row` onwards."""
        while self.source[row] >= 0:
            row = row + 1 if row + 1 < len(self.source) else 0
        self.source[row], self.target[row], self.row[p, q] = p, q, row
        self.changes.rows.add(row)
        return row

    @compiled(inline=True)
    def _release(self, row: int) -> None:
        if self.kept.volume[row] == 0 and self.source[row] >= 0:
            self.row[self.source[row], self.target[row]] = -1
            self.source[row] = -1

    @compiled(inline=True)
    def _carry(self, row: int, volume: int) -> None:
        now = self.now
        if now.hops[row] == 0:
            now.stranded += volume
        for hop in range(now.hops[row]):
            now.load[now.arcs[row, hop]] += volume
            self.changes.links.add(now.arcs[row, hop] >> 1)

    def lift(self, row: int) -> None:
        """Take a row's traffic off its route, if it has one."""
        now = self.now
        self.changes.rows.add(row)
        if now.hops[row] > 0:
            self._occupy(row, -1)
            now.hops[row], now.signature[row], now.delay[row] = 0, 0, 0.0

    def lay(self, row: int, hops: int) -> float:
        """Put a lifted row on the first `hops` of its `arcs`, and return the rise in the guide."""
        now, rise = self.now, 0.0
        now.hops[row] = hops
        rise += self._occupy(row, 1)
        for hop in range(hops):
            arc = now.arcs[row, hop]
            now.signature[row] |= bit(arc >> 1)
            now.delay[row] += self.arrays.backbone.delay[arc]
            rise += self._reprice(arc >> 1)
        return rise

    def _occupy(self, row: int, sign: int) -> float:
        now, arrays, rise = self.now, self.arrays, 0.0
        self.changes.rows.add(row)
        self.changes.paths.add(row)
        self._carry(row, sign * now.volume[row])
        now.stranded -= sign * now.volume[row]
        for hop in range(now.hops[row] - 1):
            p = arrays.backbone.head[now.arcs[row, hop]]
            self.changes.providers.add(p)
            rise += arrays.relay_fee[p] if now.members[p] + now.passing[p] == 0 else 0.0
            now.passing[p] += sign
        self.work += 4 * now.hops[row]
        return rise

    def _reprice(self, link: int) -> float:
        now, before = self.now, self.now.guide[link]
        forward, back = now.load[2 * link], now.load[2 * link + 1]
        now.step[link] = self.pricer.step(link, now.step[link], forward, back)
        now.guide[link] = self.pricer.guide(link, now.step[link], forward, back)
        return now.guide[link] - before

    def allowance(self, row: int) -> float:
        """Return the most delay that a row's route may have."""
        arrays, now = self.arrays, self.now
        if math.isnan(now.allowance[row]):
            p, q, least = self.source[row], self.target[row], math.inf
            for i in range(len(now.provider)):
                if now.provider[i] == p:
                    for e in range(arrays.starts[i], arrays.starts[i + 1]):
                        if arrays.sends[e] and now.provider[arrays.partner[e]] == q:
                            least = min(least, arrays.allowance(i, e, p, q))
                    self.work += arrays.starts[i + 1] - arrays.starts[i]
            now.allowance[row] = least
        return now.allowance[row]

    def rise(self) -> float:
        """Bring the links up to date after `attach` or `lift`; return the change in the guide."""
        links, rise = self.changes.links, self._fixed_change()
        for k in range(links.count):
            self._reprice(links.items[k])
            rise += self.now.guide[links.items[k]] - self.kept.guide[links.items[k]]
        self.work += 10 + 3 * links.count
        return rise

    def change(self) -> float:
        """Return the change in true cost, leaving out stranded traffic. `rise` must come first."""
        links, change = self.changes.links, self._fixed_change()
        for k in range(links.count):
            link = links.items[k]
            change += self._link_cost(self.now, link) - self._link_cost(self.kept, link)
        return change

    @compiled(inline=True)
    def _link_cost(self, plan: Plan, link: int) -> float:
        return self.pricer.cost(link, plan.step[link], plan.load[2 * link], plan.load[2 * link + 1])

    def _fixed_change(self) -> float:
        """Return the change in access and fees; infinity if a limit on providers is broken."""
        arrays, now, kept, changes = self.arrays, self.now, self.kept, self.changes
        change = 0.0 if now.used <= arrays.most_providers else math.inf
        for k in range(changes.sites.count):
            i = changes.sites.items[k]
            after = arrays.attachment[i, now.provider[i]] if now.provider[i] >= 0 else 0.0
            change += after - (
                arrays.attachment[i, kept.provider[i]] if kept.provider[i] >= 0 else 0
            )
        for k in range(changes.providers.count):
            p = changes.providers.items[k]
            change += now.fee(arrays, p) - kept.fee(arrays, p)
            change += 0.0 if now.sent[p] <= arrays.capacity[p] else math.inf
        return change

    def cost(self) -> float:
        """Return the true cost of the kept plan, leaving out stranded traffic."""
        arrays, kept, cost = self.arrays, self.kept, 0.0
        for i in range(len(kept.provider)):
            cost += arrays.attachment[i, kept.provider[i]] if kept.provider[i] >= 0 else 0.0
        for p in range(len(kept.members)):
            cost += kept.fee(arrays, p)
        for link in range(len(kept.step)):
            cost += self._link_cost(kept, link)
        return cost

    def keep(self) -> None:
        """Keep the changes. `rise` must come after the last `attach` or `lift`."""
        changes = self.changes
        for k in range(changes.sites.count):
            self._unwritten_sites.add(changes.sites.items[k])
        for k in range(changes.paths.count):
            self._unwritten_rows.add(changes.paths.items[k])
        self.kept.take(self.now, changes)
        self._finish()

    def drop(self) -> None:
        self.now.take(self.kept, self.changes)
        self._finish()

    def _finish(self) -> None:
        for k in range(self.changes.rows.count):
            self._release(self.changes.rows.items[k])
        self.work += 2 * (self.changes.rows.count + self.changes.links.count)
        self.changes.clear()

    def smooth(self, slope: float, blend: float, ramp: float) -> None:
        """Set the guide, as `Pricer` describes it, and drop any changes."""
        self.drop()
        self.pricer.slope, self.pricer.blend, self.pricer.ramp = slope, blend, ramp
        for link in range(len(self.now.guide)):
            self._reprice(link)
            self.kept.guide[link] = self.now.guide[link]

    def clear(self) -> None:
        """Keep an empty plan."""
        for i in range(len(self.now.provider)):
            self.attach(i, -1)
        self.rise()
        self.keep()

    def write(self, solution: Ints, whole: bool) -> None:
        """Write the kept plan to a vector: whole, or what has changed since it was last written."""
        kept, sites, rows = self.kept, self._unwritten_sites, self._unwritten_rows
        width, head = self.arrays.hops + 1, self.arrays.backbone.head
        for k in range(len(kept.provider) if whole else sites.count):
            i = k if whole else sites.items[k]
            solution[i] = kept.provider[i]
        for k in range(len(kept.hops) if whole else rows.count):
            row = k if whole else rows.items[k]
            first, hops = len(kept.provider) + row * width, kept.hops[row]
            p = self.source[row] if hops > 0 else 0
            for hop in range(width):
                solution[first + hop] = p
                p = head[kept.arcs[row, hop]] if hop < hops else p
        sites.clear()
        rows.clear()
