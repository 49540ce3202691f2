"""Rank tests and intervals. Lower values are better, and infinity stands for a failed run."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from son_meta.native import Floats

LEAST_INSTANCES = 10
"""With fewer instances, a test over instances has next to no power."""
MOST_PERMUTATIONS = 5000
_EFFECT_SIZES = ((0.21, "large"), (0.14, "medium"), (0.06, "small"), (0.0, "negligible"))

Interval = tuple[float, float]
Samples = Sequence[tuple[Floats, Floats]]
"""For each instance, the values of two algorithms' runs."""


class RankTest(NamedTuple):
    name: str
    p_value: float
    """Two-sided."""
    effect: float
    """Vargha and Delaney's A: the chance that a run of the first wins, with a tie as half."""


def rank_test(samples: Samples, over_instances: bool) -> RankTest:
    """Test whether one algorithm tends to beat another. Runs only meet on the same instance."""
    wins = np.array([_wins(first, second) for first, second in samples])
    meetings = np.array([len(first) * len(second) for first, second in samples])
    margins = wins - meetings / 2
    if over_instances:
        shares = margins / meetings
        return RankTest("Wilcoxon signed-rank", _signed_rank(shares), float(0.5 + shares.mean()))
    effect = float(wins.sum() / meetings.sum())
    if len(samples) == 1:
        return RankTest("Mann-Whitney U", _rank_sum(*samples[0]), effect)
    return RankTest("stratified Mann-Whitney U", _stratified(samples, margins.sum()), effect)


def suits_instances(instances: int, tests: int, alpha: float) -> bool:
    """Return whether a test over this many instances could pass Holm's correction."""
    return instances >= LEAST_INSTANCES and 2.0 ** (1 - instances) * tests <= alpha


def holm(p_values: Sequence[float]) -> list[float]:
    """Return p-values adjusted so that the chance of any false finding stays within the level."""
    order = np.argsort(p_values, kind="stable")
    stepped = np.maximum.accumulate(np.asarray(p_values)[order] * np.arange(len(order), 0, -1))
    return [float(p) for p in np.minimum(1, stepped)[np.argsort(order)]]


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


def _rank_sum(first: Floats, second: Floats) -> float:
    ranks = stats.rankdata(np.concatenate([first, second]))
    distinct = len(set(ranks))
    if distinct == 1:
        return 1.0
    # SciPy's exact tables assume no ties, and its approximation is too bold for a few runs.
    few = min(len(first), len(second)) > 1 and math.comb(len(ranks), len(first)) < MOST_PERMUTATIONS
    samples = ranks[: len(first)], ranks[len(first) :]
    if few and distinct < len(ranks):
        return float(stats.permutation_test(samples, lambda a, b, axis: a.sum(axis)).pvalue)
    return float(stats.mannwhitneyu(*samples).pvalue)


def _stratified(samples: Samples, margin: float) -> float:
    """Van Elteren's test: the sum of each instance's U, corrected for ties and continuity."""
    variance = 0.0
    for first, second in samples:
        ranks = stats.rankdata(np.concatenate([first, second]))
        variance += len(first) * len(second) * ranks.var() / (len(ranks) - 1)
    if not variance:
        return 1.0
    return min(1.0, float(2 * stats.norm.sf((abs(margin) - 0.5) / math.sqrt(variance))))


def _signed_rank(differences: Floats) -> float:
    differences = differences[differences != 0]
    if len(differences) < 2:
        return 1.0
    if 2 ** len(differences) > MOST_PERMUTATIONS:
        return float(stats.wilcoxon(differences).pvalue)
    # The same test, exact under ties, many times sooner than through `wilcoxon`.
    signed = np.sign(differences) * stats.rankdata(np.abs(differences))
    return float(stats.permutation_test([signed], np.sum, permutation_type="samples").pvalue)
