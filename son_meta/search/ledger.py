"""The host's books on one run: evaluations, the best solution and the trace.

Algorithms reach them only through `Search`, so that none can misreport.
"""

import math

import numpy as np

from son_meta.native import FloatMatrix, Ints, call_back, compiled
from son_meta.search.budget import MOST_EVALUATIONS, Budget
from son_meta.search.evaluator import Evaluator

TRACE_SPACING = 1.05
"""Trace points lie at least this factor apart in evaluations, which bounds their number."""
TRACE_LENGTH = 2 + math.ceil(math.log(MOST_EVALUATIONS, TRACE_SPACING))
ROUNDING = 1e-11
"""Costs closer than this share are equal: sums of deltas drift by less."""
CANCELLATION = 1e-3
OPTIMALITY = 1e-9
"""A cost within this share of a lower bound is proven optimal."""


@compiled(inline=True)
class Ledger:
    """Counts work against the budget, and calls the supervisor about once a millisecond."""

    evaluator: Evaluator
    cost: float
    """Of the evaluator's current solution."""
    peak: float
    """The largest size of `cost` since it was last computed in full."""
    best_cost: float
    best: Ints
    unsaved: bool
    """The current solution is the best, and is copied only when the search is about to leave it."""
    evaluations: int
    allowed: int
    share: float
    """The part of the evaluation budget that one evaluation is."""
    stall: int
    limit: int
    """The count at which the run ends, whichever part of the budget brings that about."""
    closed: bool
    """The run went past its limit, so nothing that it finds counts any more."""
    target: float
    trace: FloatMatrix
    """Rows of evaluations, seconds and cost. The supervisor fills in the seconds."""
    traced: int
    next_trace: float
    countdown: int
    supervisor: int
    time_used: float
    """The share of the time limit that had passed at the supervisor's last look."""
    time_left: float
    """How many more evaluations fit in the time limit, at the recent rate."""

    def __init__(self, evaluator: Evaluator, budget: Budget) -> None:
        self.evaluator = evaluator
        self.cost = self.best_cost = self.time_left = math.inf
        self.best = evaluator.solution.copy()
        self.allowed = budget.evaluations or MOST_EVALUATIONS
        self.share = 1 / budget.evaluations if budget.evaluations else 0.0
        self.stall = budget.stall or MOST_EVALUATIONS
        self.limit = min(self.allowed, self.stall)
        self.target = -math.inf if budget.target is None else budget.target
        self.trace = np.empty((TRACE_LENGTH, 3))

    def spend(self, evaluations: int) -> None:
        self.evaluations += evaluations
        if self.evaluations > self.limit:
            self.evaluations, self.closed = self.limit, True
        self.tick(evaluations)

    def tick(self, work: int) -> None:
        self.countdown -= work
        if self.countdown <= 0:
            call_back(self.supervisor, 0)

    def leave(self) -> None:
        """Call before the current solution changes to one that may be no better."""
        if self.unsaved:
            copy_into(self.best, self.evaluator.solution)
            self.unsaved = False

    def improves(self, cost: float) -> bool:
        if self.best_cost == math.inf:
            return cost < math.inf
        return cost < self.best_cost - ROUNDING * abs(self.best_cost) and not self.closed

    def shift(self, delta: float) -> None:
        """Call after a move."""
        cost = self.cost + delta
        self.peak = max(self.peak, abs(self.cost))
        # A sum that has been far larger has lost the digits that matter now.
        if abs(cost) < CANCELLATION * self.peak:
            cost, self.peak = self.evaluator.cost(), 0.0
        self.arrive(cost)

    def arrive(self, cost: float) -> None:
        """Call after the current solution has changed."""
        self.cost = cost
        if self.improves(cost):
            self.record()

    @compiled
    def record(self) -> None:
        self.best_cost, self.unsaved = self.cost, True
        if self.evaluations >= self.next_trace:
            self.traced += 1
            self.next_trace = self.evaluations * TRACE_SPACING + 1
        point = self.trace[self.traced - 1]
        point[0], point[1], point[2] = self.evaluations, math.nan, self.cost
        if self.reaches(self.target):
            self.end()
        self.limit = self.evaluations + min(self.stall, self.allowed - self.evaluations)

    def reaches(self, cost: float) -> bool:
        return self.best_cost - ROUNDING * abs(self.best_cost) <= cost

    def aim_at(self, bound: float) -> None:
        """End the run when the best cost meets a lower bound."""
        self.target = max(self.target, bound + OPTIMALITY * abs(bound) / 2)
        if self.reaches(self.target):
            self.end()

    def end(self) -> None:
        self.limit = self.allowed = self.evaluations


@compiled
def copy_into(target: Ints, source: Ints) -> None:
    """`target[:] = source`, which takes Numba seconds to compile."""
    for i in range(len(target)):
        target[i] = source[i]
