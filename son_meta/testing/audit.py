"""Runs in which the suite looks behind the result.

The host clamps budgets and re-scores answers, so a result alone hides most faults.
"""

import dataclasses
import functools
import math
import warnings
from typing import Any, NamedTuple

from son_meta.host.hooks import Algorithm
from son_meta.host.parameters import checked
from son_meta.host.registry import registry
from son_meta.host.run import Run
from son_meta.host.supervisor import Overrun
from son_meta.search.budget import Budget
from son_meta.search.ledger import Ledger
from son_meta.search.problem import Problem
from son_meta.search.search import Search
from son_meta.testing.rules import Rule, Violation, agree, check_bound, fault, true_cost

SEED = 1
EXCESS = 5000
"""The evaluations that an algorithm may use to finish a step after its budget has ended."""
BLIND_EXCESS = 100
"""The same for one that never asks whether it may go on."""
LEEWAY = 20
"""Both are this many times larger on the newer built-in problems, where one step can be."""
LATENESS = 1.0
"""The seconds by which a time limit may be passed; generous, as the machine may be busy."""
_ADVICE = "loop on `while search.running():`"
_WATCHED = "the conformance suite is watching it"


class Footprint(NamedTuple):
    """Where a run went. On tiny instances, runs that differ still share their best cost."""

    improvements: list[tuple[int, float]]
    evaluations: int
    best_solution: tuple[int, ...]
    last_solution: list[int]
    next_random_number: float


class _AuditedLedger(Ledger):
    """Counts all work, where the ledger stops counting at the limit."""

    charged = 0
    excess = 0
    leeway = 1

    def spend(self, evaluations: int) -> None:
        if self.evaluations >= self.limit:
            self.excess += evaluations
            if self.excess > self.leeway * EXCESS:
                raise Violation(Rule.BUDGET, f"it went on after its budget had ended; {_ADVICE}")
        self.charged += min(evaluations, self.limit - self.evaluations)
        super().spend(evaluations)
        if self.evaluations < self.charged:
            raise Violation(Rule.BUDGET, "it changed the host's count of its evaluations")


class _AuditedSearch(Search):
    """Notes whether the algorithm asks about its budget, and checks its bounds."""

    asked = False

    def running(self) -> bool:
        self.asked = True
        return super().running()

    def report_bound(self, bound: float) -> None:
        check_bound(self.problem, bound, self._ledger.incumbent)
        super().report_bound(bound)


def audited_run(
    problem: Problem,
    algorithm: Algorithm,
    budget: Budget,
    *,
    as_python: bool,
    neighbourhood: str | None = None,
) -> Footprint:
    """Run an algorithm with its defaults, and raise Violation if it breaks a rule on the way."""
    searches = []

    @functools.wraps(algorithm.function)
    def watched(search: Search, **params: Any) -> Any:
        searches.append(search)
        if as_python:
            search.__class__, search._ledger.__class__ = _AuditedSearch, _AuditedLedger
            _keep_from_machine_code(search, search._ledger)
            leeway = LEEWAY if problem.kind in registry().newer_kinds else 1
            vars(search._ledger).update(charged=search.evaluations, leeway=leeway)
        try:
            chosen = algorithm.function(search, **params)
        except Overrun as error:
            raise Violation(Rule.BUDGET, str(error)) from error
        _check_budget(search, budget)
        _check_answer(search)
        return chosen

    run = Run(problem, dataclasses.replace(algorithm, function=watched), budget, SEED, [])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f".*{_WATCHED}")
        result = run.execute(checked(algorithm.parameters, {}), None, neighbourhood, False)
    if result.seconds > (budget.time_limit or math.inf) + LATENESS:
        late = f"it took {result.seconds:.1f} s under a limit of {budget.time_limit} s"
        raise Violation(Rule.BUDGET, f"{late}; {_ADVICE}")
    return Footprint(
        [(point.evaluations, float(f"{point.cost:.6g}")) for point in result.trace],
        result.evaluations,
        result.solution,
        searches[0].solution().tolist(),
        searches[0].rng.uniform(),
    )


def _keep_from_machine_code(*objects: Any) -> None:
    """Make every compiled function that takes one of these run as Python, with no warning."""
    for held in objects:
        held._block.refusal = _WATCHED
        held._block.settle()
    for held in objects:
        held._block.reported = True


def _check_budget(search: Search, budget: Budget) -> None:
    ledger = search._ledger
    if ledger.evaluations > (budget.evaluations or math.inf):
        raise Violation(Rule.BUDGET, "it changed the host's limit on its evaluations")
    if isinstance(search, _AuditedSearch) and not search.asked:
        excess = vars(ledger).get("excess", 0)
        if excess > vars(ledger)["leeway"] * BLIND_EXCESS:
            raise Violation(Rule.BUDGET, f"it made {excess} evaluations too many; {_ADVICE}")


def _check_answer(search: Search) -> None:
    problem = search.problem
    if search.best_cost == math.inf:
        raise Violation(Rule.FEASIBLE, "it visited no feasible solution")
    claims = {
        "best": (search.best_solution(), search.best_cost),
        "last": (search.solution(), search.cost),
    }
    for which, (solution, claimed) in claims.items():
        if cause := fault(problem, solution):
            raise Violation(Rule.FEASIBLE, f"its {which} solution is infeasible: {cause}")
        cost = true_cost(problem, solution, search._ledger.penalties)
        if not agree(claimed, cost):
            raise Violation(
                Rule.COST,
                f"its {which} solution is booked at {claimed:.10g} but costs {cost:.10g}; "
                "change the solution only through the public methods of Search",
            )
