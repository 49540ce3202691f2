import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from son_meta import InputError, load, solve
from son_meta.overlay import LowerBound, generate, lower_bound
from son_meta.overlay.bounds import relaxation, stepper, tree
from son_meta.overlay.bounds.homes import bound_by_homes
from son_meta.overlay.bounds.lean import relaxation as lean
from son_meta.overlay.search.feasibility import arrays_of
from tests.truth import awkward, optimum, plain_cost, plain_costs, tight, wide

seeds = st.integers(0, 10**6)


def feasible(instance):
    best = optimum(instance)
    assume(best < math.inf)
    return instance, best


def values(bound, upper, steps=5000):
    """The bound after each step, until it can go no further."""
    for _ in range(steps):
        assert bound.improve(upper) >= 1
        yield bound.value
        if bound.exhausted:
            return


def converged(instance, upper):
    bound = LowerBound(instance)
    while not bound.converged:
        bound.improve(upper)
    return bound


@given(seeds, st.sampled_from([1, 1.2, 50, math.inf]))
@settings(max_examples=150)
def test_the_bound_rises_to_the_optimum_and_never_passes_it(seed, looseness):
    instance, best = feasible(awkward(seed))
    seen = list(values(LowerBound(instance), best * looseness if best else looseness))
    assert (np.diff(seen) >= -1e-14 * best).all()
    assert best * (1 - 3e-10) <= seen[-1] <= best * (1 + 1e-14)


@given(seeds)
def test_prices_and_demands_of_very_different_sizes_give_no_false_bound(seed):
    instance, rng = awkward(seed), np.random.default_rng(seed)

    def scattered(array):
        return array * 10.0 ** rng.choice([-9, 0, 0, 0, 12], array.shape)

    instance, best = feasible(
        instance.replace(
            access=scattered(instance.access),
            transport=scattered(instance.transport),
            demand=scattered(instance.demand.toarray()),
            provider_fee=scattered(instance.provider_fee),
        )
    )
    assert max(values(LowerBound(instance), math.inf, 300)) <= best * (1 + 1e-14)


@given(st.sampled_from([tight, wide]), seeds, st.sampled_from([1, 1.01, math.inf]))
def test_exact_capacities_and_wide_demands_give_no_false_bound(family, seed, looseness):
    instance, best = feasible(family(seed))
    upper = best * looseness if best else looseness
    assert max(values(LowerBound(instance), upper, 300)) <= best * (1 + 1e-14)


@given(seeds)
def test_the_cheaper_bound_is_valid(seed):
    instance, best = feasible(awkward(seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(relaxation, "MOST_PAIRS", -1)
        assert max(values(LowerBound(instance), 1.1 * best, 25)) <= best * (1 + 1e-14)


@given(seeds)
def test_no_design_as_cheap_as_the_known_one_is_ruled_out(seed):
    instance, best = feasible(awkward(seed))
    size, providers = instance.access.shape
    designs = np.array([*itertools.product(range(providers), repeat=size)])
    cheap = designs[plain_costs(instance, designs) <= 1.05 * best]
    assert converged(instance, 1.05 * best).choices()[np.arange(size), cheap].all()


@pytest.mark.parametrize(
    "limits",
    [{}, {"max_providers": 2}, {"provider_fee": [400] * 4}, {"provider_capacity": [330] * 4}],
    ids=str,
)
def test_branching_finds_the_optimal_design_unaided(limits):
    for seed in range(3):
        instance = generate(8, 4, seed=seed).replace(**limits)
        bound, best = LowerBound(instance), optimum(instance)
        for _ in values(bound, math.inf):
            pass
        assert bound.value == pytest.approx(best, rel=3e-10)
        assert plain_cost(instance, bound.design()) == pytest.approx(best, rel=3e-10)


@given(st.sampled_from([awkward, wide]), seeds, st.sampled_from([1, 1.3]))
def test_rising_goals_end_at_the_optimum_and_never_pass_it(family, seed, looseness):
    instance, best = feasible(family(seed))
    root = relaxation.Relaxation(arrays_of(instance), best * looseness)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "FIRST_ATTEMPT", -1)
        branching = tree.Tree(instance, root)
        for _ in branching.steps():
            assert branching.value <= best * (1 + 1e-14)
    assert branching.value >= best * (1 - 3e-10)


def test_an_unfinished_proof_raises_the_bound(monkeypatch):
    for module in (tree, stepper):
        monkeypatch.setattr(module, "FIRST_ATTEMPT", -1)
    instance = generate(50, 50, seed=0)
    cost = solve(instance, evaluations=10**6).cost
    bound = LowerBound(instance)
    while not bound.converged:
        bound.improve(cost)
    before = bound.value
    assert before + 0.05 * (cost - before) < max(values(bound, cost, 150)) < cost


def test_a_tree_that_runs_out_of_memory_keeps_a_valid_bound(monkeypatch):
    monkeypatch.setattr(tree, "MEMORY", 1)
    instance = generate(50, 50, seed=0)
    cost = solve(instance, evaluations=10**6).cost
    assert 0.97 * cost < max(values(LowerBound(instance), cost)) < 0.995 * cost


def test_the_cheaper_bound_is_far_above_the_quick_one(monkeypatch):
    instance = generate(40, 40)
    cost = solve(instance, evaluations=10**6).cost
    monkeypatch.setattr(relaxation, "MOST_PAIRS", -1)
    assert instance.quick_bound() < 0.6 * cost
    assert 0.85 * cost < converged(instance, cost).value <= cost


@pytest.mark.parametrize("kind", ["shared", "chained", "own links"])
@given(st.sampled_from([awkward, tight, wide]), seeds, st.sampled_from([1, 30]))
@settings(max_examples=100)
def test_the_lean_bound_is_valid_despite_its_rounding(kind, family, seed, looseness):
    instance, best = feasible(family(seed))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lean, "MEMORY", math.inf if kind == "chained" else -1)
        patch.setattr(lean, "own_links_fit", lambda _: kind == "own links")
        # The relaxation by itself: a `LowerBound` never reports more than the known cost.
        bound = lean.LeanRelaxation(arrays_of(instance), best * looseness)
        for _ in range(12):
            list(bound.round())
    assert bound.value <= best


