"""What `auto` does on an overlay: the best search known, with a proof where one is near."""

from collections.abc import Iterator

from son_meta import Algorithm, Search, hookimpl
from son_meta_plugins.algorithms.cooperation import Meetings
from son_meta_plugins.overlay.auto.gathering import gathering_steps
from son_meta_plugins.overlay.auto.locating import locating_steps
from son_meta_plugins.overlay.auto.pool import TIE, Pool
from son_meta_plugins.overlay.auto.proving import Proving
from son_meta_plugins.overlay.auto.sweeping import sweeping_steps
from son_meta_plugins.overlay.nearest import nearest

# Work is counted in evaluations of about 50 ns, not in seconds, so that a seed repeats a run.
PATIENCE_A_PAIR = 2000
LEAST_PATIENCE, MOST_PATIENCE = 1e7, 1e8
"""With no budget, the search ends after this much work with no gain worth the name."""
MOST_WORK = 1e9
PATIENCE_BEFORE_PROOF = 0.05
"""The share of the patience for a search that branching follows. Capacities need all of it."""


def auto(search: Search) -> None:
    """Seeded starts, large moves, annealing and a lower bound."""
    pool, meetings = Pool(search), Meetings(search)
    proving = Proving(pool) if search.job == 0 else None
    for ready in _steps(pool):
        if proving:
            stalled = search.budget.limits_effort and _work_left(pool, persistence=1.0) < 0
            proving.take_turn(ready, stalled)
        if meetings.due():
            _meet(pool, meetings, proving.bound.value if proving else 0.0)
        if not search.budget.limits_effort:
            if (left := _work_left(pool, persistence=1.0)) < 0:
                return
            search.expect(left * search.evaluations / pool.work)


def _meet(pool: Pool, meetings: Meetings, bound: float) -> None:
    """Learn the bound, which the first job raises, and any better design."""
    search = pool.search
    for cost, design, theirs in meetings.hold((search.best_cost, search.best_solution(), bound)):
        search.report_bound(theirs)
        if cost < search.best_cost * (1 - TIE):
            search.load(design)
            # Under fees or limits it would draw a fresh pool into its valley, so it waits its turn.
            if pool.constrained:
                pool.take_note()
            else:
                pool.settle()


def improve(search: Search, share: float) -> None:
    """Search an overlay with no bound, for a share of the budget or until gains dry up."""
    pool = Pool(search)
    persistence = 1.0 if pool.capacitated else PATIENCE_BEFORE_PROOF
    for _ in _steps(pool):
        if search.progress() >= share or _work_left(pool, persistence) < 0:
            return


def _steps(pool: Pool) -> Iterator[bool]:
    """Search in short steps. Each yields whether the design is good enough to be worth proving."""
    search = pool.search
    # Where Lemma 1 applies, this is its design and its bound, and the run ends here.
    search.report_bound(search.problem.quick_bound() or 0.0)
    if search.resumed:
        pool.settle()
    nearest(search)
    if search.running():
        pool.settle()
        steps = locating_steps(pool) if pool.constrained else gathering_steps(pool)
        steps = sweeping_steps(pool) if pool.large else steps
        while search.running():
            yield next(steps)


def _work_left(pool: Pool, persistence: float) -> float:
    """Until the work since the last gain is above the patience, and above all before it."""
    pairs = pool.search.size * pool.search.choices
    patience = min(max(PATIENCE_A_PAIR * pairs, LEAST_PATIENCE), MOST_PATIENCE)
    gained = pool.work if pool.opening else pool.work_at_gain
    stale = gained + persistence * max(patience, gained)
    return min(stale, persistence * MOST_WORK) - pool.work


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("auto", auto, problem="overlay", stops_itself=True)]
