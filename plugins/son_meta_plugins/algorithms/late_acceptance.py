"""Late acceptance hill climbing (Burke and Bykov, 2017)."""

import math
from typing import Annotated

import numpy as np

from son_meta import Algorithm, Param, Search, compiled, hookimpl

FIRST_LENGTH, LONGEST, GROWTH = 10, 2_000_000, 8.0
SHARE = 0.8
"""Of the budget left, what the next climb is meant to take."""
IDLE_SHARE, IDLE_A_MOVE = 0.02, 2
"""A climb has ended when it has gained nothing for this share of its time, and tries of a move."""


@compiled
def late_acceptance(
    search: Search,
    length: Annotated[
        int | None,
        Param(
            "costs remembered; unset, as many as the budget allows",
            low=1,
            high=LONGEST,
            tune=(10, 100_000),
            log=True,
        ),
    ] = None,
) -> None:
    """Late acceptance: take a move that is no worse than the cost of `length` steps ago."""
    fitted = float(FIRST_LENGTH)
    while search.running():
        began = search.evaluations
        _climb(search, int(fitted) if length is None else length)
        # The time to converge is in proportion to the length.
        room = SHARE * search.remaining() / max(1, search.evaluations - began)
        growth = GROWTH if room > GROWTH**1.5 else room
        fitted = max(1.0, min(fitted * (growth if room < math.inf else 2.0), LONGEST))
        if search.running():
            search.randomise()


@compiled
def _climb(search: Search, length: int) -> None:
    history, slot, step, gained = np.full(length, search.cost), 0, 0, 0
    patience = max(length, IDLE_A_MOVE * search.moves)
    while search.running() and step - gained <= max(patience, IDLE_SHARE * step):
        move = search.sample()
        delta = search.delta(move)
        if delta <= 0 or search.cost + delta < history[slot]:
            search.apply(move)
            gained = step if delta != 0 else gained
        history[slot] = min(history[slot], search.cost)
        slot, step = slot + 1 if slot + 1 < length else 0, step + 1


@hookimpl
def son_meta_algorithms() -> list[Algorithm]:
    return [Algorithm("lahc", late_acceptance)]
