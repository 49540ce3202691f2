"""Every two entries tested on cost and on speed, with one level for all the tests together."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from son_meta.experiments.comparing.standings import ByInstance, Pair, Scores, mean_ranks
from son_meta.experiments.permutations import Samples
from son_meta.experiments.statistics import RankTest, holm, rank_test

SPEED_SHARE = 0.25
"""Of a pair's part of the level, where both its tests could pass."""
DECADES = 4
"""How many powers of ten below the budget an early lead is looked for."""
EARLIEST_SECONDS, EARLIEST_EVALUATIONS = 0.001, 10
"""A run reads its clock about once a millisecond, and at first it is on a random solution."""


class Lead(NamedTuple):
    algorithm: str
    after: float
    """Seconds under a time limit alone, and otherwise evaluations."""


def pairs(
    scores: Scores, order: Sequence[str], timed: bool, alpha: float
) -> tuple[list[Pair], list[Pair]]:
    """Return the tests of cost, and those of speed, of every two entries that have met.

    A miss is censored at the budget, so it ties with other misses, behind every hit (Gehan's
    test). The target and the weights come from the runs, but not from whose run is whose: if two
    entries are alike, every dealing of their runs stays as likely, and the tests stay exact.
    """
    met = [two for two in itertools.combinations(order, 2) if _samples(scores.levels, *two)]
    efforts, level = scores.efforts(timed), alpha / max(1, len(met))
    tests: list[RankTest] = []
    shares: list[float] = []
    for two in met:
        times = _samples(efforts, *two)
        cost = rank_test(_samples(scores.levels, *two), (1 - SPEED_SHARE) * level)
        speed = rank_test(times, SPEED_SHARE * level)
        # Until two runs hit on one instance, to be sooner is only to be better.
        raced = any(np.isfinite([*first, *second]).sum() > 1 for first, second in times)
        if speed.least_p_value > alpha or (not raced and cost.least_p_value <= alpha):
            share = 0.0
        else:
            share = SPEED_SHARE if cost.least_p_value <= alpha else 1.0
        tests += [cost, speed]
        shares += [1 - share, share]

    def weigh(test: int, left: set[int]) -> float:
        inherits = test % 2 and test - 1 not in left and tests[test].least_p_value <= alpha
        return max(shares[test], SPEED_SHARE) if inherits else shares[test]

    found = []
    for k, (test, p) in enumerate(zip(tests, holm([test.p_value for test in tests], weigh))):
        first, second = met[k // 2] if test.effect >= 0.5 else met[k // 2][::-1]
        effect = max(test.effect, 1 - test.effect)
        found.append(Pair(first, second, test.name, effect, test.p_value, p, p <= alpha))
    return found[::2], found[1::2]


def beaten_by(label: str, tested: Iterable[Pair]) -> list[str]:
    return list(dict.fromkeys(p.second for p in tested if p.significant and p.first == label))


def champion(tested: Iterable[Pair], entries: int) -> str | None:
    """Return the entry that beats each of the others, if there is one."""
    wins = Counter(pair.first for pair in tested if pair.significant)
    return next((label for label, count in wins.items() if count == entries - 1), None)


def groups(order: Sequence[str], tested: Iterable[Pair]) -> list[range]:
    """Return the longest stretches of `order` in which no two entries are told apart."""
    apart = {frozenset((pair.first, pair.second)) for pair in tested if pair.significant}
    found, end = [], 0
    for start in range(len(order)):
        reached = end = max(end, start + 1)
        while end < len(order) and not any({a, order[end]} in apart for a in order[start:end]):
            end += 1
        if end > reached:
            found.append(range(start, end))
    return found


def early_lead(
    scores: Scores, leader: str, overtaken: Sequence[str], limit: float, timed: bool, alpha: float
) -> Lead | None:
    """Return the last point at which one of the `overtaken` ranks first, clearly above `leader`.

    Only entries already shown to differ are tested, so this finds nothing more between equals.
    """
    if not overtaken or not limit:
        return None
    top = math.ceil(math.log10(limit))
    points = [float(f"{m}e{top - k}") for k in range(1, DECADES + 1) for m in (5, 2, 1)]
    earliest = EARLIEST_SECONDS if timed else EARLIEST_EVALUATIONS
    points = [point for point in points if earliest <= point < limit]
    for point in points:
        gaps, level = scores.gaps_after(point, timed), alpha / len(points) / len(overtaken)
        ranks = mean_ranks(gaps)
        ahead = min(ranks, key=ranks.__getitem__)
        if ahead in overtaken:
            test = rank_test(_samples(gaps, ahead, leader), level)
            if test.p_value <= level and test.effect > 0.5:
                return Lead(ahead, point)
    return None


def _samples(table: ByInstance, first: str, second: str) -> Samples:
    return [(own[first], own[second]) for own in table if first in own and second in own]
