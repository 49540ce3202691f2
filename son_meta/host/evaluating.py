"""Scoring a given solution of any problem."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from typing import Any, Protocol, runtime_checkable

from son_meta.errors import InfeasibleError, InputError
from son_meta.files import StrPath
from son_meta.host.blame import blaming
from son_meta.host.loading import as_problem
from son_meta.host.registry import registry
from son_meta.native import Ints
from son_meta.reading.text import read_text
from son_meta.search.problem import Problem
from son_meta.search.result import Result, broken

FORMAT = "son-meta-score/1"


@runtime_checkable
class _ReadsTables(Protocol):
    """A problem whose solutions also come as tables, which need not be text."""

    def _solution_in_table(self, path: str) -> Any:
        """Return the solution in a file, or None if that is JSON."""


@dataclass(frozen=True, kw_only=True)
class Score:
    """What a solution is worth, by the problem's plain formula. Its members are as in `Result`."""

    instance: str
    cost: float
    objective: float
    maximise: bool
    violations: dict[str, float]
    assignment: Any = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the score as a JSON document."""
        return {"format": FORMAT} | {f.name: getattr(self, f.name) for f in fields(self)}


def evaluate(instance: Problem | StrPath, solution: Any) -> Score:
    """Score a result, an assignment, or a file: JSON of either, or the problem's own format.

    Raises InfeasibleError if it is infeasible. Where it breaks named constraints, the error's
    `result` is the score.
    """
    problem = as_problem(instance)
    source = os.fspath(solution) if isinstance(solution, str | os.PathLike) else "the solution"
    with _reading(problem, source):
        vector = _vector(problem, solution)
        cause = problem.violation(vector)
        if cause and not problem._constraints:
            _check_size(problem, vector)
            raise InfeasibleError(f"{source} is not feasible for {problem.name}: {cause}")
        cost, amounts = problem._assess(vector)
        if not math.isfinite(cost):
            raise InfeasibleError(f"{source} is not feasible for {problem.name}: it costs {cost}")
        assignment = problem.assignment(vector)
    score = Score(
        instance=problem.name,
        cost=cost,
        objective=problem._sense * cost + 0.0,
        maximise=problem._sense < 0,
        violations=broken(amounts),
        assignment=assignment,
    )
    if score.violations:
        error = InfeasibleError(f"{source} is not feasible for {problem.name}: {cause}")
        error.result = score
        raise error
    return score


def starting_solution(problem: Problem, start: Any) -> Ints:
    """Return the vector on which a search is to start. It may break named constraints."""
    with _reading(problem, os.fspath(start) if isinstance(start, str | os.PathLike) else "start"):
        vector = _vector(problem, start)
        if (cause := problem.violation(vector)) and not problem._constraints:
            raise InputError(f"it is not feasible for {problem.name}: {cause}")
    return vector


@contextmanager
def _reading(problem: Problem, source: str) -> Iterator[None]:
    try:
        with blaming(f"problem {problem.name!r}", passing=(InputError, InfeasibleError, OSError)):
            yield
    except OSError as error:
        raise InputError(f"{source}: cannot read: {error.strerror}") from error
    except InputError as error:
        named = str(error).startswith((f"{source}:", f"{source} is "))
        raise InputError(error if named else f"{source}: {error}") from error


def _vector(problem: Problem, given: Any) -> Ints:
    if isinstance(given, str | os.PathLike):
        given = _in_file(problem, os.fspath(given))
    if isinstance(given, dict) and str(given.get("format")).startswith("son-meta-result/"):
        given = Result.from_dict(given)
    routes = None
    if hasattr(given, "assignment") and hasattr(given, "cost"):  # A result, a score or a design.
        given, routes = given.assignment, getattr(given, "routes", None)
    elif isinstance(given, dict) and isinstance(given.get("assignment"), dict | list):
        given, routes = given["assignment"], given.get("routes")
    elif isinstance(given, dict) and given.get("format") == FORMAT:
        given = given.get("assignment")
    return problem._solution_along(given, routes)


def _in_file(problem: Problem, path: str) -> Any:
    if isinstance(problem, _ReadsTables) and (found := problem._solution_in_table(path)):
        return found
    text, kind = read_text(path), registry().problem_type(problem)
    if kind and kind.read_solution and not text.lstrip().startswith(("{", "[")):
        return kind.read_solution(problem, text)
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {error}") from error


def _check_size(problem: Problem, vector: Ints) -> None:
    """Tell what is no solution of this instance at all from one that is infeasible."""
    evaluator = problem.evaluator()
    size, choices = len(evaluator.solution), evaluator.choices
    if len(vector) != size or not all(0 <= value < choices for value in vector):
        raise InputError(f"a solution has {size} values, each from 0 to {choices - 1}")
