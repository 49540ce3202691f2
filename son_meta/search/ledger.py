"""The host's books on one run: evaluations, the best solution and the trace.

Algorithms reach them only through `Search`, so that none can misreport.
"""

import math

import numpy as np

from son_meta.native import FloatMatrix, Floats, Ints, call_back, compiled, interpreted
from son_meta.search.budget import MOST_EVALUATIONS, Budget
from son_meta.search.evaluator import Evaluator
from son_meta.search.penalties import Penalties

TRACE_SPACING = 1.05
"""Trace points lie at least this factor apart in evaluations, which bounds their number."""
TRACE_LENGTH = 2 + math.ceil(math.log(MOST_EVALUATIONS, TRACE_SPACING))
ROUNDING = 1e-11
"""Sums of deltas drift by less than this share of the cost."""
MATERIAL = 1e-3
"""A gain above this may be real however large the cost is, so the full cost decides."""
CANCELLATION = 1e-3
OPTIMALITY = 1e-9
"""A cost within this share of a lower bound is proven optimal, unless whole units lie between."""
LEAST_REVIEW, REVIEW_SHARE = 20, 1 / 2000
"""Penalties are reviewed after this share of the evaluations so far: ever more slowly."""


@compiled(inline=True)
def noise(cost: float) -> float:
    """Return the largest difference from a cost that is taken for rounding."""
    return min(ROUNDING * abs(cost), max(MATERIAL, 2.3e-16 * abs(cost)))


def proof_margin(cost: float) -> float:
    """Return how far below a cost a lower bound may lie, and still prove it optimal."""
    return min(OPTIMALITY * abs(cost), max(0.5, 1e-15 * abs(cost)))


