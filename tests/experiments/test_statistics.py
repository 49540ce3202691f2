import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from son_meta.experiments import permutations, statistics

few_values = st.lists(st.sampled_from([0.0, 1.0, 2.0, math.inf]), min_size=1, max_size=4)


def test_holm_matches_a_worked_example():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm([0.9, 0.8]) == [1, 1]
    assert statistics.holm([]) == []
    weights = [0.75, 0.25, 0]
    adjusted = statistics.holm([0.03, 0.005, 0.001], lambda test, left: weights[test])
    assert adjusted == pytest.approx([0.03, 0.02, 0.03])


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.lists(st.tuples(few_values, few_values), min_size=1, max_size=3))
def test_p_values_and_effects_are_those_of_every_dealing_of_the_runs(samples):
    def wins(a, b):
        return sum((x < y) + (x == y) / 2 for x in a for y in b)

    dealt, observed = np.zeros(1), sum(wins(*sample) for sample in samples)
    for first, second in samples:
        pooled = first + second
        splits = [
            wins([pooled[k] for k in own], [x for k, x in enumerate(pooled) if k not in own])
            for own in itertools.combinations(range(len(pooled)), len(first))
        ]
        dealt = np.add.outer(dealt, splits).ravel()
    test = statistics.rank_test([tuple(map(np.array, sample)) for sample in samples], 0.05)
    tail = min(np.mean(dealt >= observed), np.mean(dealt <= observed))
    rarest = min(np.mean(dealt == dealt.max()), np.mean(dealt == dealt.min()))
    assert (test.p_value, test.least_p_value) == pytest.approx(
        (min(1, 2 * tail), min(1, 2 * rarest))
    )
    assert test.effect == pytest.approx(observed / sum(len(a) * len(b) for a, b in samples))


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.integers(-3, 3), min_size=1, max_size=9))
def test_signed_ranks_are_those_of_every_choice_of_signs(differences):
    kept = np.array([difference for difference in differences if difference])
    ranks = stats.rankdata(np.abs(kept))
    sums = np.array([ranks @ signs for signs in itertools.product((0, 1), repeat=len(kept))])
    observed, tails = ranks[kept > 0].sum(), permutations.signed_rank(np.array(differences))
    assert tails[:2] == pytest.approx((np.mean(sums <= observed), np.mean(sums >= observed)))


def test_single_runs_make_a_sign_test_on_any_number_of_instances():
    won, lost = (np.zeros(1), np.ones(1)), (np.ones(1), np.zeros(1))
    for instances in (2, 6, 13, 16, 40):
        for wins in range(instances // 2 + 1):
            test = statistics.rank_test([won] * wins + [lost] * (instances - wins), 0.05)
            assert test.p_value == pytest.approx(stats.binomtest(wins, instances).pvalue)


def test_a_few_misses_among_many_runs_get_fishers_p_value():
    test = statistics.rank_test([(np.zeros(2500), np.arange(2500) < 5)], 0.05)
    assert test.p_value == pytest.approx(stats.fisher_exact([[2500, 0], [2495, 5]]).pvalue)


def test_large_samples_get_the_normal_p_value():
    first, second = np.random.default_rng(0).normal([[0], [0.1]], size=(2, 900))
    test = statistics.rank_test([(first, second)], 0.05)
    assert test.p_value == pytest.approx(stats.mannwhitneyu(first, second).pvalue)
    expected = stats.wilcoxon(second - first, correction=True, alternative="greater").pvalue
    assert permutations.signed_rank(second - first).upper == pytest.approx(expected)


def test_the_interval_of_a_median_covers_it():
    samples = np.random.default_rng(1).exponential(size=(200, 10))
    intervals = [statistics.median_interval(sample, 0.05) for sample in samples]
    assert np.mean([low <= math.log(2) <= high for low, high in intervals]) >= 0.95
    assert statistics.median_interval(np.arange(5.0), 0.05) is None
