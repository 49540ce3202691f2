import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from son_meta.experiments import statistics

few_values = st.lists(st.sampled_from([0.0, 1.0, 2.0, math.inf]), min_size=2, max_size=5)


def test_holm_matches_a_worked_example():
    assert statistics.holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert statistics.holm([0.9, 0.8]) == [1, 1]
    assert statistics.holm([]) == []


@given(few_values, few_values)
def test_few_runs_get_the_exact_p_value_and_effect(first, second):
    def wins(a, b):
        return sum((x < y) + (x == y) / 2 for x in a for y in b)

    pooled, observed = first + second, wins(first, second)
    splits = [
        wins([pooled[k] for k in own], [x for k, x in enumerate(pooled) if k not in own])
        for own in itertools.combinations(range(len(pooled)), len(first))
    ]
    tail = min(np.mean(np.array(splits) >= observed), np.mean(np.array(splits) <= observed))
    test = statistics.rank_test([(np.array(first), np.array(second))], over_instances=False)
    assert test.p_value == pytest.approx(min(1, 2 * tail))
    assert test.effect == pytest.approx(observed / len(first) / len(second))


def test_an_instance_of_ties_leaves_the_stratified_test_equal_to_mann_whitney():
    first, second = np.random.default_rng(0).integers(0, 6, (2, 20)) + np.array([[0.0], [1.0]])
    test = statistics.rank_test([(first, second), (np.ones(20), np.ones(20))], False)
    assert test.p_value == pytest.approx(stats.mannwhitneyu(first, second).pvalue)


@pytest.mark.parametrize("instances", [10, 30])
def test_single_runs_on_many_instances_make_a_sign_test(instances):
    samples = [(np.array([float(k < 2)]), np.array([0.5])) for k in range(instances)]
    expected = stats.binomtest(2, instances).pvalue
    assert statistics.rank_test(samples, True).p_value == pytest.approx(expected, abs=1e-5)


def test_the_interval_of_a_median_covers_it():
    samples = np.random.default_rng(1).exponential(size=(200, 10))
    intervals = [statistics.median_interval(sample, 0.05) for sample in samples]
    assert np.mean([low <= math.log(2) <= high for low, high in intervals]) >= 0.95
    assert statistics.median_interval(np.arange(5.0), 0.05) is None
