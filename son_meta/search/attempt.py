"""A part of a run that looks, to the algorithm inside it, like a whole one."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from son_meta.search.budget import MOST_EVALUATIONS, Budget
from son_meta.search.ledger import Ledger

_BUDGET = ("allowed", "first", "share", "opens", "closes")
_BEST = ("best_violation", "best_cost", "best", "best_amounts")


@contextmanager
def narrowed(ledger: Ledger, share: float, unlimited: int) -> Iterator[Budget]:
    """Leave a share of what is left of the budget, and no best solution but the current one.

    A run that limits neither time nor evaluations is taken to have `unlimited` evaluations left.
    """
    ledger.leave()
    outer = {name: getattr(ledger, name) for name in (*_BUDGET, *_BEST)}
    prior = ledger.prior_violation, ledger.prior_cost
    budget = _narrow_budget(ledger, share, unlimited)
    ledger.best, ledger.best_amounts = ledger.best.copy(), ledger.best_amounts.copy()
    ledger.prior_violation, ledger.prior_cost = min(prior, _standing(ledger))
    before, ledger.best_violation, ledger.best_cost = _standing(ledger), math.inf, math.inf
    if ledger.constrained:
        ledger.penalties.reset()
        ledger.reprice()
    try:
        ledger.arrive(ledger.cost)
        yield budget
    finally:
        ledger.leave()
        for name in _BUDGET if _standing(ledger) < before else outer:
            setattr(ledger, name, outer[name])
        ledger.prior_violation, ledger.prior_cost = prior
        if ledger.constrained:
            ledger.reprice()
        ledger.limit = max(ledger.evaluations, min(ledger.stalls_at, ledger.allowed))
        if ledger.reaches(ledger.target):
            ledger.end()
        ledger.closed &= ledger.evaluations >= ledger.limit
    ledger.in_budget()


def _narrow_budget(ledger: Ledger, share: float, unlimited: int) -> Budget:
    ledger.look()
    timed, counted = ledger.closes < math.inf, ledger.allowed < MOST_EVALUATIONS
    seconds = count = None
    if timed:
        ledger.opens += ledger.time_used * (ledger.closes - ledger.opens)
        seconds = max(1e-9, min(share, 1.0) * (ledger.closes - ledger.opens))
        ledger.closes = min(ledger.closes, ledger.opens + seconds)
        ledger.time_used, ledger.time_left = 0.0, share * ledger.time_left
    if counted or not timed:
        left = ledger.allowed - ledger.evaluations
        count = max(1, min(left, math.ceil(share * (left if counted else unlimited))))
        ledger.allowed, ledger.share = min(ledger.allowed, ledger.evaluations + count), 1 / count
    ledger.first, ledger.limit = ledger.evaluations, min(ledger.limit, ledger.allowed)
    return Budget(time_limit=seconds, evaluations=count)


def _standing(ledger: Ledger) -> tuple[float, float]:
    return ledger.best_violation, ledger.best_cost
