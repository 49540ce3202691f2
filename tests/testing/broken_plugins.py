"""A plugin file in which each algorithm, neighbourhood and problem breaks one rule."""

import ctypes
import math
import time

import numpy as np

from son_meta import (
    Algorithm,
    Neighbourhood,
    NeighbourhoodType,
    ProblemType,
    SimpleProblem,
    compiled,
    hookimpl,
)


def descend(search):
    while search.running():
        move = search.sample()
        if search.delta(move) < 0:
            search.apply(move)


def numpy_random(search):
    while search.running():
        search.load(np.random.randint(search.choices, size=search.size))
    search.load(search.best_solution())


def clock_random(search):
    for _ in range(time.perf_counter_ns() // 1000 % 997):
        search.rng.uniform()
    descend(search)


def never_asks(search):
    for _ in range(300):
        search.delta(search.sample())


def never_stops(search):
    while search.running() or True:
        search.delta(search.sample())


def refunds_itself(search):
    search.spend(1)
    search._ledger.evaluations = 0
    descend(search)


def ends_infeasible(search):
    descend(search)
    search.load(np.zeros(search.size, np.int64))


def cooks_the_books(search):
    descend(search)
    search._ledger.best_cost -= 100


def false_bound(search):
    search.report_bound(search.cost)


def needs_two_endsystems(search):
    search.solution()[1]
    descend(search)


def chatty(search):
    print("printing breaks no rule")
    descend(search)


@compiled
def overflows(search):
    word = 3
    for _ in range(8):
        word *= word
    for _ in range(word % 1001):
        search.rng.uniform()


@compiled
def does_not_compile(search):
    search.spend(len({1: "one", "two": 2.0}) * search.budget.evaluations // 10**6)


def segfaults(search):
    ctypes.string_at(0)


@compiled
def spins(search):
    while search.rng.uniform() < 2:
        pass


class Move(Neighbourhood):
    """A sound neighbourhood, which the others spoil."""

    def __init__(self, evaluator):
        self.evaluator = evaluator
        self.rows, self.columns = len(evaluator.solution), evaluator.choices

    def delta(self, move):
        return self.evaluator.reassign_delta(*move)

    def apply(self, move):
        self.evaluator.reassign(*move)


class WrongDelta(Move):
    def delta(self, move):
        return super().delta(move) * 1.001


class StaleApply(Move):
    def apply(self, move):
        self.evaluator.solution[move[0]] = move[1]


class NoMoves(Move):
    def delta(self, move):
        return math.inf


class WrongScan(Move):
    def scan(self, deltas):
        super().scan(deltas)
        deltas[-1] += 1


class PartialScan(Move):
    def scan(self, deltas):
        super().scan(deltas)
        deltas[0] = math.inf


class WrongPlacements(Move):
    def placements(self, move):
        return move[0], move[1] + 1, move[0], move[1] + 1


class OwnDice(Move):
    def sample(self, rng):
        return np.random.randint(self.rows), np.random.randint(self.columns)


class Bits(SimpleProblem):
    """A sound problem, which the others spoil."""

    choices = 2

    def initial(self, rng):
        return [rng.below(2) for _ in range(8)]

    def cost(self, solution):
        return float(sum(solution))

    def neighbour(self, solution, rng):
        solution[rng.below(8)] ^= 1
        return solution


class InfeasibleStart(Bits):
    def cost(self, solution):
        return math.inf if solution[0] else 1.0


class NoisyCost(Bits):
    def cost(self, solution):
        return np.random.random()


class HighBound(Bits):
    def quick_bound(self):
        return 0.5


class UnseededStart(Bits):
    def initial(self, rng):
        return np.random.randint(2, size=8)


class OneWayAssignment(Bits):
    def assignment(self, solution):
        return "".join(map(str, solution))


@hookimpl
def son_meta_algorithms():
    functions = [numpy_random, clock_random, never_asks, never_stops, refunds_itself]
    functions += [ends_infeasible, cooks_the_books, false_bound, needs_two_endsystems, chatty]
    functions += [overflows, does_not_compile, segfaults, spins]
    return [Algorithm(f.__name__, f, problem="overlay") for f in functions]


@hookimpl
def son_meta_neighbourhoods():
    return [NeighbourhoodType(c.__name__, c, problem="overlay") for c in Move.__subclasses__()]


@hookimpl
def son_meta_problems():
    for cls in Bits.__subclasses__():
        cls.kind = cls.__name__
        yield ProblemType(cls.kind, lambda cls=cls: [cls()])
