"""Proves a design optimal: a search, the lower bound, then an integer engine on what is left."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Literal, cast

from son_meta import Algorithm, InputError, Param, Search, hookimpl
from son_meta_plugins.overlay.exact.circuits import prove_with_routes

if TYPE_CHECKING:
    from son_meta.overlay import Instance, LowerBound

SEARCH_SHARE = 0.2
TINY_PAIRS = 100
"""Up to so many endsystems × providers, a proof takes less time than waiting for a stall."""
BRANCHING_SHARE = 0.8
BRANCHING_EVALUATIONS = 15_000_000_000
"""Some ten minutes: where the bound's own branching ends if the budget does not end it."""


def exact(
    search: Search,
    engine: Annotated[
        Literal["auto", "highs", "toulbar2"],
        Param("What finishes the proof; auto first branches on the lower bound", tune=False),
    ] = "auto",
    memory: Annotated[
        float, Param("Gigabytes for the engine's model", low=0, exclusive=True, tune=False)
    ] = 2.0,
) -> None:
    """Prove the optimum, or return the best design and bound at the limit."""
    from son_meta.overlay import LowerBound
    from son_meta_plugins.overlay.auto import improve
    from son_meta_plugins.overlay.exact.engines import choose_engine
    from son_meta_plugins.overlay.exact.process import run_engine
    from son_meta_plugins.overlay.exact.remainder import Remainder

    instance = cast("Instance", search.problem)
    if instance.chooses_routes:
        if engine != "auto":
            raise InputError(
                f"engine={engine} needs linear transport prices, but {instance.name} has transport "
                "offers, relay fees or delay limits; leave the engine out"
            )
        prove_with_routes(search)
        return
    chosen, bound = choose_engine(engine, instance), LowerBound(instance)
    tiny = search.size * search.choices <= TINY_PAIRS and not search.budget.limits_effort
    improve(search, 0.0 if tiny else SEARCH_SHARE)
    _raise_bound(search, bound, lambda: bound.converged)
    if not search.running():
        return
    needed = chosen.bytes_needed(instance, bound.choices()) / 1e9
    if needed > memory:
        raise InputError(
            f"{instance.name} is too large for exact: the model for {chosen.name} would take about "
            f"{needed:,.3g} GB, and the parameter memory allows {memory:g}. The optimum lies from "
            f"{bound.value:,.2f} to {search.best_cost:,.2f}; auto returns such a design and bound"
        )
    if engine == "auto":
        last = math.inf if search.budget.limits_effort else BRANCHING_EVALUATIONS
        _raise_bound(
            search, bound, lambda: search.progress() > BRANCHING_SHARE or search.evaluations > last
        )
    if search.running():
        choices = bound.choices()
        size = chosen.bytes_needed(instance, choices)
        run_engine(search, chosen, Remainder.of(instance, choices, search.best_cost), size)


def _raise_bound(search: Search, bound: "LowerBound", enough: Callable[[], bool]) -> None:
    """Step the bound, and descend from its design at doubling intervals and at the end."""
    from son_meta_plugins.algorithms.descent import descend

    steps, done = 0, False
    while search.running() and not done:
        search.spend(bound.improve(search.best_cost))
        steps += 1
        if search.running() and (bound.exhausted or enough() or steps.bit_count() == 1):
            search.repair(bound.design())
            descend(search)
        search.report_bound(bound.value)
        done = bound.exhausted or enough()


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("exact", exact, problem="overlay", also=["circuits"], stops_itself=True)]