@compiled(inline=True)
class Ledger:
    """Counts work against the budget, and calls the supervisor about once a millisecond.

    Under constraints, costs include penalties, and the best solution is the least violating one
    until there is a feasible one.
    """

    evaluators: tuple[Evaluator, ...]
    slot: int
    """The one that holds the current working solution."""
    cost: float
    """Of that solution."""
    steps: int
    """How many moves it has made since it was saved."""
    peak: float
    """The largest size of `cost` since it was last computed in full."""
    best_cost: float
    best: Ints
    unsaved: bool
    """The current solution is the best, and is copied only when the search is about to leave it."""
    evaluations: int
    allowed: int
    first: int
    """The count at which the run, or the attempt within it, began."""
    share: float
    """The part of the evaluation budget that one evaluation is."""
    stall: int
    stalls_at: int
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
    opens: float
    closes: float
    """The seconds between which the run, or the attempt within it, takes place."""
    time_used: float
    """The share of that time that had passed at the supervisor's last look."""
    time_left: float
    """How many more evaluations fit in it, at the recent rate."""
    penalties: Penalties
    constrained: bool
    period: int
    next_review: int
    peak_violation: float
    best_violation: float
    best_amounts: Floats
    prior_violation: float
    prior_cost: float
    """In an attempt, the best before it; only what beats that is the run's best."""

    def __init__(self, evaluator: Evaluator, penalties: Penalties, budget: Budget) -> None:
        self.evaluators, self.penalties = (evaluator,), penalties
        self.cost = self.best_cost = self.time_left = math.inf
        self.best = evaluator.solution.copy()
        self.allowed = budget.evaluations or MOST_EVALUATIONS
        self.share = 1 / budget.evaluations if budget.evaluations else 0.0
        self.stall = self.stalls_at = budget.stall or MOST_EVALUATIONS
        self.limit = min(self.allowed, self.stall)
        self.closes = budget.time_limit or math.inf
        self.target = -math.inf if budget.target is None else budget.target
        self.expected_end = MOST_EVALUATIONS
        """The count at which the algorithm says that it will give up. It is only for show."""
        self.trace = np.empty((TRACE_LENGTH, 3))
        self.constrained, self.next_review = len(penalties.amounts) > 1, MOST_EVALUATIONS
        self.best_amounts = penalties.amounts.copy()
        self.best_violation = self.prior_violation = self.prior_cost = math.inf

    @property
    def evaluator(self) -> Evaluator:
        return self.evaluators[self.slot]

    @property
    def incumbent(self) -> float:
        """The least cost of a feasible solution in the whole run; infinity if there is none."""
        return self.trace[self.traced - 1, 2] if self.traced else math.inf

    def spend(self, evaluations: int) -> None:
        self.evaluations += evaluations
        if self.evaluations > self.limit:
            self.evaluations, self.closed = self.limit, True
        self.tick(evaluations)

    def tick(self, work: int) -> None:
        self.countdown -= work
        if self.countdown <= 0:
            call_back(self.supervisor, 0)

    def in_budget(self) -> bool:
        # Python can take any time between two calls, so it always looks at the clock.
        self.countdown -= 1
        if self.countdown <= 0 or interpreted():
            call_back(self.supervisor, 0)
        return self.evaluations < self.limit

    def look(self) -> None:
        """Bring the clock up to date, out of turn."""
        call_back(self.supervisor, 0)

    def leave(self) -> None:
        """Call before the current solution changes to one that may be no better."""
        if self.unsaved:
            copy_into(self.best, self.evaluator.solution)
            self.unsaved = False

    def surely_improves(self, cost: float) -> bool:
        clear = cost < self.best_cost - ROUNDING * abs(self.best_cost)
        return clear and not (self.closed or self.constrained)

    def shift(self, delta: float) -> None:
        """Call after a move."""
        self.steps += 1
        if self.constrained and self.cost < math.inf:
            self._weigh()
            return
        cost = self.cost + delta
        self.peak = max(self.peak, abs(self.cost))
        # A sum that has been far larger has lost the digits that matter now.
        if abs(cost) < CANCELLATION * self.peak:
            cost, self.peak = self.evaluator.cost(), 0.0
        self.cost = cost
        if cost < self.best_cost:
            self._consider(0.0)

    @compiled
    def _weigh(self) -> None:
        penalties = self.penalties
        size, violation = abs(penalties.amounts[0]), abs(penalties.violation())
        self.peak, self.peak_violation = max(self.peak, size), max(self.peak_violation, violation)
        if size < CANCELLATION * self.peak or 0 < violation < ROUNDING * self.peak_violation:
            self.evaluator.cost()
            self.peak = self.peak_violation = 0.0
        self.arrive(penalties.priced(penalties.amounts))

    def arrive(self, cost: float) -> None:
        """Call after the current solution has changed."""
        self.cost, violation = cost, self.penalties.violation()
        if cost < math.inf:
            self.penalties.recent = min(self.penalties.recent, violation)
            tied = violation == self.best_violation
            if violation < self.best_violation or (tied and cost < self.best_cost):
                self._consider(violation)

    @compiled
    def _consider(self, violation: float) -> None:
        """Make the current solution the best, unless its lead is only rounding."""
        if self.closed and self.best_cost < math.inf:
            return
        doubtful = not self.cost < self.best_cost - ROUNDING * abs(self.best_cost)
        if doubtful and violation == self.best_violation:
            if self.cost < self.best_cost - MATERIAL:
                self.cost = self.evaluator.cost()
            if not self.cost < self.best_cost - MATERIAL:
                return
        self.best_cost, self.best_violation, self.unsaved = self.cost, violation, True
        for k in range(len(self.best_amounts)):
            self.best_amounts[k] = self.penalties.amounts[k]
        tied = violation == self.prior_violation == 0
        if violation < self.prior_violation or (tied and self.cost < self.prior_cost):
            if violation == 0:
                self._extend_trace()
            self.stalls_at = self.evaluations + min(self.stall, MOST_EVALUATIONS - self.evaluations)
            self.limit = min(self.stalls_at, self.allowed)

    def _extend_trace(self) -> None:
        if self.evaluations >= self.next_trace:
            self.traced += 1
            self.next_trace = self.evaluations * TRACE_SPACING + 1
        point = self.trace[self.traced - 1]
        point[0], point[1], point[2] = self.evaluations, math.nan, self.cost
        if self.reaches(self.target):
            self.end()

    @compiled
    def review(self) -> None:
        """Move the penalties, and with them the costs that include them."""
        if self.cost < math.inf:  # In a construction, the amounts are of a part of a solution.
            self.penalties.review(
                self.evaluations, 1 + (self.evaluations - self.next_review) / self.period
            )
        self.reprice()

    def reprice(self) -> None:
        penalties, done = self.penalties, self.evaluations - self.first
        if self.cost < math.inf:
            self.cost = penalties.priced(penalties.amounts)
        if 0 < self.best_violation < math.inf:
            self.best_cost = penalties.priced(self.best_amounts)
        self.period = max(LEAST_REVIEW, int(REVIEW_SHARE * done))
        self.next_review = self.evaluations + self.period

    def reaches(self, cost: float) -> bool:
        return self.incumbent <= cost + noise(self.incumbent) and self.traced > 0

    def aim_at(self, bound: float) -> None:
        """End the run when the best cost meets a lower bound."""
        self.target = max(self.target, bound + proof_margin(bound) / 2)
        if self.reaches(self.target):
            self.end()

    def end(self) -> None:
        self.limit = self.allowed = self.evaluations


@compiled
def copy_into(target: Ints, source: Ints) -> None:
    """`target[:] = source`, which takes Numba seconds to compile."""
    for i in range(len(target)):
        target[i] = source[i]
