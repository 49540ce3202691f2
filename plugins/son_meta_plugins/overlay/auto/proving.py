"""The lower bound's turns beside `auto`'s search of an overlay with linear prices."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from son_meta_plugins.overlay.auto.pool import Pool

if TYPE_CHECKING:
    from son_meta.overlay import Instance

HEAD_START = 2e7
HEAD_START_SHARE = 0.3
"""The bound waits for a good design, but for no more work, or share of the budget, than this."""
EARLY_WORK = 3e7
EARLY_RATIO, LATE_RATIO = 1.5, 0.5
"""The bound's work for each unit of the search's, up to EARLY_WORK and from there on."""
WAITING_RATIO = 0.2
"""The same while a good design is late: under limits, or on a large overlay."""
SWEEPING_HEAD_START = 150
"""On a large overlay, a first bound follows so much work for each endsystem: some ten sweeps."""
WEAK = 0.8
"""A bound below this share of the best cost is hardly worth printing, and waits less."""
NEAR, BRISK, BRISK_RATIO = 0.95, 0.3, 2.0
"""A bound above the share NEAR gets this ratio while each rise closes BRISK of the gap."""
STALLED_RATIO, IDLE_RATIO = 4.0, 0.25
"""The ratio once the search has stalled: while the bound still rises, and afterwards."""
RISE, PATIENCE = 1e-4, 4
"""It must gain this share before its work has grown by this factor."""
SHORTEST_TURN, LONGEST_TURN = 1e5, 1e6
"""On a large overlay. A step of the bound would use up a budget that is below the shortest."""


class Proving:
    """Shares out the work by count, so that a seed repeats a run."""

    def __init__(self, pool: Pool) -> None:
        from son_meta.overlay import LowerBound

        self.bound = LowerBound(cast("Instance", pool.search.problem))
        self._pool, self._quick = pool, self.bound.value
        self._work, self._searched, self._credit = 0, 0.0, 0.0
        self._risen_to, self._work_at_rise = self._quick, 0
        self._brisk = False

    def take_turn(self, ready: bool, stalled: bool) -> None:
        """`ready` says that the design is good, and `stalled` that it is unlikely to improve."""
        pool, bound = self._pool, self.bound
        before, self._searched = self._searched, pool.work - self._work
        if stalled:
            # Time now does more for the bound than for the design, however slowly it rises.
            rising = self._work <= PATIENCE * max(self._work_at_rise, EARLY_WORK)
            self._credit += (STALLED_RATIO if rising else IDLE_RATIO) * (self._searched - before)
            self._credit -= self._raise(self._credit, lambda: bound.exhausted)
        else:
            self._raise(self._due(ready), lambda: bound.converged)

    def _due(self, ready: bool) -> float:
        searched, search = self._searched, self._pool.search
        late = search.progress() > HEAD_START_SHARE
        if not self._pool.large:
            if ready or searched > HEAD_START or (late and not self._pool.constrained):
                return (
                    min(EARLY_RATIO * searched, max(EARLY_WORK, LATE_RATIO * searched)) - self._work
                )
            return WAITING_RATIO * searched - self._work if late else 0.0
        begun = late or searched > SWEEPING_HEAD_START * search.size
        weak = self.bound.value < WEAK * search.best_cost
        full = ready or (begun and self.bound.value <= self._quick) or (late and weak)
        ratio = BRISK_RATIO if late and self._brisk else 1.0 if full else WAITING_RATIO * late
        due = ratio * searched - self._work
        return min(due, LONGEST_TURN) if due >= SHORTEST_TURN else 0.0

    def _raise(self, allowed: float, enough: Callable[[], bool]) -> int:
        """Work on the bound, try the design that it then suggests, and return the work done."""
        if allowed <= 0 or enough():
            return 0
        search, bound = self._pool.search, self.bound
        suggested, before, done = bound.design(), bound.value, 0
        while done < allowed and search.running() and not enough():
            work = bound.improve(search.best_cost)
            search.spend(work)
            search.report_bound(bound.value)
            done += work
        if search.running() and (bound.design() != suggested).any():
            search.repair(bound.design())
            self._pool.settle()
        self._work += done
        if bound.value > before:
            near, gap = bound.value > NEAR * search.best_cost, search.best_cost - before
            self._brisk = near and bound.value - before > BRISK * gap
        if bound.value > self._risen_to * (1 + RISE):
            self._risen_to, self._work_at_rise = bound.value, self._work
        return done
