"""The quadratic assignment problem, and QAPLIB's `.dat` files."""

import hashlib
import io
import logging
import math
import re
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from son_meta import (
    Evaluator,
    Floats,
    InputError,
    Ints,
    Neighbourhood,
    Param,
    Problem,
    ProblemType,
    Reader,
    hookimpl,
    read_text,
)
from son_meta_plugins.problems.qap.evaluator import QapEvaluator, Swap

MOST_FACILITIES = 2000
MOST_EXTRA = 2
"""Numbers in a file's header beside the size."""
LARGEST_NUMBER = 1e100


class Qap(Problem):
    """Give each facility i its own location p(i), to minimise Σ flow[i,j]·distance[p(i),p(j)]."""

    kind = "qap"

    def __init__(self, flow: ArrayLike, distance: ArrayLike, *, name: str = Problem.name) -> None:
        self.flow, self.distance = np.array(flow, float), np.array(distance, float)
        self.name = name
        size = len(self.flow) if self.flow.ndim else 0
        for key, matrix in (("flow", self.flow), ("distance", self.distance)):
            if size == 0 or matrix.shape != (size, size):
                raise InputError("flow and distance must be square matrices of one size")
            for i, j in np.argwhere(~(np.abs(matrix) <= LARGEST_NUMBER)):
                raise InputError(f"{key}[{i}][{j}] is {matrix[i, j]}, which is NaN or too large")

    def cost(self, solution: Ints) -> float:
        if self.violation(solution):
            return math.inf
        return float((self.flow * self.distance[np.ix_(solution, solution)]).sum())

    def violation(self, solution: Ints) -> str | None:
        if np.array_equal(np.sort(solution), np.arange(len(self.flow))):
            return None
        return f"each location from 0 to {len(self.flow) - 1} must be used once"

    def evaluator(self) -> Evaluator:
        return QapEvaluator(self.flow, self.distance)

    def neighbourhoods(self) -> Mapping[str, Callable[[Any], Neighbourhood]]:
        return {"swap": Swap}

    def quick_bound(self) -> float:
        """Pair the largest flows with the shortest distances, on and off the diagonal."""
        diagonal = np.eye(len(self.flow), dtype=bool)
        parts = (diagonal, ~diagonal)
        return float(sum(np.sort(self.flow[k]) @ np.sort(self.distance[k])[::-1] for k in parts))

    def digest(self) -> str:
        return hashlib.sha256(np.array([self.flow, self.distance], "<f8").tobytes()).hexdigest()


def read(source: str) -> Qap:
    """Read n, then two n×n matrices, as numbers between any white space.

    Some copies of QAPLIB put the best known cost or a bound beside n, or on a line below it.
    """
    if Path(source).stat().st_size > 50 * MOST_FACILITIES**2:
        raise InputError(f"the file is too large for the limit of {MOST_FACILITIES} facilities")
    words = _words(read_text(source))
    line, first = next(words, (0, 0.0))
    if not (first.is_integer() and 1 <= first <= MOST_FACILITIES):
        raise InputError(f"the first number must be the size, from 1 to {MOST_FACILITIES}")
    size = int(first)
    needed = 2 * size**2
    rest = np.fromiter(islice(words, needed + MOST_EXTRA + 1), (float, 2))
    lines, values = rest.T
    extra = len(values) - needed
    if extra and not (0 < extra <= MOST_EXTRA and _is_header(lines, line, extra)):
        found = f"{len(values)}{' or more' if extra > MOST_EXTRA else ''}"
        raise InputError(f"size {size} needs {needed} more numbers, not {found}")
    flow, distance = np.reshape(values[extra:], (2, size, size))
    return Qap(flow, distance)


def _is_header(lines: Floats, first_line: int, extra: int) -> bool:
    """Tell from each number's line whether the first few stand apart from the matrices."""
    if lines[extra - 1] == lines[extra]:
        return False
    # A lone number below the size could also be the start of matrices with one number a line.
    alone = extra == 1 and lines[1] == lines[2] and lines[-1] == lines[-2]
    return bool(lines[extra - 1] == first_line or alone)


def _words(text: str) -> Iterator[tuple[int, float]]:
    """Yield each number with its line."""
    for number, line in enumerate(io.StringIO(text), start=1):
        for token in re.finditer(r"[^\s\x1a]+", line):
            try:
                yield number, float(token[0])
            except ValueError:
                raise InputError(f"line {number}: {token[0]!r:.40} is not a number") from None


def _read_solution(problem: Qap, text: str) -> list[int]:
    """Read a `.sln` file: n, the cost, and a permutation.

    Most count from 1, and a few hold the inverse permutation, which only their cost shows.
    """
    size, numbers = len(problem.flow), [number for _, number in _words(text.replace(",", " "))]
    if len(numbers) != size + 2 or numbers[0] != size:
        raise InputError(
            f"it is neither JSON nor a QAPLIB solution of this instance: {size}, a cost, and "
            f"{size} locations"
        )
    stated, places = numbers[1], np.array(numbers[2:]) - (0 not in numbers[2:])
    if problem.violation(places):
        raise InputError(f"each location from 1 to {size} must be used once")
    places = places.astype(np.int64)
    if (cost := problem.cost(places)) != stated:
        note = f"Warning: the file states a cost of {stated:.15g}, but it comes to {cost:.15g}."
        if problem.cost(np.argsort(places)) == stated:
            places, note = np.argsort(places), "Note: the file holds the inverse permutation."
        logging.getLogger("son_meta").warning(note)
    return places.tolist()


def _generate(
    seed: int, size: Annotated[int, Param("facilities", low=1, high=MOST_FACILITIES)] = 40
) -> Qap:
    """Symmetric flows and distances from 0 to 99, as in Taillard's instances."""
    halves = np.triu(np.random.default_rng(seed).integers(0, 100, (2, size, size)), 1)
    return Qap(*(half + half.T for half in halves))


def _write(problem: Qap) -> str:
    rows = np.vstack([problem.flow, problem.distance]).astype(np.int64).tolist()
    return "".join(" ".join(map(str, row)) + "\n" for row in [[len(problem.flow)], *rows])


def _samples() -> Iterator[Qap]:
    flow, distance = np.random.default_rng(0).integers(0, 9, (2, 6, 6))
    yield Qap([[2]], [[3]], name="one facility")
    yield Qap(np.zeros((4, 4)), distance[:4, :4], name="no flow")
    yield Qap(flow + flow.T, distance + distance.T, name="symmetric")
    yield Qap(flow, distance, name="asymmetric")


@hookimpl
def son_meta_problems() -> list[ProblemType]:
    return [
        ProblemType(
            "qap",
            _samples,
            generate=_generate,
            write=_write,
            format="qaplib",
            read_solution=_read_solution,
        )
    ]


@hookimpl
def son_meta_readers() -> list[Reader]:
    return [Reader("qaplib", lambda source: source.lower().endswith(".dat"), read)]
