import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from son_meta.experiments.tuning.plan import Case
from son_meta.experiments.tuning.trials import pareto_front
from son_meta.experiments.tuning.validation import Validation, duel

CASES = [Case(k % 10, k) for k in range(40)]


@pytest.mark.parametrize("by_instance", [False, True])
def test_the_interval_is_that_of_a_paired_t_test(by_instance):
    defaults, tuned = np.random.default_rng(0).exponential(size=(2, 40))
    found = duel(CASES, defaults, tuned, by_instance)
    if by_instance:
        defaults, tuned = defaults.reshape(4, 10).mean(axis=0), tuned.reshape(4, 10).mean(axis=0)
    expected = stats.ttest_rel(tuned, defaults).confidence_interval()
    assert (found.low, found.high) == pytest.approx(tuple(expected))
    assert (found.instances, found.runs) == (10, 40)


def test_an_equal_setting_is_seldom_called_better():
    rng = np.random.default_rng(0)
    gaps = rng.exponential(size=(400, 2, 40)) * (rng.random((400, 2, 40)) < 0.2)
    verdicts = [Validation({"fresh seeds": duel(CASES, *pair, False)}, {}) for pair in gaps]
    assert np.mean([verdict.improved for verdict in verdicts]) <= 0.05


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5))))
def test_the_front_holds_exactly_the_points_that_none_dominates(points):
    beaten = {p for p in points for q in points if q != p and q[0] <= p[0] and q[1] <= p[1]}
    assert [points[place] for place in pareto_front(points)] == sorted(set(points) - beaten)
