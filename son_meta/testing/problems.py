"""The checks of a problem and its evaluator on one sample."""

import json
from collections.abc import Iterator

import numpy as np

from son_meta.errors import InputError
from son_meta.files import json_text
from son_meta.native import Ints, implements
from son_meta.search.evaluator import Evaluator
from son_meta.search.penalties import penalties_of
from son_meta.search.problem import Problem
from son_meta.search.random import Random
from son_meta.testing.rules import Rule, Violation, agree, check_bound, fault, true_cost

RULES = (Rule.SURVIVES, Rule.FEASIBLE, Rule.COST, Rule.BOUND, Rule.REPEATABLE, Rule.ASSIGNMENT)
SEEDS = 5


def check_problem(problem: Problem) -> Iterator[Rule]:
    """Yield each rule that is kept, until one is broken."""
    visits = [_visits(problem, seed) for seed in range(SEEDS)]
    yield from (Rule.SURVIVES, Rule.FEASIBLE, Rule.COST)
    if visits != [_visits(problem, seed) for seed in range(SEEDS)]:
        raise Violation(Rule.REPEATABLE, "one seed gave two solutions; draw only from `rng`")
    yield Rule.REPEATABLE
    solutions = np.concatenate(visits)
    check_bound(problem, problem.quick_bound(), min(map(problem.cost, solutions)))
    yield Rule.BOUND
    for solution in solutions:
        _check_assignment(problem, solution)
    yield Rule.ASSIGNMENT


def _visits(problem: Problem, seed: int) -> list[list[int]]:
    """Return the solution after each operation of a fresh evaluator."""
    evaluator, solutions = problem.evaluator(), []
    for operation in _operations(evaluator, Random(seed)):
        solution = evaluator.solution.copy()
        if not all(0 <= value < evaluator.choices for value in solution):
            outside = f"{solution.tolist()}, but `choices` is {evaluator.choices}"
            raise Violation(Rule.FEASIBLE, f"{operation} gave {outside}")
        if cause := fault(problem, solution):
            raise Violation(Rule.FEASIBLE, f"{operation} gave an infeasible solution: {cause}")
        claimed, cost = evaluator.cost(), true_cost(problem, solution, penalties_of(evaluator))
        if not agree(claimed, cost):
            costs = f"the evaluator's cost is {claimed:.10g} but the problem's is {cost:.10g}"
            raise Violation(Rule.COST, f"after {operation}, {costs}")
        solutions.append(solution.tolist())
    return solutions


def _operations(evaluator: Evaluator, rng: Random) -> Iterator[str]:
    """Perform each operation that the evaluator has, and yield its name."""
    parents = []
    for _ in range(2):
        evaluator.randomise(rng)
        parents.append(evaluator.solution.copy())
        yield "randomise"
    evaluator.load(parents[0].copy())
    if not np.array_equal(evaluator.solution, parents[0]):
        raise Violation(Rule.COST, "load did not make its argument the current solution")
    yield "load"
    if implements(type(evaluator), "recombine"):
        evaluator.recombine(parents[0], parents[1], rng)
        yield "recombine"
    if implements(type(evaluator), "repair"):
        partial_solution = [rng.below(evaluator.choices + 1) - 1 for _ in evaluator.solution]
        evaluator.repair(np.array(partial_solution), rng)
        yield "repair"
        if all(implements(type(evaluator), name) for name in ("clear", "price", "place")):
            _construct(evaluator, rng)
            yield "a construction"


def _construct(evaluator: Evaluator, rng: Random) -> None:
    evaluator.clear()
    costs = np.empty(evaluator.choices)
    for position in range(len(evaluator.solution)):
        evaluator.price(position, costs)
        if costs.min() < np.inf:
            evaluator.place(position, int(costs.argmin()))
    evaluator.repair(evaluator.solution.copy(), rng)


def _check_assignment(problem: Problem, solution: Ints) -> None:
    try:
        stated = problem.assignment(solution), problem._chosen_routes(solution)
        again = problem._solution_along(*json.loads(json_text(stated)))
    except (InputError, TypeError, ValueError) as error:
        raise Violation(Rule.ASSIGNMENT, f"it does not survive JSON: {error}") from error
    if not np.array_equal(again, solution):
        raise Violation(Rule.ASSIGNMENT, f"{solution.tolist()} reads back as {again.tolist()}")
