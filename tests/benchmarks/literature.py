"""`tempering` and `vns` beside `sa` in speed, and `alns` beside the alns package on tours."""

import statistics

import alns
import numpy as np

import son_meta
from son_meta.overlay import generate
from tests.benchmarks.common import header, row

SEEDS, TOUR_SECONDS, MOST_REMOVED = 3, 5, 30


def speeds():
    header("instance", "`sa`, million evaluations/s", "`tempering` over it", "`vns` over it")
    problems = {"overlay 100×100": generate(100, 100)}
    problems |= {kind: son_meta.generate(kind) for kind in ("qap", "tsp", "maxcut", "gap")}
    for name, problem in problems.items():
        rates = np.median(
            [[rate(problem, a, seed) for a in ("sa", "tempering", "vns")] for seed in range(SEEDS)],
            axis=0,
        )
        row(name, f"{rates[0] / 1e6:.1f}", *(f"{r / rates[0]:.2f}×" for r in rates[1:]))


def rate(problem, algorithm, seed):
    result = son_meta.solve(problem, algorithm, time_limit=0.5, seed=seed)
    return result.evaluations / result.seconds


class Tour:
    def __init__(self, distance, cities, removed=()):
        self.distance, self.cities, self.removed = distance, cities, removed

    def objective(self):
        return self.distance[self.cities, np.roll(self.cities, -1)].sum()

    def without(self, places):
        return Tour(self.distance, np.delete(self.cities, places), self.cities[places])


def at_random(tour, rng):
    return tour.without(rng.choice(len(tour.cities), how_many(rng), replace=False))


def a_stretch(tour, rng):
    size = len(tour.cities)
    return tour.without((rng.integers(size) + np.arange(how_many(rng))) % size)


def a_neighbourhood(tour, rng):
    return tour.without(
        np.argsort(tour.distance[rng.choice(tour.cities), tour.cities])[: how_many(rng)]
    )


def detours(tour, rng):
    distance, here = tour.distance, tour.cities
    before, after = np.roll(here, 1), np.roll(here, -1)
    savings = distance[before, here] + distance[here, after] - distance[before, after]
    return tour.without(np.argsort(-savings * rng.random(len(here)))[: how_many(rng)])


def how_many(rng):
    return rng.integers(1, MOST_REMOVED + 1)


def cheapest_insertion(tour, rng):
    distance, cities = tour.distance, tour.cities
    for city in rng.permutation(tour.removed):
        after = np.concatenate([cities[1:], cities[:1]])
        place = 1 + np.argmin(
            distance[city, cities] + distance[city, after] - distance[cities, after]
        )
        cities = np.concatenate([cities[:place], [city], cities[place:]])
    return Tour(distance, cities)


def package_length(problem, seed):
    """It starts from a tour by insertion, and cools by the clock from a quarter of a step."""
    rng, distance = np.random.default_rng(seed), np.asarray(problem.distance, float)
    search = alns.ALNS(rng)
    for operator in (at_random, a_stretch, a_neighbourhood, detours):
        search.add_destroy_operator(operator)
    search.add_repair_operator(cheapest_insertion)
    first = cheapest_insertion(Tour(distance, np.arange(2), np.arange(2, len(distance))), rng)
    select = alns.select.RouletteWheel([33, 9, 3, 0.3], 0.995, 4, 1)
    warm_up = search.iterate(first, select, alns.accept.HillClimbing(), alns.stop.MaxRuntime(0.1))
    iterations = len(warm_up.statistics.objectives) * TOUR_SECONDS / 0.1
    hot = first.objective() / len(distance) / 4
    accept = alns.accept.SimulatedAnnealing(hot, hot / 50, 0.02 ** (1 / iterations))
    result = search.iterate(first, select, accept, alns.stop.MaxRuntime(TOUR_SECONDS))
    return result.best_state.objective()


def tours():
    header("cities", "`alns`, % above the best tour seen", "the alns package")
    for size in (100, 1000):
        gaps = []
        for seed in range(SEEDS):
            problem = son_meta.generate("tsp", size=size, seed=seed)
            ours = son_meta.solve(problem, "alns", time_limit=TOUR_SECONDS, seed=seed).cost
            lengths = np.array([ours, package_length(problem, seed)])
            best = min(*lengths, son_meta.solve(problem, time_limit=size / 400).cost)
            gaps.append(100 * (lengths / best - 1))
        row(size, *(f"{statistics.fmean(column):.2f}" for column in zip(*gaps)))


if __name__ == "__main__":
    speeds()
    tours()
