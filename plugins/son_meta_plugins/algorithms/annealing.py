"""Simulated annealing with a geometric schedule, as in section 4.1 of the paper."""

import math
from typing import Annotated

from son_meta import Algorithm, InputError, Param, Search, compiled, hookimpl
from son_meta_plugins.algorithms.descent import descend

COOLING = 0.95
SPAN = 1e4
"""t_0 / t_f."""
REPETITIONS_A_MOVE = 2
"""rep_max over the number of moves: the paper's 2·M·N."""
RESUMED_HEAT = 0.05
"""The share of t_0 at which a user's design is refined rather than melted."""
KEEP, SHORTEN, SKIP = range(3)
"""Ways to fit a schedule to the budget: not at all, by shorter levels, or by fewer."""


@compiled
def hold(search: Search, temperature: float, evaluations: int) -> None:
    """Make random moves at one temperature."""
    end, coldness = search.evaluations + evaluations, 1 / max(temperature, 1e-300)
    while search.evaluations < end and search.running():
        move, chance = search.sample(), search.rng.uniform()
        rise = max(0.0, search.delta(move)) * coldness
        # exp(-x) < 1 / (1 + x²), which refuses most bad moves without an exponential.
        if chance * (1 + rise * rise) < 1 and chance < math.exp(-rise):
            search.apply(move)


@compiled
def cool(
    search: Search, t_0: float, r_c: float, levels: int, rep_max: int, fit: int, start: float
) -> int:
    """Run one schedule, and return the number of levels visited.

    The budget that is left after progress `start` is shared evenly among the levels. A schedule
    that falls behind catches up in the way that `fit` names, and so ends cold.
    """
    share, level, visited = (1 - start) / levels, 0, 0
    while level < levels and search.running():
        until = start + share * (level + 1) if fit == SHORTEN and level < levels - 1 else math.inf
        temperature = t_0 * math.pow(r_c, level)
        began, end = search.progress(), search.evaluations + rep_max
        while search.evaluations < end and search.progress() < until and search.running():
            # Slices keep the look at the budget out of the inner loop, and stay far below a level.
            hold(search, temperature, min(end - search.evaluations, 1 + search.evaluations // 1000))
        level, visited = level + 1, visited + 1
        if fit == SKIP and level < levels:
            due = 2 * search.progress() - began  # When the next level will end.
            level = min(levels - 1, max(level, int((due - start) / share) - 1))
    return visited


def anneal(
    search: Search,
    t_0: Annotated[
        float | None,
        Param(
            "first temperature; unset, a typical delta",
            low=0,
            exclusive=True,
            unit="delta",
            tune=(0.01, 3),
            log=True,
        ),
    ] = None,
    t_f: Annotated[
        float | None,
        Param("last temperature; unset, t_0 / 10^4", low=0, exclusive=True, unit="delta"),
    ] = None,
    r_c: Annotated[
        float | None,
        Param("cooling factor; unset, 0.95", low=0, high=1, exclusive=True, tune=(0.3, 0.995)),
    ] = None,
    rep_max: Annotated[
        int | None,
        Param(
            "evaluations at each temperature; unset, twice the moves",
            low=1,
            unit="moves",
            tune=(0.005, 2),
            log=True,
        ),
    ] = None,
) -> dict[str, float]:
    """Simulated annealing: accept a worse move with probability exp(-delta / t)."""
    refine = search.resumed and t_0 is None and t_f is None
    if t_0 is None:
        t_0 = search.typical_delta() if t_f is None else max(search.typical_delta(), t_f / COOLING)
    if t_f is None:
        t_f = max(t_0 / SPAN, math.ulp(0))
    if t_f > t_0:
        raise InputError(f"parameter t_f ({t_f:g}) must not be above t_0 ({t_0:g})")
    fit = SHORTEN if rep_max is None else SKIP if r_c is None else KEEP
    r_c, rep_max = r_c or COOLING, rep_max or REPETITIONS_A_MOVE * search.moves
    span = math.log(t_0) - math.log(t_f)
    levels = min(2**62, max(1, math.ceil(span / -math.log(r_c))))
    skipped = round(math.log(RESUMED_HEAT) / math.log(r_c)) if refine else 0

    before = search.evaluations
    visited = cool(search, t_0 * r_c**skipped, r_c, max(1, levels - skipped), rep_max, fit, 0.0)
    used = {"t_0": t_0, "t_f": t_f, "r_c": r_c, "rep_max": rep_max}
    if fit == SHORTEN and visited:
        used["rep_max"] = min(rep_max, max(1, round((search.evaluations - before) / visited)))
    if fit == SKIP and 0 < visited < levels - skipped:
        used["r_c"] = max(r_c ** ((levels - skipped) / visited), math.ulp(0))
    if search.budget.limits_effort or search.budget.target is not None:
        while search.running() and search.progress() < 1:
            # Descent finishes what a short schedule leaves. A fresh start reaches other basins
            # even from a t_0 too low to melt this one.
            descend(search)
            if not search.resumed and search.running():
                search.randomise()
            cool(search, t_0, r_c, levels, rep_max, SHORTEN, search.progress())
    return used


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("sa", anneal)]
