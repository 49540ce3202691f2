"""The default algorithm for a problem that brings no strategy of its own: a race."""

import functools
import math
from collections.abc import Callable

from son_meta import Algorithm, Ints, Schedule, Search, compiled, hookimpl
from son_meta_plugins.algorithms.annealing import SPAN, accepts, cool
from son_meta_plugins.algorithms.descent import noise
from son_meta_plugins.algorithms.genetic import evolve
from son_meta_plugins.algorithms.tabu import tabu

Runner = Callable[[Search], object]

SURVEY, HEAT, FINAL = 0.02, 0.03, 0.05
"""The shares of the budget for finding temperatures, and for each runner in the two rounds."""
CLOSE = 0.002
"""The two best run again if their gains on the start differ by less than this share."""
FEW = 100
"""If the survey makes fewer evaluations, the budget cannot pay for a race."""
MOLTEN = 0.08
"""Annealing gains nothing while it accepts more than this share of the moves that lose."""
FROZEN = 0.01
"""Nor once all but this share of the fall in cost from there is behind it."""
SURVEY_COOLING = 0.7
QUENCH = 0.02
"""The share of an annealing that goes to temperatures below the useful ones."""
GROWTH = 2.0
"""With no budget, each attempt is this many times as long as the last, until one gains nothing."""
LONGEST = 8.0


def auto(search: Search) -> None:
    """The best choice for most uses: the problem's own strategy, or else a race of the others."""
    start, first_cost, temperatures = search.solution(), search.cost, []
    search.attempt(lambda part: temperatures.extend(_useful_temperatures(part)), SURVEY)
    runners: list[Runner] = [functools.partial(_anneal, *temperatures)]
    if search.evaluations >= FEW:
        runners += [tabu, evolve] if search.offers("recombine") else [tabu]
        scores = _race(search, runners, start, HEAT)
        ranking = sorted(range(len(runners)), key=scores.__getitem__)
        runners, (best, second) = [runners[k] for k in ranking[:2]], sorted(scores)[:2]
        if best[0] == second[0] and second[1] - best[1] <= CLOSE * abs(first_cost - best[1]):
            scores = _race(search, runners, start, FINAL)
            runners = runners[scores.index(min(scores)) :]

    search.load(search.best_solution())
    budget, share, record = search.budget, 1.0, (math.inf, math.inf)
    endless = budget.limits_effort or budget.target is not None
    while search.running():
        score = search.attempt(runners[0], share)
        if budget.time_limit is None and budget.evaluations is None:
            gained = score < (record[0], record[1] - noise(score[1]))
            if not (gained or (endless and (budget.stall or share < LONGEST))):
                return
            share, record = min(GROWTH * share, LONGEST), min(record, score)


def _race(
    search: Search, runners: list[Runner], start: Ints, share: float
) -> list[tuple[float, float]]:
    """Give each runner an equal budget from the same start; return their violations and costs."""
    scores = []
    for k, runner in enumerate(runners):
        if search.running():
            search.load(start)
        scores.append(search.attempt(runner, share / (1 - k * share)))
    return scores


def _anneal(hot: float, cold: float, search: Search) -> None:
    """One schedule that fills the budget."""
    search.attempt(lambda part: cool(part, Schedule(hot, cold)), 1 - QUENCH)
    cool(search, Schedule(cold, cold / 100, SURVEY_COOLING, start=1 - QUENCH))


def _useful_temperatures(search: Search) -> tuple[float, float]:
    """Cool quickly, and return the temperatures between which the solution takes shape."""
    first = search.typical_delta()
    schedule = Schedule(first, first / SPAN, SURVEY_COOLING, start=min(search.progress(), 0.5))
    levels: list[tuple[float, float]] = []
    while schedule.cools(search):
        met, taken = _count_losses(search, schedule)
        if levels or taken < MOLTEN * met:
            levels.append((schedule.temperature, search.best_cost))
    if not levels:
        return first / 10, first / 1000
    (hot, highest), lowest = levels[0], min(cost for _, cost in levels)
    cold = next(t for t, cost in levels if cost - lowest <= FROZEN * (highest - lowest))
    return hot / math.sqrt(SURVEY_COOLING), min(max(cold / 2, hot / 300), hot / 10)


@compiled
def _count_losses(search: Search, schedule: Schedule) -> tuple[int, int]:
    """Anneal for one level; return how many moves that lose it met, and how many it made."""
    met = taken = 0
    while schedule.holds(search):
        move = search.sample()
        delta = search.delta(move)
        loses = noise(search.cost) < delta < math.inf
        met += loses
        if accepts(delta, schedule.temperature, search.rng):
            search.apply(move)
            taken += loses
    return met, taken


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("auto", auto, stops_itself=True)]
