"""How rank statistics are spread when two algorithms are alike: exactly, ties included."""

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import stats

from son_meta.native import Floats, Ints

MOST_WORK = 10**8
"""Additions for one exact distribution. Past it, samples are large enough for the normal one."""

Samples = Sequence[tuple[Floats, Floats]]
"""For each instance, the values of two algorithms' runs."""


class Tails(NamedTuple):
    """The chances of a statistic at most, and at least, as large as the one observed."""

    lower: float
    upper: float
    least: float = 0.0
    """The smallest that either could be, however the same values were dealt to the two."""


class _Pool(NamedTuple):
    """One instance's runs, without their labels."""

    ties: tuple[int, ...]
    """How many runs have each distinct value, from the lowest."""
    taken: int
    """How many of the runs are the first algorithm's."""

    @property
    def scores(self) -> Ints:
        """Each value's rank, doubled to be whole, less that of the commonest value."""
        ranks: Ints = 2 * np.cumsum(self.ties) - self.ties
        return ranks - int(ranks[np.argmax(self.ties)])

    @property
    def step(self) -> int:
        return int(np.gcd.reduce(self.scores))

    @property
    def span(self) -> int:
        return int(np.abs(self.scores) @ self.ties)

    @property
    def work(self) -> int:
        others = sum(self.ties) - max(self.ties)
        return others * min(others, self.taken) * self.span // self.step


def rank_sum(samples: Samples) -> Tails:
    """Return the tails of the first algorithm's rank sum, with runs ranked on each instance."""
    pools, observed = [], 0
    for first, second in samples:
        _, places, ties = np.unique([*first, *second], return_inverse=True, return_counts=True)
        if len(ties) > 1:
            pools.append(_Pool(tuple(ties.tolist()), len(first)))
            observed += int(pools[-1].scores[places[: len(first)]].sum())
    if not pools:
        return Tails(1.0, 1.0, 1.0)
    step = math.gcd(*(pool.step for pool in pools))
    convolving = (sum(pool.span for pool in pools) // step) ** 2 // 20
    if convolving + sum(pool.work for pool in set(pools)) > MOST_WORK:
        return _normal_rank_sum(pools, observed)
    lowest, chances = 0, np.ones(1)
    for pool in pools:
        start, own = _sums(pool)
        spread = np.zeros((len(own) - 1) * pool.step // step + 1)
        spread[:: pool.step // step] = own
        lowest, chances = lowest + start, np.convolve(chances, spread)
    return _tails(chances, (observed - lowest) // step)


def signed_rank(differences: Floats) -> Tails:
    """Return the tails of the sum of the ranks of the positive differences. Zeros do not count."""
    differences = differences[differences != 0]
    ranks = np.rint(2 * stats.rankdata(np.abs(differences))).astype(int)
    ranks //= max(1, np.gcd.reduce(ranks))
    observed, total = int(ranks[differences > 0].sum()), int(ranks.sum())
    if len(ranks) * total > MOST_WORK:
        return _normal(observed - total / 2, float(np.square(ranks / 2).sum()), ranks.min())
    chances = np.zeros(total + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank].copy()
        chances /= 2
    return _tails(chances, observed)


@functools.lru_cache(maxsize=256)
def _sums(pool: _Pool) -> tuple[int, Floats]:
    """Return the least sum of the scores taken, and the chance of each step from there."""
    scores = np.repeat(pool.scores // pool.step, pool.ties)
    scores = scores[scores != 0]
    zero = low = high = int(-scores[scores < 0].sum())
    # ways[k, zero + s] counts the sets of k runs, none of the commonest value, that sum to s.
    ways = np.zeros((min(len(scores), pool.taken) + 1, pool.span // pool.step + 1))
    ways[0, zero] = 1
    for score in scores.tolist():
        ways[1:, low + score : high + score + 1] += ways[:-1, low : high + 1].copy()
        low, high = min(low, low + score), max(high, high + score)
    sizes = stats.hypergeom.pmf(np.arange(len(ways)), sum(pool.ties), len(scores), pool.taken)
    chances = (sizes / ways.sum(axis=1)) @ ways
    possible = np.flatnonzero(ways[max(0, pool.taken - max(pool.ties)) :].any(axis=0))
    return int(possible[0] - zero) * pool.step, chances[possible[0] : possible[-1] + 1]


def _tails(chances: Floats, place: int) -> Tails:
    lower, upper = chances[: place + 1].sum(), chances[place:].sum()
    return Tails(float(lower), float(upper), float(min(chances[0], chances[-1])))


def _normal_rank_sum(pools: Sequence[_Pool], observed: int) -> Tails:
    mean = variance = 0.0
    for pool in pools:
        scores = np.repeat(pool.scores, pool.ties)
        mean += pool.taken * scores.mean()
        variance += pool.taken * (len(scores) - pool.taken) * scores.var() / (len(scores) - 1)
    return _normal(observed - mean, variance, max(np.diff(pool.scores).max() for pool in pools))


def _normal(excess: float, variance: float, jump: float) -> Tails:
    """Ties make a statistic move in jumps, and the correction for continuity is half of one."""
    lower, upper = stats.norm.cdf(np.array([jump / 2 + excess, jump / 2 - excess]) / variance**0.5)
    return Tails(float(lower), float(upper))
