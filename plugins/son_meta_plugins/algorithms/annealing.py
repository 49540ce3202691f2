"""Simulated annealing with a geometric schedule, as in section 4.1 of the paper."""

import logging
import math
from typing import Annotated, Any

from son_meta import Algorithm, InputError, Param, Random, Schedule, Search, compiled, hookimpl
from son_meta_plugins.algorithms.descent import descend

COOLING = 0.95
SPAN = 1e4
"""t_0 / t_f."""
REPETITIONS_A_MOVE = 2
"""rep_max over the number of moves: the paper's 2·M·N."""
RESUMED_HEAT = 0.05
"""The share of t_0 at which a user's design is refined rather than melted."""
HOT = 10
"""A schedule that is cut off at this many times t_f is said not to fit."""
RESTART_SHARE = 1 / 3
"""With `fit`, a restart is stretched to this share of the evaluations before it. So a budget far
above the one tuned for goes to a few long schedules, and not to thousands of short ones."""


@compiled
def cool(search: Search, schedule: Schedule) -> None:
    """At each temperature of a schedule, make random moves."""
    while schedule.cools(search):
        temperature = schedule.temperature
        while schedule.holds(search):
            move = search.sample()
            if accepts(search.delta(move), temperature, search.rng):
                search.apply(move)


@compiled(inline=True)
def accepts(delta: float, temperature: float, rng: Random) -> bool:
    """Take every gain, and a loss with probability exp(-delta / temperature)."""
    chance, rise = rng.uniform(), max(0.0, delta) * (1 / max(temperature, 1e-300))
    # exp(-x) < 1 / (1 + x²), which refuses most bad moves without an exponential.
    return chance * (1 + rise * rise) < 1 and chance < math.exp(-rise)


@compiled
def hold(search: Search, temperature: float, evaluations: int) -> None:
    """One level by itself, for algorithms that choose their own temperatures."""
    end = search.evaluations + evaluations
    while search.evaluations < end and search.running():
        move = search.sample()
        if accepts(search.delta(move), temperature, search.rng):
            search.apply(move)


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
    fit: Annotated[
        bool, Param("shorten or stretch rep_max to suit the budget", with_tuned="rep_max")
    ] = False,
) -> dict[str, float]:
    """Simulated annealing: accept a worse move with probability exp(-delta / t)."""
    heat = RESUMED_HEAT if search.resumed and t_0 is None and t_f is None else 1.0
    if t_0 is None:
        t_0 = search.typical_delta() if t_f is None else max(search.typical_delta(), t_f / COOLING)
    if t_f is None:
        t_f = max(t_0 / SPAN, math.ulp(0))
    if t_f > t_0:
        raise InputError(f"parameter t_f ({t_f:g}) must not be above t_0 ({t_0:g})")
    # What the user left unset gives way to the budget.
    fitting: Any = "shorten" if fit or rep_max is None else "skip" if r_c is None else "keep"
    temperatures, level = (t_0, t_f, r_c or COOLING), rep_max or REPETITIONS_A_MOVE * search.moves
    schedule = Schedule(*temperatures, level, fit=fitting, heat=heat)
    cool(search, schedule)
    cut_off = fitting == "keep" and search.progress() >= 1
    if cut_off and schedule.temperature * temperatures[2] > HOT * t_f:
        _warn_of_misfit(
            f"which ended at temperature {schedule.temperature:.3g}, far above t_f ({t_f:.3g}); "
            "the parameter fit=true shortens its levels so that it ends cold"
        )
    allowed = search.budget.evaluations or math.inf
    if fit and search.running() and 2 * search.evaluations < allowed < search.moves:
        _warn_of_misfit(
            f"which is too small for a descent over {search.moves:,} moves to finish so short "
            "a schedule; rep_max=auto spends it all on annealing"
        )

    first_length = max(1, search.evaluations)
    if search.budget.limits_effort or search.budget.target is not None:
        while search.running() and search.progress() < 1:
            # Descent finishes what a short schedule leaves. A fresh start reaches other basins
            # even from a t_0 too low to melt this one.
            descend(search)
            if not search.resumed and search.running():
                search.randomise()
            stretch = max(1, RESTART_SHARE * search.evaluations / first_length) if fit else 1
            cool(search, Schedule(*temperatures, round(level * stretch), start=search.progress()))
    r_c, rep_max = schedule.fitted()
    return {"t_0": t_0, "t_f": t_f, "r_c": r_c, "rep_max": rep_max}


def _warn_of_misfit(cause: str) -> None:
    logger = logging.getLogger("son_meta")
    logger.warning("Warning: the schedule of sa does not fit the budget, %s", cause)


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("sa", anneal)]
