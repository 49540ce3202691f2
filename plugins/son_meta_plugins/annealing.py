"""Simulated annealing with a geometric schedule, as in section 4.1 of the paper."""

import math
from typing import Annotated

from son_meta import Algorithm, InputError, Param, Search, compiled, hookimpl

COOLING = 0.95
SPAN = 1e4
"""t_0 / t_f."""
REPETITIONS_A_MOVE = 2
"""rep_max over the number of moves: the paper's 2·M·N."""
RESUMED_HEAT = 0.05
"""The share of t_0 at which a user's design is refined rather than melted."""


@compiled
def hold(search: Search, temperature: float, evaluations: float) -> None:
    """Make random moves at one temperature."""
    end = search.evaluations + evaluations
    while search.evaluations < end and search.running():
        move = search.sample()
        delta = search.delta(move)
        # Beyond 20 t the chance is below 1e-8, which is not worth an exponential.
        if delta <= 0 or (
            delta < 20 * temperature and search.rng.uniform() < math.exp(-delta / temperature)
        ):
            search.apply(move)


@compiled
def cool(search: Search, t_0: float, r_c: float, levels: int, rep_max: float, fit: bool) -> None:
    """Run one schedule. If `fit`, shorten or stretch it so that the budget ends cold."""
    for level in range(levels):
        repetitions, left = rep_max, levels - level
        # With room for this schedule and a whole one more, there is nothing to fit yet.
        if fit and search.remaining() < rep_max * (left + levels):
            repetitions = search.remaining() / left
            if repetitions < 1:
                repetitions = 1.0 if search.rng.uniform() < repetitions else 0.0
        elif fit and search.remaining() == math.inf and search.progress() > 0:
            repetitions = min(rep_max, 1000.0)  # The pace under a time limit is not known yet.
        hold(search, t_0 * r_c**level, math.floor(repetitions))
        if not search.running():
            return


def anneal(
    search: Search,
    t_0: Annotated[
        float | None,
        Param(
            "first temperature; unset, a typical delta",
            low=0,
            exclusive=True,
            unit="delta",
            tune=(0.01, 10),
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
            tune=(0.02, 5),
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
    span = math.log(t_0) - math.log(t_f)
    fit = rep_max is None
    if r_c is None:
        r_c = COOLING if rep_max is None else _fitted_cooling(search, t_0, span, rep_max)
    levels = min(2**62, max(1, math.ceil(span / -math.log(r_c))))
    repetitions = float(rep_max or REPETITIONS_A_MOVE * search.moves)

    before, skipped = search.evaluations, 0
    if refine:
        skipped = min(levels - 1, round(math.log(RESUMED_HEAT) / math.log(r_c)))
    cool(search, t_0 * r_c**skipped, r_c, levels - skipped, repetitions, fit)
    rep_max = rep_max or max(1, round((search.evaluations - before) / (levels - skipped)))
    while search.budget.limits_effort or search.budget.target is not None:
        if not search.running():
            break
        cool(search, t_0, r_c, levels, repetitions, True)
    return {"t_0": t_0, "t_f": t_f, "r_c": r_c, "rep_max": rep_max}


def _fitted_cooling(search: Search, t_0: float, span: float, rep_max: int) -> float:
    """Return the usual factor, or a faster one if the budget is too short for it."""
    while search.budget.time_limit and search.remaining() == math.inf and search.running():
        hold(search, t_0, 1000.0)
    levels = max(1.0, search.remaining() // rep_max)
    return max(1e-9, min(COOLING, math.exp(-span / levels) * (1 - 1e-12)))


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("sa", anneal)]