def by_homes(instance):
    steps = bound_by_homes(arrays_of(instance))
    with pytest.raises(StopIteration) as end:
        while True:
            next(steps)
    return end.value.value


@given(seeds, st.booleans(), st.sampled_from([0, 0.1, 0.9]))
def test_the_bound_by_homes_is_valid_and_meets_lemma_1(seed, directed, noise):
    instance, rng = generate(5, 4, seed=seed), np.random.default_rng(seed)
    if directed:
        instance = instance.replace(transport=instance.transport * rng.uniform(0.2, 5, (4, 4)))
    homes, route = rng.integers(4, size=5), instance.route_cost
    factors = rng.uniform(1 - noise, 1, (2, 5, 4))
    access, egress = (1 + np.array([route[homes], route.T[homes]])) * factors
    demand = rng.random((5, 5)) ** 3
    instance = instance.replace(access=access, egress=egress, demand=demand)
    bound, best = by_homes(instance), optimum(instance)
    assert bound <= best
    assert noise or bound == pytest.approx(best, rel=1e-9)


@pytest.mark.parametrize("directed", [False, True])
def test_the_lean_bound_comes_close_to_the_full_one(monkeypatch, directed):
    instance = generate(300, 40, partners=4)
    if directed:
        factors = np.random.default_rng(0).uniform(0.5, 1.5, (40, 40))
        instance = instance.replace(transport=instance.transport * factors)
    cost = solve(instance, "sa", evaluations=10**6).cost
    full = converged(instance, cost).value
    monkeypatch.setattr(stepper, "MEMORY", 10)
    assert 0.98 * full < converged(instance, cost).value < full
    monkeypatch.setattr(lean, "MEMORY", 10)
    assert 0.88 * full < converged(instance, cost).value < 0.98 * full


@pytest.mark.parametrize("directed", [False, True])
def test_messages_over_few_links_come_close_to_the_full_bound(monkeypatch, directed):
    instance, rng = generate(200, 40, partners=4, access_share=0.2), np.random.default_rng(0)
    fewer = np.where(rng.random((200, 40)) < 0.3, np.inf, instance.access)
    factors = rng.uniform(0.5, 1.5, (40, 40)) if directed else 1
    instance = instance.replace(access=fewer, transport=instance.transport * factors)
    assert lean.own_links_fit(arrays_of(instance))
    cost = solve(instance, "sa", evaluations=10**6).cost
    full = converged(instance, cost).value
    bound = lean.LeanRelaxation(arrays_of(instance), cost)
    for _ in range(40):
        list(bound.round())
    assert 0.998 * full < bound.value < full


def test_a_provider_limit_is_bounded_closely():
    instance = load("sndlib/germany50", max_providers=5)
    cost = solve(instance, evaluations=10**6).cost
    assert 0.98 * cost < converged(instance, cost).value <= cost


def test_the_same_calls_give_the_same_steps():
    instance = generate(20, 20).replace(max_providers=3)
    first, second = (list(values(LowerBound(instance), math.inf, 60)) for _ in range(2))
    assert first == second


def test_one_call_gives_the_bound():
    instance = generate(7, 5, seed=3)
    assert lower_bound(instance, time_limit=60) == pytest.approx(optimum(instance), rel=1e-9)


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"upper": -1}, {"upper": math.nan}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match="must be"):
        lower_bound(generate(3, 3), **options)
