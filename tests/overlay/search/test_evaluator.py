"""The compiled evaluator and neighbourhoods against the plain formula and brute force."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from son_meta import InfeasibleError, Random
from son_meta.overlay import generate
from son_meta.overlay.search.neighbourhoods import NEIGHBOURHOODS
from tests.truth import awkward, optimum, plain_cost, plain_costs

seeds = st.integers(0, 10**6)


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-7)


def started(instance, seed):
    try:
        evaluator = instance.evaluator()
    except InfeasibleError:
        assume(False)
    rng = Random(seed)
    evaluator.randomise(rng)
    return evaluator, rng


@settings(max_examples=60)
@given(seed=seeds)
@pytest.mark.parametrize("name", NEIGHBOURHOODS)
def test_each_delta_is_the_difference_of_full_costs(name, seed):
    instance = awkward(seed, largest=(9, 6))
    evaluator, rng = started(instance, seed)
    neighbourhood = NEIGHBOURHOODS[name](evaluator)
    for _ in range(25):
        before, move = plain_cost(instance, evaluator.solution), neighbourhood.sample(rng)
        delta = neighbourhood.delta(move)
        if delta < math.inf:
            neighbourhood.apply(move)
            assert plain_cost(instance, evaluator.solution) - before == close(delta)
            assert evaluator.cost() == close(before + delta)


@settings(max_examples=100)
@given(seed=seeds)
@pytest.mark.parametrize("name", ["reassign", "swap"])
def test_small_moves_are_priced_and_barred_exactly_with_or_without_the_table(name, seed):
    instance = awkward(seed, largest=(7, 5))
    evaluator, rng = started(instance, seed)
    neighbourhood = NEIGHBOURHOODS[name](evaluator)
    table = np.zeros((neighbourhood.rows, neighbourhood.columns))
    for _ in range(3):
        design, moves = evaluator.solution, list(np.ndindex(table.shape))
        moved = np.tile(design, (len(moves), 1))
        for row, (i, k) in zip(moved, moves):
            if name == "swap":
                row[[i, k]] = design[[k, i]]
            else:
                row[i] = k
        true = plain_costs(instance, moved) - plain_cost(instance, design)
        true[(moved == design).all(axis=1)] = math.inf
        neighbourhood.scan(table)
        assert (np.minimum(table, table.T) if name == "swap" else table).ravel() == close(true)
        assert [neighbourhood.delta(move) for move in moves] == close(true)
        if neighbourhood.delta(move := neighbourhood.sample(rng)) < math.inf:
            neighbourhood.apply(move)


@pytest.mark.parametrize("partners", [None, 2])
def test_deltas_stay_exact_through_long_hot_and_cold_spells(partners):
    instance = generate(30, 60, partners=partners, access_share=0.7, seed=1)
    evaluator, rng = started(instance, 1)
    reassign, cost = NEIGHBOURHOODS["reassign"](evaluator), evaluator.cost()
    for step in range(20_000):
        delta = reassign.delta(move := reassign.sample(rng))
        if step % 5000 < 300 or step % 1000 == 0:
            reassign.apply(move)
            cost += delta
    assert cost == close(plain_cost(instance, evaluator.solution))


@settings(max_examples=150)
@given(seed=seeds)
def test_expansion_moves_the_best_set(seed):
    instance = awkward(seed, constrained=False, largest=(8, 4))
    evaluator, _ = started(instance, seed)
    expand, design = NEIGHBOURHOODS["expand"](evaluator), evaluator.solution
    sets = np.array([*itertools.product([False, True], repeat=len(design))])
    for alpha in range(len(instance.providers)):
        best = plain_costs(instance, np.where(sets, alpha, design)).min()
        gain = min(0, expand.delta((0, alpha)))
        assert plain_cost(instance, design) + gain == close(best)


@settings(max_examples=400)
@given(seed=seeds)
def test_infeasible_is_proven_exactly_when_brute_force_finds_nothing(seed):
    instance = awkward(seed)
    if optimum(instance) < math.inf:
        evaluator, rng = instance.evaluator(), Random(seed)
        evaluator.randomise(rng)
        first = evaluator.solution.copy()
        evaluator.repair(np.array([rng.below(evaluator.choices + 1) - 1 for _ in first]), rng)
        second = evaluator.solution.copy()
        evaluator.recombine(first, second, rng)
        assert np.isfinite(plain_costs(instance, [first, second, evaluator.solution])).all()
    else:
        with pytest.raises(InfeasibleError, match="proven impossible") as raised:
            instance.evaluator()
        assert raised.value.proven


@settings(max_examples=100)
@given(seed=seeds)
def test_construction_prices_add_up_to_the_cost(seed):
    instance = awkward(seed)
    evaluator, _ = started(instance, seed)
    design, costs, total = evaluator.solution.copy(), np.zeros(evaluator.choices), 0.0
    evaluator.clear()
    for i, provider in enumerate(design.tolist()):
        evaluator.price(i, costs)
        evaluator.place(i, provider)
        total += costs[provider]
    assert total == close(plain_cost(instance, design))


@pytest.mark.parametrize("name", ["reassign", "swap"])
@pytest.mark.parametrize("missing_routes", [False, True])
def test_a_scan_that_is_prepared_in_slices_survives_moves_between_them(name, missing_routes):
    instance = generate(600, 200)
    if missing_routes:
        transport = instance.transport.copy()
        transport[0, :] = transport[:, 0] = math.inf
        instance = instance.replace(transport=transport)
    evaluator, rng = instance.evaluator(), np.random.default_rng(0)
    moves = NEIGHBOURHOODS[name](evaluator)
    evaluator.load(rng.integers(1, 200, 600))
    assert moves.prepare_scan()
    for moved in (2, 150):
        for i in range(moved):
            evaluator.reassign(i, int(rng.integers(1, 150)))
        moves.prepare_scan()
        moves.scan(table := np.empty((moves.rows, moves.columns)))
        before = evaluator.solution.copy()
        for row, column in ((0, 5), (1, 140), (100, 149)):
            after = before.copy()
            first, value, second, other = moves.placements((row, column))
            after[[first, second]] = value, other
            change = instance.cost(after) - instance.cost(before)
            assert table[row, column] == pytest.approx(change, abs=1e-5)
