"""Annealing that fills the budget, over the temperatures that matter."""

import math
from typing import NamedTuple

from son_meta import Schedule, Search, compiled
from son_meta_plugins.algorithms.annealing import SPAN, accepts
from son_meta_plugins.algorithms.descent import noise

MOLTEN = 0.08
"""Annealing gains nothing while it accepts more than this share of the moves that lose."""
FROZEN = 0.02
"""Nor once all but this share of the fall in cost from there is behind it."""
NARROWEST, WIDEST = 10.0, 200.0
"""Limits on the first temperature over the last."""
SURVEY_COOLING, SURVEY_LEVELS = 0.7, 26
PACING = 0.2
"""The share of a survey that finds how many evaluations its levels can have."""
STRETCH = 5.0
"""A survey may take this many times its share, if its pace was misjudged."""
LEAST_LEVEL, FEW_LOSSES = 200, 20
PRELUDE, QUENCH = 0.25, 0.02
"""The shares of a run above and below the useful temperatures. Where costs have several scales,
as in a tour of towns and continents, the coarse structure forms above them."""
PRELUDE_HEAT = 6.0
DRAFTS, DRAFT = 2, 0.25
"""A thorough run begins with so many short ones, each on this share of its budget."""


class Level(NamedTuple):
    temperature: float
    losses_met: int
    losses_made: int
    best_cost: float


class FittedAnnealing:
    """Each run narrows the temperatures for the next."""

    def __init__(self) -> None:
        self.first = self.hot = self.cold = 1.0

    def survey(self, search: Search, share: float) -> None:
        """Find the first temperatures by cooling quickly over a wide range.

        Its levels are counted in evaluations, so that a pause of the process skips none.
        """
        first, before = search.typical_delta(), search.evaluations
        search.attempt(lambda part: _levels(part, Schedule(first, first)), PACING * share)
        pace = (search.evaluations - before) / PACING
        self.first, self.hot, self.cold = first, first / NARROWEST, first / WIDEST / NARROWEST
        if pace >= SURVEY_LEVELS * FEW_LOSSES:
            length = max(LEAST_LEVEL, int(pace / SURVEY_LEVELS))
            schedule = Schedule(first, first / SPAN, SURVEY_COOLING, length, fit="keep")
            search.attempt(lambda part: self._fit(_levels(part, schedule)), STRETCH * share)

    def __call__(self, search: Search) -> None:
        prelude = Schedule(max(self.hot, min(self.first, PRELUDE_HEAT * self.hot)), self.hot)
        search.attempt(lambda part: _levels(part, prelude), PRELUDE)
        search.attempt(self._refine, 1.0)

    def thorough(self, search: Search) -> None:
        """Coarse structure is luck more than patience, so refine the best of several drafts."""
        for k in range(DRAFTS):
            search.attempt(self, DRAFT / (1 - k * DRAFT))
        if search.running():
            search.load(search.best_solution())
            search.attempt(self._refine, 1.0)

    def _refine(self, search: Search) -> None:
        hot, cold, levels = self.hot, self.cold, []
        search.attempt(lambda part: levels.extend(_levels(part, Schedule(hot, cold))), 1 - QUENCH)
        _levels(search, Schedule(cold, cold / WIDEST, SURVEY_COOLING, start=1 - QUENCH))
        self._fit(levels, keep_hot=True)

    def _fit(self, levels: list[Level], keep_hot: bool = False) -> None:
        levels = [level for level in levels if level.losses_met >= FEW_LOSSES]
        while levels and not keep_hot and levels[0].losses_made > MOLTEN * levels[0].losses_met:
            del levels[0]
        if levels:
            self.hot = self.hot if keep_hot else levels[0].temperature / math.sqrt(SURVEY_COOLING)
            last = levels[-1].best_cost
            settled = last + FROZEN * abs(levels[0].best_cost - last)
            cold = next(level.temperature for level in levels if level.best_cost <= settled)
            self.cold = min(max(cold * SURVEY_COOLING, self.hot / WIDEST), self.hot / NARROWEST)


def _levels(search: Search, schedule: Schedule) -> list[Level]:
    levels = []
    while schedule.cools(search):
        levels.append(Level(schedule.temperature, *_hold(search, schedule), search.best_cost))
    return levels


@compiled
def _hold(search: Search, schedule: Schedule) -> tuple[int, int]:
    """Anneal for one level; return how many moves that lose it met, and how many it made."""
    met, made, temperature, least = 0, 0, schedule.temperature, noise(search.cost)
    while schedule.holds(search):
        move = search.sample()
        delta = search.delta(move)
        loses = (least < delta) & (delta < math.inf)
        met += loses
        if accepts(delta, temperature, search.rng):
            search.apply(move)
            made += loses
    return met, made
