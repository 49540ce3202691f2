"""For every shape, move and form, the derived numbers equal those worked out by hand."""

import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from son_meta import Random
from son_meta.model.engine import gains, steps
from tests.model.statements import SHAPES, by_hand, forms_of, stated


@st.composite
def models(draw, shape):
    forms = st.lists(st.sampled_from(forms_of(shape)), unique=True)
    objectives = draw(forms)
    constraints = draw(forms.filter(len) if not objectives else st.just([]) | forms)
    return stated(shape, objectives, constraints, draw(st.integers(0, 10**6)))


def started(model, seed, tables=True):
    with pytest.MonkeyPatch.context() as patch:
        for module in () if tables else (gains, steps):
            patch.setattr(module, "MOST_CELLS", 0)
        evaluator, rng = model.evaluator(), Random(seed)
    evaluator._penalties.weights[1:] = 3.0
    evaluator.randomise(rng)
    return evaluator, rng


def true_cost(model, evaluator):
    value, violations = by_hand(model, model.assignment(evaluator.solution))
    cost = -value if model.maximise else value
    assert evaluator._penalties.amounts.tolist() == close([cost, *violations.values()])
    assert [x > 0 for x in evaluator._penalties.amounts[1:]] == [
        x > 1e-9 for x in violations.values()
    ]
    return cost + 3 * sum(violations.values())


def close(number):
    return pytest.approx(number, abs=1e-6)


@settings(max_examples=60, phases=[Phase.generate])
@given(data=st.data(), seed=st.integers(0, 999), tables=st.booleans())
@pytest.mark.parametrize("shape", SHAPES)
def test_a_delta_is_the_difference_of_full_costs(shape, data, seed, tables):
    model = data.draw(models(shape))
    evaluator, rng = started(model, seed, tables)
    neighbourhoods = [make(evaluator) for make in model.neighbourhoods().values()]
    cost = true_cost(model, evaluator)
    for step in range(80):
        moves = neighbourhoods[rng.below(len(neighbourhoods))]
        move = moves.sample(rng) if step % 2 else (rng.below(moves.rows), rng.below(moves.columns))
        before, delta = evaluator.solution.copy(), moves.delta(move)
        assert np.array_equal(before, evaluator.solution)
        if delta == math.inf or step % 5 == 0:
            continue
        item, value, other, other_value = moves.placements(move) if step % 3 else [-1] * 4
        moves.apply(move)
        if item >= 0:
            assert evaluator.solution[[item, other]].tolist() == [value, other_value]
        previous, cost = cost, true_cost(model, evaluator)
        assert delta == close(cost - previous)
    assert evaluator.cost() == close(cost)


@settings(max_examples=40, phases=[Phase.generate])
@given(data=st.data(), seed=st.integers(0, 999))
@pytest.mark.parametrize("shape", SHAPES)
def test_whole_solutions_are_sound_and_truly_priced(shape, data, seed):
    model = data.draw(models(shape))
    evaluator, rng = started(model, seed)
    first = evaluator.solution.copy()
    value, violations = by_hand(model, model.assignment(first))
    assert model._assess(first) == (close(model._sense * value), close(violations))
    assert np.array_equal(model.solution(model.assignment(first)), first)

    evaluator.randomise(rng)
    evaluator.recombine(first, evaluator.solution.copy(), rng)
    assert evaluator.cost() == close(true_cost(model, evaluator))
    evaluator.recombine(first, first, rng)
    assert np.array_equal(evaluator.solution, first) or shape == "cycle"

    partial_solution = np.array([rng.below(evaluator.choices + 1) - 1 for _ in first])
    evaluator.load(np.maximum(partial_solution, 0))
    assert (evaluator.cost() < math.inf) == (
        model._assess(np.maximum(partial_solution, 0))[0] < math.inf
    )
    evaluator.repair(partial_solution, rng)
    assert evaluator.cost() == close(true_cost(model, evaluator))

    evaluator.clear()
    costs, total = np.empty(evaluator.choices), evaluator.cost()
    for item in np.random.default_rng(seed).permutation(len(first)).tolist():
        evaluator.price(item, costs)
        evaluator.place(item, int(costs.argmin()))
        assert evaluator.solution[item] == costs.argmin()
        total += costs.min()
    assert evaluator.cost() == close(total)
    evaluator.repair(evaluator.solution.copy(), rng)
    assert evaluator.cost() == close(true_cost(model, evaluator))
    assert evaluator.cost() == close(total) or model.pinned
