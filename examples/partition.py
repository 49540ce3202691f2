"""A custom problem in plain Python: split numbers into two piles of equal weight.

son-meta solve weights.numbers --plugin partition.py --algorithm sa
"""

from pathlib import Path

import numpy as np

from son_meta import InputError, Ints, ProblemType, Random, Reader, SimpleProblem, hookimpl


class Partition(SimpleProblem):
    """A solution gives each number's pile, 0 or 1."""

    kind = "partition"
    choices = 2

    def __init__(self, numbers: list[int], name: str = SimpleProblem.name) -> None:
        self.numbers, self.name = np.array(numbers, float), name

    def initial(self, rng: Random) -> list[int]:
        return [rng.below(2) for _ in self.numbers]

    def cost(self, solution: Ints) -> float:
        return abs(self.numbers @ (2 * solution - 1))

    def neighbour(self, solution: Ints, rng: Random) -> Ints:
        solution[rng.below(len(solution))] ^= 1
        return solution


def read(path: str) -> Partition:
    words = Path(path).read_bytes().split()
    if not words or not all(word.isdigit() for word in words):
        raise InputError("the file must hold whole numbers between spaces or lines")
    return Partition([int(word) for word in words])


def samples() -> list[Partition]:
    return [Partition([8, 7, 6, 5, 4, 1], "six numbers"), Partition([3], "one number")]


@hookimpl
def son_meta_problems() -> list[ProblemType]:
    return [ProblemType("partition", samples)]


@hookimpl
def son_meta_readers() -> list[Reader]:
    return [Reader("numbers", lambda path: path.endswith(".numbers"), read)]
