"""Moves a second of `sa` with derived deltas, beside hand-written ones; and on plain Python."""

import math
import random
import statistics
import time

import numpy as np

import son_meta
from tests.benchmarks.by_hand import ANNEALERS, EVALUATORS, ByHand
from tests.benchmarks.classics import cases
from tests.benchmarks.common import header, row

REPEATS = 3


def rate(problem, evaluations=10**7, **options):
    result = son_meta.solve(problem, "sa", evaluations=evaluations, **options)
    return result.evaluations / result.seconds


def simanneal_rate(problem, t_0):
    annealer = ANNEALERS[problem.kind](problem)
    annealer.Tmax, annealer.Tmin, annealer.steps = t_0, t_0 / 1e4, 100_000
    began = time.perf_counter()
    annealer.anneal()
    return annealer.steps / (time.perf_counter() - began)


class Tour(son_meta.SimpleProblem):
    def __init__(self, size):
        self.distance = np.random.default_rng(0).random((size, size))

    def initial(self, rng):
        return np.arange(len(self.distance))

    def cost(self, tour):
        return self.distance[tour[:-1], tour[1:]].sum()

    def neighbour(self, tour, rng):
        i, k = sorted((rng.below(len(tour)), rng.below(len(tour))))
        tour[i:k] = tour[i:k][::-1]
        return tour


class QuickRandom:
    """The least that a loop of one's own could pay for random numbers."""

    def below(self, count):
        return int(random.random() * count)


def bare_rate(problem, steps=100_000):
    rng, began = QuickRandom(), time.perf_counter()
    solution = problem.initial(rng)
    cost, temperature, cooling = problem.cost(solution), 0.3, 1e-4 ** (1 / steps)
    for _ in range(steps):
        candidate = problem.neighbour(solution.copy(), rng)
        delta = problem.cost(candidate) - cost
        if delta <= 0 or random.random() < math.exp(-delta / temperature):
            solution, cost = candidate, cost + delta
        temperature *= cooling
    return steps / (time.perf_counter() - began)


def medians(*measures):
    return map(statistics.median, zip(*([each() for each in measures] for _ in range(REPEATS))))


def main():
    header("instance", "million moves/s", "over simanneal", "over an evaluator by hand")
    for problem, _ in cases(["pr1002", "G22", "d10200"]):
        by_hand = ByHand(problem, *EVALUATORS[problem.kind])
        t_0 = son_meta.solve(problem, "sa", evaluations=10**6).params["t_0"]
        ours, theirs, written = medians(
            lambda p=problem: rate(p),
            lambda p=problem, t=t_0: simanneal_rate(p, t),
            lambda p=by_hand: rate(p),
        )
        row(problem.name, f"{ours / 1e6:.1f}", f"{ours / theirs:.0f}×", f"{ours / written:.2f}×")
    print()
    header("`SimpleProblem` tour", "thousand moves/s", "over a bare loop")
    for problem in map(Tour, (20, 100, 1000)):
        ours, bare = medians(lambda p=problem: rate(p, 100_000), lambda p=problem: bare_rate(p))
        row(f"{len(problem.distance)} cities", f"{ours / 1e3:.0f}", f"{ours / bare:.2f}×")


if __name__ == "__main__":
    main()
