"""Late-acceptance hill climbing (Burke and Bykov, 2017) as a son-meta plugin."""

from typing import Annotated

import numpy as np

from son_meta import Algorithm, Param, Search, compiled, hookimpl


@compiled
def late_acceptance(
    search: Search,
    length: Annotated[
        int, Param("steps remembered", low=1, high=10**7, tune=(10, 100_000), log=True)
    ] = 2000,
) -> None:
    """Late acceptance: take a move if it beats the cost of some steps ago."""
    history, step = np.full(length, search.cost), 0
    while search.running():
        move = search.sample()
        delta = search.delta(move)
        if delta <= 0 or search.cost + delta < history[step]:
            search.apply(move)
        history[step] = min(history[step], search.cost)
        step = step + 1 if step + 1 < length else 0


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("lahc", late_acceptance)]
