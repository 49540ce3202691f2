"""The default algorithm for a problem that brings no strategy of its own: a race."""

import math
from collections.abc import Callable

from son_meta import Algorithm, Ints, Search, hookimpl
from son_meta_plugins.algorithms.cooperation import confer
from son_meta_plugins.algorithms.descent import noise
from son_meta_plugins.algorithms.fitted_annealing import FittedAnnealing
from son_meta_plugins.algorithms.genetic import evolve
from son_meta_plugins.algorithms.tabu import tabu

Runner = Callable[[Search], object]

SURVEY, HEAT, FINAL = 0.02, 0.03, 0.1
"""The shares of the budget for finding temperatures, and for each runner in the two rounds."""
FEW = 100
"""If the survey makes fewer evaluations, the budget cannot pay for a race."""
RACE_FROM, DRAFTS_FROM = 2000, 6000
"""The evaluations for each position that must be left for a race, and for drafts."""
GROWTH, LONGEST = 2.0, 8.0
"""With no budget, attempts grow by this factor, to this many default stalls, while they gain."""


def auto(search: Search) -> None:
    """The best choice for most uses: the problem's own strategy, or else a race of the others."""
    if (bound := search.problem.quick_bound()) is not None:
        search.report_bound(bound)
    start, annealing = search.solution(), FittedAnnealing()
    annealing.survey(search, SURVEY)
    winner: Runner = annealing
    ample = search.remaining() / search.size if search.evaluations >= FEW else 0.0
    ample = min(search.exchange(ample)) if search.jobs > 1 and search.running() else ample
    if ample >= RACE_FROM:
        others = [tabu, evolve] if search.offers("recombine") else [tabu]
        winner = _race(search, [annealing, *others], start, HEAT)
    if winner is not annealing:  # It gains most from a longer run, so it gets a second chance.
        winner = _race(search, [annealing, winner], start, FINAL)
    if winner is annealing and ample >= DRAFTS_FROM:
        winner = annealing.thorough

    budget, share, record = search.budget, 1.0, (math.inf, math.inf)

    def announced(part: Search) -> None:
        part.expect(part.remaining() * (1 + GROWTH if share == 1 else 1))  # The first always gains.
        winner(part)

    while search.running():
        search.load(search.best_solution())
        score = confer(search, search.attempt(winner if budget.limits_effort else announced, share))
        if budget.time_limit is None and budget.evaluations is None:
            gained = score < (record[0], record[1] - noise(score[1]))
            wanting = (score[0] > 0 or budget.target is not None) and share < LONGEST
            if not (gained or wanting or budget.stall):
                return
            share, record = min(GROWTH * share, LONGEST), min(record, score)


def _race(search: Search, runners: list[Runner], start: Ints, share: float) -> Runner:
    """Give each runner an equal budget from one start; return the first of those that do best."""
    winner, record = runners[0], (math.inf, math.inf)
    for k, runner in enumerate(runners):
        if search.running():
            search.load(start)
            score = confer(search, search.attempt(runner, share / (1 - k * share)))
            if score < (record[0], -math.inf if record[0] else record[1] - noise(score[1])):
                winner, record = runner, score
    return winner


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("auto", auto, stops_itself=True)]
