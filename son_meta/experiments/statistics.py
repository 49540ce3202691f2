"""Rank tests and intervals. Lower values are better, and infinity stands for a failed run."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from son_meta.experiments.permutations import Samples, rank_sum, signed_rank
from son_meta.native import Floats

LEAST_INSTANCES = 10
"""With fewer instances, a test over instances has next to no power."""
BEYOND_DOUBT = 1e-6
DISSENT = 0.05
"""Instances speak against a lead if chance would give their losses less often than this."""
_EFFECT_SIZES = ((0.21, "large"), (0.14, "medium"), (0.06, "small"), (0.0, "negligible"))

Interval = tuple[float, float]


class RankTest(NamedTuple):
    name: str
    p_value: float
    """Two-sided."""
    effect: float
    """Vargha and Delaney's A: the chance that a run of the first wins, with a tie as half."""
    least_p_value: float
    """No dealing of the same runs to the two gives less, so it says nothing of who is ahead."""


def rank_test(samples: Samples, level: float) -> RankTest:
    """Test whether one algorithm tends to beat another. Runs only meet on the same instance.

    Where they differ on enough instances for a test over instances to reach `level`, that must
    pass too, lest many runs on a few instances outvote the rest. As it only ever raises the
    p-value, the data may decide whether it applies.
    """
    wins = np.array([_wins(first, second) for first, second in samples])
    meetings = np.array([len(first) * len(second) for first, second in samples])
    margins = wins - meetings / 2
    name = "Mann-Whitney U" if len(samples) == 1 else "stratified Mann-Whitney U"
    ahead, behind, least = rank_sum(samples)
    differing = int(np.count_nonzero(margins))
    if differing >= LEAST_INSTANCES and 2.0 ** (1 - differing) <= level:
        plain = 2 * min(ahead, behind) <= BEYOND_DOUBT and not _is_contested(samples, margins)
        if not plain:
            name, over = "Wilcoxon signed-rank", signed_rank(margins / meetings)
            ahead, behind = max(ahead, over.upper), max(behind, over.lower)
    effect = float(wins.sum() / meetings.sum())
    return RankTest(name, min(1.0, 2 * min(ahead, behind)), effect, min(1.0, 2 * least))


def holm(
    p_values: Sequence[float], weigh: Callable[[int, set[int]], float] = lambda test, left: 1.0
) -> list[float]:
    """Return p-values adjusted so that the chance of any false finding stays within the level.

    `weigh` gives a test's weight while those in `left` have not passed. No test's share of the
    total may fall as others pass. Tests of no weight wait for all the others.
    """
    adjusted, left, reached = [1.0] * len(p_values), set(range(len(p_values))), 0.0
    while left and reached < 1:
        weights = {test: weight for test in left if (weight := weigh(test, left))}
        weights = weights or dict.fromkeys(left, 1.0)
        needed, passing = min((p_values[test] / weight, test) for test, weight in weights.items())
        reached = max(reached, needed * sum(weights.values()))
        adjusted[passing] = min(1.0, reached)
        left.remove(passing)
    return adjusted


def effect_size(effect: float) -> str:
    """Return Vargha and Delaney's word for an A."""
    return next(word for least, word in _EFFECT_SIZES if abs(effect - 0.5) >= least)


def median_interval(values: Floats, alpha: float) -> Interval | None:
    """Return a distribution-free confidence interval, or None if the values are too few."""
    if not len(values):
        return None
    low, high = stats.quantile_test(values).confidence_interval(1 - alpha)
    return None if math.isnan(low) or math.isnan(high) else (float(low), float(high))


def rate_interval(hits: int, trials: int, alpha: float) -> Interval | None:
    """Return the exact (Clopper-Pearson) confidence interval of a proportion."""
    if not trials:
        return None
    low, high = stats.binomtest(hits, trials).proportion_ci(1 - alpha)
    return float(low), float(high)


def _wins(first: Floats, second: Floats) -> float:
    ordered = np.sort(second)
    below = np.searchsorted(ordered, first, "left") + np.searchsorted(ordered, first, "right")
    return float(len(first) * len(second) - below.sum() / 2)


def _is_contested(samples: Samples, margins: Floats) -> bool:
    """Return whether the overall leader loses some instances by more than chance would have it."""
    squares = []
    for (first, second), margin in zip(samples, margins):
        if margin * margins.sum() < 0:
            ranks = stats.rankdata(np.concatenate([first, second]))
            squares.append(margin**2 * (len(ranks) - 1) / (len(first) * len(second) * ranks.var()))
    return bool(squares and stats.chi2.sf(sum(squares), len(squares)) < DISSENT)
