"""The quadratic assignment problem, and QAPLIB's `.dat` files."""

import hashlib
import math
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from son_meta import (
    Evaluator,
    InputError,
    Ints,
    Neighbourhood,
    Problem,
    ProblemType,
    Reader,
    hookimpl,
)
from son_meta_plugins.problems.qap.evaluator import QapEvaluator, Swap

MOST_FACILITIES = 2000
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
    """Read n, then two n×n matrices, as numbers between any white space."""
    path = Path(source)
    if path.stat().st_size > 50 * MOST_FACILITIES**2:
        raise InputError(f"the file is too large for the limit of {MOST_FACILITIES} facilities")
    data = path.read_bytes()
    wide = data[:2] in (b"\xff\xfe", b"\xfe\xff")
    values = list(_numbers(data.decode("utf-16" if wide else "utf-8-sig", "replace")))
    if not (values and values[0].is_integer() and 1 <= values[0] <= MOST_FACILITIES):
        raise InputError(f"the first number must be the size, from 1 to {MOST_FACILITIES}")
    size = int(values[0])
    if len(values) != 1 + 2 * size**2:
        raise InputError(f"size {size} needs {2 * size**2} more numbers, not {len(values) - 1}")
    flow, distance = np.reshape(values[1:], (2, size, size))
    return Qap(flow, distance)


def _numbers(text: str) -> Iterator[float]:
    for number, line in enumerate(text.splitlines(), start=1):
        for token in re.findall(r"[^\s\x1a]+", line):
            try:
                yield float(token)
            except ValueError:
                raise InputError(f"line {number}: {token!r:.40} is not a number") from None


def _samples() -> Iterator[Qap]:
    flow, distance = np.random.default_rng(0).integers(0, 9, (2, 6, 6))
    yield Qap([[2]], [[3]], name="one facility")
    yield Qap(np.zeros((4, 4)), distance[:4, :4], name="no flow")
    yield Qap(flow + flow.T, distance + distance.T, name="symmetric")
    yield Qap(flow, distance, name="asymmetric")


@hookimpl
def son_meta_problems() -> list[ProblemType]:
    return [ProblemType("qap", _samples)]


@hookimpl
def son_meta_readers() -> list[Reader]:
    return [Reader("qaplib", lambda source: source.lower().endswith(".dat"), read)]
