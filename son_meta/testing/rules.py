"""What plugins must do, and the truth that they are held to."""

import functools
import itertools
import math
from enum import StrEnum

import numpy as np

from son_meta.native import Ints
from son_meta.search.penalties import Penalties
from son_meta.search.problem import Problem

MOST_ENUMERATED = 50_000
"""Bounds are compared with the optimum on samples that have no more solutions than this."""


class Rule(StrEnum):
    SURVIVES = "survives degenerate instances"
    BUDGET = "keeps its budget"
    FEASIBLE = "feasible answer"
    COST = "true cost"
    BOUND = "true bound"
    REPEATABLE = "repeatable from a seed"
    COMPILED = "compiled equals uncompiled"
    DELTAS = "exact deltas"
    SCANS = "exact scans"
    PLACEMENTS = "true placements"
    ASSIGNMENT = "assignment reads back"


class Violation(BaseException):
    """A rule is broken. Being no Exception, it gets past the handlers of plugin and host."""

    def __init__(self, rule: Rule, message: str) -> None:
        super().__init__(message)
        self.rule = rule


def agree(first: float, second: float, scale: float = 0.0) -> bool:
    """Whether two costs differ by no more than a long sum of deltas can drift."""
    return math.isclose(first, second, rel_tol=1e-7, abs_tol=1e-7 * (1 + abs(scale)))


def fault(problem: Problem, solution: Ints) -> str | None:
    """Return why a search may not stand on a solution. It may break named constraints."""
    if problem._constraints and math.isfinite(problem._assess(solution)[0]):
        return None
    return problem.violation(solution)


def true_cost(problem: Problem, solution: Ints, penalties: Penalties) -> float:
    """Return the cost by the plain formula, with broken constraints at the present prices."""
    cost, violations = problem._assess(solution)
    return penalties.priced(np.array([cost, *violations.values()])) if violations else cost


def check_bound(problem: Problem, bound: float | None, known: float) -> None:
    """Hold a lower bound to the optimum; on a large sample, to a known cost."""
    if bound is None:
        return
    least = min(known, _optimum(problem))
    if not (bound <= least or agree(bound, least)):
        raise Violation(
            Rule.BOUND, f"the lower bound is {bound:.10g}, but a solution costs {least:.10g}"
        )


@functools.cache
def _optimum(problem: Problem) -> float:
    evaluator = problem.evaluator()
    size, choices = len(evaluator.solution), int(evaluator.choices)
    if choices**size > MOST_ENUMERATED:
        return math.inf
    solutions = np.array([*itertools.product(range(choices), repeat=size)])
    return min(map(problem.cost, solutions))
