"""The checks of a neighbourhood on one sample."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np

from son_meta.host.hooks import Algorithm
from son_meta.host.registry import registry
from son_meta.native import compiled
from son_meta.search.budget import Budget
from son_meta.search.checking import Checked, WrongDelta
from son_meta.search.evaluator import Evaluator, Move, Neighbourhood
from son_meta.search.problem import Problem
from son_meta.search.random import Random
from son_meta.search.search import Search
from son_meta.testing.algorithms import check_repeats
from son_meta.testing.audit import SEED, audited_run
from son_meta.testing.rules import Rule, Violation, agree

RULES = (Rule.SURVIVES, Rule.DELTAS, Rule.SCANS, Rule.PLACEMENTS, Rule.REPEATABLE, Rule.COMPILED)
STARTS, STEPS = 3, 15
"""The walk: so many random solutions, and so many random moves from each."""
MOST_SCANNED = 2500


def check_neighbourhood(name: str, problem: Problem) -> Iterator[Rule]:
    """Yield each rule that is kept, until one is broken."""
    make = registry().neighbourhoods(problem).get(name)
    if make is None:
        return
    evaluator, rng = problem.evaluator(), Random(SEED)
    evaluator.randomise(rng)
    moves = Checked(name, make, problem, lambda: True, evaluator)
    scanned = moves.effort == 1 and moves.rows * moves.columns <= MOST_SCANNED
    for _ in range(STARTS):
        evaluator.randomise(rng)
        for step in range(STEPS):
            yield from _check_move(moves, evaluator, moves.sample(rng))
            # Scans come after loads and after moves, since a table can go stale in either.
            if scanned and step in (0, STEPS // 2):
                yield from _check_scan(moves, evaluator)
    yield Rule.SURVIVES
    walk, budget = Algorithm("random walk", _walk), Budget(evaluations=100 * moves.effort)
    run = partial(audited_run, problem, walk, budget, neighbourhood=name)
    yield from check_repeats(run, run(as_python=True))


def _check_move(moves: Neighbourhood, evaluator: Evaluator, move: Move) -> Iterator[Rule]:
    if not (0 <= move[0] < moves.rows and 0 <= move[1] < moves.columns):
        return  # The search takes a cell outside the grid for no move.
    if _delta(moves, evaluator, move) == math.inf:
        return
    i, value, k, other = moves.placements(move)
    with _breaking(Rule.DELTAS):
        moves.apply(move)
    yield Rule.DELTAS
    if i >= 0:
        made = (i, int(evaluator.solution[i]), k, int(evaluator.solution[k]))
        if made != (i, value, k, other):
            said = tuple(map(int, (i, value, k, other)))
            raise Violation(Rule.PLACEMENTS, f"move {move} announces {said} but makes {made}")
        yield Rule.PLACEMENTS


def _check_scan(moves: Neighbourhood, evaluator: Evaluator) -> Iterator[Rule]:
    deltas = np.full((moves.rows, moves.columns), math.nan)
    cells = [(row, column) for row in range(moves.rows) for column in range(moves.columns)]
    singly = {cell: _delta(moves, evaluator, cell) for cell in cells}
    with _breaking(Rule.SCANS):
        moves.scan(deltas)
    listed, cost = deltas[deltas < math.inf].tolist(), evaluator.cost()
    for cell, delta in singly.items():
        # A move that the grid holds twice need be in only one of its cells.
        if delta < deltas[cell] == math.inf and not any(agree(delta, x, cost) for x in listed):
            raise Violation(Rule.SCANS, f"scan leaves out move {cell}, whose delta is {delta:.10g}")
    yield Rule.SCANS


def _delta(moves: Neighbourhood, evaluator: Evaluator, move: Move) -> float:
    before = evaluator.solution.copy()
    with _breaking(Rule.DELTAS):
        delta = moves.delta(move)
    if not np.array_equal(before, evaluator.solution):
        raise Violation(Rule.DELTAS, f"pricing move {move} changed the solution")
    return delta


@contextmanager
def _breaking(rule: Rule) -> Iterator[None]:
    try:
        yield
    except WrongDelta as error:
        raise Violation(rule, str(error)) from error


@compiled
def _walk(search: Search) -> None:
    while search.running():
        move = search.sample()
        search.placements(move)
        search.apply(move)
